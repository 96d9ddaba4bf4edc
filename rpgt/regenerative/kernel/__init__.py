"""What happens between two regeneration points."""
