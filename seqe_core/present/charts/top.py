"""The bound for the k strongest tests, against k."""

import altair as alt

from seqe_core.explore import Explorer
from seqe_core.present.charts import style
from seqe_core.present.charts.backdrop import Backdrop
from seqe_core.present.charts.bounds import rounded_up, verdict_lines


def top_chart(explorer: Explorer, backdrop: Backdrop, chosen: int | None = None) -> style.Chart:
    curve = explorer.top_curve()
    curve["fdp_bound"] = rounded_up(curve["fdp_bound"].to_numpy())
    x = alt.X(
        "size:Q", title="The top k tests", scale=alt.Scale(nice=False), axis=style.count_axis()
    )
    y = alt.Y("fdp_bound:Q", title="False share (FDP), at most", axis=style.axis(".1~%", grid=True))
    base = alt.Chart(curve).encode(x, y)
    tooltips = [
        alt.Tooltip("size:Q", title="Top", format=","),
        alt.Tooltip("true_discoveries:Q", title="Real, at least", format=","),
        alt.Tooltip("fdp_bound:Q", title="False, at most", format=".1%"),
    ]
    layers = [
        base.mark_line(color=style.BLUE, strokeWidth=1, opacity=0.4, aria=False),
        base.mark_circle(color=style.BLUE, size=28, opacity=1).encode(tooltip=tooltips),
    ]
    if chosen is not None and chosen <= curve["size"].max():
        marker = alt.Chart(curve[:1].assign(size=chosen))
        layers.append(marker.mark_rule(color=style.GREY, strokeDash=[4, 3]).encode(x))
    status = verdict_lines(explorer.result.footing([explorer.method]), explorer.judgement)
    heading = style.title("Where to cut the list", *status, backdrop.origin)
    return alt.layer(*layers).properties(height=340, title=heading)
