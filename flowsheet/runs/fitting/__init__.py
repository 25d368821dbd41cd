"""A gasifier fitted to measured runs, and its saved file."""
