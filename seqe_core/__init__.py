"""Anytime-valid lower bounds on the true discoveries in a stream of hypothesis tests."""

from seqe_core.analysis import Claim, Result
from seqe_core.api import analyze, analyze_file
from seqe_core.errors import InputError
from seqe_core.explore import Explorer
from seqe_core.io.options import ReadOptions
from seqe_core.monitor import Monitor
from seqe_core.plan import Plan, read_plan
from seqe_core.sets import HypothesisSet
from seqe_core.settings import Settings
from seqe_core.simulation import Design, simulate
from seqe_core.stats.guard import SeqEGuard
from seqe_core.study import Study
from seqe_core.version import __version__

__all__ = [
    "Claim",
    "Design",
    "Explorer",
    "HypothesisSet",
    "InputError",
    "Monitor",
    "Plan",
    "ReadOptions",
    "Result",
    "SeqEGuard",
    "Settings",
    "Study",
    "__version__",
    "analyze",
    "analyze_file",
    "read_plan",
    "simulate",
]
