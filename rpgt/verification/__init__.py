"""Somebody's claims about a diagram: read, judged and diagnosed."""
