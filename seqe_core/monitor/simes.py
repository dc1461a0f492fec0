"""Updates the Simes bounds, `positive-dependence` and `any-dependence`.

Each discovery has a k: the fewest discoveries, all as strong as it, that Simes's test rejects
together. It takes the highest free slot below k, and raises the bound if there is none.
Slots are bits in words, and one more word marks the full ones. So a search reads three words at
most, where a single step of union-find could walk through the whole history.
"""

import math

import numpy as np

from seqe_core.stats.arrays import Bools
from seqe_core.stats.simes import LONGEST_STREAM, TIE_TOLERANCE, SimesTest, harmonic
from seqe_core.stream import MAX_ROWS

_WORD = 4096
_FULL = (1 << _WORD) - 1
_HARMONIC = harmonic(LONGEST_STREAM)


class RunningSimes:
    """A Simes bound, kept as the slots that the discoveries have taken."""

    def __init__(self, test: SimesTest, selected: Bools) -> None:
        self._level, self._total, self._n_tests = test.level, test.total_tests, len(selected)
        self._most_company = min(test.total_tests or MAX_ROWS, MAX_ROWS)
        needed = test.company_needed(np.flatnonzero(selected))
        # Which slots end up taken does not depend on the order, so fill them from the top.
        wanted = np.sort(needed[needed <= self._most_company]).astype(np.int64)[::-1] - 1
        places = np.arange(len(wanted))
        slots = np.minimum.accumulate(wanted + places) - places
        self.bound = int(np.count_nonzero(slots <= 0))

        bits = np.zeros((int(slots.max(initial=0)) // _WORD + 1) * _WORD, dtype=bool)
        bits[slots[slots > 0]] = True
        words = np.packbits(bits.reshape(-1, _WORD), axis=1, bitorder="little")
        self._taken = {n: int.from_bytes(word.tobytes(), "little") for n, word in enumerate(words)}
        self._full_words = sum(1 << n for n, word in self._taken.items() if word == _FULL)

    def update(self, p: float, threshold: float, selected: bool) -> None:
        self._n_tests += 1
        if not selected:
            return
        ratio = p * (self._total or self._n_tests * _HARMONIC) / self._level * (1 - TIE_TOLERANCE)
        if ratio <= self._most_company and not self._take(max(math.ceil(ratio), 1) - 1):
            self.bound += 1

    def _take(self, latest: int) -> bool:
        """Take the highest free slot up to `latest`, and tell whether there was one.

        Slot 0 stands for none. It stays free, which ends every search.
        """
        number, bit = divmod(latest, _WORD)
        free = ~self._taken.get(number, 0) & ((2 << bit) - 1)
        if not free:
            number = (~self._full_words & ((1 << number) - 1)).bit_length() - 1
            free = self._taken.get(number, 0) ^ _FULL
        if number == 0 and free == 1:
            return False
        self._taken[number] = word = self._taken.get(number, 0) | (1 << (free.bit_length() - 1))
        if word == _FULL:
            self._full_words |= 1 << number
        return True
