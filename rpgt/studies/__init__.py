"""A diagram over many values: sweeps, sensitivities, searches and simulation."""
