"""The number systems in which a computation is run, recorded or replayed."""
