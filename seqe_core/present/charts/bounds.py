"""The charts of the bounds along the stream."""

import altair as alt
import numpy as np
import pandas as pd

from seqe_core.analysis import Result
from seqe_core.present.charts import style
from seqe_core.present.charts.backdrop import Backdrop
from seqe_core.present.charts.thinning import kept_points, thin_upper_bound
from seqe_core.present.sentences import confidence, nominal_level
from seqe_core.stats.arrays import Bools, fdp_upper_bound

_TRUE_SHARE = "Actual share (simulated)"
_ALL_DISCOVERIES = "All discoveries"
_POWERS_OF_TEN = [10**power for power in range(8)]


def chart_title(text: str, result: Result, backdrop: Backdrop) -> alt.TitleParams:
    level = confidence(result.settings.alpha)
    if not result.guaranteed:
        status = "NOT GUARANTEED: these data fail a check"
    elif any(notice.code == "dependent" for notice in result.warnings):
        status = f"Illustrative: {level} confidence is assumed, but the tests look dependent"
    else:
        status = f"{level} confidence at all points at once, for independent tests"
    return style.title(text, status, backdrop.origin)


def _method_lines(result: Result) -> list[style.Line]:
    labels = [method.label for method in result.settings.chosen_methods]
    return style.method_lines(labels, result.settings.lead.label)


def fdp_points(result: Result, by_test: bool, non_null: Bools | None = None) -> pd.DataFrame:
    """For each method, the drawn bound under its label, and the exact claim for the tooltip.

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
    for number, method in enumerate(result.settings.chosen_methods):
        fdp = result.fdp_bounds(method.name)
        per_step = fdp[found[0] :] if by_test else np.maximum.reduceat(fdp, found)
        points[method.label] = thin_upper_bound(per_step, kept)
        points[f"d{number}"] = result.bounds[method.name][shown]
        # Rounded up here, because the tooltip's own format would round to the nearest.
        points[f"f{number}"] = np.ceil(fdp[shown] * 1000 - 1e-9) / 1000
    if non_null is not None:
        true = np.cumsum(result.selection.selected & non_null, dtype=np.int64)
        points[_TRUE_SHARE] = fdp_upper_bound(true[shown], counts[shown])
    return pd.DataFrame(points)


def _top_of_axis(points: pd.DataFrame, labels: list[str], floor: float, log_x: bool) -> float:
    """Every bound starts near 100%. Showing that would flatten the part that matters."""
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
) -> style.Chart:
    """Needs at least one discovery."""
    points = fdp_points(result, by_test, backdrop.non_null)
    lines = _method_lines(result)
    tooltips = [alt.Tooltip("t:Q", title="After test", format=","), _size_tooltip("size")]
    for number, line in enumerate(lines):
        tooltips += [
            _bound_tooltip(number, line),
            alt.Tooltip(f"f{number}:Q", title=f"{line.label}: false, at most", format=".1%"),
        ]
    if backdrop.non_null is not None:
        lines.append(style.truth_line(_TRUE_SHARE))
    labels = [line.label for line in lines]
    nominal = nominal_level(result)
    top = _top_of_axis(points, labels, 1.6 * result.settings.fdr_level if nominal else 0.05, log_x)

    last = int(points["x"].iloc[-1])
    x = alt.X(
        "x:Q",
        title="Test number" if by_test else "Number of discoveries",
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
        # In the margin, where no curve can run into it.
        label = level.mark_text(
            clip=False, align="left", dx=9, dy=-7, fontSize=12, color=style.GREY
        )
        layers.append(label.encode(x=alt.value("width"), text=alt.value(list(nominal))))
    if stop is not None and result.claim(t=stop).size:
        position = stop if by_test else result.claim(t=stop).size
        marker = alt.Chart(pd.DataFrame({"x": [position]}))
        layers.append(marker.mark_rule(color=style.GREY, strokeDash=[4, 3], clip=True).encode(x))
    heading = chart_title("Upper bound on the share of false discoveries", result, backdrop)
    return alt.layer(*layers, data=points[["x", *labels]]).properties(
        height=style.HEIGHT, title=heading
    )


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
    x = alt.X("x:Q", title="Test number", scale=alt.Scale(nice=False), axis=style.count_axis())
    y = alt.Y("value:Q", title="Discoveries", axis=style.axis(",d", grid=True, tickMinStep=1))
    points = count_points(result)
    tooltips = [
        alt.Tooltip("x:Q", title="After test", format=","),
        _size_tooltip(_ALL_DISCOVERIES),
        *(_bound_tooltip(number, line) for number, line in enumerate(bounds)),
    ]
    heading = chart_title("Lower bound on the real discoveries", result, backdrop)
    chart = alt.layer(
        style.curves(lines).encode(x, y), style.crosshair(points, x, tooltips), data=points
    )
    return chart.properties(height=style.HEIGHT, title=heading)
