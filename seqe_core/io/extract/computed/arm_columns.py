"""Finds the columns of an A/B table: what each one counts, and for which arm."""

import re
from dataclasses import dataclass

from seqe_core.base.text import listed, quoted
from seqe_core.errors import InputError
from seqe_core.io.columns.names import read_name
from seqe_core.io.columns.samples import sample, sample_rows
from seqe_core.io.columns.spelling import plain_name
from seqe_core.io.extract.computed.columns import MOST_SEARCHED, assigned, has_thousands_marks, only
from seqe_core.io.options import ARM_ROLES, ReadOptions
from seqe_core.io.table import Table

CONTROL, VARIANT, EACH_ROW = "control", "variant", ""
COUNT_ROLES = ("trials", "successes")
_CONTROL_WORDS = "control|controls|ctrl|ctl|cont|baseline|base|original|old|placebo|holdout|default"
_VARIANT_WORDS = (
    "treatment|treated|treat|trt|variant|variation|challenger|experimental|experiment|exp|test|new"
    "|intervention"
)
# A name takes the first role that fits: "total conversions" are successes, "mean clicks" a mean.
_ROLE_WORDS = {
    "variance": "variances?|var",
    "sd": "sd|std|stdev|stddev|std dev|standard deviation",
    "mean": "means?|avg|average",
    "successes": r"conversions?|convert\w+|convs?|clicks?|clicked|clickers|success(es)?|events?"
    r"|orders|purchase[sdr]\w*|sign ?ups|numerator|respon[ds]e\w*|opens|opened|buyers|installs"
    r"|transactions|bookings|leads|sales|retained|deaths|cases|positives|x|k",
    "trials": r"visitors?|users?|impressions?|sessions?|trials|exposures?|exposed|(page ?)?views"
    r"|denominator|participants|patients|subjects|sent|sends|recipients|traffic|visits|units"
    r"|customers|sample ?size|samples?|size|n|nobs|obs|observations|count|total",
}
_DERIVED = re.compile(r"\b(rate|pct|percent|ratio|share|lift|uplift|diff\w*|se|err\w*|ci|id)\b")
_USUAL_PAIRS = ({"a", "b"}, {"0", "1"}, {"c", "t"}, {"c", "v"}, {"c", "e"}, {"false", "true"})
_METAFOR = {
    **{"ai": ("successes", VARIANT), "ci": ("successes", CONTROL)},
    **{"n1i": ("trials", VARIANT), "m1i": ("mean", VARIANT), "sd1i": ("sd", VARIANT)},
    **{"n2i": ("trials", CONTROL), "m2i": ("mean", CONTROL), "sd2i": ("sd", CONTROL)},
}

Arm = dict[str, str]
"""The column for each role."""


@dataclass(frozen=True)
class ArmColumns:
    """The columns that could play each role, by the arm that their names speak of."""

    candidates: dict[str, dict[str, list[str]]]

    @property
    def is_wide(self) -> bool:
        return len(self.candidates) > 1

    @property
    def names(self) -> list[str]:
        return [name for arm in self.candidates.values() for each in arm.values() for name in each]

    def settled(self, side: str, *, is_control: bool = False) -> Arm:
        """Give one arm's columns. Several candidates for a role are a question for the user."""
        arm, prefix = {}, "control-" if is_control else ""
        for role, names in self.candidates[side].items():
            advice = f"Name one with --role {prefix}{role}=NAME."
            arm[role] = only(names, role, "roles", advice) or ""
        return arm


def _words(name: str) -> str:
    plain = re.sub(r"(?<=[a-z])(?=\d)", " ", plain_name(name))
    return re.sub(r"^(n|x|sd|var|mean)([abct])$", r"\1 \2", plain)


def without_arm(name: str) -> str:
    """Give what a column's name says apart from its arm, as "clicks" for "clicks_b"."""
    arm = rf"\b({_CONTROL_WORDS}|{_VARIANT_WORDS}|[a-fvt]|\d)\b"
    return " ".join(re.sub(arm, "", _words(name)).split())


def _read_role(name: str) -> tuple[str, str] | None:
    """Tell what a column's name says that it holds, and of which arm."""
    if name in _METAFOR:
        return _METAFOR[name]
    plain = _words(name)
    if _DERIVED.search(plain):
        return None
    roles = (role for role, words in _ROLE_WORDS.items() if re.search(rf"\b({words})\b", plain))
    if (role := next(roles, None)) is None:
        return None
    if re.search(rf"\b({_CONTROL_WORDS})\b", plain):
        return role, CONTROL
    if short := re.search(r"\b([a-fvt]|\d)\b", plain):
        return role, short[1]
    return role, VARIANT if re.search(rf"\b({_VARIANT_WORDS})\b", plain) else EACH_ROW


def find_arm_columns(table: Table, options: ReadOptions) -> ArmColumns | None:
    """Find successes and trials, or sizes, means and spreads: for each row, or for several arms."""
    sides: dict[str, dict[str, list[str]]] = {}
    for name in table.names[:MOST_SEARCHED]:
        if (found := _read_role(name)) and _fits(table, name, found[0]):
            sides.setdefault(found[1], {}).setdefault(found[0], []).append(name)
    given = {
        side: {
            role: [column]
            for role in ARM_ROLES
            if (column := assigned(table, options, prefix + role))
        }
        for side, prefix in ((CONTROL, "control-"), (VARIANT, ""))
    }
    if any(given.values()):
        sides = _with_given(sides, given, options)
    wants_means = "mean" in given[VARIANT]
    complete = {side: arm for side in sides if (arm := _complete(sides[side], wants_means))}
    if len(complete) > 2:  # the columns without an arm are then totals
        complete.pop(EACH_ROW, None)
    if len({"successes" in arm for arm in complete.values()}) != 1:
        return None
    return ArmColumns(complete)


def _with_given(
    sides: dict[str, dict[str, list[str]]],
    given: dict[str, dict[str, list[str]]],
    options: ReadOptions,
) -> dict[str, dict[str, list[str]]]:
    """Lay the columns that the user named over those that were found."""
    named_sides = [side for side in sides if side != EACH_ROW]
    if not given[CONTROL] and len(named_sides) < 2 and CONTROL not in named_sides:
        return {EACH_ROW: sides.get(EACH_ROW, {}) | given[VARIANT]}
    control = control_among(named_sides, None) or next(iter(named_sides), CONTROL)
    variant = next((side for side in named_sides if side != control), EACH_ROW)
    if options.control == variant:
        control, variant = variant, control
    return {
        CONTROL: sides.get(control, {}) | given[CONTROL],
        VARIANT: sides.get(variant, {}) | given[VARIANT],
    }


def _fits(table: Table, name: str, role: str) -> bool:
    if read_name(name).is_p:
        return False
    cells = sample(table, name)
    if role not in COUNT_ROLES:
        return cells.is_numeric
    is_whole = cells.is_numeric and 2 * cells.n_fractions < len(cells.values)
    return is_whole or has_thousands_marks(table.text(name, sample_rows(table)))


def _complete(found: dict[str, list[str]], wants_means: bool) -> dict[str, list[str]] | None:
    sets = [("trials", "successes"), ("trials", "mean", "variance"), ("trials", "mean", "sd")]
    for roles in sets[1:] if wants_means else sets:
        if all(role in found for role in roles):
            return {role: found[role] for role in roles}
    return None


def control_among(arms: list[str], given: str | None) -> str | None:
    """Pick the control from the names of the arms, if they leave no doubt or one was `given`."""
    if given is not None:
        for arm in arms:
            if given.casefold() == arm.casefold():
                return arm
        message = f"No arm is called {quoted(given)}. The arms are: {listed(arms)}."
        raise InputError(message, setting="control", options=arms[:30])
    if named := [arm for arm in arms if is_named_control(arm)]:
        return named[0]
    # Of A, B and C none need be a control, but of A and B alone it is A by custom.
    last_words = {plain_name(arm).rpartition(" ")[2]: arm for arm in arms}
    if len(arms) == 2 and set(last_words) in _USUAL_PAIRS:
        return last_words[min(last_words)]
    return None


def is_named_control(arm: str) -> bool:
    """Tell whether an arm's name says that it is the control, which "new default" does not."""
    pattern = rf"((group|variant|arm|version|\w) )?({_CONTROL_WORDS})( (group|arm|version|\w))?"
    return bool(re.fullmatch(pattern, plain_name(arm)))
