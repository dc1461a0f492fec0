import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

from benchmarks.false_alarms import uneven_clusters
from benchmarks.synthetic import analyze_frame
from benchmarks.traps import daily_looks, looks_until_significant
from seqe_core import analyze
from seqe_core.checks import check_stream
from tests.helpers import codes


def notices(table, **options):
    stream = analyze_frame(table, **options).stream
    return {notice.code: notice for notice in check_stream(stream)}


def stopped(tests=200, looks=7):
    return looks_until_significant(np.random.default_rng(11), tests, looks)


def unstopped():
    table, _ = daily_looks(np.random.default_rng(11), labelled=True)
    return table, np.arange(len(table)) // 40 + 1


@pytest.mark.parametrize(
    "arrange",
    [
        lambda table: table,
        lambda table: table.drop(columns="day"),
        lambda table: table.drop(columns="day")[::-1],
        lambda table: table.sort_values("day", kind="stable"),
        lambda table: table.sort_values("pvalue"),
    ],
    ids=["by test", "no days", "newest first", "by day", "sorted"],
)
def test_stopped_looks_get_no_clusters_and_are_flagged_in_them(arrange):
    table = arrange(stopped())
    found = notices(table)
    assert "dependent" not in found
    (way,) = found["repeated-looks"].remedies
    assert dict(way.changes) == {"looks": "N", "id_column": "experiment"}
    result = analyze_frame(table, cluster_column="experiment")
    assert "cluster-size" in codes(result)
    assert result.verdict != "holds"


def test_clusters_that_end_at_their_only_hit_are_noticed_even_if_few():
    sizes = [8] * 10 + [3, 4, 5, 6, 7, 4]
    values = np.random.default_rng(0).uniform(0.2, 1, sum(sizes))
    values[np.cumsum(sizes)[10:] - 1] = 0.03
    result = analyze(values, clusters=np.repeat(np.arange(len(sizes)), sizes))
    assert "the size of each cluster does not depend on its results" in result.judgement.conditions


@pytest.mark.parametrize(
    ("column", "seen"),
    [
        (lambda look: {"Look": look}, 'differ only in "Look"'),
        (lambda look: {"date": [f"2025-03-{day:02}" for day in look]}, 'differ only in "date"'),
        (lambda look: {"n_users": 500 * look}, 'have a growing "n_users"'),
        (lambda look: {}, "settle down like a running result"),
    ],
)
def test_looks_of_a_fixed_number_are_recognised(column, seen):
    table, look = unstopped()
    assert seen in notices(table.assign(**column(look)))["repeated-looks"].message


def test_looks_of_a_fixed_number_are_valid_clusters():
    table, _ = unstopped()
    assert analyze_frame(table, cluster_column="experiment").verdict == "holds"


def test_metrics_with_times_of_their_own_are_not_looks():
    table = uneven_clusters(np.random.default_rng(11), 1000, 0.2, 3)
    metric = table.groupby("experiment").cumcount().map("m{}".format)
    (notice,) = notices(table.assign(metric=metric, time=np.arange(1000) / 7)).values()
    assert dict(notice.remedies[0].changes) == {"cluster_column": "experiment"}


def test_a_column_whose_small_groups_hold_the_hits_is_not_offered_as_clusters():
    rng = np.random.default_rng(11)
    table = uneven_clusters(rng, 3000, 0, 0)
    metric = table.groupby("experiment").cumcount()
    has_hit = (
        (table["pvalue"].where(metric == 0) < 0.05).groupby(table["experiment"]).transform("any")
    )
    table = table.assign(metric=metric.map("m{}".format))[~has_hit | (metric < 2)]
    assert notices(table)["dependent"].remedies == ()


def test_the_real_interim_looks_are_recognised(shared):
    table = pd.read_csv(shared / "real" / "asos_looks.csv.gz").dropna()
    error = np.sqrt(table.eval("variance_c / count_c + variance_t / count_t"))
    table = table.assign(
        pvalue=2 * ndtr(-abs(table["mean_t"] - table["mean_c"]) / error), real=False
    )
    assert "repeated-looks" in notices(table.dropna())
