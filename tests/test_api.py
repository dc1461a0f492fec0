"""The Python interface: keywords, inputs, and what a result can do."""

import inspect
import pickle
from dataclasses import fields
from typing import get_args, get_type_hints

import numpy as np
import pandas as pd
import pytest

from seqe_core import (
    Design,
    Explorer,
    HypothesisSet,
    InputError,
    ReadOptions,
    Result,
    Settings,
    analyze,
    analyze_file,
    simulate,
)
from seqe_core.api import FileKeywords
from tests.helpers import pvalues, study_frame


def test_the_typed_keywords_are_exactly_the_options():
    keywords = get_type_hints(FileKeywords)
    declared = get_type_hints(Settings) | get_type_hints(ReadOptions)
    # A script may also give the sample sheet as a path or a DataFrame.
    assert set(get_args(declared.pop("samples"))) < set(get_args(keywords.pop("samples")))
    assert keywords == declared


@pytest.mark.parametrize(
    ("function", "records"), [(analyze, [Settings]), (analyze_file, [Settings, ReadOptions])]
)
def test_signature_and_docstring_list_every_keyword(function, records):
    parameters = inspect.signature(function).parameters
    for field in (field for record in records for field in fields(record)):
        assert parameters[field.name].default == field.default
        assert f"\n{field.name}\n    " in function.__doc__


@pytest.mark.slow
def test_a_type_checker_sees_a_misspelt_keyword_and_a_wrong_type(tmp_path):
    from mypy import api

    code = "from seqe_core import *\nanalyze([0.1], alpha=0.1)\nanalyze([0.1], alpah='x')\n"
    code += "analyze_file('f', alpha='x')\nMonitor(alpah=0.1)\n"
    (tmp_path / "script.py").write_text(code)
    lines = [
        line
        for line in api.run([str(tmp_path / "script.py")])[0].splitlines()
        if "script.py" in line
    ]
    assert [line.split(":")[1] for line in lines if "error" in line] == ["3", "4", "5"]


@pytest.mark.parametrize(
    ("call", "nearest"),
    [
        (lambda: analyze([0.1], alpah=0.2), "alpha"),
        (lambda: analyze([0.1], method="hedged"), "methods"),
        (lambda: analyze([0.1], cluster=[1]), "clusters"),
        (lambda: analyze([0.1], path="lord"), "lord++"),
        (lambda: analyze_file("example:ab-tests", colum="p"), "column"),
        (lambda: analyze_file("example:ab-tests", plans=None), "plan"),
    ],
)
def test_a_misspelling_is_answered_with_the_nearest_word(call, nearest):
    with pytest.raises(InputError) as error:
        call()
    assert f'Did you mean "{nearest}"?' in str(error.value)


@pytest.mark.parametrize(
    ("call", "nearest"),
    [
        (lambda: Settings(alpah=0.1), "alpha"),
        (lambda: ReadOptions(colum="p"), "column"),
        (lambda: HypothesisSet(tpo=3), "top"),
        (lambda: Explorer(analyze([0.1]), methd="hedged"), "method"),
        (lambda: Design(trails=3), "trials"),
        (lambda: simulate(Design(), worker=1), "workers"),
    ],
)
def test_so_is_a_misspelt_keyword_of_a_class(call, nearest):
    with pytest.raises(TypeError, match=f'Did you mean "{nearest}"'):
        call()


def test_a_study_answers_what_a_result_does():
    frame = study_frame(300)
    study, result = analyze_file(frame), analyze(frame["pvalue"], ids=frame["gene"])
    assert isinstance(study, Result)
    assert study.claim() == study.result.claim() == result.claim()
    assert (study.robustness, study.next_z) == (result.robustness, result.next_z)
    pd.testing.assert_frame_equal(study.table, result.table, check_dtype=False)


def test_a_data_frame_goes_wherever_a_file_does(tmp_path):
    frame = study_frame(300)
    frame.to_csv(file := tmp_path / "t.csv", index=False)
    options = {"cluster_column": "team", "path": "fixed", "threshold": 0.01}
    from_file = analyze_file(file, **options)
    for study in (analyze_file(frame, **options), analyze(frame.set_index("gene"), **options)):
        assert study.summary() == from_file.summary()
        assert study.plan().sha256 == from_file.plan().sha256
        pd.testing.assert_frame_equal(
            Explorer(study).by_group("team"), from_file.explorer().by_group("team")
        )


def test_a_plan_may_be_given_by_its_file(tmp_path):
    frame = study_frame(300)
    (file := tmp_path / "plan.json").write_text(analyze_file(frame[:200], a=9).plan().to_json())
    for plan in (file, str(file)):
        study = analyze_file(frame, plan=plan)
        assert (study.settings.a, study.continuation.new_tests) == (9, 100)


def test_an_explorer_takes_a_studys_method():
    study = analyze_file(study_frame(300), explore_method="hedged")
    assert Explorer(study).method.name == "hedged"
    assert Explorer(study, method="mixture").method.name == "mixture"


@pytest.mark.parametrize(
    "settings",
    [
        {"path": "saffron"},
        {"path": "addis"},
        {"gamma": "inverse-square"},
        {"total_tests": 500},
        {"path": "lond-dep", "total_tests": 500},
        {"path": "bh", "auto": True},
    ],
)
def test_results_can_be_pickled_after_use(settings):
    for result in (
        analyze(pvalues(1, 200), **settings),
        analyze_file(study_frame(200), **settings),
    ):
        text, top = str(result), Explorer(result).query(HypothesisSet(top=30)).claim
        copy = pickle.loads(pickle.dumps(result))
        assert (str(copy), copy.summary()) == (text, result.summary())
        assert Explorer(copy).query(HypothesisSet(top=30)).claim == top


@pytest.mark.parametrize(
    "values",
    [
        np.ma.array([0.2, 0.0, 0.7], mask=[False, True, False]),
        pd.Series([0.2, None, 0.7], dtype="Float64"),
        [0.2, pd.NA, 0.7],
        (0.2, None, 0.7),
    ],
)
def test_masked_values_count_as_missing(values):
    result = analyze(values)
    assert (result.table["pvalue"].tolist(), result.stream.n_skipped) == ([0.2, 0.7], 1)


@pytest.mark.parametrize(
    "values",
    [
        [True, False],
        [0.3, False],
        np.array([0.1, 0.9]) < 0.5,
        pd.Series([True, None], dtype="boolean"),
    ],
)
def test_booleans_are_no_pvalues(values):
    with pytest.raises(InputError, match="True or False"):
        analyze(values)


def test_a_missing_cluster_label_is_not_a_cluster():
    result = analyze([0.1, 0.2, 0.3, 0.4], clusters=["a", None, np.nan, "a"])
    assert sorted(result.stream.clusters.sizes) == [1, 1, 2]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: analyze([0.1], column="p"), "DataFrame or a file only"),
        (lambda: analyze(study_frame(9), ids=range(9)), "id_column"),
        (lambda: analyze("t.csv"), "use analyze_file"),
        (lambda: analyze([0.1], plan="p.json"), "analyze_file"),
        (lambda: analyze_file([0.1]), "use analyze"),
        (lambda: analyze(np.array([0.1j])), "sequence of numbers"),
    ],
)
def test_the_wrong_sort_of_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
