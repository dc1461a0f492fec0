"""Analysis plans: all settings, the verdict, and a fingerprint of the tests analysed so far."""

from seqe_core.plan.continuation import Continuation, continue_plan
from seqe_core.plan.format import (
    FORMAT,
    MAX_PLAN_BYTES,
    VERSION,
    Plan,
    fingerprint,
    make_plan,
    plan_in_advance,
    read_plan,
)

__all__ = [
    "FORMAT",
    "MAX_PLAN_BYTES",
    "VERSION",
    "Continuation",
    "Plan",
    "continue_plan",
    "fingerprint",
    "make_plan",
    "plan_in_advance",
    "read_plan",
]
