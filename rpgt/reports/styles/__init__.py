"""The words and the order of each school's derivation. Each module has `sections(paper)`."""
