"""Provides SciPy's special functions, but imports SciPy only when one of them is first called.

That import takes a sixth of a short run of the command, and a clean list of p-values needs none.
"""

import math
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np

from seqe_core.stats.arrays import Floats


@cache
def _load(name: str) -> Callable[..., Any]:
    function: Callable[..., Any] = getattr(import_module("scipy.special"), name)
    return function


def _on_demand(name: str) -> Callable[..., Any]:
    def call(*arguments: Any, **keywords: Any) -> Any:
        return _load(name)(*arguments, **keywords)

    return call


def two_sided_pvalues(scores: Floats) -> Floats:
    """Give the p-values of a few z-scores, without waiting for SciPy."""
    return np.array([math.erfc(size / math.sqrt(2)) for size in np.abs(scores).tolist()])


bdtrc = _on_demand("bdtrc")
betainc = _on_demand("betainc")
betaincinv = _on_demand("betaincinv")
chdtrc = _on_demand("chdtrc")
digamma = _on_demand("digamma")
fdtrc = _on_demand("fdtrc")
gammaln = _on_demand("gammaln")
log_ndtr = _on_demand("log_ndtr")
ndtr = _on_demand("ndtr")
ndtri = _on_demand("ndtri")
stdtr = _on_demand("stdtr")
stdtrit = _on_demand("stdtrit")
