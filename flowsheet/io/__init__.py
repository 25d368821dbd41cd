"""Reading and writing files.

- `storage`: atomic writes, and JSON files that state their kind and format.
- `sheets`: CSV, TSV and xlsx files, read as cells or as a table with headers.
- `fuels`: fuel analyses, read from laboratory reports in those formats.
"""
