"""Cost items, which price the parts of a solved plant."""
