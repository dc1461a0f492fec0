"""Planning a study: what each rule would find in simulated streams like the user's."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from seqe_core.analysis import Analyzer
from seqe_core.base.progress import Progress, no_progress
from seqe_core.errors import require_choice, require_type
from seqe_core.io.options import ReadOptions
from seqe_core.plan import Plan, plan_in_advance
from seqe_core.settings import Settings
from seqe_core.simulation import Design, draw_trial
from seqe_core.stats.dependence import Dependence, Relation
from seqe_core.stats.paths import PATHS
from seqe_core.stream import build_stream

CLUSTER_COLUMN = "cluster"
FIXED_THRESHOLD = 0.05
CORRELATION = 0.5
INDEPENDENT, IN_GROUPS, UNKNOWN = "independent", "clusters", "equicorrelated"
"""How tests are related, named for how that is simulated."""
_METHODS = {INDEPENDENT: ["all-round"], IN_GROUPS: None, UNKNOWN: ["any-dependence"]}
_RULES = ("lord++", "saffron", "addis", "lond", "lond-dep", "alpha-spending", "fixed", "bh")
_TESTS_SIMULATED = 200_000


@dataclass(frozen=True, kw_only=True)
class Sketch:
    """What a user expects of a study that has not begun."""

    n: int = 200
    share: float = 0.2
    mu: float = 3.0
    related: str = INDEPENDENT
    group_size: int = 4
    is_limit: bool = True
    """The study will have at most `n` tests, so no budget is kept for more."""
    alpha: float = 0.1
    fdr_level: float = 0.1

    def __post_init__(self) -> None:
        require_choice("related", self.related, _METHODS)
        require_type("is_limit", self.is_limit, bool)
        self.design()

    def design(self) -> Design:
        return Design(
            mu=[self.mu],
            non_null_share=[self.share],
            n=self.n,
            trials=min(max(_TESTS_SIMULATED // max(self.n, 1), 30), 200),
            alpha=self.alpha,
            fdr_level=self.fdr_level,
            dependence=self.related,
            rho=CORRELATION,
            cluster_size=self.group_size,
        )

    def plan(self, path: str) -> Plan:
        settings = Settings(
            path=path,
            alpha=self.alpha,
            fdr_level=self.fdr_level,
            threshold=FIXED_THRESHOLD if path == "fixed" else None,
            methods=_METHODS[self.related],
            total_tests=self.n if self.is_limit else None,
        )
        column = CLUSTER_COLUMN if self.related == IN_GROUPS else None
        return plan_in_advance(settings, ReadOptions(cluster_column=column))

    def keeps_level(self, path: str) -> bool:
        """Is the rule's own promise proven for such tests? The bound holds in any case."""
        rule = PATHS[path]
        return bool(rule.controls) and (self.related == INDEPENDENT or rule.bears is Dependence.ANY)


def compare_rules(sketch: Sketch, progress: Progress = no_progress) -> pd.DataFrame:
    """For each path: mean `discoveries`, mean `guaranteed`, and the share that found `nothing`."""
    design = sketch.design()
    relation = Relation.CLUSTER if sketch.related == IN_GROUPS else None
    settings = [sketch.plan(path).settings for path in _RULES]
    claims = np.empty((design.trials, len(_RULES), 2))
    for trial in range(design.trials):
        pvalues, _ = draw_trial(design, sketch.mu, sketch.share, trial)
        analyzer = Analyzer(design.related(build_stream(pvalues, "p"), relation))
        found = (analyzer.run(chosen).claim() for chosen in settings)
        claims[trial] = [(claim.size, claim.true_discoveries) for claim in found]
        progress((trial + 1) / design.trials)
    return pd.DataFrame(
        {
            "discoveries": claims[..., 0].mean(axis=0),
            "guaranteed": claims[..., 1].mean(axis=0),
            "nothing": (claims[..., 0] == 0).mean(axis=0),
            "keeps_level": [sketch.keeps_level(path) for path in _RULES],
        },
        index=_RULES,
    )


def suggested_rule(comparison: pd.DataFrame) -> str:
    """Of the online rules that keep their level, the first within 10% of the best guarantee."""
    # ADDIS can lose its level on valid tests that a simulation with z-scores never shows.
    sound = [
        PATHS[p].fixed_in_advance and not PATHS[p].needs_smooth_nulls for p in comparison.index
    ]
    guaranteed = comparison["guaranteed"][comparison["keeps_level"] & np.array(sound)]
    return str((guaranteed >= 0.9 * guaranteed.max()).idxmax())


def first_threshold(plan: Plan) -> float | None:
    if not plan.settings.chosen_path.fixed_in_advance:
        return None
    return float(Analyzer(build_stream(np.ones(1), "p")).run(plan.settings).selection.thresholds[0])
