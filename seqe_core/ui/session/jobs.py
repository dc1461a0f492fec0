"""Runs slow work in a thread of its own, because any click ends the script that is running."""

import logging
import threading
from collections.abc import Callable
from copy import copy
from typing import Generic, TypeVar

import streamlit as st

from seqe_core.base.progress import Waiting
from seqe_core.errors import InputError
from seqe_core.present.markdown import literal

_Value = TypeVar("_Value")
_POLL_SECONDS = 0.15
_CANCELLED = "It was cancelled."


class Cancelled(InputError):
    """The user called it off."""


class Job(Generic[_Value]):
    """Runs `work` in a thread. `work` reports its progress to the job, and not to Streamlit."""

    def __init__(self, label: str, work: "Callable[[Job[_Value]], _Value]") -> None:
        self.label = label
        self.share = 0.0
        self.can_cancel = True
        self.done = threading.Event()
        self._outcome: _Value | InputError
        self._lock = threading.Lock()
        threading.Thread(target=self._run, args=(work,), daemon=True).start()

    def _run(self, work: "Callable[[Job[_Value]], _Value]") -> None:
        outcome: _Value | InputError
        try:
            outcome = work(self)
        except InputError as error:
            outcome = copy(error)  # without the traceback, which holds on to the data
        except MemoryError:
            outcome = InputError("The server has too little memory for it.")
        except Exception as error:
            logging.getLogger(__name__).exception("A job failed")
            outcome = InputError(
                f"This is a fault in seqe ({type(error).__name__}). See the server's log."
            )
        with self._lock:
            self._finish(outcome)

    def _finish(self, outcome: _Value | InputError) -> None:
        if not self.done.is_set():
            self._outcome = outcome
            self.done.set()

    def report(self, share: float) -> None:
        """Note the finished share, or raise `Cancelled` if the user has called the job off."""
        if self.done.is_set():
            raise Cancelled(_CANCELLED)
        self.share = share

    def commit(self, label: str) -> None:
        """Forbid cancelling from here on, because the work starts to change things."""
        with self._lock:
            self.report(0.0)
            self.label, self.can_cancel = label, False

    def cancel(self) -> None:
        with self._lock:
            if self.can_cancel:
                self._finish(Cancelled(_CANCELLED))

    def result(self) -> _Value:
        self.done.wait()
        if isinstance(self._outcome, InputError):
            raise copy(self._outcome)
        return self._outcome


def wait_for(job: Job[_Value], key: str) -> _Value:
    """Show the job's progress until it ends. After a click, the next run takes up the wait."""
    slot = st.empty()
    if not job.done.wait(_POLL_SECONDS):
        with slot.container():
            bar, button = st.empty(), st.empty()
            if job.can_cancel:
                button.button("Cancel", key=f"cancel-{key}", on_click=job.cancel)
            while not job.done.is_set():
                share, text = job.share, f"{job.label}…"
                if isinstance(share, Waiting):
                    text += f" {share.message}"
                bar.progress(min(float(share), 1.0), text=literal(text))
                if not job.can_cancel:
                    button.empty()
                job.done.wait(_POLL_SECONDS)
        slot.empty()
    return job.result()
