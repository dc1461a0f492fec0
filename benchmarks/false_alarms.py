"""How often valid synthetic streams get another verdict than "holds".

`python -m benchmarks.false_alarms [RUNS]`. All p-values are valid, and in a fair order.
"""

import sys
from collections import Counter
from collections.abc import Callable, Iterable
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import bdtr, ndtr
from scipy.stats import hypergeom

from benchmarks.output import print_table
from benchmarks.synthetic import Rng, analyze_frame, screen, shared_noise
from seqe_core.checks.completeness import check_completeness
from seqe_core.stream import build_stream

SIZES = (10, 30, 100, 1000, 10_000)
SIGNALS = ((0.05, 2), (0.05, 4), (0.3, 3), (0.5, 2), (0.5, 4))


def one_sided(rng: Rng, n: int, share: float, mu: float, null_mean: float = 0) -> pd.DataFrame:
    real = rng.random(n) < share
    return pd.DataFrame({"pvalue": ndtr(-rng.normal(np.where(real, mu, null_mean))), "real": real})


def two_sided(rng: Rng, n: int, share: float, mu: float) -> pd.DataFrame:
    return screen(rng, n, share, mu=mu).drop(columns="logFC")


def conservative(rng: Rng, n: int, share: float, mu: float) -> pd.DataFrame:
    return one_sided(rng, n, share, mu, null_mean=-1)


def sign_tests(rng: Rng, n: int, share: float, mu: float) -> pd.DataFrame:
    real, pairs = rng.random(n) < share, rng.integers(10, 40, n)
    wins = rng.binomial(pairs, ndtr(1.25 * mu * real / np.sqrt(pairs)))
    pvalues = np.minimum(2 * bdtr(np.minimum(wins, pairs - wins), pairs, 0.5), 1)
    return pd.DataFrame({"difference": wins / pairs - 0.5, "pvalue": pvalues, "real": real})


def fisher_tests(rng: Rng, n: int, share: float, mu: float) -> pd.DataFrame:
    real, size = rng.random(n) < share, rng.integers(10, 60, n)
    treated, control = rng.binomial(size, 0.2 + 0.1 * mu * real), rng.binomial(size, 0.2)
    tables, which = np.unique([treated, size, treated + control], axis=1, return_inverse=True)
    pvalues = hypergeom.sf(tables[0] - 1, 2 * tables[1], tables[2], tables[1]).clip(max=1)
    return pd.DataFrame({"pvalue": pvalues[which.ravel()], "real": real})


def permutation_tests(rng: Rng, n: int, share: float, mu: float) -> pd.DataFrame:
    table = one_sided(rng, n, share, mu)
    return table.assign(pvalue=(1 + rng.binomial(9999, table["pvalue"])) / 10_000)


def _with_labels(rng: Rng, table: pd.DataFrame) -> pd.DataFrame:
    rows = np.arange(len(table))
    return table.assign(experiment=rows // 4, team=rng.choice(list("ABCDEF"), len(table)))


def with_columns(rng: Rng, n: int, share: float, mu: float) -> pd.DataFrame:
    table = _with_labels(rng, screen(rng, n, share, mu=mu))
    return table.assign(CHR=1, BP=np.cumsum(rng.integers(1, 50_000, n)))


def drifting(rng: Rng, n: int, share: float, mu: float) -> pd.DataFrame:
    """The share falls from 1.8 to 0.2 times its mean, and all effects point one way."""
    real = rng.random(n) < share * np.linspace(1.8, 0.2, n)
    z = rng.normal(mu * real)
    table = pd.DataFrame({"effect": z, "pvalue": 2 * ndtr(-abs(z)), "real": real})
    return _with_labels(rng, table)


def pathways(rng: Rng, n: int, share: float, mu: float) -> pd.DataFrame:
    """Independent tests in runs of 25, each run with its own share of real effects."""
    pathway = np.arange(n) // 25
    shares = rng.beta(2 * share, 2 * (1 - share), pathway[-1] + 1)[pathway]
    return screen(rng, n, shares, mu=mu).assign(pathway=[f"p{number}" for number in pathway])


def one_control(rng: Rng, n: int, share: float, mu: float) -> pd.DataFrame:
    """One-sided tests that all share one control, of the same size as each arm."""
    real = rng.random(n) < share
    return pd.DataFrame({"pvalue": ndtr(-shared_noise(rng, n, n, 0.5) - mu * real), "real": real})


def uneven_clusters(rng: Rng, n: int, share: float, mu: float) -> pd.DataFrame:
    """Experiments with 1 to 8 correlated metrics, which are real or null together."""
    experiment = np.repeat(np.arange(n), rng.integers(1, 9, n))[:n]
    real = (rng.random(n) < share)[experiment]
    z = 0.8 * rng.normal(size=n)[experiment] + 0.6 * rng.normal(size=n) + mu * real
    return pd.DataFrame({"experiment": experiment, "pvalue": 2 * ndtr(-abs(z)), "real": real})


DESIGNS: dict[str, Callable[[Rng, int, float, float], pd.DataFrame]] = {
    "One-sided": one_sided,
    "Two-sided": two_sided,
    "Conservative nulls": conservative,
    "Discrete: sign tests": sign_tests,
    "Discrete: Fisher tests": fisher_tests,
    "Discrete: permutations": permutation_tests,
    "Effects, groups and positions": with_columns,
    "Drifting share of signal": drifting,
    "Pathways with different shares": pathways,
    "One control, any dependence": one_control,
    "Uneven clusters, declared": uneven_clusters,
}
_OPTIONS: dict[str, dict[str, Any]] = {
    "One control, any dependence": {"methods": ["any-dependence"]},
    "Uneven clusters, declared": {"cluster_column": "experiment"},
}


def alarms(design: str, n: int, share: float, mu: float, seeds: Iterable[int]) -> Counter[str]:
    """Count the streams with another verdict, by the title of their gravest warning."""
    tables = (DESIGNS[design](np.random.default_rng([seed, n]), n, share, mu) for seed in seeds)
    doubts = (analyze_frame(table, **_OPTIONS.get(design, {})).judgement.doubts for table in tables)
    return Counter(found[0].title for found in doubts if found)


def early_alarms(share: float, mu: float, seeds: Iterable[int]) -> tuple[float, float]:
    """Return the shares of streams called filtered, and void, within their first 30 tests."""
    outcomes = []
    for seed in seeds:
        table = one_sided(np.random.default_rng(seed), 30, share, mu)
        stream = build_stream(table["pvalue"].to_numpy(), "p")
        found = (check_completeness(stream.first(n)) for n in range(1, 31))
        severities = {notice.severity for notice in found if notice}
        outcomes.append((bool(severities), "void" in severities))
    filtered, void = np.mean(outcomes, axis=0)
    return float(filtered), float(void)


if __name__ == "__main__":
    runs = int(sys.argv[1]) if sys.argv[1:] else 300
    grid = list(product(DESIGNS, SIZES, SIGNALS))
    counts = [alarms(design, n, share, mu, range(runs)) for design, n, (share, mu) in grid]
    cells = pd.DataFrame(grid, columns=["Streams", "n", "signal"])
    cells = cells.assign(rate=[count.total() / runs for count in counts], causes=counts)
    worst = cells.groupby(["Streams", "n"], sort=False)["rate"].max().unstack(sort=False)
    print(f"The worst cell for each number of tests; {cells['rate'].mean():.2%} overall:\n")
    print_table(worst.map("{:.1%}".format).rename(columns="{:,}".format).reset_index())
    print("Cells above 1%:\n")
    print_table(cells[cells["rate"] > 0.01])
    for mu in (2, 3, 4):
        filtered, void = early_alarms(0.8, mu, range(runs))
        print(f"80% real at mean {mu}, first 30 tests: {filtered:.1%} filtered, {void:.1%} void")
