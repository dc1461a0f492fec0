"""The statistics: thresholds, e-values and bounds, computed on arrays with NumPy and SciPy."""
