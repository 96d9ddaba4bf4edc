"""Diagrams as tables, in text files, workbooks and Word documents."""
