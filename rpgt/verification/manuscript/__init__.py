"""Referees a manuscript as it is written: its equations and its tables, in order."""
