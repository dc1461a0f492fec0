"""Recognises what wrote a table, and what the table shows about its study."""
