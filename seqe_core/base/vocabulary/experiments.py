"""The roles of the columns from which tests are computed: A/B counts, estimates and statistics."""

from seqe_core.base import vocabulary as roles
from seqe_core.base.vocabulary import LABEL_END, Role, any_of

# What a row is about. Within a tuple, the clearest role comes first.

EXPERIMENTS = (
    roles.EXPERIMENT,
    roles.TEST,
    Role(rf"^(campaign|study|trial|flag|feature|hypothesis){LABEL_END}"),
)
ARMS = (
    roles.VARIANT,
    Role(r"^((is )?(control|baseline)|is (treatment|treated|variant|test)|treated)$"),
    Role(rf"(group|treatment|condition|bucket|version|cell|branch|recipe|assignment){LABEL_END}"),
    Role(rf"^(headline|creative|package|alternative|combination){LABEL_END}"),
)
IS_CONTROL = Role(r"^(is )?(control|baseline)$")
"""A column that says yes in the rows of the controls."""
CONCLUSION = Role(r"sig\w*|result|winner|won|decision|status|state|verdict|stopped|final|notes?")
START = Role(
    r"(start(ed)?|launch(ed)?|beg[ia]n)( (date|time|at|on))?",
    unless="since|after|from|period|week|month|window|interval|bucket",
)
BEGINNING = any_of(START, Role("created|opened"))
"""Any name for when a test began. A row of a daily log may have been created on its own day."""
END = Role(
    r"(end(ed)?|stop(ped)?|finish(ed)?|complet(ed|ion)|conclu(ded|sion)|closed?|deci(ded|sion))"
    r"( (date|day|time|timestamp|week|at|on|ts|dt))?(\s\w+)?$"
)
WINDOW = Role(r"rolling|trailing|moving|window|l?([2-9]|\d\d) d(ays?)?")
TOTAL_LABEL = r"(?i)^((grand|sub) ?)?(totals?|overall|sum|combined):?$"
"""A pattern for whole cells, in the dialect of Arrow."""

# The arms, and their numbers

CONTROL = Role("control|controls|ctrl|ctl|cont|baseline|base|original|old|placebo|holdout|default")
CONTROL_LABEL = Role(
    rf"^((group|variant|arm|version|\w)\s)?({CONTROL.words})(\s(group|arm|version|\w))?$"
)
"""A whole cell that names the control, which "new default" does not."""
TREATMENT = Role(
    "treatment|treated|treat|trt|variant|variation|challenger|experimental|experiment|exp|test|new"
    "|intervention"
)
ARM_LETTER = Role(r"[a-fvt]|\d")
USUAL_PAIRS = ({"a", "b"}, {"0", "1"}, {"c", "t"}, {"c", "v"}, {"c", "e"}, {"false", "true"})
"""The names of two arms, of which the alphabetically first is the control by custom."""
ARM_NUMBERS = {
    "variance": Role("variances?|var"),
    "sd": Role("sd|std|st dev|std dev|standard deviation"),
    "mean": Role(r"means?|avg|average|per\s(user|visitor|unit)"),
    "successes": Role(
        r"conversions?|convert\w+|convs?|clicks?|clicked|clickers|success(es)?|events?|orders"
        r"|purchase[sdr]\w*|sign ups|numerator|respon[ds]e\w*|opens|opened|buyers|installs"
        r"|transactions|bookings|leads|sales|retained|deaths|cases|positives|x|k"
    ),
    "trials": Role(
        r"visitors?|users?|impressions?|sessions?|trials|exposures?|exposed|(page )?views"
        r"|denominator|participants|patients|subjects|sent|sends|recipients|traffic|visits|units"
        r"|customers|sample size|samples?|size|n|nobs|obs|observations|count|total",
        unless="value|revenue|amount|looks?|peeks?",
    ),
}
"""A name takes the first role that fits: "total conversions" are successes, "mean clicks" means."""
DERIVED = Role(r"rate|pct|percent|ratio|share|lift|uplift|diff\w*|se|err\w*|ci|id")
"""Numbers that were worked out from those of the arms."""
NO_COUNT = any_of(roles.TIME, roles.LOOK, DERIVED, Role(rf"^({TREATMENT.words}|arm|group)$"))
"""Whole numbers that are neither trials nor successes."""
FAILURES = Role("no|not|non|failed")
PEOPLE = Role(r"visitors?|users?|participants|patients|subjects|recipients|customers")
REPEATABLE_TRIALS = Role(
    r"impressions?|(page )?views|sessions?|visits|loads|requests|searches|queries",
    unless="unique|distinct|first|users?|visitors?",
)
"""Trials of which one person can make several."""

# Estimates and statistics

ESTIMATE = any_of(
    *(roles.LOG_RATIO, roles.LIFT, roles.ESTIMATE),
    Role(r"beta|coef\w*|slope|diff\w*|delta|ate|att|smd|^(b|es|te|yi|md|alpha)$"),
)
SAMPLING_VARIANCE = Role(r"^(vi|(sampling )?var(iance)?)$")
OWN_STATISTIC = Role(r"^(([tz] )?stat(istic)?|[tz]( (val(ue)?|score|ratio))?)$")
"""An estimate divided by its standard error."""
PLAIN_STATISTIC = Role(r"^stat(istic)?$")
DEGREES_OF_FREEDOM = Role(r"df|dof|d\sf|degrees of freedom|^parameter$")
SAMPLE_SIZE = Role(r"^(n|n obs|sample size|users|visitors|samples)$")
RELATIVE = Role(r"pct|percent\w*|rel\w*")
LOGARITHM = Role(r"\w*(log|ln)\w*")
INTERVAL = Role(r"\d*ci\d*|interval|conf int")
INTERVAL_LEVEL = any_of(INTERVAL, Role(r"conf\w*|level|coverage|cred\w*|hdi"))
ERROR_LEVEL = Role(r"^(alpha|α|sig\w*( level)?)$")
NO_LEVEL = any_of(
    *(roles.AMOUNT, roles.TIME, roles.EFFECT, DEGREES_OF_FREEDOM),
    Role(r"power|traffic|allocation|share|rope|thresh\w*|age|duration|score|r2|id"),
)
"""Numbers such as 0.8 or 90 that are not the level of an interval."""
