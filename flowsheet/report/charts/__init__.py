"""Charts drawn with matplotlib.

`studies`, `composites` and `parity` draw the figures that the `plot` methods return, and `inline` draws the SVG charts
of an HTML report. `figure` holds the colours and the set-up that they share.
"""
