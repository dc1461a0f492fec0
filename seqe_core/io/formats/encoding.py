"""Convert text in any usual encoding to UTF-8 with plain line ends."""

import codecs
import re
from dataclasses import dataclass

import numpy as np

from seqe_core.base.text import quoted
from seqe_core.errors import InputError

_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 932, 949, 950)]
_SAMPLE_BYTES = 2**16
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")


class NotTextError(InputError):
    """The bytes are no text in any encoding."""


@dataclass(frozen=True)
class DecodedText:
    """A file's text as UTF-8 with plain line ends, and the encoding that it came in."""

    utf8: bytes
    encoding: str
    is_guess: bool

    @property
    def label(self) -> str:
        return f"{self.encoding} (a guess)" if self.is_guess else self.encoding


def to_utf8(data: bytes, encoding: str | None = None) -> tuple[bytes, str]:
    """Return the text as UTF-8 with plain line ends, and its original encoding in words."""
    decoded = decode_text(data, encoding)
    return decoded.utf8, decoded.label


def decode_text(data: bytes, encoding: str | None = None) -> DecodedText:
    """Decode a text file. Without an `encoding`, find it out or guess it."""
    encoding = encoding or _wide_encoding(data)
    if encoding:
        data = recode(data, encoding)
    sample = data[:_SAMPLE_BYTES]
    if len(_CONTROL.findall(sample)) > max(1, len(sample) / 200):  # text may hold a stray one
        raise NotTextError("The file is not text.")
    is_guess = not encoding and not is_utf8(data)
    if is_guess:
        encoding = guess_code_page(data)
        data = recode(data, encoding, "replace")
    while data.startswith(codecs.BOM_UTF8):
        data = data.removeprefix(codecs.BOM_UTF8)
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return DecodedText(data.removesuffix(b"\x1a"), encoding or "UTF-8", is_guess)


def count_line_ends(text: bytes | memoryview) -> int:
    """Count with NumPy, which is three times as quick as `bytes.count`, a piece at a time."""
    codes = np.frombuffer(text, np.uint8)
    pieces = (codes[start : start + 2**18] for start in range(0, len(codes), 2**18))
    return sum(int(np.count_nonzero(piece == ord("\n"))) for piece in pieces)


def sniffed_start(data: bytes, n_bytes: int) -> bytes:
    """Return the start of a file so that ASCII marks can be found in it, also in UTF-16."""
    return data[:n_bytes].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of every digit.
    even, odd = data[0:2000:2], data[1:2000:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros) and others.count(0) < 0.05 * len(others):
            return encoding
    return None


def is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), 2**24):
            decoder.decode(data[start : start + 2**24])
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def guess_code_page(data: bytes) -> str:
    lines = re.split(rb"[\r\n]", data[: 16 * _SAMPLE_BYTES])
    sample = b"\n".join(line for line in lines if not line.isascii())[:_SAMPLE_BYTES]
    as_utf8 = sample.decode(errors="replace")
    if 4 * as_utf8.count("\ufffd") < sum(not character.isascii() for character in as_utf8):
        return "utf-8"  # with a few stray bytes
    # Accents among ASCII letters are too little for a detector, and are nearly always Western.
    if not re.search(rb"[\x80-\xff]{4}|[\x80-\x9f][\x40-\xff][\x80-\x9f]", sample):
        return "cp1252"
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    best = from_bytes(sample, cp_isolation=[*_CODE_PAGES, "gb18030"]).best()
    if best is None:
        return "cp1252"
    return "gb18030" if best.encoding == "cp949" and _is_chinese(sample) else best.encoding


def _is_chinese(sample: bytes) -> bool:
    """Tell Chinese from Korean: decoded as Korean, it has far more Han characters."""
    as_korean = sample.decode("cp949", "replace")
    n_han = len(re.findall("[\u4e00-\u9fff\uf900-\ufaff]", as_korean))
    n_hangul = len(re.findall("[\uac00-\ud7a3]", as_korean))
    return 8 * n_han > n_hangul and "\ufffd" not in sample.decode("gb18030", "replace")[:-1]


def recode(data: bytes, encoding: str, errors: str = "strict") -> bytes:
    try:
        return data.decode(encoding, errors).encode()
    except (LookupError, ValueError) as error:
        problem = (
            "is cut off, or is not" if isinstance(error, UnicodeError) else "cannot be read as"
        )
        raise InputError(
            f"The file {problem} text in the encoding {quoted(encoding)}.", setting="encoding"
        ) from error
