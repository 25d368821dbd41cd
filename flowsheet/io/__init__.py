"""Reading and writing files: stored JSON, spreadsheets, and laboratory reports of fuels."""
