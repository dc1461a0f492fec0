"""Fetches bytes from a file, a bundled example or Zenodo."""
