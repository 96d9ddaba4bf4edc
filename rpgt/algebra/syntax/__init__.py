"""Formulas as text: names, the grammar, its special terms, and printing."""
