"""What is said about results: derivations, tables, reviews, summaries and JSON."""
