"""Read CSV, TSV and xlsx files as people keep them. `read_table` finds the header; `read_grids` gives bare cells."""
