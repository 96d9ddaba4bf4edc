"""Observed data, from tables: durations, counts, histories and outage logs."""
