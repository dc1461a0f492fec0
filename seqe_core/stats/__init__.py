"""Paths, e-values and bounds: arrays in, arrays out, NumPy and SciPy only."""
