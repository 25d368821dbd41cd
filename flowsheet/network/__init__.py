"""The flattened plant: its units and links, its state, and the dotted paths and summary figures that read it."""
