"""Says what the name of a column can mean: one table from roles to names.

All patterns are in one dialect. Each is a regular expression that must match whole words anywhere
in the `plain_name`; `^` and `$` tie it to the start and the end. A space in a pattern is optional,
so "std err" fits `Std.Err`, `stdErr` and `STDERR` alike, and `\\s` is a space that must be there.

The roles that only one reader knows have a module of their own in this package. The names of
p-values need several roles and their signs too, and are read by `pvalue_names`.
"""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache

# A capital starts a word, except the last one of a plural such as "IDs" or "SNPs".
_WORD_START = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])(?![A-Z]s(?![a-z]))")


@lru_cache(maxsize=100_000)
def plain_name(name: str) -> str:
    """Write a name as lower-case words with single spaces, and without other signs.

    "srmPValue" and "SRM_p.value" both become "srm p value". Digits stay with the letters that
    they touch, so "log2FoldChange" becomes "log2fold change".
    """
    split = _WORD_START.sub(" ", unicodedata.normalize("NFKC", name))
    return " ".join(re.findall(r"[^\W_]+", split.lower()))


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{pattern.replace(' ', ' ?')})\b")


@dataclass(frozen=True)
class Role:
    """Something that a column can hold, with the names that say so."""

    words: str
    unless: str = ""
    """Words that rule the role out."""

    def fits(self, name: str) -> bool:
        """Tell whether a column's name, as the file spells it, says that it has this role."""
        plain = plain_name(name)
        if not _compiled(self.words).search(plain):
            return False
        return not (self.unless and _compiled(self.unless).search(plain))

    def removed_from(self, name: str) -> str:
        """Give the plain name without the role's words."""
        return " ".join(_compiled(self.words).sub("", plain_name(name)).split())


def any_of(*roles: Role, unless: str = "") -> Role:
    """Join the words of several roles into one role. Their own exceptions do not carry over."""
    return Role("|".join(role.words for role in roles), unless)


# P-values of a special sort, and their rivals

PLAIN_P = Role(r"^(raw )?p( val(ue)?s?)?$")
SAMPLE_RATIO_CHECK = Role(r"srm\w*|sample ratio|mismatch|(traffic|allocation|split) check")
SIDE_TEST = any_of(
    SAMPLE_RATIO_CHECK,
    Role(
        r"check|sanity|guardrail|balance|p?het(p|pval|ero\w+)?|loghetp|p?hwe\w*|hardy|shapiro"
        r"|levene|bartlett|normality|sphericity|mauchly|pleiotropy|aa test|^q p|cochran s? q"
    ),
)
CONFIDENCE = Role(
    r"^(stat\w* )?(significance|confidence|conf|certainty)( level| pct| percent)?$|^stat\w* sig$"
)
POSTERIOR = Role(
    r"pips?|ppa|^pp( h\d.*)?$|^posteriors?$|post(erior)? (p$|prob\w*|incl\w*)|inclusion prob\w*"
    r"|^chance|^(p|prob\w*) (to |of )?(be |being )?(beat\w*|best|win\w*|better)|win prob\w*"
)
KNOCKOFF = Role(r"^(w|w stat|statistic)$|\w*knockoff\w*")
LEVEL = Role(r"^(alpha|target|crit\w*|thr(esh\w*)?)|(level|alpha|target|crit\w*)$")
"""With the name of a correction: the level that it sets or aims at, as in "fdr_level"."""
THRESHOLD = Role(r"alpha\w*|thr(esh\w*)?|cut offs?|crit(ical)?|wealth|\w*lord|lond|saffron|addis")

TEST_METHODS = {
    Role("wald"): "Wald test",
    Role("lrt?|likelihood( ratio)?"): "likelihood-ratio test",
    Role("score"): "score test",
    Role(r"perm\w*|emp(irical)?"): "by permutation",
    Role(r"boot(strap\w*)?"): "by bootstrap",
    Role(r"nom(inal)?|asymp\w*|param(etric)?"): "from a formula",
    Role("fishers?|exact"): "exact test",
    Role(r"chi (sq\w*|2)"): "χ² test",
    Role("t test|welch|student"): "t-test",
    Role(r"wilcox\w*|mann whitney|mwu?|rank sum|kruskal( wallis)?"): "rank test",
    Role("anova"): "analysis of variance",
    Role("pearson"): "Pearson's test",
    Role("spearman|kendall"): "rank correlation",
    Role(r"(two|2) (sided|tail\w*)"): "two-sided",
    Role(r"(one|1) (sided|tail\w*)|(upper|lower|left|right) tail\w*|greater|less"): "one-sided",
    Role("(fixed|random) effects?|ivw|egger|spa|firth|robust|skat o?|burden"): "",
    Role("p?adj(ust(ed)?)?|fdr|bh|holm|bonf(erroni)?|q val(ue)?"): "",
}
"""Ways to test one hypothesis, each with its description for users."""

# Statistics

Z = Role(r"z|z (scores?|stat\w*|val\w*)", unless=r"m\sz")  # "m/z" is a mass
T = Role(r"^((moderated|welch|students?( s)?|paired|abs)\s)?t$|t (scores?|stat\w*|val\w*|ratio)")
"""Only the clear names: in "mean_t" the t may be the treatment."""
STATISTIC = Role(r"stat|statistics?|wald")
CHI_SQUARE = Role(r"chi (sq\w*|2)|x2|χ2")
F = Role(r"^f$|f (stat\w*|val\w*|ratio)")
SCORE = any_of(
    Z, T, STATISTIC, Role("t"), unless=r"m\sz|t\s(cells?|lymph\w*|allele|max|min|start|end)"
)
"""Any name that a z or t statistic may have."""
DEGREES_OF_FREEDOM = Role(r"df|dof|degrees of freedom|parameter")
STANDARD_ERROR = Role(
    r"se|s\se|sem|sei|se beta|lfc se|std? err\w*|standard (err\w*|fehler)|standaard fout"
    r"|err(eur|ore?|o) (type|standard|est[aá]ndar|t[ií]pico|padr[aã]o)|标准误差?"
)
LOWER_END = Role(r"(low|lower|lo|lwr|lb|lcl|lci|ll|l95|ci l|2\s5|0\s025)(\d\d)?")
UPPER_END = Role(r"(high|upper|hi|upr|ub|ucl|uci|ul|u95|ci u|97\s5|0\s975)(\d\d)?")

# Effects

_LOG_FOLD_CHANGE = (
    r"\w*lo?g 2 (fc|fold)\w*|(avg |mean )?(l2?fcs?|log (10)? (fc|fold)\w*|log (2|10)? ratio)"
)
FOLD_CHANGE = Role(
    rf"{_LOG_FOLD_CHANGE}|\w*fold (change|chg|diff|enrich|regulation)\w*|fc|abundance ratio"
)
LOG_2 = Role(r"^log 2\w*")
"""With numbers of both signs it is a fold change, as "log2(KO/WT)" is."""
LOG_RATIO = Role(rf"{_LOG_FOLD_CHANGE}|log (2|10)? (or|hr|rr|odds)")
LIFT = Role(r"(up)?lift")
DIFFERENCE = any_of(LIFT, Role(r"beta|coef\w*|diff\w*|delta|slope|smd|cohen s? d|hedges"))
RATIO = Role(r"^(or|hr|rr)$|(odds|hazard|risk) ratio")
ESTIMATE = Role(r"effects?|estimates?|est")
CORRELATION = Role(r"cor|corr|correlation|rho|^r$")
EFFECT = any_of(LOG_RATIO, DIFFERENCE, ESTIMATE, Role("b|es"))
"""An effect on a scale where 0 means none."""
ANY_RATIO = any_of(RATIO, FOLD_CHANGE, Role("^ratio$"))
CLEAR_EFFECT = any_of(LOG_RATIO, DIFFERENCE, ANY_RATIO, ESTIMATE)
EFFECTS = (
    *(LOG_RATIO, DIFFERENCE, ANY_RATIO),
    Role(r"^(wald |test )?([tz] )?(stat|statistic)$|^[tz]( (score|value|val))?$"),
    any_of(ESTIMATE, CORRELATION, Role("change|nes|^(b|d|es)$")),
)
"""Whatever may show the size and the direction of an effect, the clearest first."""
ABOUT_AN_EFFECT = any_of(
    STANDARD_ERROR,
    THRESHOLD,
    Role(r"sd|std\w*|err\w*|var|ci|low\w*|up|upp\w*|high|abs\w*|allele|freq\w*|true|min|max"),
)
"""Words that make a name something other than the effect itself."""
GROUP_MEAN = Role(
    r"\w*means?|(mean|median|mittelwert)\w*|(avg|ave|average|mu)( [a-c\d])?",
    unless=any_of(LOG_RATIO, DIFFERENCE, ESTIMATE).words,
)

# What a row is about

LABEL_END = r"( (id|uuid|name|title|slug|key|no|nr|number|label|code))?$"
EXPERIMENT = Role(rf"(experiments?|expt?|(a b|split) test){LABEL_END}|experimental id$")
TEST = Role(rf"test{LABEL_END}")
VARIANT = Role(rf"(variant|variation|arm){LABEL_END}")
METRIC = Role(rf"(metric|kpi|outcome|goal|endpoint|measure){LABEL_END}")
SEGMENT = Role(rf"(segment|subgroup|device|platform|country|market|channel|browser){LABEL_END}")
AB_WORDS = any_of(LIFT, Role("variant|variation|arm|users|visitors|conversions?"))
SHARED_UNITS = Role(
    r"\w*(metric|outcome|endpoint|segment|cohort|data set|batch|cluster|shared)\w*"
    r"|^(gene|protein|probe|snp|symbol)\w*"
    r"|^(control (id|group)|lags?|variant( id| name)?|arm|look)$"
)
"""Something that the tests of several rows may have in common."""
GROUPING = Role(
    r"\w*(batch|cluster|group|study|trial|plate|block|family|site|cent(er|re)|cohort|subject"
    r"|patient|donor|session|campaign|control|locus|region)\w*|exp|run|day|date|week|lab|row|column"
)
GENE_SYMBOLS = (
    Role(r"^((gene|hgnc|mgi) )?symbols?$"),
    Role(r"^(external )?gene names?$"),
    Role(r"^gene$"),
)
"""The clearest first."""
POSITION = Role(r"(gen|chr|chrom|bp|snp)? (pos|position|bp|base pairs?|start) \d*|^mb$")
"""Beside chromosomes. Large whole numbers need no such name."""
CHROMOSOME = Role(
    r"(chro?m?|chromosom\w*|contig|scaffold) \d*|^seq (names?|id)$|linkage group",
    unless=rf"{POSITION.words}|end|length|size",
)

NAMED_AS_ONLINE_FDR = {
    "batch": Role("^batch$"),
    "finish": Role("^decision times?$"),
    "lag": Role("^lags?$"),
}
"""What the R package onlineFDR calls the columns that say when results are known."""

# Time

TIME = Role(
    r"days?|date|datetime|time|timestamp|weeks?|hours?|elapsed|as of|ds|dt"
    r"|(created|started|launched|ended|finished|completed|stopped)( at| on)?|^(start|end)$"
)
DATE = Role("date|datetime|timestamp|datum|fecha")
CLOCK = any_of(TIME, Role(r"ts|epoch|unix\w*"))
"""With numbers of ten digits or more, it holds moments as computers count them."""
START_DATES = (
    Role(r"^(start|launch|creation) (date|time)$|^(date )?(started|launched)( at| on)?$|^start$"),
    Role(r"^(date )?created( at| on)?$|^(test|experiment|run|assay) date$"),
    Role(r"^(date|datetime|timestamp|day)$"),
)
"""The clearest first. The day on which a test ended may depend on its result, so it is none."""
LOOK = Role(rf"(looks?|peeks?|interim|checkpoint|snapshot|analysis){LABEL_END}")
_STOP = r"(stop\w*|end(ed|ing)?|terminat\w*|call(ed)?|halt\w*|abort\w*|cut|look(ed)?)"
WATCHED = Role(
    rf"peek(ed|ing)|{_STOP} (early|short|before plan\w*|(at|on|when|once) sig\w*)"
    rf"|(early|optional) {_STOP}|monitored|watched|checked (daily|weekly|often)"
    r"|interim (stop\w*|analys[ie]s done)",
    unless=r"no|not|never|without|videos?|minutes|seconds|hours",
)
"""It fits a cell's text as well as a column's name."""
PEEKING_FLAG = any_of(
    WATCHED, Role(r"peeks?|interim\w*|^sequential( test\w*)?$|^early$"), unless=WATCHED.unless
)
"""In a column of this name, a yes says that the test was watched."""
NUMBER_OF_LOOKS = Role(
    r"n?(looks|peeks)|interims|(look|peek) count|interim analyses"
    r"|(n|num|number|times) (of )?(interim\w*|check(s|ed)|analyses)"
)
YES = Role(r"^(y|yes|t|true|x|ja|daily|weekly|often|[1-9]\d*( 0)?)$")
"""A cell that affirms what its column is named for."""
REMARK = Role(r"reason|status|state|notes?|comments?|remarks?|decision|stop\w*|method|design")

# Numbers and labels that are no tests

VERDICT = Role(
    r"sig|signif\w*|\w*(result|direction|regulat|winner|decision|reject|verdict|conclusion)\w*"
    r"|won|shipped|stars|calls?|called|hits?|sign|deg?|rank"
)
"""A conclusion that was drawn from a test."""
SUCCESSES = Role(r"conversions|successes|clicks|orders")
AMOUNT = any_of(
    SUCCESSES,
    Role(r"counts?|n|num|size|mean|rate|ratio|users|visitors|sessions|impressions|trials"),
)
NO_GROUPING = any_of(VERDICT, AMOUNT, Role("status|ci|interval"), unless=r"\w*id$")
"""Equal values in such a column do not make tests related."""
DIRECTION = Role(r"direction|alternative|hypothesis|h1|tails?|sides?|trend|contrast")
PLACE = Role(r"mm|um|µm|μm|vox(els?)?|coord\w*|mni|tal\w*|pos(ition)?|axis|slice")
PEAK = Role(r"peak|max|maxima|maximum|cluster")
ANNOTATION = Role(
    r"chr|chrom\w*|maf|eaf|af|\w*freq\w*|frq|info|gc|r2|rsq|rho|cor|correlation|fraction|proportion"
    r"|share|pct|percent\w*|(conversion|call|missing|base\w*|click) rate|score|\w*mean|median|avg"
    r"|sd|fc|lfc|log 2? (fc|fold\w*)|effect|estimate|coef\w*|slope|lift|stat|statistic|threshold"
    r"|power|auc|pli|^(n|b|r|t|z|es|beta|alpha|rate|ratio)$"
)
"""Numbers that often stand beside p-values."""
BESIDE_A_MATRIX = any_of(
    ANNOTATION, STANDARD_ERROR, RATIO, POSTERIOR, CHI_SQUARE, DEGREES_OF_FREEDOM
)
MEASURE = Role(
    r"quantiles?|percentiles?|deciles?|cut|cut offs?|weights?|dos(e|age)s?|level|rates?|ratios?"
    r"|lambda|penalty|tolerance|dropout|momentum|seed|age|time|duration|latency|price|cost|margin"
    r"|discount|returns?|concentration|density|coverage|purity|identity|similarity|distance"
    r"|accuracy|precision|recall|sensitivity|specificity|f1|loss|error|variance|var|std|stdev"
    r"|prevalence|heritability|h2|abundance|expression|intensity|ctr|cvr|ci|lower bound|upper bound"
)
"""Something that was measured or set. In a matrix it may name what a column's tests are about."""
OTHER_QUANTITY = any_of(
    *(ANNOTATION, MEASURE, STANDARD_ERROR, RATIO, EFFECT, CHI_SQUARE, F),
    unless=r"^(scores?|\w)$",  # too vague to rule anything out, as are the columns A, B and C
)
"""Numbers that are no p-values, even if they lie between 0 and 1."""
RESULT = any_of(
    *(SCORE, CHI_SQUARE, F, EFFECT, RATIO, FOLD_CHANGE, CORRELATION, STANDARD_ERROR),
    *(POSTERIOR, CONFIDENCE, SUCCESSES, VERDICT),
    Role(r"ci|interval|(conf|lower|upper) (low|high|bound|limit)|^(lower|upper|lwr|upr|lcl|ucl)$"),
    unless=rf"{SCORE.unless}|allele|id$",
)
"""What comes out of a test, apart from its p-value."""
