"""Runs a rule and its bounding methods on a stream, and judges the result."""

from seqe_core.analysis.calculator import Selection
from seqe_core.analysis.claim import Claim, Fallback
from seqe_core.analysis.result import Analyzer, Result, summarise_judgement, summarise_robustness

__all__ = [
    "Analyzer",
    "Claim",
    "Fallback",
    "Result",
    "Selection",
    "summarise_judgement",
    "summarise_robustness",
]
