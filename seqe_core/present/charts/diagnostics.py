"""Draws the charts that show whether the data look as the guarantee assumes."""

import altair as alt
import numpy as np
import pandas as pd

from seqe_core.analysis import Result
from seqe_core.present.charts import style
from seqe_core.present.charts.backdrop import Backdrop
from seqe_core.present.charts.evidence import EvidenceAxis
from seqe_core.present.charts.thinning import kept_points

_HEIGHT = 320
_BINS = 40


def _bars(bins: pd.DataFrame, x_title: str, y_title: str, y_format: str) -> style.Chart:
    return (
        alt.Chart(bins)
        .mark_rect(color=style.BLUE, opacity=0.85)
        .encode(
            alt.X("start:Q", title=x_title, scale=alt.Scale(nice=False), axis=style.axis()),
            alt.X2("end:Q"),
            alt.Y("height:Q", title=y_title, axis=style.axis(y_format, grid=True)),
            alt.Y2(datum=0),
            tooltip=[
                alt.Tooltip("start:Q", title="From", format=",.6~r"),
                alt.Tooltip("end:Q", title="To", format=",.6~r"),
                alt.Tooltip("height:Q", title=y_title, format=y_format),
            ],
        )
        .properties(height=_HEIGHT)
    )


def histogram(result: Result, backdrop: Backdrop) -> style.Chart:
    stream = result.stream
    if stream.evidence.is_pvalue:
        counts, edges = np.histogram(stream.values, _BINS, (0, 1))
        x_title, hint = "p-value", "Expect a peak at 0 and a flat rest."
    else:
        axis = EvidenceAxis(stream)
        counts, edges = np.histogram(axis.heights, _BINS)
        x_title, hint = axis.title, "Real effects lie to the right."
    bins = pd.DataFrame({"start": edges[:-1], "end": edges[1:], "height": counts})
    heading = style.title(f"Histogram of the {stream.value_label}s", hint, backdrop.origin)
    return _bars(bins, x_title, "Tests", ",d").properties(title=heading)


def qq_chart(result: Result, backdrop: Backdrop) -> style.Chart:
    """Draw the p-values against those that would be expected without any effects."""
    axis = EvidenceAxis(result.stream)
    heights = np.sort(axis.heights)[::-1]
    ranks = kept_points(len(heights), 800)
    expected = -np.log10((ranks + 0.5) / len(heights))
    base = alt.Chart(pd.DataFrame({"expected": expected, "observed": heights[ranks]})).encode(
        alt.X("expected:Q", title="Expected without effects (−log10 p)", axis=style.axis())
    )
    points = base.mark_circle(color=style.BLUE, size=20).encode(
        alt.Y("observed:Q", title="Observed (−log10 p)", axis=style.axis(grid=True)),
        tooltip=[alt.Tooltip(f"{field}:Q", format=".2f") for field in ("expected", "observed")],
    )
    diagonal = base.mark_line(color=style.GREY, strokeDash=[4, 3]).encode(y="expected:Q")
    heading = style.title("QQ plot", "Effects rise above the line.", axis.remark, backdrop.origin)
    return alt.layer(points, diagonal).properties(height=_HEIGHT, title=heading)


def discovery_rate_chart(result: Result, backdrop: Backdrop) -> style.Chart:
    selected = result.selection.selected
    n_bins = min(_BINS, max(len(selected) // 10, 1))
    edges = np.linspace(0, len(selected), n_bins + 1).round().astype(np.int64)
    rates = np.add.reduceat(selected, edges[:-1], dtype=np.int64) / np.diff(edges)
    bins = pd.DataFrame({"start": edges[:-1], "end": edges[1:], "height": rates})
    hint = "A steady fall suggests sorted rows, or an error budget that ran out."
    heading = style.title("Discovery rate along the stream", hint, backdrop.origin)
    return _bars(bins, "Test number", "Share discovered", ".1~%").properties(title=heading)
