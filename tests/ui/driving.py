"""What a user does on a page, for tests that run without a browser."""

import numpy as np
import pandas as pd
from streamlit.testing.v1 import AppTest

from seqe_core.io.sources.opening import Source
from seqe_core.ui import frame
from seqe_core.ui.session.workspace import Workspace
from tests.helpers import ROOT, pvalues


def ran(element):
    app = element.run()
    assert not app.exception, app.exception[0].value
    return app


def new_app():
    return AppTest.from_file(ROOT / "app.py", default_timeout=120)


def open_page(page=frame.ANALYZE, **query):
    app = new_app()
    app.query_params.update(query)
    return go(app, page)


def workspace_with(data, name="mine.csv"):
    """Load the data as an upload does."""
    workspace = Workspace(Source("none.csv", b""))
    workspace.load(Source(name, data.encode() if isinstance(data, str) else data))
    return workspace


def open_with(data, page=frame.ANALYZE, name="mine.csv"):
    """Open a page on these data, without the cost of drawing the example first."""
    app = new_app()
    app.session_state["workspace"] = workspace_with(data, name)
    return go(app, page)


def go(app, page):
    return ran(app.switch_page(frame.SCRIPTS[page]))


def upload(app, data, key="upload", name="mine.csv"):
    data = data.encode() if isinstance(data, str) else data
    return ran(app.file_uploader(key=key).set_value((name, data, "text/csv")))


def click(app, label):
    return ran(next(button for button in app.button if button.label == label).click())


def headline(app):
    return app.header[0].value.replace("\\", "")


def claim_of(result):
    return f"{result.n_discoveries:,} discoveries, at least {result.claim().true_discoveries:,} "


def text(app):
    shown = (*app.markdown, *app.caption, *app.error, *app.warning, *app.info, *app.success)
    return " ".join(element.value for element in (*shown, *app.header, *app.subheader)).replace(
        "\\", ""
    )


def chart_spec(app):
    return app.get("vega_lite_chart")[0].proto.spec


def open_details(app):
    app.session_state["details"] = True
    return ran(app)


def _sidebar_alone():
    import streamlit as st

    from seqe_core.ui.reading_panel import reading_panel
    from seqe_core.ui.settings_panel import settings_panel

    reading_panel(st.session_state["workspace"])
    settings_panel(st.session_state["workspace"])


def open_sidebar(workspace):
    """Draw only the options, which is much quicker than a page."""
    app = AppTest.from_function(_sidebar_alone, default_timeout=120)
    app.session_state["workspace"] = workspace
    return ran(app)


def gene_table(n=400):
    """Make a synthetic table with the columns that limma writes."""
    p = pd.Series(pvalues(1, n))
    signs = np.random.default_rng(1).choice([-1, 1], n)
    ranked = (p * n / p.rank()).sort_values()[p.sort_values(ascending=False).index]
    return pd.DataFrame(
        {
            "ID": [f"probe{number}" for number in range(n)],
            "SYMBOL": [f"GENE{number}" for number in range(n)],
            "logFC": signs * -np.log10(p) / 2,
            "AveExpr": 7.5,
            "P.Value": p,
            "adj.P.Val": ranked.cummin().sort_index(),
            "B": 0.5,
        }
    )
