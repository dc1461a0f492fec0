"""Rewrite quotes that are escaped with a backslash, as in the files of R's `write.table`."""

import re

_ESCAPED = b'\\"'
_LINES_JUDGED = 200
# Every quote opens a cell, closes one or is doubled.
_WELL_QUOTED = re.compile(
    rb'(?:[^"]*+(?<![^,;\t| ])"(?:[^"]|"")*+"(?![^,;\t| ]))*+[^"]*+',
)
# An escaped backslash may stand before the quote that closes the cell.
_ESCAPE = re.compile(rb'(\\\\"(?![^,;\t|\n]))|\\"')


def double_quotes(text: bytes) -> bytes:
    """Rewrite the escapes as doubled quotes, unless the backslashes are text, as in a path."""
    if b"\\" not in text:  # a search for one byte is far quicker than one for two
        return text
    votes, end = 0, 0
    for _ in range(_LINES_JUDGED):
        if (found := text.find(_ESCAPED, end)) < 0:
            break
        start, end = text.rfind(b"\n", 0, found) + 1, text.find(b"\n", found) % (len(text) + 1)
        line = text[start:end]
        votes += bool(_WELL_QUOTED.fullmatch(_rewrite(line))) - bool(_WELL_QUOTED.fullmatch(line))
    return _rewrite(text) if votes > 0 else text


def _rewrite(text: bytes) -> bytes:
    return _ESCAPE.sub(lambda match: match[1] or b'""', text)
