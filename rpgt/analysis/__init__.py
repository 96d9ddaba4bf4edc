"""One diagram at one set of values: its formulas, numbers, working and cross-check."""
