"""Records each step of SeqE-Guard, for teaching."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from seqe_core.stats.guard import SeqEGuard


@dataclass(frozen=True)
class GuardStep:
    """The state of the guard at one test."""

    t: int
    evalue: float
    queried: bool
    product: float
    """The product once this e-value has joined, and before any is removed."""
    removed: int | None
    remaining_product: float
    active: tuple[int, ...]
    true_discoveries: int


def walk_through(tests: Iterable[tuple[float, bool]], alpha: float) -> list[GuardStep]:
    """Run the guard on pairs of an e-value and whether it is queried, and return every step."""
    guard = SeqEGuard(alpha)
    steps = []
    for evalue, queried in tests:
        before = math.exp(guard.log_product)
        true_discoveries = guard.update(evalue, queried)
        joined = evalue if queried else min(evalue, 1)
        steps.append(
            GuardStep(
                t=guard.n_tests,
                evalue=evalue,
                queried=queried,
                product=joined if joined == math.inf else before * joined,
                removed=guard.removed,
                remaining_product=math.exp(guard.log_product),
                active=guard.active,
                true_discoveries=true_discoveries,
            )
        )
    return steps
