"""Heat integration by pinch analysis."""
