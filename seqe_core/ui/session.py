"""The visitor's workspace: started from the link that was opened, and kept in step with the URL."""

from functools import partial
from urllib.parse import urlencode

import streamlit as st

from seqe_core.errors import InputError
from seqe_core.io.catalogue import examples
from seqe_core.io.limits import MAX_BROWSER_BYTES
from seqe_core.io.sources import Source, open_public
from seqe_core.present.markdown import literal
from seqe_core.present.reproduce import link_parameters, read_link
from seqe_core.ui.widgets import progress_bar
from seqe_core.ui.workspace import Workspace

_KEY = "workspace"


def default_address() -> str:
    return f"example:{next(iter(examples()))}"


def fetch(address: str) -> Source:
    with progress_bar() as progress:
        return open_public(address, partial(progress, "Downloading"), MAX_BROWSER_BYTES)


def replace_workspace(workspace: Workspace) -> None:
    st.session_state[_KEY] = workspace


def current_workspace() -> Workspace:
    if _KEY not in st.session_state:
        replace_workspace(_open_link())
    workspace: Workspace = st.session_state[_KEY]
    return workspace


def _open_link() -> Workspace:
    """Stops the page at a faulty link: another result than the sender's must be a choice."""
    link = read_link({key: st.query_params.get_all(key) for key in st.query_params})
    problems = list(link.problems)
    try:
        source = fetch(link.address or default_address())
        workspace = Workspace(source, link.options, link.settings)
    except InputError as error:
        problems.append(str(error))
        workspace = Workspace(fetch(default_address()))
    if problems and not st.session_state.get("accept-link"):
        st.error(
            "\n".join(f"- {literal(problem)}" for problem in problems),
            title="This link cannot be opened as it is",
            icon=":material/link_off:",
        )
        st.caption("Ask the sender for a new link, or go on. You will then see another result.")
        st.button("Go on without the invalid parts", key="accept-link")
        st.stop()
    return workspace


def _parameters(workspace: Workspace) -> dict[str, list[str]]:
    address = workspace.source.address
    return link_parameters(address, workspace.options, workspace.settings) if address else {}


def sync_url(workspace: Workspace) -> None:
    wanted = _parameters(workspace)
    if wanted == {"source": [default_address()]}:
        wanted = {}
    if wanted != {key: st.query_params.get_all(key) for key in st.query_params}:
        st.query_params.from_dict(wanted)


def share_link(workspace: Workspace) -> str | None:
    """None for an upload, which a link cannot carry."""
    if not (parameters := _parameters(workspace)):
        return None
    root = (st.context.url or "").rstrip("/").removesuffix("/Report")
    return f"{root}/?{urlencode(parameters, doseq=True, safe=':/')}"
