import numpy as np
import pandas as pd
import pytest

from seqe_core import InputError, Settings, analyze, analyze_file
from seqe_core.analysis import Analyzer
from seqe_core.stream import build_stream
from tests.helpers import FOR_PVALUES, codes, pvalues


def test_the_real_impc_stream(shared):
    file = shared / "real" / "impc_categorical_female.csv"
    methods = ["online-simple", "closed-online-simple", "admissible-online-simple"]
    result = analyze_file(file, gamma="inverse-square", methods=methods).result
    columns = ["n_discoveries", *(f"d_{name}" for name in methods)]
    assert result.table.set_index("t").loc[[100, 1000, 30_000], columns].to_numpy().tolist() == [
        [100, 83, 96, 96],
        [877, 755, 868, 868],
        [907, 781, 894, 895],
    ]
    assert codes(result) == {"discrete", "clustered", "wealth-exhausted"}
    assert analyze_file(file).result.n_discoveries == 827


def test_the_real_hedenfalk_stream(shared):
    file = shared / "real" / "hedenfalk.csv"
    for settings, expected in (
        ({}, 0),
        ({"gamma": "inverse-square"}, 0),
        ({"path": "saffron"}, 276),
    ):
        assert analyze_file(file, **settings).result.n_discoveries == expected


def test_the_table():
    table = analyze([0.9, None, 1e-9, np.nan, 0.4], ids=["a", "b", "007", "d", "e"]).table
    assert list(table) == [
        *("t", "row", "id", "pvalue", "threshold", "selected", "n_discoveries"),
        *("d_online-simple", "fdp_online-simple"),
        *("d_admissible-online-simple", "fdp_admissible-online-simple"),
    ]
    assert table[["t", "row", "id", "selected"]].to_numpy().tolist() == [
        [1, 1, "a", 0],
        [2, 3, "007", 1],
        [3, 5, "e", 0],
    ]
    np.testing.assert_array_equal(table["fdp_online-simple"], [np.nan, 1, 1])


def test_a_result_is_independent_of_the_callers_array():
    values = pvalues(1, 50)
    result = analyze(values)
    values[:] = 1
    np.testing.assert_array_equal(result.table["pvalue"], pvalues(1, 50))


@pytest.mark.parametrize(("kind", "sign"), [("neglog10", -1), ("log10", 1)])
def test_logarithms(kind, sign):
    result = analyze(pd.Series([-3.0, 0, -1000]) * sign, kind=kind)
    assert result.table["pvalue"].tolist() == pytest.approx([0.001, 1, 0])


@pytest.mark.parametrize(
    ("values", "settings", "message"),
    [
        ([], {}, "no usable"),
        ([0.1, 1.5], {}, r"pvalues\[1\] is 1.5"),
        (["x"], {}, "sequence of numbers"),
        ([[0.1]], {}, "one-dimensional"),
        ([0.1], {"alpha": 90}, "alpha"),
        ([0.1], {"a": float("nan")}, "a must be"),
        ([0.1], {"w0": 0.2}, "cannot exceed"),
        ([0.1], {"methods": []}, "at least one"),
        ([0.1], {"methods": ["best"]}, "Choose from"),
        ([0.1], {"colour": 1}, "colour"),
        ([0.1], {"ids": [1, 2]}, "ids has 2"),
        ([0.1], {"path": "fixed", "threshold": 2}, "threshold"),
        ([0.1], {"path": "fixed", "threshold": 0.6, "methods": ["online-adaptive"]}, "exceeds λ"),
        ([3], {"kind": "e", "methods": ["boosted"]}, "null distribution"),
        ([3], {"kind": "e", "methods": ["mixture"]}, "rests on p-values"),
        ([3], {"kind": "e", "path": "lord++"}, "needs p-values"),
        ([-3], {"kind": "e"}, "cannot be negative"),
        ([3], {"kind": "knockoff", "methods": ["hedged"]}, "only a sign"),
        ([3], {"kind": "knockoff", "threshold": 0.1}, "must both be 0.5"),
    ],
)
def test_refusals_name_their_cause(values, settings, message):
    with pytest.raises(InputError, match=message):
        analyze(values, **settings)


def test_a_setting_without_effect_is_pointed_out():
    assert "unused-setting" in codes(analyze([0.1], threshold=0.05))
    assert "unused-setting" not in codes(analyze([0.1], path="fixed", threshold=0.05))


@pytest.mark.parametrize(
    ("methods", "lead"),
    [
        (["admissible-online-simple", "online-simple"], "admissible-online-simple"),
        (["online-simple", "mixture"], "online-simple"),
        (["e-values", "mixture", "hedged"], "hedged"),
    ],
)
def test_the_headline_method_follows_the_choice_not_the_results(methods, lead):
    assert analyze(pvalues(1, 500), methods=methods).settings.lead.name == lead


def test_only_what_depends_on_a_setting_is_recomputed():
    analyzer = Analyzer(build_stream(pvalues(1, 500), "p"))
    methods = ["online-simple", "hedged"]
    first, second = (analyzer.run(Settings(methods=methods, a=a)) for a in (3, 30))
    assert second.selection is first.selection
    assert second.bounds["hedged"] is first.bounds["hedged"]
    assert (second.bounds["online-simple"] != first.bounds["online-simple"]).any()
    for a in range(40, 100):
        analyzer.run(Settings(a=a))
    assert analyzer.run(Settings(methods=methods)).bounds["hedged"] is not first.bounds["hedged"]


@pytest.mark.parametrize(
    "change",
    [
        {"alpha": 0.01},
        {"a": 20},
        {"signal": 1},
        {"prior_share": 0.05},
        {"adaptive_lambda": 0.9},
        {"fdr_level": 0.2},
        {"gamma": "power"},
        {"w0": 0.1},
    ],
)
def test_a_cached_bound_is_never_stale(change):
    methods, values = [name for name in FOR_PVALUES if name != "cu-online-simple"], pvalues(1, 400)
    analyzer = Analyzer(build_stream(values, "p"))
    analyzer.run(Settings(methods=methods))
    again = analyzer.run(Settings(methods=methods, **change))
    pd.testing.assert_frame_equal(again.table, analyze(values, methods=methods, **change).table)
