"""The statistical settings. Only those that the chosen path and methods read are shown."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from seqe_core.present.options import OPTIONS
from seqe_core.settings import (
    A_RANGE,
    LARGEST_INFLATION,
    LARGEST_SIGNAL,
    PAPER_SETTINGS,
    Settings,
    methods_for,
)
from seqe_core.stats.gamma import GAMMAS
from seqe_core.stats.methods import FAMILIES, METHODS, Method
from seqe_core.stats.paths import PATHS, Path
from seqe_core.ui.assumptions_panel import study_questions, timing_panel
from seqe_core.ui.session.workspace import Workspace
from seqe_core.ui.widgets import bind_widget, choices

_CONFIDENCE_HELP = (
    "How sure the claim is: at 90%, it is wrong in at most 1 study in 10 (α = 0.1). It does not "
    "change which tests are discoveries."
)
_RANGES = {
    "fdr_level": (0.0001, 0.9999, 0.01),
    "w0": (1e-9, 0.9999, 0.005),
    "threshold": (1e-300, 1e300, 0.01),
    "a": (*A_RANGE, 1.0),
    "adaptive_lambda": (0.0001, 0.9999, 0.05),
    "inflation": (1.0, LARGEST_INFLATION, 0.05),
    "signal": (0.01, LARGEST_SIGNAL, 0.5),
    "prior_share": (0.0001, 0.9999, 0.05),
}


def _control(
    workspace: Workspace, widget: Callable[..., Any], name: str, value: object, **details: Any
) -> None:
    def apply(chosen: object) -> None:
        # The steppers add binary fractions, whose error would show in labels and links.
        tidy = float(f"{chosen:.12g}") if isinstance(chosen, float) else chosen
        workspace.change_settings(**{name: tidy})

    option = OPTIONS[name]
    label = details.pop("label", option.label)
    bind_widget(widget, label, value, apply, key=f"set-{name}", help=option.help, **details)


def _number(workspace: Workspace, name: str, value: float | None, **details: Any) -> None:
    low, high, step = _RANGES[name]
    if value is not None:  # a link or a plan may hold a valid value beyond the usual range
        value = float(value)
        low, high = min(low, value), max(high, value)
    widget = details.pop("widget", st.number_input)
    _control(
        workspace,
        widget,
        name,
        value,
        min_value=low,
        max_value=high,
        step=step,
        format="%g",
        **details,
    )


def settings_panel(workspace: Workspace) -> None:
    study_questions(workspace)
    kind = workspace.stream_kind
    shown = workspace.shown_settings
    path = PATHS[str(shown.path)]
    confidence = round(100 * (1 - shown.alpha), 10)
    bind_widget(
        st.number_input,
        f"{OPTIONS['alpha'].label} (%)",
        confidence,
        lambda percent: workspace.change_settings(alpha=round(1 - percent / 100, 12)),
        key="set-alpha",
        min_value=min(50.0, confidence),
        max_value=max(99.999, confidence),
        step=1.0,
        format="%g",
        help=_CONFIDENCE_HELP,
    )
    if path.controls == "FDR":
        _number(workspace, "fdr_level", shown.fdr_level)
    elif path.controls:
        _number(workspace, "fdr_level", shown.fdr_level, label="Target familywise error rate")
    elif kind != "knockoff":
        label = "Select e-values from" if kind == "e" else "Select p-values up to"
        _number(workspace, "threshold", shown.threshold, label=label)

    if not path.finished or shown.grid:
        with st.expander("Length and timing"):
            timing_panel(workspace)
    with st.expander("Bounding methods"):
        _methods(workspace, shown)
    if kind == "p":
        with st.expander("Discovery rule"):
            _path(workspace, shown, path)
    with st.container(horizontal=True):
        if kind == "p":
            st.button(
                "Use the paper's settings",
                on_click=partial(setattr, workspace, "settings", PAPER_SETTINGS),
                help="Fischer and Ramdas's IMPC study: LORD++ at 0.1 with fast (inverse-square) "
                "spending, 90% confidence and a = 3.",
            )
        reset = partial(setattr, workspace, "settings", Settings())
        st.button("Reset", on_click=reset, type="tertiary", help="Back to the default settings.")


def _methods(workspace: Workspace, shown: Settings) -> None:
    chosen = shown.chosen_methods
    fitting = methods_for(workspace.stream_kind, shown.chosen_path, workspace.relation)
    usable = dict.fromkeys([*fitting, *chosen])

    def toggle(method: Method, wanted: bool) -> None:
        current = workspace.shown_settings.methods or ()
        others = [name for name in current if name != method.name]
        workspace.change_settings(methods=[*others, method.name] if wanted else others)

    for family in FAMILIES:
        if not (members := [method for method in usable if method.family is family]):
            continue
        count = sum(method in chosen for method in members)
        badge = f" :blue-badge[{count}]" if count else ""
        # Not a popover: closed, its boxes miss a reset, and then send their old values back.
        with st.container(gap="xxsmall"):
            with st.expander(f"**{family.label}**{badge}", type="compact", key=family.label):
                for method in members:
                    bind_widget(
                        st.checkbox,
                        method.label,
                        method in chosen,
                        partial(toggle, method),
                        key=f"method-{method.name}",
                        help=method.summary,
                    )
            st.caption(family.advice)

    if len(families := {method.family: None for method in chosen}) > 1:
        bind_widget(
            st.selectbox,
            "Headline from",
            shown.lead.family.label,
            lambda label: workspace.change_settings(
                methods=[m.name for m in sorted(chosen, key=lambda m: m.family.label != label)]
            ),
            key="set-lead",
            options=[family.label for family in FAMILIES if family in families],
            help="Decide this before you look at the results.",
        )
    in_use = [*chosen, *([METHODS[workspace.explore_method]] if workspace.explore_method else [])]
    used = {name for method in in_use for name in method.uses}
    ignored = {"e": {"signal"}, "knockoff": {"adaptive_lambda"}}.get(workspace.stream_kind, set())
    for name in ("a", "adaptive_lambda", "signal"):
        if name in used - ignored:
            _number(workspace, name, getattr(shown, name))
    if workspace.stream_kind == "p":
        _number(workspace, "inflation", shown.inflation)
    if "prior_share" in used:
        _optional_number(workspace, "prior_share", "Learned from the data")


def _optional_number(workspace: Workspace, name: str, placeholder: str) -> None:
    # A default of None is what gives the field its button to clear it.
    widget = partial(st.number_input, value=None)
    _number(
        workspace, name, getattr(workspace.settings, name), placeholder=placeholder, widget=widget
    )


def _path(workspace: Workspace, shown: Settings, path: Path) -> None:
    labels = {
        name: entry.label
        for name, entry in PATHS.items()
        if entry.suits(workspace.relation) or entry is path
    }
    _control(workspace, st.selectbox, "path", path.name, **choices(labels))
    st.caption(path.summary)
    if path.default_gamma:
        labels = {name: gamma.label for name, gamma in GAMMAS.items()}
        even = {"index": None, "placeholder": "Evenly"} if shown.gamma is None else {}
        _control(workspace, st.selectbox, "gamma", shown.gamma, **choices(labels), **even)
    if path.default_w0_share:
        default = replace(shown, w0=None).with_defaults("p").w0
        _optional_number(workspace, "w0", f"{default:g} (default)")
