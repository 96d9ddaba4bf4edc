"""A manuscript (.docx, .tex, .md or .txt) as passages: its equations, tables, headings and prose.

A manuscript is data. No other file is opened on its word, and its macros are expanded within a bound.
"""

from rpgt.formats.manuscript.reading import is_manuscript, read_manuscript

__all__ = ["is_manuscript", "read_manuscript"]
