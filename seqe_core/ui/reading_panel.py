"""Lets the user choose how the table is read: sheet, column, order and IDs."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from seqe_core.errors import InputError
from seqe_core.io.columns.matrix_columns import is_matrix
from seqe_core.io.columns.questions import WhichColumn, kind_answer
from seqe_core.io.extract.matrix import COLUMN, ID, ROW, VALUE, LongTable
from seqe_core.io.identify.ranking import numbers_beside
from seqe_core.io.layouts.programs import LAYOUTS
from seqe_core.io.options import RELATION_OPTIONS, SAMPLE_OPTIONS, ReadOptions
from seqe_core.io.table import Table
from seqe_core.present.markdown import literal
from seqe_core.present.options import OPTIONS, READING_OPTIONS
from seqe_core.ui.computed_panel import role_controls
from seqe_core.ui.measurements_view import answer_about_samples, is_measured
from seqe_core.ui.option_widget import option_widget
from seqe_core.ui.session.workspace import Workspace
from seqe_core.ui.subset_control import subset_control
from seqe_core.ui.widgets import show_error
from seqe_core.ui.wording import page_text

# No column has these names, since names are trimmed and never empty.
_NONE, _SHUFFLED = "", " shuffled"
FIRST_SEED = 1
_MOST_BUTTONS = 6
_FOR_MEASUREMENTS = {"kind", "id_column", "sheet", "encoding", "skip_invalid"}
_ASKED_ELSEWHERE = ("alternative", "looks", "peeked", "typical_effect", "threshold_column")


def _by_name(names: Sequence[str]) -> dict[str, str]:
    return {name: name for name in names}


def _current(workspace: Workspace) -> tuple[Table | None, ReadOptions]:
    """Return as much as can be read, so that the controls are there to mend the rest."""
    table, options = None, workspace.options
    with suppress(InputError):
        table = workspace.table()
        reading = workspace.reading()
        # The columns that were computed are not the user's to choose.
        table, options = table if reading.stream.computation else reading.table, reading.options
    return table, options


def column_control(workspace: Workspace, place: str = "read") -> None:
    table, options = _current(workspace)
    if table and not options.all_columns:
        apply, labels = workspace.setter("column"), _by_name(table.names)
        option_widget(OPTIONS["column"], options.column, apply, place=place, labels=labels)


def order_control(workspace: Workspace, place: str = "read") -> None:
    table, options = _current(workspace)
    # Knockoffs have their own order, but the control stays while another one is being refused.
    was_read = options is not workspace.options
    if table is None or (workspace.evidence.has_own_order and was_read):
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
    shown = options.order_by or (_NONE if options.shuffle is None else _SHUFFLED)
    option_widget(OPTIONS["order_by"], shown, apply, place=place, labels=labels)


def _switch_matrix(workspace: Workspace, all_columns: bool) -> None:
    """Read all columns or one, and drop the chosen columns, which differ between the two."""
    cleared = {"column": None, "id_column": None, "order_by": None, "descending": False}
    workspace.change_options(all_columns=all_columns, kind=workspace.options.kind, **cleared)


def _has_rows_that_are_no_tests(workspace: Workspace) -> bool:
    with suppress(InputError):
        skipped = workspace.reading().stream.skipped
        return any(rule.reason in skipped for layout in LAYOUTS for rule in layout.no_tests)
    return False


def _idle_options(table: Table | None, options: ReadOptions, workspace: Workspace) -> set[str]:
    """Name the options that could change nothing for this file."""
    applies = {
        "sheet": table and len(table.sheets) > 1,
        "all_columns": table and (options.all_columns or is_matrix(table, workspace.options.kind)),
        "descending": options.order_by is not None,
        "date_order": options.date_order is not None,
        "shuffle": options.shuffle is not None,
        "encoding": options.encoding or not table or table.encoding_is_guessed,
        "all_rows": options.all_rows or _has_rows_that_are_no_tests(workspace),
        "column": options.kind != "ab",
        "evalue_column": options.evalue_column
        or (workspace.evidence.is_pvalue and not options.all_columns and not options.looks),
        "df": options.df or options.kind in ("t", "estimate"),
        "se_column": options.se_column or options.kind == "estimate",
        "interval_level": options.interval_level or options.kind == "estimate",
        "control": options.control or options.kind == "ab",
    }
    return {name for name, does_apply in applies.items() if not does_apply}


def reading_panel(workspace: Workspace) -> None:
    """Draw a widget for each reading option that applies, but for those about related tests."""
    table, options = _current(workspace)
    hidden = {
        *RELATION_OPTIONS,
        *SAMPLE_OPTIONS,
        *_ASKED_ELSEWHERE,
        *_idle_options(table, options, workspace),
    }
    if is_measured(workspace):
        hidden |= {option.name for option in READING_OPTIONS} - _FOR_MEASUREMENTS
    for option in READING_OPTIONS:
        if option.name in hidden or (option.names_column and not table):
            continue
        show = partial(option_widget, option, place="read")
        value, apply = getattr(options, option.name), workspace.setter(option.name)
        if option.name == "column":
            column_control(workspace)
        elif option.name == "order_by":
            order_control(workspace)
        elif option.name == "where":
            with suppress(InputError):  # also where the reading fails, to remove a condition
                subset_control(workspace.table(), value, apply)
        elif option.name == "roles":
            role_controls(workspace, options.kind, table.names if table else [])
        elif option.name == "all_columns":
            show(value, partial(_switch_matrix, workspace))
        elif table and option.name == "sheet":
            show(table.sheet, apply, labels=_by_name(table.sheets))
        elif table and option.name == "id_column":
            # In a matrix, the choice is of what names its rows.
            made = (ID, ROW, COLUMN, VALUE) if isinstance(table, LongTable) else ()
            names = [name for name in table.names if name not in made]
            show(value, apply, labels={_NONE: "Row numbers"} | _by_name(names))
        elif table and option.names_column:
            show(value, apply, labels=_by_name(table.names))
        else:
            show(value, apply)


def _could_be_matrix(workspace: Workspace) -> bool:
    options = workspace.options
    return not options.all_columns and is_matrix(workspace.table(), options.kind)


def _likely_kind(workspace: Workspace) -> str | None:
    likely = numbers_beside(workspace.table())
    return likely.form.kind if likely else None


def ask_about(error: InputError, workspace: Workspace) -> None:
    """Show why the data cannot be read yet, with the answers one click away."""
    n_questions = len(error.questions)
    for number, question in enumerate(error.questions, start=1):
        if isinstance(question, WhichColumn):
            advice = "Go by what a column means, not by which gives the better result."
            text, title = f"{page_text(str(question))} {advice}", "Which column holds your tests?"
            st.info(text, title=title, icon=":material/help:")
        elif n_questions > 1 or (question.setting in SAMPLE_OPTIONS and question.options):
            count = f"Question {number} of {n_questions}" if n_questions > 1 else None
            st.info(page_text(str(question)), title=count, icon=":material/help:")
        else:
            show_error(question, "These data cannot be analysed yet")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            _offer_answers(question, workspace)
    if workspace.options != ReadOptions():
        afresh = partial(workspace.change_options, sheet=None)
        st.button("Detect everything afresh", on_click=afresh)
    with suppress(InputError):
        preview = workspace.table().preview(slice(10))
        st.dataframe(preview, hide_index=True, alt="The first rows of the file")


def _offer_answers(error: InputError, workspace: Workspace) -> None:
    def offer(label: str, **change: Any) -> None:
        answer = partial(workspace.change_options, **change)
        st.button(label, on_click=answer, key=f"answer-{change}")

    if error.setting == "skip_invalid":
        offer("Skip such rows", skip_invalid=True)
    elif error.setting == "kind":
        for kind in error.options:
            offer(kind_answer(kind), kind=kind)
    elif error.setting == "all_columns":
        st.button("Analyse one column", on_click=partial(_switch_matrix, workspace, False))
    elif error.setting == "date_order":
        for order, label in OPTIONS["date_order"].choice_labels.items():
            offer(label, date_order=order)
    elif isinstance(error, WhichColumn) and len(error.options) <= _MOST_BUTTONS:
        for name in error.options:
            offer(literal(name), column=name)
    elif error.setting in ("column", "sheet", "se_column", "control") and error.options:
        option, apply = OPTIONS[error.setting], workspace.setter(error.setting)
        option_widget(
            option, None, apply, place="answer", labels=_by_name(error.options), width=320
        )
    elif error.setting in ("looks", "typical_effect"):
        option = OPTIONS[error.setting]
        option_widget(option, None, workspace.setter(option.name), place="answer", width=320)
    elif error.setting == "roles" and workspace.options.kind is None:
        offer("Assign the columns under Columns and order", kind=_likely_kind(workspace))
    answer_about_samples(error, workspace)
    if error.setting == "column" and _could_be_matrix(workspace):
        st.button("Analyse all columns", on_click=partial(_switch_matrix, workspace, True))
