"""Turns a table into a stream of tests: its cells, their order and their timing."""
