"""The one chart that stands for a result."""

from seqe_core.analysis import Result
from seqe_core.present.charts.backdrop import Backdrop
from seqe_core.present.charts.bounds import fdp_chart
from seqe_core.present.charts.evidence import threshold_chart
from seqe_core.present.charts.style import Chart


def main_chart(result: Result, backdrop: Backdrop) -> Chart:
    return (fdp_chart if result.n_discoveries else threshold_chart)(result, backdrop)
