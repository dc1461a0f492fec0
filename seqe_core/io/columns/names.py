"""What a column's name says about its contents."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from seqe_core.io.columns.roles import is_posterior
from seqe_core.io.columns.spelling import plain_name
from seqe_core.io.limits import MAX_COLUMNS

_CORRECTIONS = (
    r"bonf\w*|holm|hochberg|hommel|sidak|šidák|tukey\w*|scheff[eé]|dunnett|howell|nemenyi|tamhane"
    r"|westfall|yekutieli|storey|maxt"
)
_P_WORD = re.compile(
    r"(neg|minus|min|m|n)?(log|ln|lg)?(raw|unadj|adj|nom|perm|emp|het|fdr|bh|bonf)?"
    r"p(v|vals?|values?|wert|waarde)?(raw|unadj|adj|adjust|adjusted|fdr|bh|bonf|corr|log)?"
    rf"|\w*pval(ue)?s?\w*|p(值|値)|p({_CORRECTIONS})"
)
_WHOLE_P_NAME = re.compile(r"pr ?[(>].*|prob ?>.*|pr[.]{2,}\w+[.]+|unadj")
_VAGUE_P_NAME = re.compile(r"(\w+\. )?sig\.?( ?\(.*\))?|lp|prob|significance")
_ADJUSTED_WORD = re.compile(
    rf"(?!un|non)\w*adj\w*|\w*fdr\w*|q(v|vals?|values?)?|p?({_CORRECTIONS})|benjamini|hsd"
    r"|p?bh|fwer?|familywise|multiplicity|simultaneous|p?corr|corrected|lfsr"
)
# The logarithm must be of the p-value: "log-rank p" and "logFC p-value" are plain p-values.
_LOG = r"(?:(?:log|lg)[\W_]*(?:10|2|e)?|(?<![a-z])(?:neg|m)?ln)"
_LOG_OF_P = re.compile(
    rf"{_LOG}[\W_]*(?:(?:of|raw|adj|adjusted|unadjusted|het)[\W_]*)*(?:p(?![a-z])|pv|padj|fdr|q)"
    rf"|(?:(?<![a-z])p|val|value)[\W_]*(?:neg|minus|m)?[\W_]*{_LOG}\W*$|^lp$|phred"
)
_NEGATED_LOG = re.compile(r"(^|[\s_(|])-(10|1)? ?\*? ?l[og]|(neg|minus|\bm|\bn)[\W_]*log|^lp$")
# The first that fits counts.
_BASES = {
    "phred": re.compile(r"(?<![a-z\d])10 ?\*? ?(log|lg)|(minus|neg)10 ?log|phred"),
    "scaled": re.compile(r"-2 ?\*? ?l[on]"),
    "2": re.compile(r"log[\W_]*2(?!\d)(?![\W_]*(fc|fold|ratio))"),
    "e": re.compile(r"log[\W_]*e(?![a-z])|(?<![a-z])(neg|m)?ln(?![a-oq-z])|natural"),
    "10": re.compile(r"log[\W_]*(base[\W_]*)?10|(?<![a-z])(neg|m)?lg"),
}
# Words that make a name with a "p" in it something else, such as "P rank" or "p_hat".
_OTHER_QUANTITY = frozenset(
    ["rank", "threshold", "cutoff", "hat", "count", "id", "flag", "stars", "signif", "significant"]
)
_ID_WORD = re.compile(
    r"ids?|(gene|rs|snp|probe|probeset|protein|marker|test|feature|variant)(id|name|s)?|names?"
    r"|symbol|hypothesis|experiment|accession|term|identifier|label"
)


@dataclass(frozen=True)
class NameHints:
    is_p: bool
    """It names a p-value, raw or adjusted."""
    is_vague: bool
    """It may as well name something else, such as "sig" or "prob"."""
    adjusted: bool
    logarithm: bool
    other_base: bool
    """A logarithm, but not plain log10."""
    negated: bool
    is_evalue: bool
    is_id: bool
    base: str | None = None
    """The base of the logarithm, if the name states it."""


@lru_cache(maxsize=2 * MAX_COLUMNS)
def read_name(name: str) -> NameHints:
    name = unicodedata.normalize("NFKC", name).replace("−", "-")
    lowered = name.lower().strip("# ")
    # Both readings count, so that "rawPValue" and "PVALUE" are found alike.
    words = set(re.findall(r"[^\W\d]+", f"{plain_name(name)} {plain_name(lowered)}"))
    if re.search(r"\bph\b|(?<![a-z])p\d", lowered) and not re.search(r"val|^p\d$", lowered):
        words.discard("p")  # pH, p53, p95
    if re.search(r"log[\W_]*rank", lowered):
        words.discard("rank")

    def has(pattern: re.Pattern[str]) -> bool:
        return any(pattern.fullmatch(word) for word in words)

    says_raw = bool(words & {"not", "non", "un", "no", "without", "before"})
    adjusted = (has(_ADJUSTED_WORD) or bool(re.search(r"[\W_]BY\W*$", name))) and not says_raw
    is_vague = bool(_VAGUE_P_NAME.fullmatch(lowered))
    names_p = has(_P_WORD) or is_vague or bool(_WHOLE_P_NAME.fullmatch(lowered))
    # "adj" and "corr" also describe other statistics, such as an adjusted odds ratio.
    names_q = bool(
        re.search(r"fdr|(?<![a-z])q[\W_]*val|^q$|^bh$|bonf|holm|fwer|benjamini", lowered)
    )
    negated = bool(_NEGATED_LOG.search(lowered))
    # Perseus puts a test's name in between: "-Log Student's T-test p-value".
    logarithm = bool(_LOG_OF_P.search(lowered)) or bool(re.match(r"(n: ?)?-l[og]", lowered))
    base = next((base for base in _BASES if logarithm and _BASES[base].search(lowered)), None)
    is_p = (names_p or names_q) and not words & _OTHER_QUANTITY
    return NameHints(
        is_p=is_p and ("val" in lowered or not is_posterior(name)),
        is_vague=is_vague,
        adjusted=adjusted and (names_p or names_q),
        logarithm=logarithm,
        other_base=base not in (None, "10"),
        negated=negated,
        is_evalue=bool(re.search(r"(?<![a-z])e[\W_]*val|^e$", lowered)),
        is_id=has(_ID_WORD),
        base=base,
    )
