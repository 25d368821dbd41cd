"""Fuels from laboratory sheets: `labels` reads headings, `rows` and `columns` find samples, `bases` makes fuels."""
