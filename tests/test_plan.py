import hashlib
import json
import struct
from pathlib import Path

import pytest

from seqe_core import HypothesisSet, InputError, analyze, analyze_file, read_plan
from tests.helpers import FIXTURES, study_frame

VERSION_1 = FIXTURES / "plan_version_1.json"
LONGER = study_frame(1012)


@pytest.fixture
def planned(seqe):
    LONGER[:600].to_csv("first.csv", index=False)
    flags = ["--path", "saffron", "--alpha", 0.05, "--set", '{"name": "best", "top": 30}']
    return seqe("analyze", "first.csv", *flags, "--save-plan", "plan.json", "--json").json


def continued(seqe, frame, *flags):
    frame.to_csv("later.csv", index=False)
    return seqe("analyze", "later.csv", "--plan", "plan.json", *flags)


def test_a_grown_file_continues_the_plan(seqe, planned):
    fresh = analyze(LONGER["pvalue"], path="saffron", alpha=0.05)
    summary = continued(seqe, LONGER, "--json").json
    assert (summary["methods"], summary["warnings"]) == (fresh.summary()["methods"], [])
    assert summary["sets"][0]["name"] == "best"
    more = fresh.n_discoveries - planned["n_discoveries"]
    news = f"412 more tests, {more} more discoveries; all earlier claims stand"
    assert news in continued(seqe, LONGER).out


def edited(column, value):
    frame = LONGER.copy()
    frame.loc[599, column] = value
    return frame


@pytest.mark.parametrize(
    "frame",
    [edited("pvalue", 0.5), edited("gene", "x"), LONGER.drop(3), LONGER[:599], LONGER[::-1]],
    ids=["value", "id", "removed", "shorter", "reordered"],
)
def test_a_changed_history_warns(seqe, planned, frame):
    warnings = continued(seqe, frame, "--json").json["warnings"]
    assert [warning["code"] for warning in warnings] == ["history-changed"]
    assert "claims stand" not in continued(seqe, frame).out


def test_changed_settings_warn(seqe, planned):
    warnings = continued(seqe, LONGER, "--a", 9, "--json").json["warnings"]
    assert [warning["code"] for warning in warnings] == ["settings-changed"]


def test_the_fingerprint_is_as_documented(tmp_path):
    (tmp_path / "t.csv").write_text("id,LOG10P\nä,2\nskipped,\nbc,0.5", encoding="utf-8")
    expected = struct.pack("<2d2i", 2, 0.5, 2, 2) + "äbc".encode()
    assert analyze_file(tmp_path / "t.csv").plan().sha256 == hashlib.sha256(expected).hexdigest()


def test_a_version_1_plan_still_opens(reference):
    plan = read_plan(VERSION_1.read_bytes())
    study = analyze_file(FIXTURES / "reference_stream.csv", plan=plan)
    assert (study.continuation.new_tests, study.warnings) == (400, [])
    assert study.result.claim().true_discoveries == reference["lord++:m-online-simple"].iloc[-1]
    assert plan.sets == (
        HypothesisSet(name="top", top=20, discoveries=True, tests=(1, 500), values=(None, 0.01)),
        HypothesisSet(name="named", ids=("1", "3"), certified=True),
        HypothesisSet(name="group", column="non_null", equals="1"),
        HypothesisSet(name="range", column="evalue", between=(2, None)),
    )
    assert (plan.explore_method, read_plan(plan.to_json())) == ("hedged", plan)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "newer"),
        ({"version": "1"}, "version must be"),
        ({"format": "other"}, "not an analysis plan"),
        ({"n_rows": -1}, "n_rows"),
        ({"sha256": 5}, "sha256"),
        ({"extra": 1}, '"extra" is unknown'),
        ({"settings": []}, "must be an object"),
        ({"settings": {"alpha": "0.1"}}, "alpha"),
        ({"settings": {"methods": [[]]}}, "methods"),
        ({"settings": {"w0": 0.9}}, "cannot exceed"),
        ({"reading": {"colum": "p"}}, '"colum"'),
        ({"reading": {"column": 3}}, "must be text"),
        ({"sets": [{"top": "many"}]}, "top"),
        ({"sets": 3}, "must be a list"),
        ({"explore_method": {}}, "explore_method"),
    ],
)
def test_a_plan_is_validated(change, message):
    with pytest.raises(InputError, match=message):
        read_plan(json.dumps(json.loads(Path(VERSION_1).read_text()) | change))
