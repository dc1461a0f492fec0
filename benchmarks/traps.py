"""Ordinary files that break the guarantee: how often is a wrong claim said to hold?

`python -m benchmarks.traps [RUNS]`. Each trap gives a synthetic table and the options to use.
"""

import sys
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy.signal import lfilter
from scipy.special import ndtr

from benchmarks.output import print_table
from benchmarks.synthetic import Rng, analyze_frame, overstates, screen, shared_noise

Case = tuple[pd.DataFrame, dict[str, Any]]
SAFFRON = {"path": "saffron"}
FIXED = {"path": "fixed", "threshold": 0.05}


def effect_filter(rng: Rng, rule: str) -> Case:
    return screen(rng).query(rule), {}


def odds_ratio_filter(rng: Rng) -> Case:
    table = screen(rng, 3000).query("abs(logFC) > 0.4")
    return table.assign(OR=np.exp(table.pop("logFC"))), FIXED


def cut_off(rng: Rng, cut: float) -> Case:
    return screen(rng, 1500).query(f"pvalue < {cut}").drop(columns="logFC"), SAFFRON


def top_hits_shuffled(rng: Rng) -> Case:
    return screen(rng, 500).nsmallest(100, "pvalue").sample(frac=1, random_state=rng), SAFFRON


def file_drawer(rng: Rng) -> Case:
    table = screen(rng, 4000).drop(columns="logFC")
    return table[(table["pvalue"] < 0.05) | (rng.random(len(table)) < 0.15)], FIXED


def positive_knockoffs(rng: Rng) -> Case:
    return pd.DataFrame({"W": abs(rng.normal(size=400)), "real": False}), {"kind": "knockoff"}


def rounded(rng: Rng, decimals: int) -> Case:
    return screen(rng, 10_000, 0).round({"pvalue": decimals}), {}


def rounded_with_floor(rng: Rng) -> Case:
    table, _ = rounded(rng, 2)
    return table.assign(pvalue=table["pvalue"].clip(0.01)), {"path": "fixed", "threshold": 0.01}


def partly_rounded(rng: Rng) -> Case:
    table = screen(rng, 10_000, 0.02, mu=5)
    table.loc[:4999, "pvalue"] = table["pvalue"][:5000].round(2)
    return table, {}


def permutation_counts(rng: Rng, draws: int) -> Case:
    table = screen(rng, 10_000, 0)
    return table.assign(pvalue=rng.binomial(draws, table["pvalue"]) / draws), {}


def moved_first(rng: Rng, n: int, rule: str, options: dict[str, Any]) -> Case:
    table = screen(rng, n)
    return table.iloc[np.argsort(~table.eval(rule).to_numpy(), kind="stable")], options


def hits_mixed_into_the_start(rng: Rng) -> Case:
    table = screen(rng, 4000)
    places = rng.random(len(table)) * np.where(table["pvalue"] < 0.05, 0.25, 1)
    return table.iloc[np.argsort(places)], SAFFRON


def order_follows_results(rng: Rng, strength: float) -> Case:
    table = screen(rng, 4000)
    rank = table["pvalue"].rank() - len(table) / 2
    key = strength * rank / rank.std() + (1 - strength**2) ** 0.5 * rng.normal(size=len(table))
    return table.iloc[np.argsort(key)], SAFFRON


def correlated_blocks(rng: Rng, with_effects: bool) -> Case:
    table = screen(rng, 2000, 0.2, shared_noise(rng, 2000, 50, 0.5))
    return table if with_effects else table.drop(columns="logFC"), SAFFRON


def shared_control(rng: Rng, columns: list[str], scattered: bool = False) -> Case:
    table = screen(rng, 2000, 0, shared_noise(rng, 2000, 4, 0.5))
    table["experiment"] = [f"e{row // 4}" for row in range(2000)]
    table = table.sample(frac=1, random_state=rng) if scattered else table
    return table[[*columns, "pvalue", "real"]], FIXED


def one_control_for_all(rng: Rng) -> Case:
    return screen(rng, 4000, 0, shared_noise(rng, 4000, 4000, 0.3)), FIXED


def daily_looks(rng: Rng, labelled: bool, tests: int = 40, days: int = 14) -> Case:
    z = rng.normal(size=(days, tests)).cumsum(0) / np.sqrt(np.arange(1, days + 1))[:, None]
    table = pd.DataFrame({"pvalue": 2 * ndtr(-abs(z.ravel())), "real": False})
    names = [f"e{number}" for number in range(tests)] * days
    return table.assign(experiment=names) if labelled else table, FIXED


def linked_variants(rng: Rng) -> Case:
    noise = lfilter([(1 - 0.9**2) ** 0.5], [1, -0.9], rng.normal(size=3000))
    table = screen(rng, 3000, 0, noise).drop(columns="logFC")
    table = table.assign(CHR=2, BP=10**6 + np.cumsum(rng.integers(1, 2000, 3000)))
    return table.sample(frac=1, random_state=rng), FIXED


TRAPS: dict[str, Callable[[Rng], Case]] = {
    "Cut to a fold change beyond 2": partial(effect_filter, rule="abs(logFC) > 1"),
    "Cut to upregulated genes": partial(effect_filter, rule="logFC > 0.585"),
    "Cut by odds ratio": odds_ratio_filter,
    "Cut at p < 0.3": partial(cut_off, cut=0.3),
    "Cut at p < 0.5": partial(cut_off, cut=0.5),
    "Cut at p < 0.75": partial(cut_off, cut=0.75),
    "Top 100, shuffled": top_hits_shuffled,
    "Most null results left out": file_drawer,
    "Positive knockoff statistics only": positive_knockoffs,
    "Rounded to two decimals": partial(rounded, decimals=2),
    "Rounded to three decimals": partial(rounded, decimals=3),
    "Rounded, with a floor of 0.01": rounded_with_floor,
    "Half of the rows rounded": partly_rounded,
    "b out of 1,000 permutations": partial(permutation_counts, draws=1000),
    "b out of 299 permutations": partial(permutation_counts, draws=299),
    "Hits first": partial(moved_first, n=6000, rule="abs(logFC) > 1 & pvalue < 0.05", options={}),
    "Winners first": partial(
        moved_first, n=2000, rule="logFC > 0 & pvalue < 0.05", options=SAFFRON
    ),
    "Hits mixed into the first quarter": hits_mixed_into_the_start,
    "Order follows the results, 0.6": partial(order_follows_results, strength=0.6),
    "Order follows the results, 0.25": partial(order_follows_results, strength=0.25),
    "Correlated blocks": partial(correlated_blocks, with_effects=True),
    "Correlated blocks, p-values only": partial(correlated_blocks, with_effects=False),
    "Variants share a control": partial(shared_control, columns=["experiment", "logFC"]),
    "The same, scattered and unsigned": partial(
        shared_control, columns=["experiment"], scattered=True
    ),
    "The same, p-values only": partial(shared_control, columns=[]),
    "One control for all tests": one_control_for_all,
    "Daily looks": partial(daily_looks, labelled=True),
    "Daily looks, p-values only": partial(daily_looks, labelled=False),
    "Linked variants, shuffled": linked_variants,
}


def measure(name: str, seeds: Iterable[int]) -> tuple[float, float]:
    """The shares of runs that are wrong under the verdict "holds", and that get another one."""
    outcomes = []
    for seed in seeds:
        table, options = TRAPS[name](np.random.default_rng(seed))
        result = analyze_frame(table, **options)
        holds = result.verdict == "holds"
        outcomes.append((holds and overstates(result, table), not holds))
    wrong, flagged = np.mean(outcomes, axis=0)
    return float(wrong), float(flagged)


if __name__ == "__main__":
    runs = range(int(sys.argv[1]) if sys.argv[1:] else 500)
    rates = pd.DataFrame(
        Parallel(-1, "multiprocessing")(delayed(measure)(name, runs) for name in TRAPS),
        index=list(TRAPS),
        columns=["Wrong, and said to hold", "Conditional or void"],
    )
    print_table(rates.map("{:.1%}".format).reset_index(names="File"))
