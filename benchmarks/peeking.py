"""How often the claim is wrong when synthetic A/B tests are stopped as soon as they look good.

Run it with `python -m benchmarks.peeking [RUNS]`. The last table is the speed target for counts.
"""

import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.output import print_table
from seqe_core import Explorer, HypothesisSet, analyze, analyze_file
from seqe_core.stats.summary_tests import pooled_error, t_pvalues, welch

N_TESTS = 300
MANY_EXPERIMENTS = 200_000


@dataclass(frozen=True)
class Programme:
    """A team's habits. Each test stops at the first look whose usual p-value is at most 0.05."""

    rate: float = 0.05
    first_look: int = 1000
    last_look: int = 14_000
    n_looks: int = 14
    share_real: float = 0.3
    lift: float = 0.15
    control_size: float = 1.0
    """As a multiple of the variant's size, which the looks count."""
    alternative: str = "two-sided"
    skew: float | None = None
    """If set, the measurements are log-normal with this σ, in place of conversions."""
    days_of_starts: int | None = None
    """If set, tests start over so many days, get a look a day, and are listed by their ends."""


RARE = Programme(rate=0.005, first_look=200, last_look=40_000, n_looks=200, lift=0.3)
SKEWED = Programme(first_look=50, last_look=1000, n_looks=20, lift=0.3, share_real=0, skew=2)
PROGRAMMES = {
    "5% rate, 14 looks": Programme(),
    "The same, no real effect": Programme(share_real=0),
    "0.5% rate, 200 looks from 200 visitors": RARE,
    "The same, no effect": replace(RARE, share_real=0),
    "The same, control 9 times larger, greater": replace(
        RARE, share_real=0, control_size=9, alternative="greater"
    ),
    "Log-normal means (σ = 2) from 50 users, no effect": SKEWED,
    "The same, control 9 times larger": replace(SKEWED, control_size=9),
}
BADLY_ORDERED = {
    "Listed by end, without dates, no effect": Programme(share_real=0, days_of_starts=84)
}


def last_looks(programme: Programme, seed: int, n_tests: int = N_TESTS) -> pd.DataFrame:
    """Simulate a programme, and return each test's last look with the truth."""
    rng = np.random.default_rng(seed)
    is_real = rng.random(n_tests) < programme.share_real
    sizes = np.linspace(programme.first_look, programme.last_look, programme.n_looks).round()
    arms = {}
    for arm, n, lifts in (
        ("control", (sizes * programme.control_size).astype(int), np.ones(n_tests)),
        ("variant", sizes.astype(int), 1 + programme.lift * is_real),
    ):
        arms[f"{arm} users"] = np.tile(n, (n_tests, 1)).astype(float)
        if programme.skew is None:
            new = rng.binomial(np.diff(n, prepend=0), programme.rate * lifts[:, None])
            arms[f"{arm} conversions"] = new.cumsum(axis=1).astype(float)
        else:
            values = lifts[:, None] * rng.lognormal(0, programme.skew, (n_tests, n[-1]))
            means, squares = (each.cumsum(axis=1)[:, n - 1] / n for each in (values, values**2))
            arms[f"{arm} mean"], arms[f"{arm} variance"] = means, (squares - means**2) * n / (n - 1)
    looks_good = t_pvalues(_scores(arms), None, programme.alternative) <= 0.05
    stops = np.where(looks_good.any(axis=1), looks_good.argmax(axis=1), programme.n_looks - 1)
    last = {name: values[np.arange(n_tests), stops] for name, values in arms.items()}
    table = pd.DataFrame({**last, "non_null": is_real.astype(int)})
    if programme.days_of_starts:
        ends = rng.uniform(0, programme.days_of_starts, n_tests) + stops
        table = table.iloc[np.argsort(ends)].reset_index(drop=True)
    return table.reset_index(names="experiment")


def _scores(arms: dict[str, np.ndarray]) -> np.ndarray:
    def both(what: str) -> tuple[np.ndarray, np.ndarray]:
        return arms[f"control {what}"], arms[f"variant {what}"]

    users = both("users")
    if "control mean" in arms:
        means, errors = both("mean"), welch(users, both("variance"))[0]
    else:
        means = (arms["control conversions"] / users[0], arms["variant conversions"] / users[1])
        errors = pooled_error(both("conversions"), users)
    return np.divide(means[1] - means[0], errors, out=np.zeros(errors.shape), where=errors > 0)


def one_run(programme: Programme, seed: int) -> dict[str, float]:
    """Judge the claims about one simulated programme against its truth."""
    table = last_looks(programme, seed)
    study = analyze_file(
        table,
        kind="ab",
        peeked=True,
        typical_effect=programme.lift,
        alternative=programme.alternative,
    )
    is_real = table["non_null"].to_numpy(dtype=bool)
    true = np.cumsum(study.selection.selected & is_real)
    naive = analyze(study.stream.naive_pvalues, path="fixed", threshold=0.05)
    # By closed testing, some set has a wrong bound exactly if the set of all nulls has one.
    nulls = HypothesisSet(column="non_null", equals="0")
    is_wrong, holds = (study.bounds["hedged"] > true).any(), study.verdict == "holds"
    return {
        "Winners": study.n_discoveries,
        "Real": true[-1],
        "Naive claim": naive.claim().true_discoveries,
        "Naive wrong, %": 100 * (naive.claim().true_discoveries > true[-1]),
        "Claim": study.claim().true_discoveries,
        "Wrong, %": 100 * is_wrong,
        "Any set wrong, %": 100 * (Explorer(study).query(nulls).claim.true_discoveries > 0),
        "Holds, %": 100 * holds,
        "Wrong and holds, %": 100 * (is_wrong and holds),
    }


def speed() -> None:
    rng, rows = np.random.default_rng(1), []
    users = rng.integers(1000, 100_000, MANY_EXPERIMENTS)
    rates = rng.uniform(0.01, 0.2, MANY_EXPERIMENTS)
    lifts = 1 + 0.1 * (rng.random(MANY_EXPERIMENTS) < 0.2)
    wide = pd.DataFrame({"experiment": [f"e{number}" for number in range(MANY_EXPERIMENTS)]})
    arms = {
        arm: wide.assign(arm=arm, users=users, conversions=rng.binomial(users, rate))
        for arm, rate in (("control", rates), ("variant", rates * lifts))
    }
    for arm, table in arms.items():
        wide[[f"{arm}_users", f"{arm}_conversions"]] = table[["users", "conversions"]]
    long = pd.concat(arms.values()).sort_index(kind="stable")
    for shape, table, flags in (
        ("a row each", wide, []),
        ("a row an arm", long, []),
        ("a row each, peeked", wide, ["--peeked"]),
    ):
        with tempfile.TemporaryDirectory() as folder:
            table.to_csv(file := Path(folder) / "counts.csv", index=False)
            started = time.perf_counter()
            command = [sys.executable, "-m", "seqe_core", str(file), *flags]
            subprocess.run(command, check=True, capture_output=True)
        peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
        rows.append(
            {
                f"{MANY_EXPERIMENTS:,} experiments": shape,
                "Seconds (target 5)": f"{time.perf_counter() - started:.1f}",
                "Peak MB so far (target 1,000)": peak
                // (2**20 if sys.platform == "darwin" else 2**10),
            }
        )
    print_table(pd.DataFrame(rows))


def main(n_runs: int = 200) -> None:
    means = {
        name: pd.DataFrame(one_run(programme, seed) for seed in range(n_runs)).mean()
        for name, programme in (PROGRAMMES | BADLY_ORDERED).items()
    }
    print_table(pd.DataFrame(means).T.round(1).rename_axis("Programme").reset_index())
    speed()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
