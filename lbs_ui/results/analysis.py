"""A table, the user's settings, and the fit that they give."""

from dataclasses import dataclass

import lbs_core as lbs
from lbs_core.errors import listed, quoted
from lbs_ui.runtime import cache
from lbs_ui.session.dataset import Dataset
from lbs_ui.session.settings import Settings


@dataclass(frozen=True, eq=False)
class Analysis:
    """Every later result is computed from one of these, so none can outlive its settings."""

    dataset: Dataset
    settings: Settings
    fit: lbs.Fit

    @property
    def key(self) -> str:
        """Identifies the fit. Add any other settings that a result depends on."""
        return fit_key(self.dataset, self.settings)


def analyse(dataset: Dataset, settings: Settings) -> Analysis:
    """Fit, through the cache, drawing nothing. Raises `LBSError` if there can be no fit."""
    fit = cache.get(("fit", fit_key(dataset, settings)), lambda: fit_model(dataset, settings))
    return Analysis(dataset, settings, fit)


def fit_key(dataset: Dataset, settings: Settings) -> str:
    model = settings.response, settings.theta, settings.alpha
    links = settings.theta_link, settings.alpha_link
    return cache.digest(dataset.digest, model, links, settings.excluded_rows)


def fit_model(dataset: Dataset, settings: Settings) -> lbs.Fit:
    if settings.response is None:
        raise lbs.LBSError("Choose a response on the Model page.")
    frame = dataset.frame
    if absent := [column for column in settings.columns if column not in frame.columns]:
        raise lbs.LBSError(
            f"The model uses {listed(map(quoted, absent))}, which this table does not have. "
            "Change the choices on the Model page, or bring the columns back on the Data page."
        )
    if settings.excluded_rows:
        frame = frame[~frame.index.isin(settings.excluded_rows)]
    return lbs.fit(
        frame,
        settings.response,
        settings.theta,
        settings.alpha,
        theta_link=settings.theta_link,
        alpha_link=settings.alpha_link,
    )
