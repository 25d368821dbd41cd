"""Solving many cases of a plant: on any executor, reproducibly, and with a record that an interruption leaves whole."""
