"""Defines the look of all charts. Its colours suit light and dark backgrounds alike."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any, Literal

import altair as alt
import numpy as np
import pandas as pd

from seqe_core.present.charts.thinning import evenly

Chart = Any
"""Altair has a class for each kind of composition, and its unions defeat the type checker."""

BLUE, ORANGE, GREEN, GREY = "#2583d6", "#e07b00", "#009e73", "#808893"
HEIGHT = 460
IS_NARROW = "windowSize()[0] < 640"
SUBTITLE_WIDTH = 54  # as many characters as fit on a phone
_MOST_TOOLTIPS = 200  # each costs the browser far more than a point of a line
# After Okabe and Ito's colour-blind-safe palette; dashes tell the lines apart without colour.
_COLOURS = (ORANGE, "#cc79a7", "#56b4e9", "#b5a000", "#d55e00")
_DASHES = ((8, 4), (3, 3), (10, 3, 2, 3), (14, 4), (5, 2, 1, 2, 1, 2), (1, 4))


@dataclass(frozen=True)
class Line:
    label: str
    colour: str
    dash: Sequence[int] = (1, 0)


def method_lines(labels: Sequence[str], lead: str) -> list[Line]:
    others = zip(cycle(_COLOURS), cycle(_DASHES))
    return [Line(label, BLUE) if label == lead else Line(label, *next(others)) for label in labels]


def truth_line(label: str) -> Line:
    return Line(label, GREEN, (2, 2))


def line_channels(
    lines: Sequence[Line],
    fixed_columns: int | None = None,
    side: Literal["top", "bottom"] = "bottom",
) -> dict[str, Any]:
    """Encode the field `series` by colour and dash, with one legend for both."""
    labels = [line.label for line in lines]
    legend = alt.Legend(
        title=None,
        orient=side,
        columns=fixed_columns or alt.ExprRef("max(floor(width / 200), 1)"),
        labelLimit=260,
        labelFontSize=13,
        symbolType="stroke",
        symbolSize=700,
        symbolStrokeWidth=2.5,
        columnPadding=18,
        offset=8,
    )
    colours = alt.Scale(domain=labels, range=[line.colour for line in lines])
    dashes = alt.Scale(domain=labels, range=[list(line.dash) for line in lines])
    return {
        "color": alt.Color("series:N", scale=colours, legend=legend),
        "strokeDash": alt.StrokeDash("series:N", scale=dashes, legend=legend),
    }


def fill_like(lines: Sequence[Line]) -> alt.FillValue:
    """Give other marks the lines' colours, without adding them to the legend."""
    colours = {line.label: line.colour for line in lines}
    return alt.FillValue(alt.ExprRef(f"{json.dumps(colours)}[datum.series]"))


def axis(number_format: str = ",~f", *, grid: bool = False, **options: Any) -> alt.Axis:
    usual: dict[str, Any] = {"tickCount": 6, "labelFlush": not grid}
    return alt.Axis(
        format=number_format,
        grid=grid,
        labelFontSize=12,
        labelPadding=6,
        labelOverlap=True,
        labelSeparation=8,
        titleFontSize=13,
        titleFontWeight="normal",
        titlePadding=10,
        **usual | options,
    )


def count_axis() -> alt.Axis:
    return axis(",d", tickMinStep=1)


def title(text: str, *subtitle: str | None) -> alt.TitleParams:
    return alt.TitleParams(
        text,
        subtitle=[line for line in subtitle if line],
        anchor="start",
        fontSize=16,
        subtitleFontSize=12,
        subtitleColor=GREY,
        offset=14,
    )


def zoom() -> alt.Parameter:
    # A plain wheel keeps scrolling the page. A pinch on a trackpad arrives as Ctrl + wheel.
    return alt.selection_interval(
        name="zoom", bind="scales", zoom="wheel![event.ctrlKey || event.metaKey]"
    )


def curves(lines: Sequence[Line]) -> Chart:
    """Draw a line for each column that `lines` names. Tooltips are left to the `crosshair`."""
    return (
        alt.Chart()
        .transform_fold([line.label for line in lines], as_=["series", "value"])
        .mark_line(strokeWidth=2.2, strokeJoin="round", clip=True, aria=False, tooltip=None)
        .encode(**line_channels(lines))
        .add_params(zoom())
    )


def crosshair(points: pd.DataFrame, x: alt.X, tooltips: Sequence[alt.Tooltip]) -> Chart:
    """Draw a rule that follows the pointer and carries the tooltip."""
    stops = points.iloc[evenly(np.arange(len(points)), _MOST_TOOLTIPS)]
    hover = alt.selection_point(
        name="hover", fields=["x"], nearest=True, on="pointerover", clear="pointerout", empty=False
    )
    return (
        alt.Chart(stops)
        .mark_rule(color=GREY, clip=True, aria=False)
        .encode(
            x=x,
            opacity=alt.when(hover).then(alt.value(0.7)).otherwise(alt.value(0)),
            tooltip=list(tooltips),
        )
        .add_params(hover)
    )


def enlarged(spec: dict[str, Any]) -> dict[str, Any]:
    """Return a chart's specification with larger type and lines, for a projector."""

    def larger(size: float) -> dict[str, str]:
        return {"expr": f"{IS_NARROW} ? {size} : {1.4 * size}"}  # a phone has no room for more

    def scale(part: Any) -> Any:
        if isinstance(part, list):
            return [scale(entry) for entry in part]
        if not isinstance(part, dict):
            return part
        return {
            key: larger(value)
            if key.endswith(("ontSize", "strokeWidth", "labelLimit"))
            and isinstance(value, int | float)
            else scale(value)
            for key, value in part.items()
        }

    return scale(spec) | {"height": 540}
