"""Excel workbooks, read as they are seen (ECMA-376, SpreadsheetML). What is unclear is `Unreadable`."""
