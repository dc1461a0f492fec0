"""Brings the many spellings of a column's name into one, which patterns are matched against."""

import re
import unicodedata
from functools import lru_cache

from seqe_core.io.limits import MAX_COLUMNS

# A capital starts a word, except the last one of a plural such as "IDs" or "SNPs".
_WORD_START = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])(?![A-Z]s(?![a-z]))")


@lru_cache(maxsize=4 * MAX_COLUMNS)
def plain_name(name: str) -> str:
    """Write a name as lower-case words with single spaces, and without other signs.

    "srmPValue" and "SRM_p.value" both become "srm p value". Digits stay with the letters that
    they touch, so "log2FoldChange" becomes "log2fold change".
    """
    split = _WORD_START.sub(" ", unicodedata.normalize("NFKC", name))
    return " ".join(re.findall(r"[^\W_]+", split.lower()))
