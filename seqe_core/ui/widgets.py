"""Holds the small parts that pages share: bound widgets, tables, charts and downloads."""

import re
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from io import BytesIO
from typing import Any

import pandas as pd
import streamlit as st

from seqe_core.base.history import Undoable
from seqe_core.base.notice import Notice
from seqe_core.base.progress import StepProgress, Waiting
from seqe_core.base.text import quoted
from seqe_core.errors import InputError
from seqe_core.io.sources.opening import Source
from seqe_core.present.file_names import file_name
from seqe_core.present.markdown import literal
from seqe_core.ui.downloads import clicked as clicked
from seqe_core.ui.downloads import download_button as download_button
from seqe_core.ui.session.late_values import is_outdated, set_value
from seqe_core.ui.wording import page_text

_QUIET_SECONDS = 0.4
_LARGEST_FORMATTED = 2**53 - 1
"""The browser marks a larger number as an error, so a column that has one is sent as text."""
_PERCENTAGE = re.compile(r"[\d.]+%( ± [\d.]+%)?|–")
_NOT_IN_USE = ":orange[**This file is not in use.**]"
_ALERTS = {"void": st.error, "caution": st.warning, "note": st.info}


def guarded(act: Callable[..., object], *arguments: Any) -> Callable[[], None]:
    """Make a callback that shows a refusal of its change in a toast."""

    def callback() -> None:
        try:
            act(*arguments)
        except InputError as error:
            st.toast(page_text(str(error)), icon=":material/error:")

    return callback


def bind_widget(
    widget: Callable[..., Any],
    label: str,
    value: Any,
    apply: Callable[[Any], object],
    *,
    key: str,
    **details: Any,
) -> None:
    """Show `value` in a widget, and pass a change to `apply` before the page is drawn again."""
    on_change = guarded(lambda: is_outdated(key) or apply(st.session_state[key]))
    # On every run: a widget that is mounted anew, as after a page switch, shows what it is sent.
    set_value(key, value)
    widget(label, key=key, on_change=on_change, **details)


def choices(labels: Mapping[Any, str]) -> dict[str, Any]:
    """Return the arguments that make a selection widget offer the keys under their labels."""
    return {"options": list(labels), "format_func": labels.get}


@contextmanager
def progress_bar() -> Iterator[StepProgress]:
    """Give a progress bar that appears only if the work takes a while."""
    slot = st.empty()
    next_update = time.monotonic() + _QUIET_SECONDS

    def report(label: str, share: float) -> None:
        nonlocal next_update
        if time.monotonic() >= next_update:
            text = share.message if isinstance(share, Waiting) else f"{label}…"
            slot.progress(min(float(share), 1.0), text=text)
            next_update = time.monotonic() + 0.15

    try:
        yield report
    finally:
        slot.empty()


def show_error(error: InputError, title: str | None = None) -> None:
    st.error(page_text(str(error)), title=title, icon=":material/error:")


def show_notice(notice: Notice) -> None:
    icon = ":material/info:" if notice.severity == "note" else ":material/warning:"
    _ALERTS[notice.severity](page_text(notice.message), title=literal(notice.title), icon=icon)


def show_table(table: pd.DataFrame, alt: str, number_format: str = "%.3g") -> None:
    """Show a table with its figures aligned right. `number_format` is for fractional numbers."""
    formats = {}
    for name, cells in table.items():
        if pd.api.types.is_float_dtype(cells) and cells.abs().max() > _LARGEST_FORMATTED:
            table = table.copy()
            table[name] = cells.map(lambda number: number_format % number, na_action="ignore")
            formats[name] = st.column_config.TextColumn(alignment="right")
        elif pd.api.types.is_float_dtype(cells):
            formats[name] = st.column_config.NumberColumn(format=number_format)
        elif pd.api.types.is_integer_dtype(cells):
            formats[name] = st.column_config.NumberColumn(format="%,d")
        elif all(map(_PERCENTAGE.fullmatch, map(str, cells))):
            formats[name] = st.column_config.TextColumn(alignment="right")
        elif name == table.columns[0]:  # it names the rows, and a phone would cut it off
            longest = max(map(len, map(str, [name, *cells.head(100)])))
            formats[name] = st.column_config.TextColumn(width=min(20 + 7 * longest, 260))
    st.dataframe(table, hide_index=True, column_config=formats, alt=alt)


def csv_button(label: str, make: Callable[[], bytes], name: str, study_name: str = "") -> None:
    download_button(label, make, file_name(study_name, name, "csv"), "text/csv")


def new_upload(label: str, *, key: str, **details: Any) -> tuple[str, bytes] | None:
    """Show an uploader, and return a file's name and bytes in the one run after its upload.

    `on_remove` is called with the name of a file that the user takes away with its ×.
    """
    on_remove = details.pop("on_remove", None)

    def on_change() -> None:
        if on_remove and st.session_state[key] is None:
            on_remove(st.session_state.get(f"{key}-name"))

    file = st.file_uploader(label, key=key, on_change=on_change, **details)
    if file is None or st.session_state.get(f"{key}-seen") == file.file_id:
        return None
    st.session_state[f"{key}-name"] = file.name
    st.session_state[f"{key}-seen"] = file.file_id
    return file.name, file.getvalue()


def flag_unused_upload(key: str, used: Source | None) -> None:
    """Say so if the file that an uploader still names was refused, or has been replaced."""
    if (file := st.session_state.get(key)) is None:
        return
    named = used and not used.address and used.name == st.session_state.get(f"{key}-name")
    # A file that was uploaded in an earlier session has no bytes.
    if not (used and named) or (isinstance(file, BytesIO) and file.getvalue() != used.data):
        instead = f"The data are {quoted(used.name)}." if used else ""
        st.caption(f"{_NOT_IN_USE} {literal(instead)}")


def side_file(
    label: str, in_use: str | None, use: Callable[[Source | None], object], *, key: str, **more: Any
) -> None:
    """Show an uploader for a small file that goes with the data. `in_use` names the present one.

    `use` gets a new file before the page is drawn, and may refuse it. It gets None if the file in
    use is taken away.
    """

    def on_change() -> None:
        file, earlier = st.session_state[key], st.session_state.get(f"{key}-name")
        st.session_state[f"{key}-name"], st.session_state[f"{key}-refusal"] = file and file.name, ""
        try:
            if file or in_use == earlier:
                use(Source(file.name, file.getvalue()) if file else None)
        except InputError as error:
            st.session_state[f"{key}-refusal"] = f"{file.name}: {error}"

    listed = st.file_uploader(label, key=key, on_change=on_change, **more)
    if listed and (refusal := st.session_state.get(f"{key}-refusal")):
        show_error(InputError(refusal))
    elif listed and listed.name != in_use:
        st.caption(_NOT_IN_USE)
    # After a switch of pages an uploader is empty, and has no × for the file in use.
    if in_use and not (listed and listed.name == in_use):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.caption(literal(f"In use: {quoted(in_use)}."), width="content")
            st.button("Remove", on_click=guarded(use, None), key=f"no-{key}", type="tertiary")


def undo_buttons(owner: Undoable[Any], key: str) -> None:
    """Offer to undo the last change, and to take it again."""
    past, future = owner.history.past, owner.history.future
    for label, steps, act in (("Undo", past, owner.undo), ("Redo", future, owner.redo)):
        st.button(
            label,
            on_click=act,
            disabled=not steps,
            help=literal(f"{label} {steps[-1][0]}.") if steps else None,
            icon=f":material/{label.lower()}:",
            key=f"{label.lower()}-{key}",
            type="tertiary",
        )
