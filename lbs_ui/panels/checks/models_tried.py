"""The models that this user has tried, and those one covariate away."""

from dataclasses import dataclass, replace
from functools import partial
from typing import cast

import pandas as pd
import streamlit as st

from lbs_core.checks.suggestions import Change, Suggestions
from lbs_core.tables import AsCategory, Step
from lbs_ui.display import text
from lbs_ui.panels.common import verdicts, widgets
from lbs_ui.results import alternatives
from lbs_ui.results.analysis import Analysis
from lbs_ui.runtime import cache, jobs
from lbs_ui.session import state
from lbs_ui.session.settings import Settings
from lbs_ui.wording import suggestions as wording

_MOST_MODELS = 30
_MODEL_FIELDS = ("response", "theta", "alpha", "theta_link", "alpha_link", "excluded_rows")


@dataclass(frozen=True)
class _Tried:
    """Enough to list a model and to fit it again. The fit itself stays in the cache."""

    number: int
    settings: Settings
    steps: tuple[Step, ...]
    # Equal for two models exactly when they explain the same values on the same rows.
    rows_digest: str
    rows: int
    aic: float
    bic: float


def _history(analysis: Analysis) -> dict[str, _Tried]:
    """The models tried on this file. Another file starts a new list."""
    file, tried = st.session_state.get("models tried", (None, {}))
    if file != analysis.dataset.read_digest:
        tried = {}
        st.session_state["models tried"] = analysis.dataset.read_digest, tried
    return cast(dict[str, _Tried], tried)


def remember(analysis: Analysis) -> _Tried:
    fit, settings, tried = analysis.fit, analysis.settings, _history(analysis)

    def digests() -> tuple[str, str]:
        model = sorted(settings.theta), sorted(settings.alpha), settings.theta_link
        whole = cache.digest(fit.data[sorted(fit.data.columns)], model, settings.alpha_link)
        return cache.digest(whole, fit.response), cache.digest(fit.data[[fit.response]])

    identity, rows = cache.get(("model digests", analysis.key), digests)
    newest = max((model.number for model in tried.values()), default=0)
    number = tried[identity].number if identity in tried else newest + 1
    # Moved to the end, so that the model left alone longest is the first forgotten.
    tried.pop(identity, None)
    tried[identity] = _Tried(
        number, settings, analysis.dataset.steps, rows, fit.n_obs, fit.aic, fit.bic
    )
    if len(tried) > _MOST_MODELS:
        del tried[next(iter(tried))]
    return tried[identity]


def show(analysis: Analysis) -> None:
    _list_models(analysis)
    st.subheader("Would other covariates do better?", anchor=False)
    task = alternatives.covariates(analysis)
    # Having asked once, a user wants the next step's suggestions too.
    button = None if st.session_state.get("suggest for") == analysis.key else task.do
    found = jobs.run(task.name, task.key, task.work, doing=task.doing, button=button)
    if found is None:
        st.caption("Tries adding each other column to θ and to α, and removing each one in use.")
    else:
        _list_suggestions(analysis, found)


def _list_models(analysis: Analysis) -> None:
    st.subheader("Models you have tried", anchor=False)
    current = remember(analysis)
    models = sorted(_history(analysis).values(), key=lambda model: model.number)
    widgets.table(pd.DataFrame(_row(model, current) for model in models), alt="Models tried")
    if len(models) == 1:
        st.caption("Each model that you fit to this file joins the list.")
        return
    st.caption(
        "Lower AIC and BIC are better, and a gap under 2 means little. They can be "
        "compared only on the same response and the same rows, so other models show none. "
        "Rows differ when a covariate has gaps."
    )
    choice, action = st.columns([3, 1], vertical_alignment="bottom")
    others = {model.number: model for model in reversed(models) if model is not current}
    number = choice.selectbox(
        "Earlier model",
        list(others),
        format_func=lambda number: _label(others[number]),
        help="Going back restores its response, covariates, links, rows and preparation.",
    )
    action.button(
        "Go back to it",
        on_click=_go_back,
        args=(analysis, others[number]),
        width="stretch",
        help="The present model stays in the list.",
    )


def _covariates(settings: Settings, parameter: str) -> str:
    root = " (square-root link)" if getattr(settings, f"{parameter}_link") == "sqrt" else ""
    return (", ".join(getattr(settings, parameter)) or "none") + root


def _label(model: _Tried) -> str:
    theta, alpha = (_covariates(model.settings, name) for name in ("theta", "alpha"))
    return f"{model.number}. {model.settings.response}; θ: {theta}; α: {alpha}"


def _row(model: _Tried, current: _Tried) -> dict[str, str]:
    comparable = model.rows_digest == current.rows_digest
    why_not = "other rows" if model.settings.response == current.settings.response else "–"
    change = wording.signed(model.aic - current.aic) if comparable else why_not
    return {
        "Model": f"{model.number} (current)" if model is current else str(model.number),
        "Response": str(model.settings.response),
        "Level (θ)": _covariates(model.settings, "theta"),
        "Spread (α)": _covariates(model.settings, "alpha"),
        "Rows": f"{model.rows:,}",
        "AIC": f"{model.aic:,.1f}".replace("-", "−") if comparable else "–",
        "BIC": f"{model.bic:,.1f}".replace("-", "−") if comparable else "–",
        "AIC gap": "" if model is current else change,
    }


def _go_back(analysis: Analysis, model: _Tried) -> None:
    dataset, shared = analysis.dataset, len(model.steps)
    only_new_columns = dataset.steps[:shared] == model.steps and all(
        step.outputs and not isinstance(step, AsCategory) for step in dataset.steps[shared:]
    )
    if not only_new_columns:
        dataset = dataset.with_steps(model.steps)
        st.toast("That model's preparation steps are back too.")
    fields = {name: getattr(model.settings, name) for name in _MODEL_FIELDS}
    state.set_dataset(dataset, replace(state.settings(), **fields))


def _list_suggestions(analysis: Analysis, found: Suggestions) -> None:
    verdicts.headline(wording.verdict(found))
    if found.ranked:
        widgets.table(wording.table(found), alt="Single changes to the model, best first")
        choice, action = st.columns([3, 1], vertical_alignment="bottom")
        change = choice.selectbox(
            "Change to try",
            [suggestion.change for suggestion in found.ranked],
            format_func=wording.described,
            help="Every change that could be fitted, best first.",
        )
        action.button(
            "Make this change",
            on_click=partial(_apply, analysis, change),
            width="stretch",
            help="The present model stays in the list above.",
        )
    st.caption(wording.method_note(analysis, found))
    if found.refused:
        with st.expander(f"Changes that could not be fitted ({len(found.refused):,})"):
            reasons = dict.fromkeys(reason for _, reason in found.refused)
            st.markdown("\n".join(f"- {text.plain(reason)}" for reason in reasons))


def _apply(analysis: Analysis, change: Change) -> None:
    columns = change.applied_to(getattr(analysis.settings, change.parameter))
    state.change_settings(**{change.parameter: columns})
    st.session_state["suggest for"] = replace(analysis, settings=state.settings()).key
