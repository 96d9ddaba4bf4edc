"""Exact rational functions, and the formulas made from them."""
