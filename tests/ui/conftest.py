"""Spares the page tests two costs that tell nothing about the pages."""

from contextlib import suppress

import altair as alt
import pytest


@pytest.fixture(autouse=True)
def quick_pages(monkeypatch):
    # Each AppTest would search all installed packages for components, of which we use none.
    scan = "streamlit.components.v2.manifest_scanner.scan_component_manifests"
    with suppress(ImportError, AttributeError):
        monkeypatch.setattr(scan, lambda *arguments: [])
    # Checking a chart against Vega-Lite's schema takes half of a run. test_charts.py does it.
    monkeypatch.setattr(alt.SchemaBase, "validate", classmethod(lambda *arguments, **more: None))
