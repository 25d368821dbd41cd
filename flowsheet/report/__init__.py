"""Reports of results: tables, charts and diagrams, and the formats in which they are printed or saved.

`tables`, `charts` and `diagrams` make the content, `sections` arranges it into a saved report, and `formats` writes it
out. `document` defines the table that they share; `formatting` and `escaping` turn its cells into text.

This package is internal. Users reach it through `Result` and the results of studies.
"""
