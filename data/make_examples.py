"""Write the examples: `python data/make_examples.py`.

In the synthetic ones the tests are independent, and `non_null` records the
truth. The RECOVERY figures are the first announced ones; catalogue.json has their credit.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtr

SEED = 2024
RECOVERY = [
    ("Dexamethasone", 0.0003, 0),
    ("Lopinavir-ritonavir", 0.58, 1),
    ("Hydroxychloroquine", 0.1, 2),
    ("Azithromycin", 0.99, 3),
    ("Tocilizumab", 0.007, 4),
    ("Convalescent plasma", 0.34, 5),
    ("Casirivimab-imdevimab", 0.001, 3),
    ("Aspirin", 0.35, 3),
    ("Colchicine", 0.63, 3),
    ("Baricitinib", 0.026, 3),
    ("High-dose steroids", 0.0012, 1),
    ("Empagliflozin", 0.64, 2),
]


def z_tests(
    rng: np.random.Generator, shares: np.typing.NDArray[np.float64], signal: float, unit: float
) -> dict[str, object]:
    """One test per entry of `shares`; effects are measured with standard errors near `unit`."""
    non_null = rng.random(len(shares)) < shares
    z = rng.normal(signal * non_null)
    effect = z * unit * rng.lognormal(0, 0.2, len(z))
    return {"effect": effect.round(3), "pvalue": ndtr(-z), "non_null": non_null.astype(int)}


def grouped(
    rng: np.random.Generator, n: int, shares: dict[str, float]
) -> tuple[pd.Series, np.typing.NDArray[np.float64]]:
    groups = pd.Series(rng.choice(list(shares), n))
    return groups, groups.map(shares).to_numpy()


def numbered(prefix: str, n: int) -> list[str]:
    return [f"{prefix}{number:04d}" for number in range(1, n + 1)]


def peeked_tests(rng: np.random.Generator, n: int) -> dict[str, object]:
    """A/B tests at a 5% rate, of which 40% gain a fifth. Each stops once p ≤ 0.05, or on day 14."""
    non_null = rng.random(n) < 0.4
    visitors = 4000 * np.arange(1, 15)
    control, variant = (
        rng.binomial(4000, rates[:, None], (n, 14)).cumsum(axis=1)
        for rates in (np.full(n, 0.05), 0.05 + 0.01 * non_null)
    )
    both = control + variant
    looks_good = np.abs(variant - control) >= 1.96 * np.sqrt(both * (1 - both / (2 * visitors)))
    stops = np.where(looks_good.any(axis=1), looks_good.argmax(axis=1), 13)
    return {
        "experiment": numbered("AB-", n),
        "control_visitors": visitors[stops],
        "control_conversions": control[np.arange(n), stops],
        "variant_visitors": visitors[stops],
        "variant_conversions": variant[np.arange(n), stops],
        "non_null": non_null.astype(int),
    }


def make_examples() -> dict[str, pd.DataFrame]:
    screen, log, rare, peeked = np.random.default_rng(SEED).spawn(4)
    centres, centre_shares = grouped(
        screen, 5000, {"North": 0.45, "East": 0.35, "South": 0.25, "West": 0.15}
    )
    teams, team_shares = grouped(
        log, 1500, {"Checkout": 0.45, "Search": 0.3, "Onboarding": 0.2, "Email": 0.05}
    )
    days = np.datetime64("2022-01-03") + np.sort(log.integers(0, 3 * 365, 1500))
    columns = {
        "knockout-screen": {"gene": numbered("SIM", 5000), "centre": centres}
        | z_tests(screen, centre_shares, 3.0, 0.25),
        "ab-tests": {"test_id": numbered("AB-", 1500), "date": days.astype(str), "team": teams}
        | z_tests(log, team_shares, 3.0, 0.8),
        "rare-signals": {"id": numbered("H", 5000)} | z_tests(rare, np.full(5000, 0.04), 4.0, 0.25),
        "peeked-ab-tests": peeked_tests(peeked, 600),
    }
    recovery = pd.DataFrame(RECOVERY, columns=["treatment", "pvalue", "lags"])
    return {name: pd.DataFrame(table) for name, table in columns.items()} | {"recovery": recovery}


def write_examples(folder: Path) -> None:
    for name, table in make_examples().items():
        table.to_csv(folder / f"{name}.csv", index=False, float_format="%.6g", lineterminator="\n")


if __name__ == "__main__":
    write_examples(Path(__file__).parent)
