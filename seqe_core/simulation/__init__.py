"""Fischer and Ramdas's simulation study, with optional dependence between the tests."""

import math
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import bdtrc, ndtr

from seqe_core.analysis import Analyzer
from seqe_core.base.progress import Progress, no_progress
from seqe_core.errors import InputError, require_choice, require_integer, require_number
from seqe_core.io.options import LARGEST_SEED
from seqe_core.settings import LARGEST_INFLATION, LARGEST_SIGNAL, Settings
from seqe_core.simulation.workers import run_in_order
from seqe_core.stats.arrays import Bools, Floats
from seqe_core.stats.dependence import Relation
from seqe_core.stats.evalues import hedging_weights, plain_log_evalues
from seqe_core.stats.methods import METHODS
from seqe_core.stream import Stream, build_stream

TRUTH = "true-proportion"
CALIBRATED = "calibrated"
"""The paper's name for `boosted` with signal 0.1."""
CLUSTERED, INFLATED = "admissible-clustered", "admissible-inflated"
"""Admissible online-simple, told about the design's clusters or about its inflation."""
_ADMISSIBLE = "admissible-online-simple"
CURVE_LABELS = {name: method.label for name, method in METHODS.items()} | {
    CALIBRATED: "Calibrated (boosted, signal 0.1)",
    CLUSTERED: "Admissible, allowing for clusters",
    INFLATED: "Admissible, allowing for inflation",
}
DEPENDENCE_LABELS = {
    "independent": "Independent tests",
    "equicorrelated": "All tests equally correlated",
    "ar1": "Neighbours correlated, AR(1)",
    "clusters": "Tests correlated within clusters",
}
MAX_TESTS = 100_000
MAX_TRIALS = 100_000
_TRIALS_PER_TASK = 20
_TESTS_WORTH_WORKERS = 300_000


def _relation(curve: str, path: str) -> Relation | None:
    if curve == CLUSTERED:
        return Relation.CLUSTER
    return Relation.BATCH if Settings(path=path).chosen_path.batched else None


@dataclass(frozen=True, kw_only=True)
class Design:
    """One-sided z-tests on one path, for each pair of `mu` and `non_null_share`."""

    mu: Sequence[float] = (2.0, 3.0, 4.0)
    non_null_share: Sequence[float] = (0.1, 0.3, 0.5)
    methods: Sequence[str] = ("online-simple", "closed-online-simple", "admissible-online-simple")
    n: int = 1000
    trials: int = 100
    seed: int = 1
    alpha: float = 0.1
    a: float = 3.0
    threshold: float = 0.1
    signal: float | None = None
    """The calibrator's signal; by default each cell's `mu`, which is growth-optimal."""
    dependence: str = "independent"
    rho: float = 0.5
    cluster_size: int = 5
    path: str = "fixed"
    fdr_level: float = 0.1
    inflation: float = 1.0
    """The variance of the null statistics."""

    def __post_init__(self) -> None:
        for name in ("mu", "non_null_share", "methods"):
            values = tuple(dict.fromkeys(np.atleast_1d(getattr(self, name)).tolist()))
            if not values:
                raise InputError(f"Choose at least one value for {name}.", setting=name)
            object.__setattr__(self, name, values)
        for mu in self.mu:
            require_number("mu", mu, 0.01, LARGEST_SIGNAL, inclusive=True)
        for share in self.non_null_share:
            require_number("non_null_share", share, 0, 1, inclusive=True)
        require_integer("n", self.n, 1, MAX_TESTS)
        require_integer("trials", self.trials, 1, MAX_TRIALS)
        require_integer("seed", self.seed, 0, LARGEST_SEED)
        require_choice("dependence", self.dependence, DEPENDENCE_LABELS)
        require_number("rho", self.rho, 0, 1, inclusive=True)
        require_integer("cluster_size", self.cluster_size, 1, MAX_TESTS)
        require_number("inflation", self.inflation, 1, LARGEST_INFLATION, inclusive=True)
        for curve in self.methods:
            require_choice("methods", curve, CURVE_LABELS)
            self.settings(curve, self.mu[0]).resolve("p", _relation(curve, self.path))

    def methods_fitting(self, path: str) -> Sequence[str]:
        """The curves that another path allows too, or else its default methods."""
        other = Settings(path=path).with_defaults("p")
        fitting = [
            curve
            for curve in self.methods
            if other.allows(self.settings(curve, self.mu[0]).lead, "p", _relation(curve, path))
        ]
        return fitting or other.methods or ()

    def related(self, stream: Stream, relation: Relation | None) -> Stream:
        """A trial's stream in clusters or batches of `cluster_size`, or as it is."""
        if relation is None:
            return stream
        return replace(stream, relation=relation).gathered(np.arange(self.n) // self.cluster_size)

    def settings(self, curve: str, mu: float) -> Settings:
        signal = mu if self.signal is None else self.signal
        method, signal = ("boosted", 0.1) if curve == CALIBRATED else (curve, signal)
        return Settings(
            path=self.path,
            fdr_level=self.fdr_level,
            threshold=self.threshold if self.path == "fixed" else None,
            methods=[_ADMISSIBLE if curve in (CLUSTERED, INFLATED) else method],
            inflation=self.inflation if curve == INFLATED else 1.0,
            alpha=self.alpha,
            a=self.a,
            signal=signal,
        )


@dataclass(frozen=True)
class Preset:
    label: str
    design: Design
    shows_hedging_weight: bool = False


def _comparison(label: str, *curves: str) -> Preset:
    return Preset(label, Design(methods=curves))


PRESETS = {
    "online-simple": Preset("Online-simple and its improvements", Design()),
    "hedging": _comparison("Plain and hedged e-values", "e-values", "hedged"),
    "best": _comparison("Admissible online-simple and hedged e-values", _ADMISSIBLE, "hedged"),
    "m-online-simple": _comparison("u- and m-online-simple", "u-online-simple", "m-online-simple"),
    "freedman": _comparison("u- and m-online-Freedman", "u-online-freedman", "m-online-freedman"),
    "boosting": _comparison("Boosted e-values", _ADMISSIBLE, "hedged-boosted", CALIBRATED),
    "hedging-weight": Preset(
        "The hedging weight",
        Design(methods=["hedged"], n=100, non_null_share=(0.2, 0.5, 0.8)),
        shows_hedging_weight=True,
    ),
    "published": Preset(
        "The authors' seven stored curves (a = 1)",
        Design(
            methods=(*Design().methods, "e-values", "hedged", "hedged-boosted", CALIBRATED), a=1.0
        ),
    ),
    "clusters": Preset(
        "Beyond the paper: clusters of dependent tests",
        Design(
            methods=(_ADMISSIBLE, "any-dependence", CLUSTERED),
            dependence="clusters",
            rho=0.8,
            cluster_size=20,
        ),
    ),
    "inflation": Preset(
        "Beyond the paper: inflated nulls", Design(methods=(_ADMISSIBLE, INFLATED), inflation=1.5)
    ),
}


def draw_trial(design: Design, mu: float, share: float, trial: int) -> tuple[Floats, Bools]:
    """The p-values of one trial, and which hypotheses are non-null.

    Every trial has its own generator, so it is the same in any grid and on any worker.
    """
    rng = np.random.default_rng([design.seed, trial])
    non_null = rng.random(design.n) < share
    noise = rng.standard_normal(design.n)
    rho = design.rho
    if design.dependence == "equicorrelated":
        noise = math.sqrt(rho) * rng.standard_normal() + math.sqrt(1 - rho) * noise
    elif design.dependence == "ar1":
        from scipy.signal import lfilter  # slow to import

        noise[1:] *= math.sqrt(1 - rho**2)
        noise = lfilter([1], [1, -rho], noise)
    elif design.dependence == "clusters":
        common = rng.standard_normal(design.n)[np.arange(design.n) // design.cluster_size]
        noise = math.sqrt(rho) * common + math.sqrt(1 - rho) * noise
    noise[~non_null] *= math.sqrt(design.inflation)
    return ndtr(-(noise + mu * non_null)), non_null


def _run_trials(design: Design, mu: float, share: float, trials: range) -> Floats:
    """Sums of values, squares and violations, for each curve, the truth and the hedging weight."""
    totals = np.zeros((3, len(design.methods) + 2, design.n))
    settings = [design.settings(curve, mu) for curve in design.methods]
    relations = [_relation(curve, design.path) for curve in design.methods]
    for trial in trials:
        pvalues, non_null = draw_trial(design, mu, share, trial)
        stream = build_stream(pvalues, "p")
        analyzers = {each: Analyzer(design.related(stream, each)) for each in set(relations)}
        results = [
            analyzers[each].run(chosen) for each, chosen in zip(relations, settings, strict=True)
        ]
        # Each curve has its own selections, since thresholds may wait for a cluster's end.
        own = [*results, results[0]]
        counts = np.array([result.selection.counts for result in own])
        true = np.array(
            [
                np.cumsum(result.selection.selected & non_null[result.stream.rows - 1])
                for result in own
            ]
        )
        bounds = np.array([*(bound for r in results for bound in r.bounds.values()), true[-1]])
        signal = design.settings("hedged", mu).signal
        hedged = replace(results[0].method_inputs(), values=pvalues, signal=signal)
        curves = np.vstack(
            [bounds / np.maximum(counts, 1), hedging_weights(plain_log_evalues(hedged))]
        )
        totals[0] += curves
        totals[1] += curves**2
        totals[2, :-1] += np.logical_or.accumulate(bounds > true, axis=1)
    return totals


def simulate(
    design: Design, *, workers: int | None = None, progress: Progress = no_progress
) -> pd.DataFrame:
    """Mean true discovery proportion bounds: one row per cell, method and t.

    `violation_rate` is the share of trials whose bound exceeded the truth at any time up to t.
    Columns named `se_…` are Monte Carlo standard errors. Results do not depend on `workers`.
    """
    cells = list(product(design.mu, design.non_null_share))
    if workers is not None:
        require_integer("workers", workers, 1, 256)
    elif design.n * design.trials * len(cells) < _TESTS_WORTH_WORKERS:
        workers = 1
    tasks = [
        (cell, range(first, min(first + _TRIALS_PER_TASK, design.trials)))
        for cell in cells
        for first in range(0, design.trials, _TRIALS_PER_TASK)
    ]
    calls = [(design, *cell, trials) for cell, trials in tasks]
    totals: dict[tuple[float, float], Floats] = {}
    with closing(run_in_order(_run_trials, calls, workers)) as finished:
        for number, ((cell, _), sums) in enumerate(zip(tasks, finished, strict=True), start=1):
            totals[cell] = totals.get(cell, 0) + sums
            progress(number / len(tasks))
    return pd.concat([_summarise(design, *cell, totals[cell]) for cell in cells], ignore_index=True)


def _summarise(design: Design, mu: float, share: float, totals: Floats) -> pd.DataFrame:
    mean, mean_square, violated = totals / design.trials
    degrees = design.trials - 1 or np.nan
    error = np.sqrt(np.maximum(mean_square - mean**2, 0) / degrees)
    names = [*design.methods, TRUTH]
    return pd.DataFrame(
        {
            "mu": float(mu),
            "non_null_share": float(share),
            "t": np.tile(np.arange(1, design.n + 1), len(names)),
            "method": np.repeat(names, design.n),
            "mean_tdp": mean[:-1].ravel(),
            "se_tdp": error[:-1].ravel(),
            "violation_rate": violated[:-1].ravel(),
            "se_violation": np.sqrt(violated * (1 - violated) / degrees)[:-1].ravel(),
            "mean_tau": np.tile(mean[-1], len(names)),
            "se_tau": np.tile(error[-1], len(names)),
        }
    )


def final_rows(table: pd.DataFrame) -> pd.DataFrame:
    """The methods' rows after the last test."""
    return table[(table["t"] == table["t"].max()) & (table["method"] != TRUTH)]


def highest_violation_rates(table: pd.DataFrame, design: Design) -> pd.DataFrame:
    """Each method's worst cell, and whether chance can explain a rate that far above α."""
    final = final_rows(table)
    worst = final.loc[final.groupby("method", sort=False)["violation_rate"].idxmax()]
    violations = (worst["violation_rate"] * design.trials).round().astype(int)
    chance = bdtrc(violations - 1, design.trials, design.alpha)
    return worst.assign(exceeds_alpha=chance < 0.01 / len(final))
