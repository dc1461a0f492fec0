"""Draws the bound for a list of the strongest tests against the length of the list."""

import altair as alt
import numpy as np
import pandas as pd

from seqe_core.explore import Explorer
from seqe_core.present.charts import style
from seqe_core.present.charts.backdrop import Backdrop
from seqe_core.present.charts.bounds import rounded_up, verdict_lines
from seqe_core.present.charts.thinning import kept_points, thin_upper_bound
from seqe_core.present.sentences import percent

USUAL_FALSE_SHARE = 0.1
_SHORTEST_AXIS = 20
_MOST_DOTS = 120
_BOUND = "False share, at most"


def top_points(explorer: Explorer, chosen: int) -> pd.DataFrame:
    """Return the points to draw, to somewhat beyond the discoveries and the chosen length."""
    curve = explorer.top_curve()
    reach = max(1.5 * chosen, 1.25 * explorer.result.n_discoveries, _SHORTEST_AXIS)
    curve = curve[curve["size"] <= reach]
    sizes, bound = curve["size"].to_numpy(), curve["fdp_bound"].to_numpy()
    kept = np.union1d(kept_points(len(curve)), np.flatnonzero(sizes == chosen))
    return pd.DataFrame(
        {
            "x": sizes[kept],
            "value": thin_upper_bound(bound, kept),
            "real": curve["true_discoveries"].to_numpy()[kept],
            "false": rounded_up(bound[kept]),
        }
    )


def top_chart(
    explorer: Explorer,
    backdrop: Backdrop,
    chosen: int | None = None,
    false_share: float | None = None,
) -> style.Chart:
    """Draw the curve, with the `chosen` length shaded and a line at the accepted `false_share`."""
    points = top_points(explorer, chosen or 0)
    highest = min(1.0, max(1.1 * points["value"].max(), 2 * (false_share or 0), 0.02))
    x = alt.X(
        "x:Q",
        title="Length of the list, strongest tests first",
        scale=alt.Scale(nice=False, zero=True),
        axis=style.count_axis(),
    )
    y = alt.Y(
        "value:Q",
        title=_BOUND,
        scale=alt.Scale(domain=[0, highest], nice=False),
        axis=style.axis(".1~%", grid=True),
    )
    tooltips = [
        alt.Tooltip("x:Q", title="Top", format=","),
        alt.Tooltip("real:Q", title="Real, at least", format=","),
        alt.Tooltip("false:Q", title="False, at most", format=".1%"),
    ]
    curve = alt.Chart(points[["x", "value"]]).encode(x, y)
    layers = [curve.mark_line(color=style.BLUE, strokeWidth=2.2, aria=False, tooltip=None)]
    if len(points) <= _MOST_DOTS:  # the bound is known only at the dots
        layers.append(curve.mark_circle(color=style.BLUE, size=30, opacity=1, aria=False))
    if false_share is not None:
        level = alt.Chart(pd.DataFrame({"value": [false_share]}))
        layers.insert(0, level.mark_rule(color=style.GREY, strokeWidth=1.5).encode(y=y))
    if chosen and chosen <= points["x"].max() and not explorer.judgement.void:
        layers = [*_shaded_list(chosen, x, chosen > points["x"].max() / 4), *layers]
    layers.append(style.crosshair(points, x, tooltips))
    status = verdict_lines(explorer.result.footing([explorer.method]), explorer.judgement)
    text = "Where to cut the list"
    if false_share is not None:
        text = f"How long a list, for at most {percent(false_share)} false?"
    heading = style.title(text, *status, backdrop.origin)
    return alt.layer(*layers).properties(height=380, title=heading)


def _shaded_list(length: int, x: alt.X, has_room: bool) -> list[style.Chart]:
    """Shade the list, and label it inside the shade if there is room, or else beside it."""
    edge = alt.Chart(pd.DataFrame({"x": [length]})).encode(x)
    shade = edge.mark_rect(color=style.BLUE, opacity=0.12, aria=False).encode(x2=alt.datum(0))
    label = edge.mark_text(
        text=f"top {length:,}",
        align="right" if has_room else "left",
        dx=-8 if has_room else 8,
        baseline="top",
        fontSize=14,
        fontWeight="bold",
        color=style.BLUE,
    )
    return [shade, label.encode(y=alt.value(8))]
