"""Works out how strong an effect must be for its test to pass a threshold."""

from seqe_core.stats.special import ndtri

POWER = 0.8


def z_for_power(threshold: float) -> dict[str, float]:
    """Return the mean z-score at which a test passes `threshold` with a chance of `POWER`."""
    sides = {"one_sided": 1, "two_sided": 2}
    return {name: float(ndtri(POWER) - ndtri(threshold / n)) for name, n in sides.items()}
