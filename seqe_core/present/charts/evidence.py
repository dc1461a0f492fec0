"""Draws single tests as points: against their thresholds, or for the user to draw a box on."""

import math
from collections.abc import Mapping, Sequence

import altair as alt
import numpy as np
import pandas as pd

from seqe_core.analysis import Result
from seqe_core.base.text import quoted
from seqe_core.present.charts import style
from seqe_core.present.charts.backdrop import Backdrop
from seqe_core.present.charts.bounds import position_title, verdict_lines
from seqe_core.present.charts.thinning import evenly
from seqe_core.sets import HypothesisSet, Range
from seqe_core.stats.arrays import Floats, Ints
from seqe_core.stream import Stream

Box = Mapping[str, Sequence[float]]
"""The two ends of a rectangle on each axis, under "x" and "y"."""
BRUSH = "brush"
_POINTS_PER_GROUP = 1500
_OUTLYING = 50
_GROUPS = ("Discovery", "Not selected")


class EvidenceAxis:
    """A scale on which stronger evidence is higher. Values beyond its ends sit on them."""

    def __init__(self, stream: Stream) -> None:
        evidence = stream.evidence
        self._is_logarithmic = evidence.is_pvalue or evidence.is_evalue
        self._sign = -1 if evidence.is_pvalue else 1
        logarithm = "−log10" if evidence.is_pvalue else "log10"
        self.title = evidence.label.capitalize()
        if self._is_logarithmic:
            self.title = f"Evidence ({logarithm} {evidence.label})"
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
        if not self._is_logarithmic:
            return values
        with np.errstate(divide="ignore"):
            return self._sign * np.log10(values) + 0.0  # the sum turns −0 into 0

    def value_range(self, bottom: float, top: float) -> Range:
        """Return the values that a box between two heights covers, with those on the edges."""
        low = None if bottom <= self._low else bottom
        high = None if top >= self._high else top
        if not self._is_logarithmic:
            return low, high
        ends = [None if end is None else 10 ** min(self._sign * end, 308) for end in (low, high)]
        return (ends[0], ends[1]) if self._sign > 0 else (ends[1], ends[0])


def _sample(result: Result, axis: EvidenceAxis, x_values: Floats) -> Ints:
    """Choose the tests to draw: an even sample, and the outlying ones that people look for."""
    selected, usable = result.selection.selected, np.isfinite(x_values)
    parts = []
    for group in (np.flatnonzero(usable & selected), np.flatnonzero(usable & ~selected)):
        parts.append(evenly(group, _POINTS_PER_GROUP))
        if len(group) > _POINTS_PER_GROUP:
            for key in (result.stream.weakness[group], x_values[group], -x_values[group]):
                parts.append(group[np.argpartition(key, _OUTLYING)[:_OUTLYING]])
    return np.unique(np.concatenate(parts))


def _points(
    result: Result, axis: EvidenceAxis, backdrop: Backdrop, x_values: Floats, x_title: str
) -> tuple[style.Chart, Ints, list[str]]:
    """Return the scatter plot, the positions that it shows, and remarks on what it leaves out."""
    stream = result.stream
    shown = _sample(result, axis, x_values)
    points = pd.DataFrame(
        {
            "x": x_values[shown],
            "y": axis.heights[shown],
            "id": stream.ids(shown).to_pandas().str.slice(0, 60),
            "value": [f"{value:.3g}" for value in stream.shown_values[shown]],
            "group": np.where(result.selection.selected[shown], *_GROUPS),
        }
    )
    tooltips = [alt.Tooltip("id:N", title="ID"), alt.Tooltip("value:N", title=stream.value_label)]
    if (names := backdrop.names(stream, shown)) is not None:
        points["name"] = names.str.slice(0, 60)
        tooltips.insert(0, alt.Tooltip("name:N", title="Name"))
    legend = alt.Legend(title=None, orient="bottom", labelFontSize=13, symbolOpacity=1)
    chart = (
        alt.Chart(points)
        # Without `aria`, no expression is built from the axis title, which may be a user's.
        .mark_point(
            filled=True, size=22 if len(shown) > 100 else 70, opacity=0.6, clip=True, aria=False
        )
        .encode(
            alt.X(
                "x:Q",
                title=x_title,
                scale=alt.Scale(zero=False, nice=False, padding=10),
                axis=style.count_axis() if (points["x"] % 1 == 0).all() else style.axis(),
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
            tooltip=tooltips,
        )
    )
    remarks = [
        f"{len(shown):,} of {len(stream):,} tests are drawn." if len(shown) < len(stream) else "",
        axis.remark,
    ]
    return chart, shown, remarks


def _test_numbers(stream: Stream) -> Floats:
    return np.arange(1.0, len(stream) + 1)


def threshold_chart(result: Result, backdrop: Backdrop) -> style.Chart:
    stream = result.stream
    axis = EvidenceAxis(stream)
    x_values = _test_numbers(stream)
    points, shown, remarks = _points(result, axis, backdrop, x_values, position_title(result))
    bar = result.selection.thresholds[shown]
    if stream.evidence.has_own_order:  # a knockoff statistic is selected if it is positive
        bar = np.zeros(len(shown))
    line = (
        alt.Chart(pd.DataFrame({"x": shown + 1, "y": axis.height(bar)}))
        .mark_line(color=style.ORANGE, strokeWidth=1.3, clip=True)
        .encode(x="x:Q", y="y:Q")
    )
    heading = style.title(
        "Each test against its threshold",
        *(verdict_lines(result.footing(), result.judgement) if result.judgement.void else ()),
        "A test above the orange line is a discovery.",
        *remarks,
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
    box: Box | None = None,
) -> style.Chart:
    """Draw the evidence against the test number, or against a `column`'s `numbers`.

    With effects as the numbers, this is a volcano plot. It opens with `box` drawn.
    """
    x_values = _test_numbers(result.stream) if numbers is None else numbers
    x_title = position_title(result) if column is None else quoted(column)[1:-1]
    points, _, remarks = _points(result, axis, backdrop, x_values, x_title)
    brush = alt.selection_interval(
        name=BRUSH,
        mark=alt.BrushConfig(fill=style.ORANGE, fillOpacity=0.15, stroke=style.ORANGE),
    )
    heading = style.title("Drag a box around the tests you want", *remarks, backdrop.origin)
    chart = points.add_params(brush)
    if box:
        chart = alt.layer(_first_box(box), chart)
    return chart.properties(height=style.HEIGHT, title=heading)


def _first_box(box: Box) -> style.Chart:
    """Draw a box that shows for as long as the user has drawn none."""
    # Not the brush's initial value: Streamlit would report that as a change at every redraw, and
    # the run that follows cancels a switch of pages.
    (left, right), (bottom, top) = box["x"], box["y"]
    corners = pd.DataFrame({"x": [left], "x2": [right], "y": [bottom], "y2": [top]})
    mark = alt.Chart(corners).mark_rect(
        fill=style.ORANGE,
        fillOpacity=0.15,
        stroke=style.ORANGE,
        opacity=alt.ExprRef(f"length(data('{BRUSH}_store')) ? 0 : 1"),
        aria=False,
        tooltip=None,
    )
    return mark.encode(x="x:Q", x2="x2:Q", y="y:Q", y2="y2:Q")


def first_volcano_set(
    result: Result, axis: EvidenceAxis, column: str, effects: Floats
) -> tuple[HypothesisSet, Box] | None:
    """Return the set that a volcano plot opens with, and the box around it.

    It is the discoveries on the right of the plot, or those on the left if the right has none.
    Without any, it is the ten strongest tests that have an effect.
    """
    known = np.flatnonzero(np.isfinite(effects))
    if not len(known):
        return None
    lowest, highest = float(effects[known].min()), float(effects[known].max())
    no_effect = 1.0 if lowest >= 0 else 0.0  # effects that are never negative are ratios
    found, top = known[result.selection.selected[known]], float(axis.heights[known].max())

    def box(members: Ints, left: float, right: float) -> Box:
        # With a margin on the outer sides, so that no point sits on the box's edge.
        margin = 0.01 * (highest - lowest)
        sides = [
            left - margin if left == lowest else left,
            right + margin if right == highest else right,
        ]
        return {"x": sides, "y": [float(axis.heights[members].min()), 1.015 * top]}

    if len(right := found[effects[found] >= no_effect]):
        rising = HypothesisSet(discoveries=True, column=column, between=(no_effect, None))
        return rising, box(right, no_effect, highest)
    if len(found):
        falling = HypothesisSet(discoveries=True, column=column, between=(None, no_effect))
        return falling, box(found, lowest, min(no_effect, highest))
    strongest = known[np.argsort(result.stream.weakness[known], kind="stable")[:10]]
    best = HypothesisSet(top=10, column=column, between=(None, None))
    return best, box(strongest, lowest, highest)


def first_strong_set(
    result: Result, axis: EvidenceAxis, x_values: Floats | None, column: str | None
) -> tuple[HypothesisSet, Box] | None:
    """Return the set that any other plot opens with, and the box around it.

    It is the tests that most people would call strong, or the ten strongest if there are fewer.
    """
    stream = result.stream
    x_values = _test_numbers(stream) if x_values is None else x_values
    if not (known := np.isfinite(x_values)).any():
        return None
    values, strong = stream.shown_values[known], stream.evidence.strong_value
    sign = -1 if stream.evidence.is_pvalue else 1
    tenth = np.sort(sign * values)[-min(10, len(values))]
    cutoff = sign * min(sign * strong, float(tenth))
    rule: Range = (None, cutoff) if stream.evidence.is_pvalue else (cutoff, None)
    asked = HypothesisSet(values=rule)
    if not known.all():
        asked = HypothesisSet(values=rule, column=column, between=(None, None))
    top = float(axis.heights.max())
    bottom = float(np.clip(axis.height(np.array([cutoff]))[0], axis.heights.min(), top))
    sides = [float(x_values[known].min()), float(x_values[known].max())]
    return asked, {"x": sides, "y": [bottom, top + 0.015 * abs(top)]}


def brushed_set(box: Box, axis: EvidenceAxis, column: str | None) -> HypothesisSet:
    """Return the set of all tests in the box, whether or not they were drawn."""
    left, right = sorted(box["x"])
    values = axis.value_range(*sorted(box["y"]))
    if column is not None:
        return HypothesisSet(values=values, column=column, between=(left, right))
    first, last = max(math.ceil(left), 1), math.floor(right)
    return HypothesisSet(values=values, tests=(first, last) if first <= last else (left, right))
