"""Choosing how the table is read: sheet, column, order and IDs."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from seqe_core.errors import InputError
from seqe_core.io.columns.matrix_columns import is_matrix
from seqe_core.io.columns.questions import kind_answer, without_flags
from seqe_core.io.extract.matrix import COLUMN, ID, ROW, VALUE, LongTable
from seqe_core.io.extract.order import DATE_ORDERS
from seqe_core.io.options import LARGEST_SEED, ReadOptions
from seqe_core.io.table import Table
from seqe_core.present.options import OPTIONS
from seqe_core.stream import KINDS
from seqe_core.ui.session.workspace import Workspace
from seqe_core.ui.widgets import bind_widget, choices, show_error

# No column has these names, since names are trimmed and never empty.
_NONE, _SHUFFLED = "", " shuffled"
_DATE_LABELS = dict(zip(DATE_ORDERS, ("Day first (3 April)", "Month first (March 4)"), strict=True))
FIRST_SEED = 1


def _control(
    workspace: Workspace,
    widget: Callable[..., Any],
    name: str,
    value: object,
    apply: Callable[[Any], object] | None = None,
    *,
    place: str = "read",
    **details: Any,
) -> None:
    option = OPTIONS[name]
    if value is None:  # only then may a select box be empty
        details["index"] = None
    apply = apply or (lambda chosen: workspace.change_options(**{name: chosen}))
    bind_widget(
        widget, option.label, value, apply, key=f"{place}-{name}", help=option.help, **details
    )


def _current(workspace: Workspace) -> tuple[Table | None, ReadOptions]:
    """As much as can be read, so that the controls are there to mend the rest."""
    table, options = None, workspace.options
    with suppress(InputError):
        table = workspace.table()
        reading = workspace.reading()
        table, options = reading.table, reading.options
    return table, options


def column_control(workspace: Workspace, place: str = "read") -> None:
    table, options = _current(workspace)
    if table and not options.all_columns:
        shown = options.column if options.column in table.names else None
        _control(workspace, st.selectbox, "column", shown, place=place, options=table.names)


def order_control(workspace: Workspace, place: str = "read") -> None:
    table, options = _current(workspace)
    # Knockoffs have their own order, but the control stays while another one is being refused.
    was_read = options is not workspace.options
    if table is None or (options.kind == "knockoff" and was_read):
        return

    def apply(chosen: str) -> None:
        workspace.change_options(
            order_by=None if chosen in (_NONE, _SHUFFLED) else chosen,
            shuffle=FIRST_SEED if chosen == _SHUFFLED else None,
            descending=False,
            date_order=None,
        )

    labels = {_NONE: "As in the file", _SHUFFLED: "Shuffled, with a seed"}
    labels |= {name: f"By {name}" for name in table.names if name != options.column}
    shown = _SHUFFLED if options.shuffle is not None else options.order_by or _NONE
    known = shown if shown in labels else None
    _control(
        workspace,
        st.selectbox,
        "order_by",
        known,
        apply,
        place=place,
        **choices(labels),
    )


def _switch_matrix(workspace: Workspace, all_columns: bool) -> None:
    """The two readings have different columns, so choices among them do not carry over."""
    kind = workspace.options.kind
    workspace.change_options(
        all_columns=all_columns, column=None, id_column=None, order_by=None, descending=False
    )
    workspace.change_options(kind=kind)


def reading_panel(workspace: Workspace) -> None:
    table, options = _current(workspace)
    control = partial(_control, workspace)
    if table and len(table.sheets) > 1:
        control(st.selectbox, "sheet", table.sheet, options=table.sheets)
    if table and (options.all_columns or is_matrix(table, workspace.options.kind)):
        control(st.toggle, "all_columns", options.all_columns, partial(_switch_matrix, workspace))
    column_control(workspace)
    kinds = {name: kind.label for name, kind in KINDS.items()}
    control(st.selectbox, "kind", options.kind, **choices(kinds))
    order_control(workspace)
    if options.order_by is not None:
        control(st.toggle, "descending", options.descending)
    if options.date_order is not None:
        control(st.selectbox, "date_order", options.date_order, **choices(_DATE_LABELS))
    if options.shuffle is not None:
        control(st.number_input, "shuffle", options.shuffle, min_value=0, max_value=LARGEST_SEED)
    if table:
        names = table.names
        if isinstance(table, LongTable):  # the choice is of what names the matrix's rows
            names = [name for name in names if name not in (ID, ROW, COLUMN, VALUE)]
        labels = {_NONE: "Row numbers"} | {name: name for name in names}
        shown = options.id_column if options.id_column in labels else None
        control(st.selectbox, "id_column", shown, **choices(labels))
    control(st.toggle, "skip_invalid", options.skip_invalid)
    if options.encoding or not table or table.encoding_is_guessed:
        control(
            st.text_input,
            "encoding",
            options.encoding or "",
            lambda text: workspace.change_options(encoding=text.strip() or None),
        )


def _could_be_matrix(workspace: Workspace) -> bool:
    options = workspace.options
    return not options.all_columns and is_matrix(workspace.table(), options.kind)


def ask_about(error: InputError, workspace: Workspace) -> None:
    """Show why the data cannot be read yet, with the answers one click away."""
    show_error(InputError(without_flags(str(error))), "These data cannot be analysed yet")

    def offer(label: str, **change: Any) -> None:
        st.button(
            label, on_click=partial(workspace.change_options, **change), key=f"answer-{change}"
        )

    with st.container(horizontal=True, vertical_alignment="bottom"):
        if error.setting == "skip_invalid":
            offer("Skip such rows", skip_invalid=True)
        elif error.setting == "kind":
            for kind in error.options:
                offer(kind_answer(kind), kind=kind)
        elif error.setting == "all_columns":
            st.button("Analyse one column", on_click=partial(_switch_matrix, workspace, False))
        elif error.setting == "date_order":
            for order, label in _DATE_LABELS.items():
                offer(label, date_order=order)
        elif error.setting in ("column", "sheet") and error.options:
            answer = partial(_control, workspace, st.selectbox, error.setting, None, place="answer")
            answer(options=error.options, width=320)
        if error.setting == "column" and _could_be_matrix(workspace):
            st.button("Analyse all columns", on_click=partial(_switch_matrix, workspace, True))
        if workspace.options != ReadOptions():
            st.button(
                "Detect everything afresh", on_click=partial(workspace.change_options, sheet=None)
            )
    with suppress(InputError):
        preview = workspace.table().preview(slice(10))
        st.dataframe(preview, hide_index=True, alt="The first rows of the file")
