"""Draws the bounds along a stream."""

import json
import textwrap
from collections.abc import Mapping, Sequence

import altair as alt
import numpy as np
import pandas as pd

from seqe_core.analysis import Analyzer, Result
from seqe_core.base.text import joined
from seqe_core.present.assumptions import (
    alternative_labels,
    shared_doubts,
    short_assumption,
    why_void,
)
from seqe_core.present.charts import style
from seqe_core.present.charts.backdrop import Backdrop
from seqe_core.present.charts.thinning import kept_points, thin_upper_bound
from seqe_core.present.sentences import confidence, nominal_level
from seqe_core.settings import Settings
from seqe_core.stats.arrays import Bools, Floats, Ints, fdp_upper_bound
from seqe_core.stats.dependence import Dependence
from seqe_core.stream import build_stream
from seqe_core.verdict import Footing, Judgement

_TRUE_SHARE = "Actual share (simulated)"
_ALL_DISCOVERIES = "All discoveries"
_POWERS_OF_TEN = [10**power for power in range(8)]


def verdict_lines(
    footing: Footing, judgement: Judgement, assumption: str | None = None
) -> list[str]:
    """Write the verdict as lines of a subtitle, so that an exported chart still carries it."""
    level = f"{confidence(footing.settings.alpha)} confidence throughout"
    if judgement.void:
        status = f"NOT GUARANTEED: {why_void(judgement)}"
    elif judgement.doubts:
        status = f"CONDITIONAL: {level}, if {joined(judgement.conditions)}"
        status += f"; {assumption}" if assumption else ""
    else:
        status = f"{level}, {assumption or short_assumption(footing)}"
    # The capitals that open a doubt are wider than other letters.
    return textwrap.wrap(status, style.SUBTITLE_WIDTH - (4 if judgement.doubts else 0))


def chart_title(text: str, result: Result, backdrop: Backdrop) -> alt.TitleParams:
    return style.title(text, *verdict_lines(result.footing(), result.judgement), backdrop.origin)


def _method_lines(result: Result) -> list[style.Line]:
    return style.method_lines(list(_method_curves(result)), result.settings.lead.label)


def _method_curves(result: Result) -> dict[str, Ints]:
    return {method.label: result.bounds[method.name] for method in result.settings.chosen_methods}


def _naive_curve(result: Result, backdrop: Backdrop) -> dict[str, Ints]:
    """Bound peeked winners as if nobody had peeked. Only beside the truth is that safe to show."""
    pvalues = result.stream.naive_pvalues
    if pvalues is None or backdrop.non_null is None or result.path.controls:
        return {}
    settings = Settings(
        path="fixed", threshold=result.settings.threshold, alpha=result.settings.alpha
    )
    naive = Analyzer(build_stream(pvalues, "p")).run(settings)
    return {"Ignoring the peeking (not valid)": naive.bounds[naive.settings.lead.name]}


def _assumption_curves(result: Result) -> dict[str, Ints]:
    labels = alternative_labels(result)
    bounds = result.robustness_bounds()
    return {labels[key].capitalize(): bound for key, bound in bounds if key in labels}


def rounded_up(fdp: Floats) -> Floats:
    """Round upper bounds up for a tooltip, whose own format would round them to the nearest."""
    return np.ceil(fdp * 1000 - 1e-9) / 1000


def position_title(result: Result) -> str:
    return "Rank by p-value" if result.path.finished else "Test number"


def fdp_points(
    result: Result,
    by_test: bool,
    non_null: Bools | None = None,
    curves: Mapping[str, Ints] | None = None,
) -> pd.DataFrame:
    """Return each method's bound as it is drawn, and its exact claim for the tooltip.

    One number of discoveries lasts for several tests. It is drawn with the worst bound among
    them, and its tooltip shows the last.
    """
    counts = result.selection.counts
    found = np.flatnonzero(result.selection.selected)
    # The tests from which on each value of x applies.
    steps = np.arange(found[0], len(counts)) if by_test else found
    kept = kept_points(len(steps))
    shown = np.append(steps[1:], len(counts))[kept] - 1
    points: dict[str, object] = {
        "x": shown + 1 if by_test else counts[shown],
        "t": shown + 1,
        "size": counts[shown],
    }
    for number, (label, bound) in enumerate((curves or _method_curves(result)).items()):
        fdp = fdp_upper_bound(bound, counts)
        per_step = fdp[found[0] :] if by_test else np.maximum.reduceat(fdp, found)
        points[label] = thin_upper_bound(per_step, kept)
        points[f"d{number}"] = bound[shown]
        points[f"f{number}"] = rounded_up(fdp[shown])
    if non_null is not None:
        true = np.cumsum(result.selection.selected & non_null, dtype=np.int64)
        points[_TRUE_SHARE] = fdp_upper_bound(true[shown], counts[shown])
    return pd.DataFrame(points)


def _top_of_axis(points: pd.DataFrame, labels: list[str], floor: float, log_x: bool) -> float:
    """Choose the top of the axis, leaving out the start near 100%, which would flatten the rest."""
    x = points["x"]
    settled = x >= (x.iloc[-1] ** 0.4 if log_x else x.iloc[0] + 0.04 * (x.iloc[-1] - x.iloc[0]))
    return min(1.0, max(1.2 * points.loc[settled, labels].max(axis=None), floor))


def fdp_chart(
    result: Result,
    backdrop: Backdrop,
    *,
    by_test: bool = False,
    log_x: bool = False,
    stop: int | None = None,
    by_assumption: bool = False,
) -> style.Chart:
    """Draw the bound on the false share. The result must have a discovery.

    `by_assumption` draws a curve for each assumption instead of one for each method.
    """
    text = "Share of false discoveries, at most"
    curves = _assumption_curves(result) if by_assumption else {}
    if is_by_assumption := bool(curves):
        lines = style.method_lines(list(curves), next(iter(curves)))
        judgement = shared_doubts(result.judgement)
        status = verdict_lines(result.footing(), judgement, "each curve under its own assumption")
        heading = style.title(text, *status, backdrop.origin)
    else:
        curves = _method_curves(result) | _naive_curve(result, backdrop)
        lines = style.method_lines(list(curves), result.settings.lead.label)
        heading = chart_title(text, result, backdrop)
    points = fdp_points(result, by_test, backdrop.non_null, curves)
    tooltips = [alt.Tooltip("t:Q", title="After test", format=","), _size_tooltip("size")]
    for number, line in enumerate(lines):
        tooltips += [
            _bound_tooltip(number, line),
            alt.Tooltip(f"f{number}:Q", title=f"{line.label}: false, at most", format=".1%"),
        ]
    if backdrop.non_null is not None:
        lines.append(style.truth_line(_TRUE_SHARE))
    labels = [line.label for line in lines]
    nominal = nominal_level(result, Dependence.ANY if is_by_assumption else Dependence.NONE)
    top = _top_of_axis(points, labels, 1.6 * result.settings.fdr_level if nominal else 0.05, log_x)

    size_title = "The top k tests" if result.path.finished else "Number of discoveries"
    last = int(points["x"].iloc[-1])
    x = alt.X(
        "x:Q",
        title=position_title(result) if by_test else size_title,
        scale=alt.Scale(
            type="log" if log_x else "linear",
            domain=[int(log_x), max(last, 2) * (1.1 if log_x else 1.012)],
            nice=False,
        ),
        axis=style.axis(",d", values=_POWERS_OF_TEN)
        if log_x and last > 100
        else style.count_axis(),
    )
    y = alt.Y(
        "value:Q",
        title="False share (FDP), at most",
        scale=alt.Scale(domain=[0, top], nice=False),
        axis=style.axis(".1~%", grid=True),
    )
    ends = pd.DataFrame({"x": last, "series": labels, "value": points[labels].iloc[-1].to_numpy()})
    layers = [
        style.curves(lines).encode(x, y),
        alt.Chart(ends).mark_circle(size=50, opacity=1).encode(x, y, fill=style.fill_like(lines)),
        style.crosshair(points, x, tooltips),
    ]
    if nominal:
        level = alt.Chart(pd.DataFrame({"value": [result.settings.fdr_level]})).encode(y=y)
        layers[:0] = [level.mark_rule(color=style.GREY, strokeWidth=1.5, clip=True)]
        layers.append(_nominal_label(level, nominal))
    if stop is not None and result.claim(t=stop).size:
        position = stop if by_test else result.claim(t=stop).size
        marker = alt.Chart(pd.DataFrame({"x": [position]}))
        layers.append(marker.mark_rule(color=style.GREY, strokeDash=[4, 3], clip=True).encode(x))
    return alt.layer(*layers, data=points[["x", *labels]]).properties(
        height=style.HEIGHT, title=heading
    )


def _nominal_label(level: style.Chart, lines: Sequence[str]) -> style.Chart:
    """Label the nominal level in the margin, clear of the curves; on a phone, above its line."""

    def either(narrow: object, wide: object) -> alt.ExprRef:
        return alt.ExprRef(f"{style.IS_NARROW} ? {json.dumps(narrow)} : {json.dumps(wide)}")

    in_one_line = [" ".join(lines[:2]), " ".join(lines[2:])]
    label = level.mark_text(
        clip=False,
        align=either("right", "left"),
        dx=either(0, 9),
        dy=either(-22 if lines[2:] else -8, -7),
        text=either(in_one_line, list(lines)),
        fontSize=12,
        color=style.GREY,
    )
    return label.encode(x=alt.value("width"))


def _size_tooltip(field: str) -> alt.Tooltip:
    return alt.Tooltip(f"{field}:Q", title="Discoveries", format=",")


def _bound_tooltip(number: int, line: style.Line) -> alt.Tooltip:
    return alt.Tooltip(f"d{number}:Q", title=f"{line.label}: real, at least", format=",")


def count_points(result: Result) -> pd.DataFrame:
    counts = result.selection.counts
    kept = kept_points(len(counts))
    points = {"x": kept + 1, _ALL_DISCOVERIES: counts[kept]}
    for number, method in enumerate(result.settings.chosen_methods):
        points[method.label] = -thin_upper_bound(-result.bounds[method.name], kept)
        points[f"d{number}"] = result.bounds[method.name][kept]
    return pd.DataFrame(points)


def count_chart(result: Result, backdrop: Backdrop) -> style.Chart:
    bounds = _method_lines(result)
    lines = [style.Line(_ALL_DISCOVERIES, style.GREY), *bounds]
    x = alt.X(
        "x:Q", title=position_title(result), scale=alt.Scale(nice=False), axis=style.count_axis()
    )
    y = alt.Y("value:Q", title="Discoveries", axis=style.axis(",d", grid=True, tickMinStep=1))
    points = count_points(result)
    tooltips = [
        alt.Tooltip("x:Q", title="After test", format=","),
        _size_tooltip(_ALL_DISCOVERIES),
        *(_bound_tooltip(number, line) for number, line in enumerate(bounds)),
    ]
    heading = chart_title("Real discoveries, at least", result, backdrop)
    chart = alt.layer(
        style.curves(lines).encode(x, y), style.crosshair(points, x, tooltips), data=points
    )
    return chart.properties(height=style.HEIGHT, title=heading)
