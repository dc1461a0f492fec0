"""Single tests as points: against their thresholds, or to be brushed."""

import math
from collections.abc import Mapping, Sequence

import altair as alt
import numpy as np
import pandas as pd

from seqe_core.analysis import Result
from seqe_core.base.text import quoted
from seqe_core.present.charts import style
from seqe_core.present.charts.backdrop import Backdrop
from seqe_core.present.charts.bounds import position_title
from seqe_core.present.charts.thinning import evenly
from seqe_core.sets import HypothesisSet, Range
from seqe_core.stats.arrays import Bools, Floats, Ints
from seqe_core.stream import Stream

BRUSH = "brush"
_POINTS_PER_GROUP = 1500
_STRONGEST_PER_GROUP = 50
_GROUPS = ("Discovery", "Not selected")


class EvidenceAxis:
    """A scale on which stronger evidence is higher. Values beyond its ends sit on them."""

    def __init__(self, stream: Stream) -> None:
        self._kind = stream.kind
        self.title = {
            "p": "Evidence (−log10 p-value)",
            "e": "Evidence (log10 e-value)",
            "knockoff": "Knockoff statistic",
        }[stream.kind]
        heights = self.height(stream.shown_values)
        finite = heights[np.isfinite(heights)]
        self._low = float(finite.min(initial=0))
        self._high = float(finite.max(initial=1))
        if len(finite) >= 200:  # a few extreme results should not flatten all the others
            self._high = min(self._high, 2 * max(float(np.quantile(finite, 0.99)), 4))
        is_cut = ((heights > self._high) | (heights < self._low)).any()
        self.remark = "Extreme values sit on the edge." if is_cut else ""
        self.heights = np.clip(heights, self._low, self._high)

    def height(self, values: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            if self._kind == "knockoff":
                return values
            return np.log10(values) if self._kind == "e" else 0 - np.log10(values)

    def value_range(self, bottom: float, top: float) -> Range:
        """The values that a brush between two heights covers, those on the ends included."""
        low = None if bottom <= self._low else bottom
        high = None if top >= self._high else top
        if self._kind == "knockoff":
            return low, high
        sign = 1 if self._kind == "e" else -1
        ends = [None if end is None else 10 ** min(sign * end, 308) for end in (low, high)]
        return (ends[0], ends[1]) if self._kind == "e" else (ends[1], ends[0])


def _sample(result: Result, axis: EvidenceAxis, usable: Bools) -> Ints:
    selected = result.selection.selected
    groups = (np.flatnonzero(usable & selected), np.flatnonzero(usable & ~selected))
    # The strongest tests of each group are the ones that people look for.
    strongest = [g[np.argsort(axis.heights[g])[-_STRONGEST_PER_GROUP:]] for g in groups]
    return np.unique(np.concatenate([*strongest, *(evenly(g, _POINTS_PER_GROUP) for g in groups)]))


def _points(
    result: Result, axis: EvidenceAxis, x_values: Floats, x_title: str
) -> tuple[style.Chart, Ints, str | None]:
    """The scatter plot, the positions that it shows, and a remark on what it leaves out."""
    stream = result.stream
    shown = _sample(result, axis, np.isfinite(x_values))
    points = pd.DataFrame(
        {
            "x": x_values[shown],
            "y": axis.heights[shown],
            "id": stream.ids(shown).to_pandas().str.slice(0, 60),
            "value": [f"{value:.3g}" for value in stream.shown_values[shown]],
            "group": np.where(result.selection.selected[shown], *_GROUPS),
        }
    )
    legend = alt.Legend(title=None, orient="bottom", labelFontSize=13, symbolOpacity=1)
    chart = (
        alt.Chart(points)
        # Without `aria`, no expression is built from the axis title, which may be a user's.
        .mark_point(filled=True, size=22, opacity=0.6, clip=True, aria=False)
        .encode(
            alt.X(
                "x:Q",
                title=x_title,
                scale=alt.Scale(zero=False, nice=False, padding=10),
                axis=style.axis(),
            ),
            alt.Y(
                "y:Q",
                title=axis.title,
                scale=alt.Scale(nice=False, padding=10),
                axis=style.axis(grid=True),
            ),
            alt.Color(
                "group:N",
                scale=alt.Scale(domain=_GROUPS, range=[style.BLUE, style.GREY]),
                legend=legend,
            ),
            alt.Shape(
                "group:N", scale=alt.Scale(domain=_GROUPS, range=["circle", "cross"]), legend=legend
            ),
            tooltip=[
                alt.Tooltip("id:N", title="ID"),
                alt.Tooltip("value:N", title=stream.value_label),
            ],
        )
    )
    remarks = [
        f"{len(shown):,} of {len(stream):,} tests are drawn." if len(shown) < len(stream) else "",
        axis.remark,
    ]
    return chart, shown, " ".join(filter(None, remarks)) or None


def _test_numbers(stream: Stream) -> Floats:
    return np.arange(1.0, len(stream) + 1)


def threshold_chart(result: Result, backdrop: Backdrop) -> style.Chart:
    stream = result.stream
    axis = EvidenceAxis(stream)
    points, shown, remark = _points(result, axis, _test_numbers(stream), position_title(result))
    bar = np.zeros(len(shown)) if stream.kind == "knockoff" else result.selection.thresholds[shown]
    line = (
        alt.Chart(pd.DataFrame({"x": shown + 1, "y": axis.height(bar)}))
        .mark_line(color=style.ORANGE, strokeWidth=1.3, clip=True)
        .encode(x="x:Q", y="y:Q")
    )
    heading = style.title(
        "Each test against its threshold",
        "A test above the orange line is a discovery.",
        remark,
        backdrop.origin,
    )
    chart = alt.layer(line, points.add_params(style.zoom()))
    return chart.properties(height=style.HEIGHT, title=heading)


def brush_chart(
    result: Result,
    axis: EvidenceAxis,
    backdrop: Backdrop,
    column: str | None,
    numbers: Floats | None,
) -> style.Chart:
    """Evidence against the test number, or against a `column`'s `numbers` for a volcano plot."""
    x_values = _test_numbers(result.stream) if numbers is None else numbers
    x_title = position_title(result) if column is None else quoted(column)[1:-1]
    points, _, remark = _points(result, axis, x_values, x_title)
    brush = alt.selection_interval(
        name=BRUSH, mark=alt.BrushConfig(fill=style.ORANGE, fillOpacity=0.15, stroke=style.ORANGE)
    )
    heading = style.title("Drag a box around the tests you want", remark, backdrop.origin)
    return points.add_params(brush).properties(height=style.HEIGHT, title=heading)


def brushed_set(
    box: Mapping[str, Sequence[float]], axis: EvidenceAxis, column: str | None
) -> HypothesisSet:
    """All tests in the box, whether or not they were drawn."""
    left, right = sorted(box["x"])
    values = axis.value_range(*sorted(box["y"]))
    if column is not None:
        return HypothesisSet(values=values, column=column, between=(left, right))
    first, last = max(math.ceil(left), 1), math.floor(right)
    return HypothesisSet(values=values, tests=(first, last) if first <= last else (left, right))
