"""Calibrates a bound on two groups of samples, by shuffling the labels of the groups."""
