"""Reads a table of measurements in two groups of samples, and tests each of its features."""
