"""From a log to estimates: the likelihood through the diagram, its maximum, and the limits."""
