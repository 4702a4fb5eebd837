"""What the solver needs to know about a family: each row's likelihood and its derivatives."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from lbs_core.families.lbs.tails import LOG_ROOT_TWO_PI
from lbs_core.types import Floats


class RowTerms(NamedTuple):
    """Derivatives are by log θ and log α. Information is minus the second derivative."""

    log_density: Floats
    score_theta: Floats
    score_alpha: Floats
    information_theta: Floats
    information_cross: Floats
    information_alpha: Floats


class Likelihood(Protocol):
    def __call__(self, t: Floats, log_theta: Floats, log_alpha: Floats, rows: slice) -> RowTerms:
        """Terms in the shape of `t`, samples by rows. `log_alpha` may have a single column.

        `rows` says which rows these are, for a likelihood that keeps facts about each.
        """
        ...


@dataclass(frozen=True)
class LBSLikelihood:
    """The LBS log density, less `wall`·α².

    As α grows with θα² fixed the likelihood levels off, so a search can run away. A wall far too
    weak to move an ordinary estimate turns the end of that ridge into a summit like any other.
    """

    wall: float = 0.0

    def __call__(self, t: Floats, log_theta: Floats, log_alpha: Floats, rows: slice) -> RowTerms:
        s = t * np.exp(-log_theta)
        square = np.exp(2 * log_alpha)
        spread = square + 2
        w = square / spread
        pressure = self.wall * square

        below, above = s - 1, s + 1
        precision = 1 / square
        scaled = below * precision / s
        u = below * scaled
        d = above * scaled
        p = 1 / above
        log_density = np.log(above / (np.sqrt(s) * spread)) - 0.5 * u - log_theta
        log_density -= log_alpha + pressure + LOG_ROOT_TWO_PI
        return RowTerms(
            log_density=log_density,
            score_theta=0.5 * d + p - 1.5,
            score_alpha=u - (2 * (w + pressure) + 1),
            information_theta=0.5 * u + precision - p * p * s,
            information_cross=d,
            information_alpha=2 * u + (8 * w / spread + 4 * pressure),
        )
