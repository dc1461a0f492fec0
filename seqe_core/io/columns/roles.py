"""Recognises by name the columns around a p-value: statistics, side tests and measurements."""

import re
from collections.abc import Callable

from seqe_core.io.columns.spelling import plain_name


def _role(pattern: str) -> Callable[[str], bool]:
    """Make a test for whether a column's plain name has these words in it."""
    compiled = re.compile(rf"\b(?:{pattern})\b")
    return lambda name: bool(compiled.search(plain_name(name)))


is_plain_p = _role(r"^(raw )?p( ?val(ue)?s?)?$")
is_sample_ratio_check = _role(r"srm\w*|sample ?ratio|mismatch|(traffic|allocation|split) check")
is_side_test = _role(
    r"srm\w*|sample ?ratio|mismatch|check|sanity|guardrail|balance|p?het(p|pval|ero\w+)?|loghetp"
    r"|p?hwe\w*|hardy|shapiro|levene|bartlett|normality|sphericity|mauchly|pleiotropy|aa test"
    r"|^q p|cochrans? (s )?q"
)
is_confidence = _role(
    r"^(stat\w* )?(significance|confidence|conf|certainty)( level| pct| percent)?$|^stat\w* ?sig$"
)
_names_posterior = _role(
    r"pips?|ppa|^pp( h\d.*)?$|^posteriors?$|post(erior)? ?(p$|prob\w*|incl\w*)|inclusion prob\w*"
    r"|^chance|^(p|prob\w*) (to |of )?(be |being )?(beat\w*|best|win\w*|better)|win prob\w*"
)
is_z = _role(r"(?<!\bm )z|z ?(scores?|stat\w*|val\w*)")  # "m/z" is a mass
is_t = _role(r"t(?! (cells?|lymph\w*|allele|max|min|start|end))|t ?(scores?|stat\w*|val\w*|ratio)")
is_statistic = _role(r"stat|statistics?|wald")
is_chi_square = _role(r"chi ?(sq\w*|2)|x2|χ2")
is_f = _role(r"^f$|f ?(stat\w*|val\w*|ratio)")
is_degrees_of_freedom = _role(r"df|dof|degrees of freedom|parameter")
is_standard_error = _role(r"se|sem|sebeta|lfcse|std ?err\w*|standard err\w*")
is_effect = _role(
    r"beta|b|es|effects?|estimate|est|coef\w*|slope|diff\w*|delta|lift|lfc|log2? ?(fc|fold\w*)"
)
is_ratio = _role(r"^(or|hr|rr)$|(odds|hazard|risk) ?ratio")
is_direction = _role(r"direction|alternative|hypothesis|h1|tails?|sides?|trend|contrast")
is_annotation = _role(
    r"chr|chrom\w*|maf|eaf|af|\w*freq\w*|frq|info|gc|r2|rsq|rho|cor|correlation|fraction|proportion"
    r"|share|pct|percent\w*|(conversion|call|missing|base\w*|click) rate|score|\w*mean|median|avg"
    r"|sd|fc|lfc|log2? ?(fc|fold\w*)|effect|estimate|coef\w*|slope|lift|stat|statistic|threshold"
    r"|power|auc|pli|^(n|b|r|t|z|es|beta|alpha|rate|ratio)$"
)
_is_setting_or_measure = _role(
    r"quantiles?|percentiles?|deciles?|cut|cut ?offs?|weights?|dos(e|age)s?|level|rates?|ratios?"
    r"|lambda|penalty|tolerance|dropout|momentum|seed|age|time|duration|latency|price|cost|margin"
    r"|discount|returns?|concentration|density|coverage|purity|identity|similarity|distance"
    r"|accuracy|precision|recall|sensitivity|specificity|f1|loss|error|variance|var|std|stdev"
    r"|prevalence|heritability|h2|abundance|expression|intensity|ctr|cvr|ci|lower bound|upper bound"
)


def is_other_quantity(name: str) -> bool:
    """Tell whether a name says that the column holds something other than results of tests."""
    if plain_name(name) in ("score", "scores"):  # too vague to rule anything out
        return False
    if len(plain_name(name)) == 1:  # the columns A, B and C of a sheet
        return False
    roles = is_annotation, is_standard_error, is_ratio, is_effect, is_chi_square, is_f
    return any(has_role(name) for has_role in (*roles, _is_setting_or_measure))


def is_posterior(name: str) -> bool:
    """Tell whether a name is that of a posterior probability: "P(B > A)", but not "P(F > f)"."""
    compared = re.match(r"(?:p|pr|prob) ?\( ?(\w+) ?> ?(\w+)", name.lower())
    return _names_posterior(name) or bool(compared and compared[1] != compared[2])


def is_complement(name: str) -> bool:
    """Tell whether a name says 1 − p, as "one_minus_pvalue" does and "dose 1 - p" does not."""
    return bool(re.match(r"\W*(1 ?[-−–] ?|(one|1)[\W_]*minus[\W_]*)p", name, re.IGNORECASE))
