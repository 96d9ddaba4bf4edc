"""What stands beside the canvas: the mistakes, the symbols, the numbers and the formulas."""
