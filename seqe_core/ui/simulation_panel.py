"""The controls of the Simulations page."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from seqe_core.present.options import OPTIONS
from seqe_core.simulation import CURVE_LABELS, DEPENDENCE_LABELS, PRESETS, Design, Preset
from seqe_core.stats.paths import PATHS
from seqe_core.ui.widgets import bind_widget, choices

RUN_AT_ONCE = "simulate-now"
_KEY, _SHOWN = "design", "preset-design"
_SIGNALS = (0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0)
_SHARES = (0.0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.8)


def _change(name: str, value: Any) -> None:
    design, changes = st.session_state[_KEY], {name: value}
    if name == "path":
        changes["methods"] = design.methods_fitting(value)
    st.session_state[_KEY] = replace(design, **changes)


def _control(widget: Any, label: str, name: str, explanation: str, **details: Any) -> None:
    value = getattr(st.session_state[_KEY], name)
    shown = list(value) if isinstance(value, tuple) else value
    bind_widget(
        widget, label, shown, partial(_change, name), key=f"sim-{name}", help=explanation, **details
    )


def _apply_preset() -> None:
    """A figure sets the methods and the grid. What the user changed about the data stays."""
    current, chosen = st.session_state[_KEY], PRESETS[st.session_state["sim-preset"]].design
    shown = st.session_state.get(_SHOWN, Design())
    kept = {
        name: getattr(current, name)
        for name in ("trials", "seed", "dependence", "rho", "cluster_size", "inflation")
        if getattr(current, name) != getattr(shown, name)
        and getattr(chosen, name) == getattr(Design(), name)
    }
    st.session_state[_KEY], st.session_state[_SHOWN] = replace(chosen, **kept), chosen
    st.session_state[RUN_AT_ONCE] = True


def preset_control() -> Preset:
    st.session_state.setdefault(_KEY, Design())
    name = st.selectbox(
        "Figure",
        help="Sets the methods and the design. Everything can then be changed in the sidebar.",
        key="sim-preset",
        on_change=_apply_preset,
        persist_state="session",
        width=420,
        **choices({name: preset.label for name, preset in PRESETS.items()}),
    )
    return PRESETS[name]


def design_panel() -> Design:
    number = partial(_control, st.number_input)
    several = partial(_control, st.multiselect, select_all=False, wrap=True)
    st.subheader("Design", anchor=False)
    several("Methods", "methods", "The cu- methods are slow.", **choices(CURVE_LABELS))
    several(
        "Signal strength (μ)",
        "mu",
        "The mean z-score of a real effect: one column each.",
        max_selections=3,
        **choices({mu: f"{mu:g}" for mu in _SIGNALS}),
    )
    several(
        "Share of real effects",
        "non_null_share",
        "The chance that a hypothesis is non-null: one row each.",
        max_selections=3,
        **choices({share: f"{share:.0%}" for share in _SHARES}),
    )
    number(
        "Trials",
        "trials",
        "Simulated streams in each cell. The paper uses 1,000.",
        min_value=1,
        max_value=5000,
        step=100,
    )
    _control(
        st.selectbox,
        "Dependence",
        "dependence",
        "The guarantee is proven for independent tests. See what happens without that.",
        **choices(DEPENDENCE_LABELS),
    )
    if st.session_state[_KEY].dependence != "independent":
        _control(
            st.slider,
            "Correlation (ρ)",
            "rho",
            "Between the z-scores.",
            min_value=0.0,
            max_value=0.99,
            step=0.01,
        )
    if st.session_state[_KEY].dependence == "clusters":
        number(
            "Tests in a cluster",
            "cluster_size",
            "They follow each other.",
            min_value=1,
            max_value=1000,
        )
    with st.expander("More"):
        paths = {name: path.label for name, path in PATHS.items()}
        _control(
            st.selectbox, OPTIONS["path"].label, "path", OPTIONS["path"].help, **choices(paths)
        )
        number(
            OPTIONS["inflation"].label,
            "inflation",
            "The variance of the simulated null statistics, which should be 1.",
            min_value=1.0,
            max_value=5.0,
            step=0.1,
            format="%g",
        )
        number(
            "Tests in each trial",
            "n",
            "The length of each stream.",
            min_value=10,
            max_value=20_000,
            step=100,
        )
        number(
            "Allowed chance of a wrong claim (α)",
            "alpha",
            "0.1 means 90% confidence.",
            min_value=0.001,
            max_value=0.5,
            step=0.01,
            format="%g",
        )
        number(
            OPTIONS["a"].label,
            "a",
            OPTIONS["a"].help,
            min_value=0.1,
            max_value=1000.0,
            step=1.0,
            format="%g",
        )
        number(
            "Random seed",
            "seed",
            "The same seed gives the same result.",
            min_value=0,
            max_value=10**9,
        )
    design: Design = st.session_state[_KEY]
    return design
