"""What the names of the columns around a p-value say: statistics, side tests and lookalikes."""

import re
from collections.abc import Callable

from seqe_core.io.columns.spelling import plain_name


def _role(pattern: str) -> Callable[[str], bool]:
    compiled = re.compile(rf"\b(?:{pattern})\b")
    return lambda name: bool(compiled.search(plain_name(name)))


is_plain_p = _role(r"^(raw )?p( ?val(ue)?s?)?$")
is_sample_ratio_check = _role(r"srm\w*|sample ?ratio|mismatch|(traffic|allocation|split) check")
is_side_test = _role(
    r"srm\w*|sample ?ratio|mismatch|check|sanity|guardrail|balance|p?het(p|pval|ero\w+)?|loghetp"
    r"|p?hwe\w*|hardy|shapiro|levene|bartlett|normality|sphericity|mauchly|pleiotropy|aa test"
)
is_confidence = _role(
    r"^(stat\w* )?(significance|confidence|conf|certainty)( level| pct| percent)?$|^stat\w* ?sig$"
)
_names_posterior = _role(
    r"pips?|ppa|^pp( h\d.*)?$|^posteriors?$|post(erior)? ?(p$|prob\w*|incl\w*)|inclusion prob\w*"
    r"|^chance|^(p|prob\w*) (to |of )?(be |being )?(beat\w*|best|win\w*|better)|win prob\w*"
)
is_z = _role(r"z|z ?(scores?|stat\w*|val\w*)")
is_t = _role(r"t|t ?(scores?|stat\w*|val\w*|ratio)")
is_statistic = _role(r"stat|statistics?|wald")
is_chi_square = _role(r"chi ?(sq\w*|2)|x2|χ2")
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


def is_posterior(name: str) -> bool:
    """Also "P(B > A)", but not "P(F > f)"."""
    compared = re.match(r"(?:p|pr|prob) ?\( ?(\w+) ?> ?(\w+)", name.lower())
    return _names_posterior(name) or bool(compared and compared[1] != compared[2])


def is_complement(name: str) -> bool:
    """Such as "1 - p" and "one_minus_pvalue", but not "dose 1 - p"."""
    return bool(re.match(r"\W*(1 ?[-−–] ?|(one|1)[\W_]*minus[\W_]*)p", name, re.IGNORECASE))
