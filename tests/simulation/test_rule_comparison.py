"""Planning a study: the rules and bounds that are compared, and the plan that results."""

from functools import cache

import numpy as np
import pytest

from seqe_core import InputError, analyze, read_plan
from seqe_core.present.simulations import rules_table, sketch_setup
from seqe_core.simulation import draw_trial
from seqe_core.simulation.rule_comparison import Sketch, compare_rules, suggested_rule
from tests import oracles

ADMISSIBLE = "admissible-online-simple"
compared = cache(compare_rules)


def test_each_rule_gets_the_best_mean_of_single_analyses():
    sketch = Sketch(n=30, share=0.1, mu=2.5, is_limit=False)
    comparison, design = compared(sketch), sketch.design()
    streams = [draw_trial(design, 2.5, 0.1, trial)[0] for trial in range(design.trials)]
    found = [(p <= oracles.investing_thresholds(p, 0.1, 0.01, "onlinefdr")).sum() for p in streams]
    assert comparison.loc["lord++", "discoveries"] == pytest.approx(np.mean(found))
    assert comparison.loc["lord++", "nothing"] == pytest.approx(np.mean(np.equal(found, 0)))

    methods = ["all-round", ADMISSIBLE, "positive-dependence"]
    fixed = [analyze(p, path="fixed", threshold=0.05, methods=methods) for p in streams]
    means = {m: np.mean([result.claim(m).true_discoveries for result in fixed]) for m in methods}
    assert comparison.loc["fixed", "guaranteed"] == pytest.approx(max(means.values()))
    assert comparison.loc["fixed", "method"] == max(means, key=means.get)
    assert suggested_rule(comparison) not in ("fixed", "bh", "addis", "lord++")


def test_a_plan_for_independent_tests_records_that_statement():
    saved = read_plan(Sketch().plan("bh", "all-round").to_json())
    assert (saved.settings.lead.name, saved.settings.independent) == ("all-round", True)


@pytest.mark.parametrize("related", ["clusters", "equicorrelated"])
def test_related_tests_get_only_rules_and_bounds_that_allow_for_them(related):
    sketch = Sketch(related=related)
    comparison = compared(sketch)
    assert list(comparison.query("keeps_level").index) == ["lond-dep", "alpha-spending"]
    assert suggested_rule(comparison) in ("lond-dep", "alpha-spending")
    for path, method in comparison["method"].items():
        plan = sketch.plan(path, method)
        assert (plan.settings.lead.name, plan.settings.independent) == (method, False)
        assert method == "any-dependence" or (method == ADMISSIBLE and plan.options.cluster_column)
    for needs_more in ("all-round", "positive-dependence"):
        with pytest.raises(InputError, match="any-dependence"):
            sketch.plan("lond-dep", needs_more)


def test_with_groups_a_cautious_rule_is_not_left_with_a_weak_bound():
    sketch = Sketch(related="clusters")
    comparison = compared(sketch)
    # The paper's bound guarantees fewer than 3 under this rule, but wins under a lenient one.
    assert comparison.loc[suggested_rule(comparison), "guaranteed"] > 11
    shown = rules_table(comparison).set_index("Rule")["By the bound"]
    assert shown["LOND for any dependence"] == "Any dependence"
    assert shown["Fixed threshold of 0.05"] == "Admissible online-simple"
    assert "if the groups are independent" in sketch_setup(sketch)
