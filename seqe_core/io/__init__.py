"""Bytes → table → ordered stream, from files, the bundled examples and Zenodo."""
