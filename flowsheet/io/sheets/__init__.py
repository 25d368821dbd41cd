"""Reading CSV, TSV and xlsx files, whatever their encoding, delimiter and decimal mark.

- `text` and `workbook` split a text file or an xlsx workbook into cells.
- `grid` has `read_grids`, which returns the rows of either, without looking for a header.
- `table` has `read_table`, which also finds the header and the units.
- `cells` parses the number in a cell.
"""
