"""The dashboard with a Streamlit whose internals are not those that it knows."""

import re
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
from streamlit import runtime
from streamlit.runtime import scriptrunner

from seqe_core.ui.session import eviction, server_sessions
from tests.helpers import ROOT


@pytest.fixture
def server(monkeypatch):
    """A server with one session, whose visitor left long ago."""
    loop = SimpleNamespace(eventloop=SimpleNamespace(call_soon_threadsafe=lambda call: call()))
    server = SimpleNamespace(
        is_active_session=lambda session_id: False,
        close_session=Mock(),
        uploaded_file_mgr=SimpleNamespace(file_storage={}, remove_session_files=Mock()),
        _get_async_objs=lambda: loop,
    )
    monkeypatch.setattr(runtime, "get_instance", lambda: server)
    monkeypatch.setattr(eviction, "_visits", {"old": eviction.Visit("old", {}, left=-1e9)})
    server_sessions._warn_once.cache_clear()
    return server


def test_a_session_is_closed_although_its_state_cannot_be_emptied(server):
    assert eviction._sweep()
    server.close_session.assert_called_once_with("old")
    assert not eviction._visits


@pytest.mark.parametrize("name", ["close_session", "uploaded_file_mgr", "_get_async_objs"])
def test_a_session_that_cannot_be_closed_is_left_to_streamlit(server, name, caplog):
    delattr(server, name)
    eviction._sweep()
    assert not eviction._visits
    assert caplog.text.count("cannot close sessions") == 1


def test_nobody_is_evicted_if_it_is_unknown_who_has_left(server):
    del server.is_active_session
    assert not eviction._sweep()
    server.close_session.assert_not_called()


def test_a_visit_keeps_its_token_if_sessions_cannot_be_told_apart(monkeypatch):
    monkeypatch.delattr(scriptrunner, "get_script_run_ctx")
    monkeypatch.setattr(eviction, "st", SimpleNamespace(session_state={}))
    token = eviction.current_visit().token
    assert eviction.current_visit().token == token
    assert eviction.find_visit(token) is None


def test_no_other_module_uses_streamlits_internals():
    files = [ROOT / "app.py", *(ROOT / "pages").glob("*.py"), *(ROOT / "seqe_core").rglob("*.py")]
    internal = re.compile(r"streamlit\.runtime|from streamlit import|\bst\.(_|runtime)")
    users = [file.name for file in files if internal.search(file.read_text(encoding="utf-8"))]
    assert users == ["server_sessions.py"]
