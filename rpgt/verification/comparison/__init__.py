"""A drawn diagram beside another: whether they behave alike, and if not, which arrow or state is at fault."""
