"""Tables of measurements: how they are recognised, read, refused and judged."""

import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from scipy.stats import mannwhitneyu, ttest_ind

from benchmarks.calibration import random_study
from seqe_core import HypothesisSet, InputError, analyze, analyze_file, read_plan
from seqe_core.cli import main
from seqe_core.explore import usable_explore_methods
from seqe_core.io.measurements.sample_names import groups_in_names
from seqe_core.present.charts.shuffles import shuffles_points
from seqe_core.present.manuscript import methods_paragraph
from seqe_core.present.reproduce import shell_command
from seqe_core.present.statement import statement_of
from seqe_core.stats.calibration.shuffles import Shuffles
from tests.io.measurements.tables import SHEET, UNNAMED, measured, read_counts, turned

TABLE = measured()
WELCH = ttest_ind(TABLE.iloc[:, 1:8], TABLE.iloc[:, 8:], axis=1, equal_var=False).pvalue


@pytest.fixture(scope="module")
def golub():
    return analyze_file("example:golub")


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_the_example_gives_its_known_figures(golub):
    assert golub.stream.values.sum() == pytest.approx(857.1852, abs=1e-4)
    assert (golub.n_discoveries, golub.verdict, golub.warnings) == (934, "holds", [])
    assert 680 <= golub.claim().true_discoveries <= 740
    assert golub.summary()["robustness"] == {"positive-dependence": 438, "any-dependence": 169}
    assert "LGPL" in golub.source.credit


def test_the_answer_says_what_it_assumes_and_records_the_seed(golub):
    statement = statement_of(golub)
    details = " ".join(text for section in statement.details for text in section.paragraphs)
    assert statement.is_short
    assert "independent samples, no batch effects" in statement.basis
    assert '"ALL" (27) and "AML" (11)' in statement.read
    assert "of these 999 shuffles" in details
    assert "999 shuffles of them (seed 1)" in methods_paragraph(golub)[0]


def test_the_chart_shows_the_real_pvalues_far_above_the_band(golub):
    first = shuffles_points(golub).iloc[0]
    assert first["Real labels"] == pytest.approx(-np.log10(golub.stream.values.min()))
    assert first["low"] < first["Typical shuffle"] < first["high"] < first["Real labels"]


@pytest.mark.parametrize(
    ("names", "groups"),
    [
        ("WT1 WT2 KO1 ko2", "WT WT KO KO"),
        ("d7_rep1 d7_rep2 d14_R1 d14_R2 Length", "d7 d7 d14 d14 -"),
        ("P1_pre P1_post P2_pre P2_post P3_pre P3_post", "pre post pre post pre post"),
        ("ctrl_A ctrl_B ctrl_C mut_A mut_B mut_C", "ctrl ctrl ctrl mut mut mut"),
        ("ALL ALL.1 AML AML.1", "ALL ALL AML AML"),
        ("GSM1 GSM2 GSM3 GSM4", None),
    ],
)
def test_groups_are_read_from_names(names, groups):
    expected = groups and [group.strip("-") for group in groups.split()]
    assert groups_in_names(names.split()) == expected


def with_label_row(table):
    return pd.concat([pd.DataFrame([["class", *SHEET["group"]]], columns=table.columns), table])


LETTERED = measured([f"{group}_{letter}" for group in ("WT", "KO") for letter in "ABCDEFG"])
TWO_UNITS = (
    (2 * TABLE.set_index("gene") ** 2)
    .add_suffix("_FPKM")
    .join(TABLE.set_index("gene").add_suffix("_TPM"))
    .reset_index()
)
FORMS = {
    "names": (TABLE, None),
    "annotations": (
        TABLE.assign(chrom="1", start=range(120), Length=700, type=["a", "b"] * 60),
        None,
    ),
    "patients": (measured([f"{group}{i}" for group in "CP" for i in range(7)]), None),
    "label row": (with_label_row(UNNAMED), None),
    "sheet": (UNNAMED, SHEET[::-1]),
    "sheet without a header": (UNNAMED, SHEET[1:].set_axis(SHEET.iloc[0], axis=1)),
    "two units": (TWO_UNITS, None),
    "means": (LETTERED.assign(WT_mean=LETTERED.iloc[:, 1:8].mean(axis=1), KO_sd=0.5), None),
    "files of reads": (
        UNNAMED.rename(columns=lambda n: re.sub("(GSM.*)", r"bam/\1.bam", n)),
        SHEET,
    ),
    "sheet with gaps": (UNNAMED, SHEET.assign(sex=["f", "m"] * 6 + ["NA", "f"])),
    "turned": (turned(TABLE), None),
    "turned, with covariates": (turned(TABLE).assign(Age=range(14), run_order=range(14)), None),
    "turned, with labels": (
        turned(UNNAMED).assign(diagnosis=SHEET["group"], sex=["f", "m"] * 7),
        None,
    ),
    "turned, with 0 and 1": (turned(UNNAMED).assign(label=[0] * 7 + [1] * 7), None),
    "turned, with a sheet": (turned(UNNAMED), SHEET),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_one_study_gives_the_same_answer(form, here):
    table, sheet = FORMS[form]
    table.to_csv("t.csv", index=False)
    if sheet is not None:
        sheet.to_csv("s.csv", index=False)
    study = analyze_file("t.csv", auto=True, samples=None if sheet is None else "s.csv")
    assert study.reading.stream.values == pytest.approx(WELCH)
    assert study.reading.stream.ids().to_pylist() == TABLE["gene"].tolist()
    assert (study.claim(), study.verdict) == (analyze_file(TABLE).claim(), "holds")
    assert study.claim().true_discoveries > 10


def as_text(table, **how):
    return table.to_csv(index=False, sep="\t", lineterminator="\n", **how)


QUOTED_SHEET = "".join(f'"{sample}" "{group}"\n' for sample, group in SHEET.to_numpy())
WITH_FILLER = pd.concat([TABLE[["gene"]].assign(Description="na"), TABLE.iloc[:, 1:]], axis=1)
WRITTEN = {
    "GCT": (f"#1.2\n120\t14\n{as_text(WITH_FILLER)}", None),
    "GEO": (
        f'!Series_title\t"x"\n!series_matrix_table_begin\n{as_text(UNNAMED)}!series_matrix_table_end\n',
        as_text(SHEET),
    ),
    "R's sheet": (as_text(UNNAMED), f'"condition"\n{QUOTED_SHEET}'),
    "MaxQuant": (
        as_text(TABLE.rename(columns={"gene": "Protein IDs"}).assign(**{"Q-value": WELCH / 100})),
        None,
    ),
}


@pytest.mark.parametrize("program", WRITTEN)
def test_the_files_of_known_programs_give_the_same_tests(program, tmp_path):
    table, sheet = WRITTEN[program]
    (tmp_path / "t.txt").write_text(table)
    (tmp_path / "s.txt").write_text(sheet or "")
    study = analyze_file(tmp_path / "t.txt", auto=True, samples=sheet and str(tmp_path / "s.txt"))
    assert study.reading.stream.values == pytest.approx(WELCH) and study.verdict == "holds"


def test_a_sample_without_a_group_is_the_only_one_left_out(tmp_path):
    SHEET.assign(group=SHEET["group"].mask(SHEET.index == 3, "NA")).to_csv(
        tmp_path / "s.csv", index=False
    )
    study = analyze_file(UNNAMED, samples=str(tmp_path / "s.csv"))
    assert study.stream.comparison.sizes == {"ctrl": 6, "drug": 7}


@pytest.mark.parametrize(
    ("name", "reason"),
    [("__no_feature", "the reads of no feature"), ("Total", "a total of other rows")],
)
def test_the_rows_of_no_feature_are_not_tested_and_add_no_depth(name, reason):
    counts = read_counts(TABLE)
    rest = pd.DataFrame([[name, *[10**4] * 7, *[10**6] * 7]], columns=counts.columns)
    plain, with_rest = (
        analyze_file(table, transform="log-cpm").reading.stream
        for table in (counts, pd.concat([counts, rest], ignore_index=True))
    )
    assert with_rest.values == pytest.approx(plain.values)
    assert list(with_rest.skipped) == [reason]


def test_unreadable_numbers_in_the_first_row_are_not_taken_for_groups():
    table = TABLE.astype(str)
    table.iloc[0, 1:] = [f"({number}.5)" for number in range(14)]
    with pytest.raises(InputError, match=r'Row 1.*"\(0.5\)" is no number'):
        analyze_file(table)


def test_unequal_depth_is_doubted_until_the_samples_are_scaled():
    levels = 2 ** measured(n_features=600, n_real=0).set_index("gene")
    deeper = (levels * np.repeat([1, 3], 7)).reset_index()
    study = analyze_file(deeper, shuffles=100)
    assert "the samples are normalised" in study.judgement.conditions
    scaled = analyze_file(deeper, shuffles=100, **dict(statement_of(study).step.remedy.changes))
    assert study.claim().true_discoveries > scaled.claim().true_discoveries == 0


def test_repeats_of_one_subject_are_doubted():
    subjects = measured([f"{group}_{i}" for group in "ab" for i in range(4)], 300, 0).set_index(
        "gene"
    )
    noise = np.random.default_rng(1).normal(0, 0.3, (3, *subjects.shape))
    table = pd.concat(
        [(subjects + each).add_suffix(f"_{i}") for i, each in enumerate(noise)], axis=1
    )
    study = analyze_file(table, groups=["a", "b"], shuffles=100)
    assert "each sample comes from its own subject" in study.judgement.conditions


def test_the_effect_is_the_second_group_minus_the_first():
    study = analyze_file(TABLE, groups=["DRUG", "ctrl"])
    expected = TABLE.iloc[:, 1:8].mean(axis=1) - TABLE.iloc[:, 8:].mean(axis=1)
    assert study.reading.table.columns["difference"].to_numpy() == pytest.approx(expected)


@pytest.mark.parametrize("names", ["height bmi ldl hdl age crp", "p_a1 p_a2 p_a3 p_b1 p_b2 p_b3"])
def test_a_matrix_of_pvalues_is_not_taken_for_measurements(names):
    matrix = pd.DataFrame(np.random.default_rng(1).random((200, 6)), columns=names.split())
    with pytest.raises(InputError) as error:
        analyze_file(matrix.assign(group=["x", "y"] * 100), auto=True)
    assert error.value.setting == "column"


def test_results_beside_the_samples_are_read_as_results():
    assert analyze_file(TABLE.assign(pvalue=WELCH), auto=True).stream.comparison is None


def test_shares_are_recognised_by_their_shape_or_asked_about():
    rng, names = np.random.default_rng(2), TABLE.columns[1:]
    methylation = pd.DataFrame(rng.beta(0.3, 0.3, (300, 14)), columns=names)
    assert analyze_file(methylation, auto=True).stream.comparison
    with pytest.raises(InputError) as error:
        analyze_file(pd.DataFrame(rng.random((300, 14)), columns=names), auto=True)
    assert error.value.options == ("measurements", "p")


def test_missing_values_and_constant_rows_are_filtered_without_the_labels():
    table = TABLE.copy()
    table.iloc[0, 1:], table.iloc[1, 4:], table.iloc[2, 1:8] = 3.3, np.nan, np.nan
    table.iloc[3, 1:], table.iloc[4, 1] = [0.0] * 7 + [1.0] * 7, -np.inf
    stream = analyze_file(table).reading.stream
    skipped = {reason: rows.tolist() for reason, rows in stream.skipped.items()}
    assert skipped == {"fewer than four measurements": [2], "the same value in all samples": [1]}
    rest = ttest_ind(*np.split(TABLE.iloc[4, 2:].to_numpy(float), [6]), equal_var=False).pvalue
    assert stream.values[:3] == pytest.approx([1, 1, rest])


THREE = measured([f"{group}_{i}" for group in ("a", "b", "c") for i in range(4)])


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (read_counts(TABLE), {}, "raw read counts.*--transform median-ratio"),
        (THREE, {}, 'there are 3 groups: "a" \\(4\\).*choose two'),
        (THREE, {"groups": ["a", "z"]}, 'no group "z"'),
        (measured(["a1", "a2", "b1", "b2"]), {}, "Too few samples for 90% confidence.* 6 ways"),
        (THREE, {"groups": ["a", "c"], "alpha": 0.01}, "lower the confidence to 97%"),
        (TABLE, {"alpha": 0.0001}, "Too few samples"),
        (TABLE, {"alpha": 0.01, "shuffles": 50}, "Too few shuffles"),
        (UNNAMED, {"kind": "measurements"}, "give a sample sheet"),
        (SHEET, {"kind": "measurements"}, "No column holds measurements"),
        (UNNAMED, {"samples": SHEET.assign(batch=SHEET["group"])}, "No block"),
        (UNNAMED, {"samples": SHEET.assign(seq_batch=SHEET["group"])}, "No block"),
        (UNNAMED, {"samples": SHEET.assign(mouse=np.arange(14) // 7)}, "only one subject"),
        (UNNAMED, {"samples": SHEET.rename(columns={"group": "strandedness"})}, "No column"),
        (TABLE, {"samples": SHEET}, "names none"),
        (UNNAMED, {"samples": pd.concat([SHEET, SHEET])}, "twice"),
        (TABLE.assign(drug_2=["oops", *["1.5"] * 119]), {}, 'Row 1, column "drug_2": "oops"'),
        (TABLE, {"kind": "measurements", "peeked": True}, "does not apply to measurements"),
    ],
)
def test_what_is_out_of_scope_is_refused_with_its_remedy(table, options, message):
    with pytest.raises(InputError, match=message):
        analyze_file(table, **options)


def test_counts_become_log_counts_per_million():
    counts = read_counts(TABLE)
    logs = np.log2(1 + 1e6 * counts.iloc[:, 1:] / counts.iloc[:, 1:].sum())
    expected = ttest_ind(logs.iloc[:, :7], logs.iloc[:, 7:], axis=1, equal_var=False).pvalue
    assert analyze_file(counts, transform="log-cpm").reading.stream.values == pytest.approx(
        expected
    )


def test_pairs_are_shuffled_within_themselves_and_only_that_bound_holds():
    sheet = SHEET.assign(patient=[*range(7)] * 2)
    study = analyze_file(UNNAMED, samples=sheet)
    assert study.summary()["measurements"]["shuffles"] == 2**7
    assert (study.verdict, study.robustness) == ("holds", {})
    other = analyze_file(UNNAMED, samples=sheet, methods=["positive-dependence"])
    assert other.verdict == "conditional"


def test_calibrated_is_offered_for_measurements_only(golub):
    plain = analyze(WELCH, path="bh")
    offered = [{m.name for m in usable_explore_methods(each)} for each in (golub, plain)]
    assert offered[0] - offered[1] == {"calibrated"}
    with pytest.raises(InputError, match="needs the measurements"):
        analyze(WELCH, methods=["calibrated"])


def real_correlation(seed):
    values, design, _ = random_study("planted effects" if seed % 2 else "no effects", seed)
    names = [f"{'ab'[int(second)]}_{i}" for i, second in enumerate(design.in_second)]
    return pd.DataFrame(values, columns=names)


def test_real_correlation_raises_no_doubt():
    assert {analyze_file(real_correlation(s), shuffles=20).verdict for s in range(8)} == {"holds"}


@pytest.mark.parametrize("by", ["welch", "ranks", "difference"])
def test_a_table_that_was_filtered_by_the_difference_does_not_hold(by):
    table = real_correlation(1)
    groups = table.filter(like="a_").to_numpy(), table.filter(like="b_").to_numpy()
    weakness = {
        "welch": ttest_ind(*groups, axis=1, equal_var=False).pvalue,
        "ranks": mannwhitneyu(*groups, axis=1).pvalue,
        "difference": -np.abs(groups[0].mean(1) - groups[1].mean(1)),
    }[by]
    for kept in (50, 1200):
        top = table.iloc[np.sort(np.argsort(weakness)[:kept])]
        assert analyze_file(top, shuffles=20).verdict != "holds"
        assert analyze_file(top, shuffles=20, total_tests=3051).verdict != "holds"


def test_a_new_confidence_or_set_does_not_shuffle_again(monkeypatch):
    study = analyze_file(TABLE)
    monkeypatch.setattr(Shuffles, "_calibrate", None)
    surer = study.analyzer.run(type(study.settings)(alpha=0.002))
    assert surer.claim().true_discoveries < study.claim().true_discoveries
    assert study.explorer().query(HypothesisSet(top=5)).claim.true_discoveries == 5


def test_a_plan_notices_other_measurements_groups_or_shuffles():
    plan = read_plan(analyze_file(TABLE).plan().to_json())

    def doubts(table, **options):
        return [n.code for n in analyze_file(table, plan=plan, **options).judgement.doubts]

    assert doubts(TABLE) == []
    assert doubts(TABLE.assign(ctrl_1=TABLE["ctrl_2"], ctrl_2=TABLE["ctrl_1"])) == [
        "history-changed"
    ]
    assert doubts(TABLE.rename(columns={"ctrl_7": "drug_9"})) == ["history-changed"]
    assert "settings-changed" in doubts(TABLE, shuffles=500)


def test_the_command_takes_groups_and_a_sheet_and_never_replaces_it(here, capsys):
    UNNAMED.to_csv("t.csv", index=False)
    SHEET.assign(group=["-dox"] * 7 + ["+dox"] * 7).to_csv("s.csv", index=False)
    words = ["--groups", "+dox", "-dox", "t.csv", "--samples", "s.csv"]
    assert main(["analyze", *words, "--json", "--save-plan", "p.json"]) == 0
    first = json.loads(capsys.readouterr().out)
    assert list(first["measurements"]["groups"]) == ["+dox", "-dox"]
    again = shlex.split(shell_command(analyze_file("t.csv", plan="p.json")))[1:]
    assert main([*again, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["methods"] == first["methods"]
    assert main(["analyze", *words, "--report", "s.csv"]) == 2
    assert main(["explore", "t.csv", "--plan", "p.json", "--out", "s.csv"]) == 2
    assert len(pd.read_csv("s.csv")) == 14
