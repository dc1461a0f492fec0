"""Shows lists of tests, and offers them for download, with the names and effects of the file."""

import pandas as pd
import streamlit as st

from seqe_core.analysis import Result
from seqe_core.io.numbers import parse_numbers
from seqe_core.io.table import unique_names
from seqe_core.present import tables
from seqe_core.present.csv_export import csv_bytes, table_parts
from seqe_core.stats.arrays import Bools, Ints
from seqe_core.ui.widgets import csv_button, show_table

_MOST_ROWS_SHOWN = 2000


def _with_names_and_effects(
    rows: pd.DataFrame, after: int, result: Result, positions: Ints
) -> pd.DataFrame:
    """Insert the file's columns of names and effects. Computed effects are in `rows` already."""
    table, facts = result.source_table, result.stream.facts
    if table is None:
        return rows
    in_file, added = result.stream.rows[positions] - 1, {}
    if facts.name_column in table.columns:
        added[facts.name_column] = table.text(str(facts.name_column), in_file).to_pandas()
    if facts.effect_column in table.columns and result.stream.effects is None:
        cells = table.columns[str(facts.effect_column)].take(in_file)
        added[facts.effect_column] = parse_numbers(cells).values
    headings = unique_names([*rows.columns, *map(str, added)])[len(rows.columns) :]
    for offset, (heading, values) in enumerate(zip(headings, added.values(), strict=True)):
        rows.insert(after + offset, heading, values)
    return rows


def members_csv(result: Result, positions: Ints, certified: Bools | None = None) -> bytes:
    """Write these tests as rows of the result's table, with their names and effects."""
    rows = result.table_rows(positions)
    rows = _with_names_and_effects(rows, list(rows).index("id") + 1, result, positions)
    if certified is not None:
        rows = rows.assign(certified=certified[positions].astype(int))
    return csv_bytes([rows])


def show_members(
    result: Result, positions: Ints, what: str, certified: Bools | None = None
) -> None:
    """Show the first of these tests in a table, and offer all of them as a download."""
    first = positions[:_MOST_ROWS_SHOWN]
    rows = _with_names_and_effects(tables.members_table(result, first, certified), 1, result, first)
    show_table(rows, f"The {what}")
    if len(positions) > _MOST_ROWS_SHOWN:
        st.caption(f"The first {_MOST_ROWS_SHOWN:,} of {len(positions):,}. The download has all.")
    with st.container(horizontal=True):
        label = f"{what.capitalize()} (CSV)"
        csv_button(label, lambda: members_csv(result, positions, certified), what)
        all_tests_button(result)


def all_tests_button(result: Result) -> None:
    csv_button("All tests (CSV)", lambda: csv_bytes(table_parts(result)), "all-tests")
