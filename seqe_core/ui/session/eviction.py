"""The sessions of visitors who are away, kept within a bound on time and memory.

Streamlit keeps a session for `server.disconnectedSessionTTL`, whatever it holds, and frees it only
when another visitor leaves. A thread here ends those that are too old or do not fit.
"""

import gc
import logging
import os
import secrets
import threading
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa
import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from seqe_core.base.text import quoted
from seqe_core.errors import InputError
from seqe_core.ui.session.memory_use import footprint

GRACE_SECONDS = 120.0
"""For so long a session is kept whatever its size, so that a short drop costs nobody anything."""
SWEEP_SECONDS = 30.0
_DEFAULT_MEGABYTES = 2000
_log = logging.getLogger(__name__)


@dataclass(eq=False)
class Visit:
    session_id: str
    state: Any
    token: str = field(default_factory=secrets.token_urlsafe)
    """Known only to the visitor's browser tab."""
    left: float | None = None

    @property
    def connected(self) -> bool:
        return runtime.get_instance().is_active_session(self.session_id)


_visits: dict[str, Visit] = {}
_lock = threading.Lock()
_sweeper: threading.Thread | None = None


def memory_bound() -> int:
    text = os.environ.get("SEQE_KEEP_MB", "").strip() or str(_DEFAULT_MEGABYTES)
    if not text.isdecimal():
        raise InputError(f"SEQE_KEEP_MB must be a whole number of megabytes, not {quoted(text)}.")
    return int(text) * 10**6


def current_visit() -> Visit:
    global _sweeper
    context = get_script_run_ctx()
    assert context
    with _lock:
        if not _sweeper:
            _sweeper = threading.Thread(target=_keep_sweeping, daemon=True)
            _sweeper.start()
        visit = _visits.setdefault(context.session_id, Visit(context.session_id, None))
        visit.state, visit.left = context.session_state, None
    return visit


def find_visit(token: object) -> Visit | None:
    with _lock:
        return next((visit for visit in _visits.values() if visit.token == token), None)


def end_visit(visit: Visit) -> None:
    server = runtime.get_instance()

    def close() -> None:
        if not visit.connected:  # the visitor may just have come back
            with _lock:
                _visits.pop(visit.session_id, None)
            server.close_session(visit.session_id)
            server.uploaded_file_mgr.remove_session_files(visit.session_id)
            # The server holds on to its first session and its latest, so empty it as well.
            visit.state._state.clear()
            visit.state._state._new_widget_state.widget_metadata.clear()

    # Sessions may be closed only on the server's event loop, to which there is no public way.
    server._get_async_objs().eventloop.call_soon_threadsafe(close)


def to_end(absences: Iterable[tuple[float, int]], longest: float, bound: int) -> list[bool]:
    """For each (seconds away, bytes), whether it must go. Those who left last have first claim."""
    ranked = sorted(enumerate(absences), key=lambda entry: entry[1][0])
    ending = [False] * len(ranked)
    for position, (seconds, size) in ranked:
        if seconds <= longest and size <= bound:
            bound -= size
        else:
            ending[position] = seconds > min(GRACE_SECONDS, longest)
    return ending


def _sweep() -> bool:
    """Whether a session was ended."""
    now = time.monotonic()
    with _lock:
        for visit in _visits.values():
            visit.left = None if visit.connected else visit.left or now
        away = {visit: now - visit.left for visit in _visits.values() if visit.left}
    uploads = getattr(runtime.get_instance().uploaded_file_mgr, "file_storage", {})
    sizes = [footprint(visit.state, uploads.get(visit.session_id)) for visit in away]
    try:
        bound = memory_bound()
    except InputError as error:
        _log.warning("%s Using %d.", error, _DEFAULT_MEGABYTES)
        bound = _DEFAULT_MEGABYTES * 10**6
    longest = st.get_option("server.disconnectedSessionTTL")
    ending = to_end(zip(away.values(), sizes, strict=True), longest, bound)
    for visit, ends in zip(away, ending, strict=True):
        if ends:
            end_visit(visit)
    return any(ending)


def _release_memory() -> None:
    gc.collect()  # sessions hold cycles, and an idle server does not collect
    pa.default_memory_pool().release_unused()


def _keep_sweeping() -> None:
    while True:
        time.sleep(SWEEP_SECONDS)
        try:
            if _sweep():
                time.sleep(1)  # for the event loop to close them
                _release_memory()
        except Exception:
            _log.exception("Old sessions could not be ended")
