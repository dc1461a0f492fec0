"""Chooses the one chart that stands for a result."""

from seqe_core.analysis import Result
from seqe_core.explore import Explorer
from seqe_core.present.charts.backdrop import Backdrop
from seqe_core.present.charts.bounds import fdp_chart
from seqe_core.present.charts.evidence import threshold_chart
from seqe_core.present.charts.style import Chart
from seqe_core.present.charts.top import USUAL_FALSE_SHARE, top_chart


def has_bound_to_draw(result: Result) -> bool:
    """Tell whether there are discoveries, and a bound on them that is not void."""
    return result.n_discoveries > 0 and not result.judgement.void


def main_chart(result: Result, backdrop: Backdrop) -> Chart:
    """Draw the bound along a stream or down a finished table, or else the tests themselves."""
    if not has_bound_to_draw(result):
        return threshold_chart(result, backdrop)
    if not result.path.finished:
        return fdp_chart(result, backdrop)
    explorer = Explorer(result, method=result.settings.lead.name)
    length = explorer.longest_list(USUAL_FALSE_SHARE).claim.size
    return top_chart(explorer, backdrop, length, USUAL_FALSE_SHARE)
