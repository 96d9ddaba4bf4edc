"""Reads the PRISM language.

Storm parses a file and checks its types. The states are explored here, so that rates stay formulas,
each transition keeps its action, and the work has a bound.
"""
