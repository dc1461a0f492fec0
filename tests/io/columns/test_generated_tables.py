"""Seeded synthetic tables with ordinary column names around one true column of p-values."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest

from seqe_core import InputError
from tests.helpers import pvalues, read


def phrases(text):
    return [phrase.strip() for phrase in text.split(",")]


FRACTIONS = phrases("""
    adjacency, adjusted r2, alive fraction, allele balance, apoptotic index, attendance, bounce
    rate, brier, churn, click share, compliance, conservation, CpG methylation, dice, efficiency,
    eccentricity, entropy, evenness, fill factor, gini, humidity, impact, jaccard, kappa, load,
    mappability, market share, NDVI, occupancy, opacity, overlap, participation, penetrance, pH,
    pi, PIP, pLI, polarity, porosity, power, PPV, PSI, propensity, purity, Q1, Q3 growth, quality,
    reliability, retention, saturation, SHAP value, solidity, sparsity, survival, top value,
    turnout, uptime, utilisation, VAF, viability, win share, yield, pct 1, p hat, exp value, corr
""")
NUMBERS = phrases("""
    altitude, amplitude, AP, base mean, BMI, BP, CRP, depth, dose, EPS, expected value, fold
    enrichment, GDP, HbA1c, height, IC50, lag time, latency p95, LOD, log odds, m/z, margin, MP,
    NPS, odds, order value, p53, pCO2, peak area, pKa, PPM, pressure, price, RPKM, revenue, skew,
    slope, temp, TPM, volume, wavelength, weight, x, y, z, cost adj, adjusted mean, PC1, TSS
""")
COUNTS = phrases("""
    age, clicks, cycle, dropouts, events, floor, followers, hits, iterations, length, n, NP, pages,
    participants, plate, ploidy, position, PV, quarter, rank, reads, replicates, size, visits, year
""")
LABELS = phrases("""
    arm, assay, biotype, channel, country, device, diet, habitat, method, owner, phase, platform,
    population, segment, sex, species, strain, strand, tissue, treatment, adjuvant, Stockholm site
""")
IDS = phrases("""
    id, gene, gene id, probe id, SNP, feature, term, experiment, test name, accession, compound,
    metabolite, taxon, pathway, outcome, trait, item, voxel, question, peptide, lipid, exposure
""")
PVALUES = phrases("p, p value, pval, pvalue, p val, raw p, nominal p value, P, unadjusted p")
TOPICS = phrases("""
    adjuvant, adjacent tissue, Q2, interaction, trend, wald, anova, cell count, log rank, week 12,
    drug, Holmes scale, corridor, tumour, T cell, sign test, slope, rank sum, baseline, retention
""")
ADJUSTED = phrases("FDR, padj, q value, adj p val, p bonferroni, BH, p holm, adjusted p value")
STYLES = (
    str,
    lambda phrase: phrase.replace(" ", "_"),
    lambda phrase: phrase.replace(" ", "."),
    lambda phrase: phrase.replace(" ", "_").upper(),
    lambda phrase: "".join(word[0].upper() + word[1:] for word in phrase.split()),
)


def generate(seed):
    """Make a table, and give it with the names of its ID column and its p-value column."""
    rng = np.random.default_rng(seed)
    n, style = rng.choice([8, 40, 150]), STYLES[seed % len(STYLES)]

    def some(vocabulary, most):
        chosen = rng.choice(vocabulary, rng.integers(most + 1), replace=False)
        return [" ".join(phrase.split()) for phrase in chosen]

    p, p_name, id_name = pvalues(seed, n), str(rng.choice(PVALUES)), str(rng.choice(IDS))
    if rng.random() < 0.5:
        p_name = " ".join(rng.permutation([p_name, " ".join(rng.choice(TOPICS).split())]))
    columns = {name: rng.beta(*rng.uniform(0.5, 4, 2), n) for name in some(FRACTIONS, 4)}
    columns |= {name: rng.normal(rng.choice([0, 50]), 3, n) for name in some(NUMBERS, 3)}
    columns |= {name: rng.integers(1, 500, n) for name in some(COUNTS, 2)}
    columns |= {name: rng.choice(["red", "blue"], n) for name in some(LABELS, 2)}
    columns |= {name: np.minimum(3 * p, 1) for name in some(ADJUSTED, 2)}
    columns |= {p_name: p, id_name: [f"k{i}x" for i in rng.permutation(n)]}
    frame = pd.DataFrame(columns)[rng.permutation(list(columns))].rename(columns=style)
    return frame, style(id_name), style(p_name)


def outcome(seed):
    frame, id_name, p_name = generate(seed)
    try:
        stream = read(frame.to_csv(index=False, sep=",\t;"[seed % 3])).stream
    except InputError as error:
        assert p_name in error.options, (seed, str(error))
        return "asked"
    assert stream.column == p_name, (seed, list(frame))
    assert stream.values.tolist() == frame[p_name].tolist()
    assert stream.ids().to_pylist() == frame[id_name].tolist(), (seed, list(frame))
    assert "adjusted" not in [notice.code for notice in stream.notices], (seed, p_name)
    return "read"


@pytest.mark.parametrize(
    "seeds", [range(100), pytest.param(range(100, 700), marks=pytest.mark.slow)]
)
def test_the_true_column_is_read_or_offered(seeds):
    outcomes = Counter(map(outcome, seeds))
    assert outcomes["read"] >= 0.9 * len(seeds)


def test_a_table_without_its_pvalues_is_never_read_without_a_doubt():
    for seed in range(50):
        frame, _, p_name = generate(seed)
        try:
            stream = read(frame.drop(columns=p_name).to_csv(index=False)).stream
        except InputError:
            continue
        assert any(notice.severity != "note" for notice in stream.notices), (seed, stream.column)
