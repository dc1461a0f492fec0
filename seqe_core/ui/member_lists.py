"""Shows lists of tests, and offers them for download, with the names and effects of the file."""

import streamlit as st

from seqe_core.analysis import Result
from seqe_core.present import tables
from seqe_core.present.csv_export import csv_bytes, table_parts
from seqe_core.stats.arrays import Bools, Ints
from seqe_core.study import Study
from seqe_core.ui.widgets import csv_button, show_table

_MOST_ROWS_SHOWN = 2000


def members_csv(result: Result, positions: Ints, certified: Bools | None = None) -> bytes:
    """Write these tests as rows of the result's table, with the file's other columns."""
    return csv_bytes([tables.exported_members(result, positions, certified)])


def show_members(
    result: Result, positions: Ints, what: str, certified: Bools | None = None
) -> None:
    """Show the first of these tests in a table, and offer all of them as a download."""
    first = positions[:_MOST_ROWS_SHOWN]
    rows = tables.members_table(result, first, certified)
    show_table(rows, f"The {what}")
    if len(positions) > _MOST_ROWS_SHOWN:
        st.caption(f"The first {_MOST_ROWS_SHOWN:,} of {len(positions):,}. The download has all.")
    with st.container(horizontal=True):
        label = f"{what.capitalize()} (CSV)"
        csv_button(label, lambda: members_csv(result, positions, certified), what, _name(result))
        all_tests_button(result)


def all_tests_button(result: Result) -> None:
    csv_button(
        "All tests (CSV)", lambda: csv_bytes(table_parts(result)), "all-tests", _name(result)
    )


def _name(result: Result) -> str:
    return result.source.name if isinstance(result, Study) else ""
