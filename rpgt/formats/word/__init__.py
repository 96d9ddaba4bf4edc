"""What a Word document shows (Office Open XML, ECMA-376), as text in the grammar of formulas.

Only known constructs are read. Any other leaves a piece that names it, and the caller refuses that piece
if it needs the text. `paragraphs` and `equations` know nothing of tables.
"""
