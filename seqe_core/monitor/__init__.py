"""Computes the figures of `analyze` one p-value at a time.

Each part is built from the tests so far, of which there may be none, and then takes one step
per test. No step reads the history, which is kept for the data checks.
"""

from seqe_core.monitor.monitor import Monitor

__all__ = ["Monitor"]
