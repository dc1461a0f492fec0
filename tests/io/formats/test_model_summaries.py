"""Summaries in the shapes that statsmodels, R and Stata print. All numbers are made up."""

import pytest

from tests.helpers import FIXTURES, read
from tests.io.formats.test_furniture import n_benjamini_hochberg

R_MODEL = """
Residuals:
    Min      1Q  Median      3Q     Max
-3.9410 -1.6000 -0.1820  1.0500  5.8540

Coefficients: (1 not defined because of singularities)
             Estimate Std. Error t value Pr(>|t|)
(Intercept)  37.22727    1.59879  23.285  < 2e-16 ***
dose 2       -3.87783    0.63273  -6.129 1.12e-06 ***
twin               NA         NA      NA       NA
sexmale      -0.03177    0.01703  -1.865   0.0723 .
age           0.01000    0.02000   0.500   0.6210
---
Signif. codes:  0 ‘***’ 0.001 ‘**’ 0.01 ‘*’ 0.05 ‘.’ 0.1 ‘ ’ 1

Residual standard error: 2.593 on 29 degrees of freedom
F-statistic: 69.21 on 2 and 29 DF,  p-value: 9.109e-12
"""
R_TESTS = [("(Intercept)", 2e-16), ("dose 2", 1.12e-6), ("sexmale", 0.0723), ("age", 0.621)]
R_ANOVA = """
            Df Sum Sq Mean Sq F value Pr(>F)
block        5  343.3   68.66   4.447 0.0159 *
N:P          1   21.3   21.28   1.378 0.2632
Residuals   12  185.3   15.44
"""
R_WRAPPED = """Coefficients:
                      Estimate Std. Error z value
a_very_long_name       1.00000    0.50000   2.000
another                0.10000    0.50000   0.200
                      Pr(>|z|)
a_very_long_name        0.0455 *
another                 0.8415

(Dispersion parameter for binomial family taken to be 1)
"""
STATA = """
      Source |       SS           df       MS      Number of obs   =        74
-------------+----------------------------------   F(2, 71)        =     14.74
       Model |   186321280         2  93160639.9   Prob > F        =    0.0000

------------------------------------------------------------------------------
             |               Robust
       price |      Coef.   Std. Err.      t    P>|t|     [95% Conf. Interval]
-------------+----------------------------------------------------------------
         mpg |  -49.51222   86.15604    -0.57   0.567    -221.3025     122.278
        twin |          0  (omitted)
             |
       rep78 |
          2  |   1.746559   .6413538     2.72   0.008      .467736    3.025382
             |
       _cons |   1946.069    3597.05     0.54   0.590    -5226.245    9118.382
-------------+----------------------------------------------------------------
    /lnalpha |  -1.250000   .2500000                     -1.740000   -.7600000
------------------------------------------------------------------------------
LR test of alpha=0: chibar2(01) = 5.1                  Prob >= chibar2 = 0.012
"""
STATA_TESTS = [("mpg", 0.567), ("rep78 2", 0.008), ("_cons", 0.59)]
OUTCOMES = """
==============================================================================
       y=1       coef    std err          z      P>|z|      [0.025      0.975]
------------------------------------------------------------------------------
const         -0.3734      0.630     -0.593      0.553      -1.608       0.861
------------------------------------------------------------------------------
       y=2       coef    std err          z      P>|z|      [0.025      0.975]
------------------------------------------------------------------------------
const         -2.2509      0.763     -2.949      0.003      -3.747      -0.755
==============================================================================
"""
MIXED = """
--------------------------------------------------------
             Coef.  Std.Err.    z    P>|z| [0.025 0.975]
--------------------------------------------------------
Time          0.043    0.033   1.303 0.193 -0.022  0.108
Group Var    40.394    2.149
========================================================
"""
PANEL = """
No. Observations:   90   F-statistic:    4.1
                         P-value      0.0400
==============================================================================
            Parameter  Std. Err.     T-stat    P-value    Lower CI    Upper CI
------------------------------------------------------------------------------
size           0.1101     0.0680     1.6190     0.1054     -0.0232      0.2434
==============================================================================

F-test for Poolability: 49.177
P-value: 0.0000
"""
NAMED_LABELS = """
test     effect       p
-----------------------
a b         1.5    0.25
c           2.5    0.12
-----------------------
Computed on 2 March
Total 2
"""
CASES = {
    "panel": (PANEL, [("size", 0.1054)], 0),
    "named labels": (NAMED_LABELS, [("a b", 0.25), ("c", 0.12)], 0),
    "heading": (R_MODEL.replace("\nage", "\n\nControls:\nage"), R_TESTS, 1),
    "R": (R_MODEL, R_TESTS, 1),
    "knitr": (R_MODEL.replace("\n", "\n## "), R_TESTS, 1),
    "two models": (
        R_MODEL + R_MODEL,
        [(f"{term} (model {n})", p) for n in (1, 2) for term, p in R_TESTS],
        2,
    ),
    "blank line": (R_MODEL.replace("\nage", "\n\nage"), R_TESTS, 1),
    "anova": (R_ANOVA.strip(), [("block", 0.0159), ("N:P", 0.2632)], 1),
    "wrapped": (R_WRAPPED, [("a_very_long_name", 0.0455), ("another", 0.8415)], 0),
    "Stata": (STATA, STATA_TESTS, 2),
    "Stata 17": (
        STATA.replace("      Coef.   Std. Err.", " Odds ratio   std. err."),
        STATA_TESTS,
        2,
    ),
    "outcomes": (OUTCOMES, [("const (model 1)", 0.553), ("const (model 2)", 0.003)], 0),
    "mixed": (MIXED, [("Time", 0.193)], 1),
}


def found(stream):
    return list(zip(stream.ids().to_pylist(), stream.values.tolist(), strict=True))


@pytest.mark.parametrize("case", CASES)
def test_only_the_rows_of_tests_are_read(case):
    text, tests, n_without_value = CASES[case]
    for data in (text, text.replace("\n", "\r\n").encode("utf-16")):
        stream = read(data).stream
        assert (found(stream), stream.n_skipped) == (tests, n_without_value)


def test_tables_of_different_kinds_are_sheets():
    stream = read(R_MODEL + R_ANOVA).stream
    assert found(stream) == R_TESTS
    assert "other-sheets" in [notice.code for notice in stream.notices]
    assert read(R_MODEL + R_ANOVA, sheet="table 2").stream.values.tolist() == [0.0159, 0.2632]


def test_a_row_that_cannot_be_read_is_named():
    with pytest.raises(ValueError, match=r"Row 5 \(line 12 of the file\)"):
        read(R_MODEL.replace("0.6210", "O.621O"))


@pytest.mark.parametrize("name", ["P>|t|", "P>|z|", " pval", "    p"])
def test_the_summary_of_statsmodels(name):
    stream = read(
        (FIXTURES / "faults" / "ols_summary.txt").read_text().replace("P>|t|", name)
    ).stream
    assert stream.ids().to_pylist() == [f"x{i}" for i in range(30)]
    assert (n_benjamini_hochberg(stream.values), stream.n_skipped) == (7, 0)


def test_a_real_summary(shared):
    stream = read((shared / "layouts" / "statsmodels_summary.txt").read_bytes()).stream
    assert stream.values.tolist() == [0, 0, 0, 0, 0, 0.106, 0.933, 0.335]


@pytest.mark.parametrize(
    "text",
    [
        "id   fc      p\n--------\na     3   0.15\n7     4   0.25\n--------\nc     5   0.35",
        "id  Pr(>F)  note\n--------\na     0.15     7\nb     0.25    ok\nc     0.35    ok",
        "id  n  organ     p\n-----\na   3  liver  0.15\nb   4   lung  0.25\n-----\nc 4 eye  0.35",
    ],
)
def test_other_aligned_tables_lose_no_row(text):
    assert read(text).stream.values.tolist() == [0.15, 0.25, 0.35]
