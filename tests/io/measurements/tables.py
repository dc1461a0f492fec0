"""Small synthetic tables of measurements."""

import numpy as np
import pandas as pd


def measured(names=None, n_features=120, n_real=20):
    """Make features by samples. The first features are higher in the second half of them."""
    names = names or [f"{group}_{i}" for group in ("ctrl", "drug") for i in range(1, 8)]
    rng = np.random.default_rng(5)
    values = rng.normal(size=(n_features, len(names))) + rng.normal(8, 2, (n_features, 1))
    values[:n_real, len(names) // 2 :] += 4
    table = pd.DataFrame(values.round(4), columns=names)
    table.insert(0, "gene", [f"g{i}" for i in range(n_features)])
    return table


def turned(table):
    return table.set_index("gene").T.rename_axis(index="sample", columns=None).reset_index()


def read_counts(table):
    samples = table.columns[1:]
    return table.assign(**(2 ** table[samples]).round().astype(int))


UNNAMED = measured([f"GSM{i}" for i in range(14)])
SHEET = pd.DataFrame({"sample": UNNAMED.columns[1:], "group": ["ctrl"] * 7 + ["drug"] * 7})
