import numpy as np
import pytest

from seqe_core import InputError
from tests.helpers import read

RAW = [
    *("log-rank p", "logrank_pvalue", "p_logistic", "logFC p-value", "pvalue (log2 ratio)"),
    *("log CRP p", "P log-additive", "UNADJ", "PValue", "Abundance Ratio P-Value: (A) / (B)"),
    *("p", "P", "pval", "PVALUE", "p-value", "P.Value", "p_val", "Sex.P.Val", "rawPValue"),
    *("Pr(>|t|)", "Pr(>F)", "Pr...z..", "Prob > F", "P>|z|", "Sig. (2-tailed)", "p_wald"),
    *(
        "unadjusted p",
        "p.uncorrected",
        "p (not adjusted)",
        "NOM p-val",
        "p-Wert",
        "P值",
        "P_BOLT_LMM",
    ),
]
ADJUSTED = [
    *("padj", "PADJ", "adj.P.Val", "p.adjust", "p_val_adj", "FDR", "neg|fdr", "qvalue", "q.value"),
    *(
        "FDR q-val",
        "Bonferroni p",
        "p_BH",
        "Corrected P-Value",
        "FWER p-val",
        "AdjPValue",
        "p.holm",
    ),
]


def notices(reading):
    return [notice.code for notice in reading.stream.notices]


@pytest.mark.parametrize("name", RAW)
def test_raw_beats_adjusted_and_lookalikes(name):
    header = ["padj", "rate", "pH", "p53", "pct.1", "BP", "logFC", "P rank", name]
    reading = read("\t".join(header) + "\n" + "0.9\t" * 8 + "0.01\n")
    assert (reading.stream.column, reading.options.kind, notices(reading)) == (name, "p", [])


@pytest.mark.parametrize("name", ADJUSTED)
def test_adjusted_columns_come_last_and_warn(name):
    assert read(f"{name}\tpvalue\n0.9\t0.01").stream.column == "pvalue"
    assert notices(read(f"id\t{name}\na\t0.9")) == ["adjusted"]
    assert notices(read(f"{name}\tpvalue\n0.9\t0.01", column=name)) == ["adjusted"]


def test_a_damaged_raw_column_is_reported_rather_than_passed_over():
    with pytest.raises(InputError, match='column "pvalue": "x"'):
        read("pvalue,padj\nx,0.1\ny,0.2\n0.1,0.3")


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        *(
            (name, "2")
            for name in (
                "LOG10P",
                "-log10(p)",
                "−log10 P",
                "neg_log10_pvalue",
                "mlog10p",
                "LP",
                "logP",
            )
        ),
        *(
            (name, "2")
            for name in ("LOG10_P", "PVALUE_MLOG", "p-value (-log10)", "N: -Log t-test p")
        ),
        ("log10p", "-2"),
        *((name, "-4.605170186") for name in ("ln(p)", "lnP", "log_e p", "natural log p")),
        *((name, "4.605170186") for name in ("-ln(p)", "neg_ln_pvalue")),
    ],
)
def test_logarithms(name, cell):
    assert read(f"id\t{name}\na\t{cell}").stream.values.tolist() == pytest.approx([0.01])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,-2ln(p)\na,3", "other than log10"),
        ("id,-10logP\na,30", "other than log10"),
        ("id,-log2 p\na,3", "other than log10"),
        ("id,logp\na,3\nb,-2\nc,1", "cannot be negative"),
        ("id,evalue\na,0.5\nb,0.01", "e-values"),
        ("evalue\n0.5\n0.01", "e-values"),
        ("p1,p2\n0.1,0.2", '"p1", "p2"'),
        ("x,y\n0.1,0.2", '"x", "y"'),
    ],
)
def test_doubtful_columns_are_not_guessed(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_column_found_by_values_alone_says_so():
    assert notices(read("id,n,score\na,12,0.3\nb,9,0.1")) == ["column-guessed"]


def test_stated_kinds():
    text = "id,p,evalue,W,LOG10P\na,0.5,>20,-1.5,2\nb,0.2,<3,2,1"
    assert read(text, kind="e").stream.values.tolist() == [20, 0]
    assert read(text, kind="knockoff").stream.values.tolist() == [0.5, 1]
    assert read(text, kind="neglog10").stream.column == "LOG10P"
    assert read(text, kind="p").stream.column == "p"


def order(cells, **options):
    text = "key\tp\n" + "".join(f"{cell}\t0.5\n" for cell in cells)
    return read(text, order_by="key", **options).stream.rows.tolist()


@pytest.mark.parametrize(
    "cells",
    [
        ("10", "9", "10", "-1.5"),
        ("1,200", "950", "1,200", "3"),
        ("1,5", "1,25", "1,5", "0,9"),
        ("exp10", "exp9", "exp10", "Exp1"),
        ("X", "10", "X", "2"),
        ("9007199254740995", "9007199254740993", "9007199254740995", "9007199254740992"),
        ("2024-02-01", "2024-01-15", "2024-02-01", "2023-12-31"),
        ("2024/2/1", "2024/1/15", "2024/2/1", "2023/12/31"),
        ("01.02.2024", "15.01.2024", "01.02.2024", "31.12.2023"),
        ("2/1/24", "1/15/24", "2/1/24", "12/31/99"),
        ("1 Feb 2024", "15-Jan-24", "February 1, 2024", "31DEC2023"),
        ("1/15/2024 1:00 PM", "1/15/2024 9:00 AM", "1/15/2024 1:00 PM", "1/2/2024 11:00 PM"),
        ("2024-01-01T12:00Z", "2024-01-01T13:00+02:00", "2024-01-01T12:00Z", "2024-01-01"),
        ("2024年2月1日", "2024年1月15日", "2024年2月1日", "2023年12月31日"),
        ("1 day, 2:00:00", "23:00:00", "1 day, 2:00:00", "9:30:00"),
        ("1:00 PM", "9:00 AM", "1:00 PM", "12:30 AM"),
        ("2 days", "1h 30min", "2 days", "45 s"),
        ("Apr", "February", "Apr", "jan"),
        ("2:15", "1:1000", "2:15", "1:59"),
    ],
    ids=lambda cells: cells[0],
)
def test_ordering_is_stable_in_both_directions(cells):
    assert order(cells) == [4, 2, 1, 3]
    assert order(cells, descending=True) == [1, 3, 2, 4]


def test_ambiguous_dates_are_asked_about():
    cells = ("01/02/2024", "02/01/2024")
    with pytest.raises(InputError, match="ambiguous"):
        order(cells)
    assert order(cells, date_order="day-first") == [2, 1]
    assert order(cells, date_order="month-first") == [1, 2]
    with pytest.raises(InputError, match="mixes"):
        order(("13/01/2024", "01/13/2024"))
    with pytest.raises(InputError, match='"13/01/2024"'):
        order(("13/01/2024", "01/02/2024"), date_order="month-first")


def test_rows_without_an_order_value_are_reported():
    text = "day,p\n2024-01-02,0.1\n,0.2\n2024-01-01,0.3\nsoon,0.4\n2024-01-03,0.5"
    with pytest.raises(InputError, match=r'Row 4 .*"soon"'):
        read(text, order_by="day")
    reading = read(text, order_by="day", skip_invalid=True)
    assert reading.stream.values.tolist() == [0.3, 0.1, 0.5]
    assert (reading.stream.n_skipped, notices(reading)) == (2, ["missing-order"])


def test_ordering_by_the_results_is_refused():
    with pytest.raises(InputError, match="own results"):
        read("p\n0.2\n0.1", order_by="p")


def test_a_shuffle_is_a_seeded_permutation():
    text = "p\n" + "0.5\n" * 50
    first, again, other = (read(text, shuffle=seed).stream.rows for seed in (0, 0, 1))
    assert first.tolist() == again.tolist() != other.tolist()
    assert np.sort(first).tolist() == list(range(1, 51))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("test statistic,p\n1.5,0.1\n2.5,0.2", ""),
        ("team,rsid,p\na,rs1,0.1\nb,rs2,0.2", "rsid"),
        ("chr,team,SNP,p\n1,a,rs1,0.1\n1,b,rs2,0.2", "SNP"),
        ("id,p\n007,0.1\n7,0.2", "id"),
        ("row name,compound,p\n0,a,0.1\n1,b,0.2", "compound"),
        ("row name,team,p\n0,a,0.1\n1,a,0.2", "row name"),
    ],
)
def test_the_id_column(text, expected):
    assert read(text).options.id_column == expected


def test_flags_and_rates_do_not_pass_for_the_pvalue():
    assert read("sig,prob,pvalue\n1,0.3,0.01\n0,0.4,0.5").stream.column == "pvalue"
    assert read("sig,padj\n1,0.01\n0,0.5").stream.column == "padj"
    with pytest.raises(InputError) as caught:
        read("p_control,p_value\n0.3,0.01")
    assert caught.value.options == ("p_value", "p_control")
