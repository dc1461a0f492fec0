"""Turns charts into files, for slides and manuscripts."""

from typing import Any

import altair as alt
import pandas as pd

from seqe_core.present.charts.style import Chart

IMAGE_TYPES = {"svg": "image/svg+xml", "png": "image/png", "pdf": "application/pdf"}
_PRINT_LOOK = {
    "background": "white",
    "font": "Helvetica, Arial, sans-serif",
    "padding": 16,
    "view": {"stroke": None},
    "axis": {
        "gridColor": "#e6e8eb",
        "domainColor": "#808893",
        "tickColor": "#808893",
        "titlePadding": 10,
    },
}


def _with_inline_data(chart: Chart) -> Chart:
    # Altair sends data frames through one global transformer, which Streamlit swaps while it
    # draws. A download runs in its own thread, and its data must not end up in another page.
    chart = chart.copy(deep=False)
    if isinstance(chart.data, pd.DataFrame):
        chart.data = alt.to_values(chart.data)
    if isinstance(chart, alt.LayerChart):
        chart.layer = [_with_inline_data(layer) for layer in chart.layer]
    elif isinstance(chart, alt.FacetChart):
        chart.spec = _with_inline_data(chart.spec)
    return chart


def inline_spec(chart: Chart) -> dict[str, Any]:
    """Return the chart's Vega-Lite specification, with its data."""
    spec: dict[str, Any] = _with_inline_data(chart).to_dict()
    return spec


def print_spec(chart: Chart, width: int = 640) -> dict[str, Any]:
    """Return the specification for a chart of fixed size on a white background."""
    spec = inline_spec(chart)
    if "facet" not in spec:
        spec |= {"width": width, "height": round(0.52 * width)}
    return spec | {"config": _PRINT_LOOK}


def render_image(chart: Chart, image_type: str) -> bytes:
    import vl_convert  # starts a JavaScript engine, which most runs never need

    spec = print_spec(chart)
    if image_type == "svg":
        return vl_convert.vegalite_to_svg(spec, allowed_base_urls=[]).encode()
    if image_type == "png":
        return vl_convert.vegalite_to_png(spec, ppi=300, allowed_base_urls=[])
    return vl_convert.vegalite_to_pdf(spec, allowed_base_urls=[])
