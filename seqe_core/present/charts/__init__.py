"""Altair charts. Field names are always ours; users' text appears in titles and values only."""
