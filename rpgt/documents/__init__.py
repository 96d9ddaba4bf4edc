"""The one model of a document, and how it is fitted to a page and written out."""
