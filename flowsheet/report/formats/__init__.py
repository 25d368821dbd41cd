"""Reports as files: what they hold, and how a page or a workbook is written."""
