"""Diagrams as drawing programs save them."""
