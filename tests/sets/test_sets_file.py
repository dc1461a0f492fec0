"""Files of sets: reading, matching their IDs, and their bounds in each output."""

import json

import numpy as np
import pandas as pd
import pytest

from seqe_core import HypothesisSet, InputError, analyze_file
from seqe_core.cli import main
from seqe_core.present.sets_file import sets_file_sentence
from seqe_core.sets.gmt import read_gmt

GENES = pd.DataFrame(
    {
        "probe_id": [f"{i}_at" for i in range(200)],
        "symbol": ["G0", "G0", "G2 /// H2", *(f"G{i}" for i in range(3, 200))],
        "pvalue": np.r_[np.geomspace(1e-12, 1e-8, 20), np.random.default_rng(1).random(180)],
    }
)
GMT = "strong\tna\tG0\tH2\tG3\tG4\tNOPE\r\nmixed\t\tG4\tG5\tG150\tG151\t\n\nnone\turl\tX\tY\n"
PROBES = {"strong": [0, 1, 2, 3, 4], "mixed": [4, 5, 150, 151], "none": []}


def bounds_of(gmt, table=GENES, **options):
    explorer = analyze_file(table, **options).explorer()
    return explorer, explorer.by_sets(read_gmt("a.gmt", gmt.encode()))


@pytest.mark.parametrize("options", [{"path": "bh", "auto": True}, {"shuffle": 3}])
def test_overlapping_sets_get_the_bounds_of_their_members(options):
    explorer, bounds = bounds_of(GMT, **options)
    asked = [HypothesisSet(ids=[f"{i}_at" for i in rows]) for rows in PROBES.values()]
    table = bounds.table
    assert table["true_discoveries"].tolist() == [
        explorer.query(each).claim.true_discoveries for each in asked
    ]
    assert (table["size"].tolist(), table["n_unknown"].tolist()) == ([5, 4, 0], [1, 0, 2])


def test_the_sentence_counts_sets_and_unknown_ids():
    explorer, bounds = bounds_of(GMT, path="bh", auto=True)
    assert sets_file_sentence(bounds, explorer.judgement) == (
        'Of the 3 sets in "a.gmt", at least 2 have a real effect. Matched by the column "symbol": '
        "of 10 IDs, 3 are unknown."
    )


@pytest.mark.parametrize(
    ("ids", "line", "size"),
    [
        ([f"Trp{i}" for i in range(200)], "TRP1\tTRP2", 2),
        ([f"ENSG000{i}.7" for i in range(200)], "ENSG0001\tENSG0002.7", 2),
        ([f"G{i}" for i in range(200)], "G1,1.0\tG2,0.5\tG1,1.0", 2),
    ],
)
def test_capitals_versions_and_weights_do_not_hide_an_id(ids, line, size):
    _, bounds = bounds_of(f"s\t\t{line}", pd.DataFrame({"gene": ids, "pvalue": GENES["pvalue"]}))
    assert bounds.sizes.tolist() == [size]


def test_sets_of_one_name_are_both_kept():
    assert read_gmt("a", b"s\t\tA\ns\t\tB").members == {"s": ("A",), "s (2)": ("B",)}


@pytest.mark.parametrize(
    ("gmt", "message"),
    [("", "holds no sets"), ("a,b,c", "Line 1 of"), ("\0\1\2\3", "no text"), ("s\t\tQ", "No ID")],
)
def test_a_file_that_cannot_serve_is_refused(gmt, message):
    with pytest.raises(InputError, match=message):
        bounds_of(gmt)


@pytest.fixture
def words(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    GENES.to_csv("genes.csv", index=False)
    (tmp_path / "a.gmt").write_text(GMT)
    return ["genes.csv", "--auto", "--path", "bh", "--sets-file", "a.gmt"]


@pytest.mark.parametrize("command", ["analyze", "explore"])
def test_both_commands_print_the_sets_and_keep_their_file(command, words, capsys, tmp_path):
    assert main([command, *words, "--json"]) == 0
    sets = json.loads(capsys.readouterr().out)["sets"]
    assert [(s["name"], s["true_discoveries"], s["unknown_ids"]) for s in sets] == [
        ("strong", 5, ["NOPE"]),
        ("mixed", 2, []),
        ("none", 0, ["X", "Y"]),
    ]
    assert main([command, *words]) == 0
    assert "at least 2 have a real effect" in capsys.readouterr().out
    assert main([command, *words, "--out", "a.gmt"]) == 2
    assert (tmp_path / "a.gmt").read_bytes() == GMT.encode()


def test_explore_writes_the_discoveries_of_each_set(words):
    assert main(["explore", *words, "--discoveries", "--out", "sets.csv"]) == 0
    assert pd.read_csv("sets.csv")["size"].tolist() == [5, 2, 0]
