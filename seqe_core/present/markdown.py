"""Plain text → Markdown that shows exactly that text."""

import re

# Full stops and the like are inert, except where they would start a numbered list.
_PUNCTUATION = re.compile(r"([!#$&*+:<=>\[\\\]^_`{|}~]|^-|(?<=\d)[.)]$)")
# Links, emoji, icons and arrows are recognised after escapes are undone; only code is exempt.
_LIVE_DESPITE_ESCAPES = re.compile(r"://|www\.|\w@|:[^\s:]+:|^(<->?|->|--|[<>~]=)$", re.IGNORECASE)


def literal(text: str) -> str:
    return " ".join(map(_literal_word, text.split()))


def _literal_word(word: str) -> str:
    if not _LIVE_DESPITE_ESCAPES.search(word):
        return _PUNCTUATION.sub(r"\\\1", word)
    fence = "`" * (1 + max(map(len, re.findall("`+", word)), default=0))
    return f"{fence} {word} {fence}"
