"""Reads formulas as papers print them, against one diagram."""
