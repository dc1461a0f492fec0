"""Markdown tables, ready for the docs."""

import pandas as pd


def print_table(table: pd.DataFrame) -> None:
    rows = [
        list(table.columns),
        ["---"] * len(table.columns),
        *table.astype(str).to_numpy().tolist(),
    ]
    print("\n".join(f"| {' | '.join(row)} |" for row in rows), end="\n\n", flush=True)
