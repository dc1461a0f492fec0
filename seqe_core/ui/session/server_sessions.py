"""Reaches the server's sessions, for which Streamlit has no public interface.

This is the only module that uses Streamlit's internals. Any later Streamlit may change them, so
each function has a harmless answer for that case. The pages then work as before, but a reloaded
tab starts afresh, and only Streamlit's own time limit ends the sessions of absent visitors.
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from typing import Any


@cache
def _warn_once(task: str) -> None:
    logging.getLogger(__name__).warning(
        "With this version of Streamlit, seqe cannot %s. SEQE_KEEP_MB may not be kept to.", task
    )


@contextmanager
def _if_possible(task: str) -> Iterator[None]:
    """Skip the rest of the block if an internal that it needs is gone or has changed."""
    try:
        yield
    except (ImportError, AttributeError, TypeError):
        _warn_once(task)


def _server() -> Any:
    return import_module("streamlit.runtime").get_instance()


def this_session() -> tuple[str, Any] | None:
    """Return the ID and the state of the session whose script is running."""
    with _if_possible("tell sessions apart"):
        context = import_module("streamlit.runtime.scriptrunner").get_script_run_ctx()
        return context.session_id, context.session_state
    return None


def is_connected(session_id: str) -> bool:
    """Tell whether the visitor is there. If that is unknown they are, so that no work is lost."""
    with _if_possible("see who has left"):
        return _server().is_active_session(session_id)
    return True


def uploads_of(session_id: str) -> object:
    """Return whatever holds the session's uploaded files, so that it can be measured."""
    with _if_possible("measure uploads"):
        return _server().uploaded_file_mgr.file_storage.get(session_id)
    return None


def close_if_absent(session_id: str, state: Any, forget: Callable[[], object]) -> None:
    """Close the session and call `forget`, unless its visitor has come back meanwhile.

    `forget` is also called if the session cannot be closed, so that Streamlit can free it later.
    """

    def close() -> None:
        if is_connected(session_id):
            return
        forget()
        with _if_possible("close sessions"):
            _server().close_session(session_id)
            _server().uploaded_file_mgr.remove_session_files(session_id)
            # The server holds on to its first session and its latest, so empty this one as well.
            state._state.clear()
            state._state._new_widget_state.widget_metadata.clear()

    with _if_possible("close sessions"):
        # Sessions may be closed only on the server's event loop.
        _server()._get_async_objs().eventloop.call_soon_threadsafe(close)
        return
    forget()
