"""Turns bytes into a table, whatever the file format."""
