"""The sidebar's account of how the tests were run. Warnings set these in one click."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from seqe_core.errors import InputError
from seqe_core.present.options import OPTIONS
from seqe_core.settings import LARGEST_INFLATION, LARGEST_TOTAL
from seqe_core.ui.widgets import bound, choices
from seqe_core.ui.workspace import Workspace

_NONE = ""  # no column has this name
_GRID_LABELS = {_NONE: "Not known", "exact": "Exact", "rounded": "Rounded"}


def assumptions_panel(workspace: Workspace) -> None:
    settings, kind = workspace.settings, workspace.stream_kind

    def control(widget: Callable[..., Any], name: str, value: object, **details: Any) -> None:
        def apply(chosen: object) -> None:
            tidy = round(chosen, 10) if isinstance(chosen, float) else chosen
            workspace.apply({name: None if chosen == _NONE else tidy})

        option = OPTIONS[name]
        bound(widget, option.label, value, apply, key=f"set-{name}", help=option.help, **details)

    cluster_column = workspace.options.cluster_column
    columns = [cluster_column] if cluster_column else []
    with suppress(InputError):
        reading = workspace.reading()
        if kind != "knockoff":
            columns += [name for name in reading.table.names if name != reading.options.column]
    if columns:
        labels = {_NONE: "None: all are independent"} | {name: name for name in columns}
        control(st.selectbox, "cluster_column", cluster_column or _NONE, **choices(labels))
    control(
        partial(st.number_input, value=None),
        "total_tests",
        settings.total_tests,
        min_value=1,
        max_value=LARGEST_TOTAL,
        placeholder="Not known",
    )
    if kind == "p":
        limits = {"min_value": 1.0, "max_value": LARGEST_INFLATION}
        control(
            st.number_input,
            "inflation",
            float(settings.inflation),
            step=0.05,
            format="%g",
            **limits,
        )
    if settings.grid:
        control(st.selectbox, "grid", settings.grid, **choices(_GRID_LABELS))
    if kind != "knockoff" and not settings.chosen_path.finished:
        control(st.checkbox, "order_fixed", settings.order_fixed)
