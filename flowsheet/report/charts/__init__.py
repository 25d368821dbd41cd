"""The matplotlib figures that `.plot()` gives."""
