"""Tells the columns that measure the features from those that only stand beside them."""

import re
from collections import defaultdict

from seqe_core.io.columns.spelling import plain_name

# The best normalised comes first. A name counts for the first measure that it has.
_MEASURES = (
    *("lfq intensity", "tpm", "fpkm", "rpkm", "cpm", "beta", "normali[sz]ed", "ibaq", "intensity"),
    *("abundance", "signal", "area", "counts?", "reads", "peptides", "coverage", "detection"),
)
_SUMMARY = re.compile(r"\b(mean|avg|average|median|sd|std|stdev|sem|se|var|cv|fc|sum|total)\b")
_COVARIATE = re.compile(
    r"age( \w+)*|bmi|sex|gender|(body )?(weight|height)( \w+)?|(\w+ )*order|rin|pmi|year|replicate"
    r"|(library|lib) size"
)
_FEWEST_SAMPLES, _MANY_FEATURES = 4, 20


def columns_of_one_measure(names: list[str]) -> list[str]:
    """Keep each sample once, where a table also has other units for it, or means of its group."""
    plain = {name: plain_name(name) for name in names}
    single = [name for name in names if not _SUMMARY.search(plain[name].replace("avg beta", ""))]
    if len(single) > len(names) / 2:  # otherwise such a word belongs to the measure's own name
        names = single
    by_measure = defaultdict(list)
    for name in names:
        found = (each for each in _MEASURES if re.search(rf"\b{each}\b", plain[name]))
        by_measure[next(found, None)].append(name)
    full = [each for each in _MEASURES if len(by_measure[each]) >= _FEWEST_SAMPLES]
    return by_measure[full[0]] if len(full) > 1 else names


def without_covariates(names: list[str]) -> list[str]:
    """Leave out what describes the samples, such as their age, from a long list of features."""
    if len(names) < _MANY_FEATURES:
        return names
    return [name for name in names if not _COVARIATE.fullmatch(plain_name(name))]
