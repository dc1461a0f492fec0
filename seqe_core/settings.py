"""The statistical settings of an analysis, their defaults, and the combinations to refuse."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from seqe_core.base.text import quoted
from seqe_core.errors import (
    InputError,
    require_choice,
    require_integer,
    require_number,
    require_type,
)
from seqe_core.stats.dependence import Relation
from seqe_core.stats.gamma import GAMMAS, fitted
from seqe_core.stats.inflation import inflated
from seqe_core.stats.methods import ADAPTIVE, METHODS, Method, lead_method
from seqe_core.stats.paths import PATHS, Path, PathParameters

_KNOCKOFF_THRESHOLD = 0.5
_DEFAULT_THRESHOLDS = {"p": 0.1, "e": 2.0, "knockoff": _KNOCKOFF_THRESHOLD}
_DEFAULT_METHODS = {
    "p": ("online-simple", "admissible-online-simple"),
    "e": ("e-values", "hedged"),
    "knockoff": ("online-adaptive", "admissible-online-adaptive"),
}
_STAND_INS = (
    ("closed-online-simple", "admissible-online-simple"),
    ("all-round",),
    ("any-dependence",),
)
"""The first that applies replaces default methods that do not."""
GRIDS = ("exact", "rounded")
LARGEST_INFLATION = 100.0
LARGEST_TOTAL = 10**12
LARGEST_SIGNAL = 20.0
A_RANGE = (1e-3, 1e6)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """None stands for a default that depends on the kind of input or on the path."""

    path: str | None = None
    fdr_level: float = 0.1
    gamma: str | None = None
    w0: float | None = None
    threshold: float | None = None
    methods: Sequence[str] | None = None
    alpha: float = 0.1
    a: float = 3.0
    adaptive_lambda: float = 0.5
    signal: float = 3.0
    prior_share: float | None = None
    total_tests: int | None = None
    """All tests of the study: in the file, dropped from it, or still to come."""
    inflation: float = 1.0
    order_fixed: bool = False
    """The user's word that the order came before the results."""
    grid: str | None = None
    """The user's word on p-values with few decimals and no zeros: "exact" or "rounded"."""

    def __post_init__(self) -> None:
        for name in ("alpha", "fdr_level", "adaptive_lambda"):
            require_number(name, getattr(self, name), 0, 1)
        require_number("a", self.a, *A_RANGE, inclusive=True)
        require_number("signal", self.signal, 0.01, LARGEST_SIGNAL, inclusive=True)
        for name, high in (("w0", 1), ("threshold", math.inf), ("prior_share", 1)):
            if getattr(self, name) is not None:
                require_number(name, getattr(self, name), 0, high)
        require_number("inflation", self.inflation, 1, LARGEST_INFLATION, inclusive=True)
        require_type("order_fixed", self.order_fixed, bool)
        if self.total_tests is not None:
            require_integer("total_tests", self.total_tests, 1, LARGEST_TOTAL)
        if self.grid is not None:
            require_choice("grid", self.grid, GRIDS)
        if self.path is not None:
            require_choice("path", self.path, PATHS)
        if self.gamma is not None:
            require_choice("gamma", self.gamma, GAMMAS)
        if self.methods is not None:
            object.__setattr__(self, "methods", _method_names(self.methods))

    def resolve(self, kind: str, relation: Relation | None = None) -> "Settings":
        """Fill in the defaults for a stream of this kind, and refuse what has no guarantee."""
        resolved = self.with_defaults(kind, relation)
        resolved._refuse_invalid_path(kind)
        if not resolved.chosen_path.suits(relation):
            raise InputError(
                f"The path {resolved.path} ranks batches. Name the column of the batches.",
                setting="batch_column",
            )
        for method in resolved.chosen_methods:
            resolved.require_valid(method, kind, relation)
        return resolved

    def with_defaults(self, kind: str, relation: Relation | None = None) -> "Settings":
        """Settings that the path does not use become None."""
        path = PATHS[self.path or ("lord++" if kind == "p" else "fixed")]
        w0 = threshold = None
        if path.default_w0_share:
            w0 = self.w0 or float(f"{self.fdr_level * path.default_w0_share:.15g}")
        if not path.controls:
            threshold = self.threshold or _DEFAULT_THRESHOLDS[kind]
        default_gamma = None if path.spends_evenly and self.total_tests else path.default_gamma
        default_methods = next(
            names
            for names in (_DEFAULT_METHODS[kind], *_STAND_INS)
            if not any(misfit(METHODS[name], path, relation) for name in names)
        )
        return replace(
            self,
            path=path.name,
            gamma=path.default_gamma and (self.gamma or default_gamma),
            w0=w0,
            threshold=threshold,
            methods=self.methods or default_methods,
        )

    @property
    def chosen_methods(self) -> list[Method]:
        return [METHODS[name] for name in self.methods or ()]

    @property
    def lead(self) -> Method:
        return lead_method(self.methods or _DEFAULT_METHODS["p"])

    @property
    def path_parameters(self) -> PathParameters:
        gamma = GAMMAS[self.gamma or "onlinefdr"]
        if self.total_tests:
            gamma = fitted(gamma if self.gamma else None, int(self.total_tests))
        return PathParameters(
            self.fdr_level, gamma, self.w0 or 0.0, self.threshold or 0.0, self.total_tests
        )

    @property
    def chosen_path(self) -> Path:
        return PATHS[self.path or "lord++"]

    def threshold_cap(self, relation: Relation | None = None) -> float:
        return self.chosen_path.cap(replace(self.path_parameters, late=relation is not None))

    def _refuse_invalid_path(self, kind: str) -> None:
        if kind != "p" and self.path != "fixed":
            raise InputError(
                f"The path {quoted(self.path)} needs p-values. E-values and knockoff statistics "
                'are selected by a fixed threshold, so their path is "fixed".',
                setting="path",
            )
        if kind != "p" and self.inflation != 1:
            raise InputError("Inflation can be allowed for in p-values only.", setting="inflation")
        if self.w0 is not None and self.w0 > self.fdr_level:
            raise InputError(
                f"The starting budget w0 ({self.w0:g}) cannot exceed the FDR level "
                f"({self.fdr_level:g}): the path would spend more than it may.",
                setting="w0",
            )
        if kind == "p" and self.threshold is not None:
            require_number("threshold", self.threshold, 0, 1)
        if kind == "knockoff" and {self.threshold, self.adaptive_lambda} != {_KNOCKOFF_THRESHOLD}:
            raise InputError(
                "A null knockoff statistic is positive with probability 1/2, so the threshold "
                "and λ must both be 0.5.",
                setting="adaptive_lambda" if self.threshold == 0.5 else "threshold",
            )

    def allows(self, method: Method, kind: str, relation: Relation | None = None) -> bool:
        try:
            self.require_valid(method, kind, relation)
        except InputError:
            return False
        return True

    def require_valid(self, method: Method, kind: str, relation: Relation | None = None) -> None:
        """Refuse a method that has no guarantee under these resolved settings."""
        usable = methods_for(kind)
        if method not in usable:
            if kind == "knockoff":
                reason = "knockoff statistics give only a sign, and the adaptive methods bet on it"
            elif method.takes_finished:
                reason = "it needs p-values"
            elif "signal" in method.uses:
                reason = "boosting needs their null distribution, which a file does not reveal"
            else:
                reason = "its guarantee rests on p-values and their thresholds"
            raise InputError(
                f"{method.name} cannot be used with {'e-values' if kind == 'e' else 'knockoffs'}: "
                f"{reason}. Choose from: {', '.join(m.name for m in usable)}.",
                setting="methods",
            )
        path = self.chosen_path
        if why := misfit(method, path, relation):
            fitting = ", ".join(m.name for m in methods_for(kind, path, relation))
            raise InputError(
                f"{method.name} cannot be used {why}. Choose from: {fitting}.",
                setting="methods",
            )
        if method.family is not ADAPTIVE:
            return
        if (cap := inflated(self.threshold_cap(relation), self.inflation)) > self.adaptive_lambda:
            raise InputError(
                f"{method.name} is valid only if no threshold exceeds λ = "
                f"{self.adaptive_lambda:g}, but this path can reach {cap:g}. "
                + (f"Raise λ to at least {cap:g}." if cap < 1 else "Choose another path."),
                setting="adaptive_lambda" if cap < 1 else "path",
            )


def misfit(method: Method, path: Path, relation: Relation | None) -> str | None:
    """Why the method's needs are not met by what the path and the data offer."""
    if not path.fixed_in_advance and not method.takes_finished:
        return f"with the path {path.name}: it needs thresholds that are fixed before each test"
    if relation is Relation.LAG and not method.bears:
        return "with lags: they say that tests depend on each other"
    if relation is Relation.CLUSTER and not method.takes_clusters:
        return "with clusters: it is not one product of e-values, which could be tempered"
    if relation is Relation.CLUSTER and path.finished and not method.bears:
        return "with clusters in a finished table: its exact counts need independent tests"
    return None


def methods_for(
    kind: str, path: Path = PATHS["fixed"], relation: Relation | None = None
) -> list[Method]:
    fitting = [method for method in METHODS.values() if not misfit(method, path, relation)]
    if kind == "e":
        return [method for method in fitting if method.takes_evalues]
    return [method for method in fitting if kind == "p" or method.family is ADAPTIVE]


def _method_names(methods: object) -> tuple[str, ...]:
    names = (
        list(methods) if isinstance(methods, Iterable) and type(methods) is not str else [methods]
    )
    if not names:
        raise InputError("Choose at least one method.", setting="methods")
    for name in names:
        require_choice("methods", name, METHODS)
    return tuple(dict.fromkeys(map(str, names)))


PAPER_SETTINGS = Settings(gamma="inverse-square")
"""Those of Fischer and Ramdas's IMPC study; all but gamma are the defaults."""
