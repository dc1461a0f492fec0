"""Keeps a visitor's work: loading data, reconnecting, and ending abandoned sessions."""
