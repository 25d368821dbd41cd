"""The formats in which a result is shown or saved.

`terminal` writes text, `markup` Markdown and HTML fragments, `page` a whole HTML report, `workbook` an Excel file,
`frames` pandas data frames and `plain_data` data for JSON. `saving` picks a format from a file's suffix, and `printing`
holds the base classes that let a result print itself.
"""
