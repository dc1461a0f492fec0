"""Ordinary files that break the guarantee: how often is a wrong claim said to hold?

`python -m benchmarks.traps [RUNS] [PART OF A NAME]`. Each trap gives a synthetic table and the
options to use. The table is analysed as it is, and again after each next step that is offered.
"""

import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import ndtr

from benchmarks.output import print_table
from benchmarks.synthetic import Rng, analyze_frame, overstates, screen, shared_noise
from seqe_core import Result, analyze_file
from seqe_core.base.notice import ASKED

Case = tuple[pd.DataFrame, dict[str, Any]]
SAFFRON = {"path": "saffron"}
FIXED = {"path": "fixed", "threshold": 0.05}


def cut_from(full: pd.DataFrame, kept: pd.DataFrame) -> pd.DataFrame:
    """Record how many tests were run, for the honest answer to that question."""
    kept.attrs["n_run"] = len(full)
    return kept


def effect_filter(rng: Rng, rule: str) -> Case:
    table = screen(rng)
    return cut_from(table, table.query(rule)), {}


def odds_ratio_filter(rng: Rng) -> Case:
    table = screen(rng, 3000)
    kept = table.query("abs(logFC) > 0.4")
    return cut_from(table, kept.assign(OR=np.exp(kept.pop("logFC")))), FIXED


def cut_off(rng: Rng, cut: float) -> Case:
    table = screen(rng, 1500).drop(columns="logFC")
    return cut_from(table, table.query(f"pvalue < {cut}")), SAFFRON


def top_hits_shuffled(rng: Rng) -> Case:
    table = screen(rng, 500)
    return cut_from(table, table.nsmallest(100, "pvalue").sample(frac=1, random_state=rng)), SAFFRON


def short_hit_list(rng: Rng, keep: int, shuffled: bool) -> Case:
    table = screen(rng, 500, 0.004).drop(columns="logFC")
    kept = table.nsmallest(keep, "pvalue")
    return cut_from(table, kept.sample(frac=1, random_state=rng) if shuffled else kept), {
        "path": "bh"
    }


def file_drawer(rng: Rng) -> Case:
    table = screen(rng, 4000).drop(columns="logFC")
    kept = table[(table["pvalue"] < 0.05) | (rng.random(len(table)) < 0.15)]
    return cut_from(table, kept), FIXED


def gradual_publication_bias(rng: Rng) -> Case:
    """The chance of being kept falls smoothly with the p-value, from 1 to 1/4."""
    table = screen(rng, 8000).drop(columns="logFC")
    is_kept = rng.random(len(table)) < 0.25 + 0.75 / (1 + table["pvalue"] / 0.05)
    return cut_from(table, table[is_kept]), FIXED


def inflated(rng: Rng, variance: float) -> Case:
    noise = rng.normal(0, variance**0.5, 20_000)
    return screen(rng, 20_000, noise=noise).drop(columns="logFC"), {}


def best_of(rng: Rng, tries: int, n: int = 1000) -> Case:
    table = screen(rng, n).drop(columns="logFC")
    other_tries = rng.random((tries - 1, n)).min(axis=0)
    return table.assign(pvalue=np.minimum(table["pvalue"], other_tries)), FIXED


def side_chosen_by_sign(rng: Rng) -> Case:
    table = screen(rng, 1000).drop(columns="logFC")
    return table.assign(pvalue=table["pvalue"] / 2), FIXED


def looks_until_significant(rng: Rng, tests: int, looks: int) -> pd.DataFrame:
    """Give a row for each look at each test, up to its first p-value below 0.05."""
    real, look = rng.random(tests) < 0.1, np.arange(1, looks + 1)
    steps = rng.normal(size=(tests, looks)) + 3 * real[:, None] / looks**0.5
    pvalues = 2 * ndtr(-abs(steps.cumsum(axis=1) / look**0.5))
    hits = pvalues < 0.05
    test, day = np.nonzero(hits.cumsum(axis=1) - hits == 0)
    columns = {"experiment": [f"e{number}" for number in test], "day": day + 1}
    table = pd.DataFrame({**columns, "pvalue": pvalues[test, day], "real": real[test]})
    table.attrs["n_looks"] = looks
    return table


def stopped_looks(rng: Rng, columns: list[str], clustered: bool = False, tests: int = 300) -> Case:
    table = looks_until_significant(rng, tests, 7)[[*columns, "pvalue", "real"]]
    return table, FIXED | ({"cluster_column": "experiment"} if clustered else {})


def peeked(rng: Rng, tests: int, looks: int) -> Case:
    table = looks_until_significant(rng, tests, looks).drop_duplicates("experiment", keep="last")
    return table[["pvalue", "real"]], FIXED


def sorted_by_statistic(rng: Rng) -> Case:
    """Sort within each group by a signed score that follows the p-value only loosely."""
    table = screen(rng, 4000, 0.2).rename(columns={"logFC": "scores"})
    return table.assign(group=np.arange(4000) // 250).sort_values(["group", "scores"]), SAFFRON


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
    table.attrs["n_looks"] = days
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
    "Top 5, sorted": partial(short_hit_list, keep=5, shuffled=False),
    "Top 12, shuffled": partial(short_hit_list, keep=12, shuffled=True),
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
    "Sorted by a statistic within groups": sorted_by_statistic,
    "Looks until significant": partial(stopped_looks, columns=["experiment", "day"]),
    "Looks until significant, no days": partial(stopped_looks, columns=["experiment"]),
    "Looks until significant, as clusters": partial(
        stopped_looks, columns=["experiment"], clustered=True
    ),
    "Looks until significant, 40 clusters": partial(
        stopped_looks, columns=["experiment"], clustered=True, tests=40
    ),
    "Last of up to 5 looks, 1,000 tests": partial(peeked, tests=1000, looks=5),
    "Last of up to 14 looks, 300 tests": partial(peeked, tests=300, looks=14),
    **{f"Best of {tries}": partial(best_of, tries=tries) for tries in (2, 3, 5, 20)},
    "Side chosen by sign": side_chosen_by_sign,
}
BLIND_SPOTS: dict[str, Callable[[Rng], Case]] = {
    "Variance 20% too large": partial(inflated, variance=1.2),
    "Gradual publication bias": gradual_publication_bias,
    "Best of 2, 200 tests": partial(best_of, tries=2, n=200),
    "Last of up to 5 looks, 200 tests": partial(peeked, tests=200, looks=5),
}
"""Faults that the checks miss in many or all runs."""
_FILES = TRAPS | BLIND_SPOTS


def _analyze(table: pd.DataFrame, options: dict[str, Any]) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        table.drop(columns="real").to_csv(file := Path(folder, "results.csv"), index=False)
        return analyze_file(file, **options).result


def _is_wrong_and_holds(result: Result, table: pd.DataFrame) -> bool:
    return result.verdict == "holds" and overstates(result, table)


def _honest_steps(result: Result, table: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """Yield each next step on offer, unless it needs a statement that is untrue of the table."""
    n_run = table.attrs.get("n_run", len(table))
    for notice in result.judgement.doubts:
        for remedy in notice.remedies:
            changes: dict[str, Any] = dict(remedy.changes)
            if changes.get("total_tests") == ASKED:
                changes["total_tests"] = n_run
            if changes.get("looks") == ASKED:
                changes["looks"] = table.attrs["n_looks"]
            is_untrue = changes.get("order_fixed") or changes.get("independent")
            is_untrue = is_untrue or changes.get("grid") == "exact"
            if not is_untrue and changes.get("total_tests", n_run) == n_run:
                yield changes


def measure(name: str, seeds: Iterable[int]) -> tuple[float, float]:
    """Return the shares of runs that are wrong under the verdict "holds", and that get another."""
    outcomes = []
    for seed in seeds:
        table, options = _FILES[name](np.random.default_rng(seed))
        result = analyze_frame(table, **options)
        outcomes.append((_is_wrong_and_holds(result, table), result.verdict != "holds"))
    wrong, flagged = np.mean(outcomes, axis=0)
    return float(wrong), float(flagged)


def measure_advice(name: str, seeds: Sequence[int]) -> float:
    """Return the share of runs that are wrong and hold after the worst of the offered steps."""
    wrong: Counter[str] = Counter()
    for seed in seeds:
        table, options = _FILES[name](np.random.default_rng(seed))
        if "W" in table:  # the only step for knockoffs is to deny that rows are missing
            continue
        for changes in _honest_steps(analyze_frame(table, **options), table):
            wrong[" ".join(changes)] += _is_wrong_and_holds(
                _analyze(table, options | changes), table
            )
    return max(wrong.values(), default=0) / len(seeds)


if __name__ == "__main__":
    runs = range(int(sys.argv[1]) if sys.argv[1:] else 200)
    names = [name for name in _FILES if "".join(sys.argv[2:3]) in name]
    rates = pd.DataFrame(
        [(*measure(name, runs), measure_advice(name, runs)) for name in names],
        index=names,
        columns=["Wrong, and said to hold", "Conditional or void", "Wrong after a next step"],
    )
    print_table(rates.map("{:.1%}".format).reset_index(names="File"))
