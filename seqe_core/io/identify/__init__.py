"""Identifies what a table holds: the ways in which it can be read, and the columns for each."""
