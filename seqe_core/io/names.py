"""What a column's name says about its contents."""

import re
import unicodedata
from dataclasses import dataclass

_P_WORD = re.compile(
    r"(neg|minus|min|m|n)?(log|ln|lg)?(raw|unadj|adj|nom|perm|emp|het|fdr|bh|bonf)?"
    r"p(v|vals?|values?|wert|waarde)?(raw|unadj|adj|adjust|adjusted|fdr|bh|bonf|corr|log)?"
    r"|\w*pval(ue)?s?\w*|p(值|値)"
)
_WHOLE_P_NAME = re.compile(
    r"pr ?[(>].*|prob ?>.*|pr[.]{2,}\w+[.]+|(\w+\. )?sig\.?( ?\(.*\))?|lp|prob|significance"
)
_ADJUSTED_WORD = re.compile(
    r"(?!un|non)\w*adj\w*|\w*fdr\w*|q(v|vals?|values?)?|p?bonf\w*|holm|hochberg|hommel|benjamini"
    r"|p?bh|sidak|fwer?|p?corr|corrected|lfsr"
)
_LOG_WORD = re.compile(r"(neg|minus|min|m|n)?(log|lg)\w*|\w*plog|lp")
_OTHER_LOG = re.compile(r"log ?2(?!\d)|(?<![a-z])(neg|m)?ln|10 ?\*? ?log|phred|log ?_?e\b")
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
    adjusted: bool
    logarithm: bool
    other_base: bool
    """A logarithm, but not plain log10."""
    negated: bool
    is_evalue: bool
    is_id: bool


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", name.lower())


def read_name(name: str) -> NameHints:
    name = unicodedata.normalize("NFKC", name).replace("−", "-")
    lowered = name.lower().strip("# ")
    # Both readings count, so that "rawPValue" and "PVALUE" are found alike.
    words = {*_words(name), *_words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))}
    if re.search(r"\bph\b|(?<![a-z])p\d", lowered) and not re.search(r"val|^p\d$", lowered):
        words.discard("p")  # pH, p53, p95

    def has(pattern: re.Pattern[str]) -> bool:
        return any(pattern.fullmatch(word) for word in words)

    says_raw = bool(words & {"not", "non", "un", "no", "without", "before"})
    adjusted = has(_ADJUSTED_WORD) and not says_raw
    names_p = has(_P_WORD) or bool(_WHOLE_P_NAME.fullmatch(lowered))
    # "adj" and "corr" also describe other statistics, such as an adjusted odds ratio.
    names_q = bool(
        re.search(r"fdr|(?<![a-z])q[\W_]*val|^q$|^bh$|bonf|holm|fwer|benjamini", lowered)
    )
    other_base = bool(_OTHER_LOG.search(lowered))
    return NameHints(
        is_p=(names_p or names_q) and not words & _OTHER_QUANTITY,
        adjusted=adjusted and (names_p or names_q),
        logarithm=has(_LOG_WORD) or other_base,
        other_base=other_base,
        negated=bool(re.search(r"(^|[\s_(|])- ?l[og]|(neg|minus|\bm|\bn)[\W_]*log|^lp$", lowered)),
        is_evalue=bool(re.search(r"(?<![a-z])e[\W_]*val|^e$", lowered)),
        is_id=has(_ID_WORD),
    )
