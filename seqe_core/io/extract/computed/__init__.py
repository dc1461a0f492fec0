"""Computes the tests of a table that holds other numbers than p-values."""
