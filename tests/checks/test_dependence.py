import numpy as np
import pytest
from scipy.special import ndtr

from benchmarks.false_alarms import pathways
from benchmarks.synthetic import analyze_frame, shared_noise
from benchmarks.traps import TRAPS
from seqe_core import analyze, analyze_file
from seqe_core.checks import check_stream
from tests.helpers import codes


def test_the_metal_file_is_flagged_for_linkage(shared):
    study = analyze_file(shared / "files" / "metal_signed_log10p.tbl.gz", column="log(P)")
    (found,) = (notice for notice in study.warnings if notice.code == "dependent")
    assert (study.verdict, found.severity) == ("conditional", "caution")
    assert "4,778 of them lie within 100 kb" in found.message


def test_positions_are_found_in_ids_and_repeats_in_a_list_of_ids():
    table, _ = TRAPS["Linked variants, shuffled"](np.random.default_rng(0))
    result = analyze(table["pvalue"], ids=[f"chr2:{place}_A_G" for place in table["BP"]])
    assert "close on the genome" in result.warnings[0].title
    table, _ = TRAPS["Daily looks"](np.random.default_rng(0))
    table = table.sample(frac=1, random_state=1)
    assert "dependent" in codes(analyze(table["pvalue"], ids=table["experiment"]))


def test_clusters_that_are_too_fine_are_still_flagged():
    rng = np.random.default_rng(0)
    values = ndtr(shared_noise(rng, 3000, 30, 0.6))
    result = analyze(values, clusters=np.arange(3000) // 3)
    assert "the clusters are independent" in result.judgement.conditions
    assert analyze(values, clusters=np.arange(3000) // 30).verdict == "holds"


@pytest.mark.parametrize("name", ["country", "strategy", "Gene", "batch_id"])
def test_groups_are_found_under_any_name(name):
    table, _ = TRAPS["The same, scattered and unsigned"](np.random.default_rng(0))
    (notice, *_) = analyze_frame(table.rename(columns={"experiment": name})).warnings
    assert dict(notice.remedies[0].changes) == {"cluster_column": name}


@pytest.mark.parametrize("name", ["pathway", "term_id"])
def test_pathways_may_differ_in_their_share_of_real_effects(name):
    tables = (pathways(np.random.default_rng(seed), 2000, 0.2, 3) for seed in range(500, 520))
    found = [codes(analyze_frame(table.rename(columns={"pathway": name}))) for table in tables]
    assert sum("dependent" in each for each in found) <= 1


def test_real_variants_and_metrics_are_offered_clusters(shared):
    file = shared / "real" / "asos.csv"
    (notice,) = check_stream(analyze_file(file).result.stream)
    assert dict(notice.remedies[0].changes) == {"cluster_column": "experiment_id"}
    assert check_stream(analyze_file(file, cluster_column="experiment_id").result.stream) == []
