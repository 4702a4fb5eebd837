"""Two linear predictors and a likelihood, evaluated for many responses at once.

The solver works on orthonormalised columns, so that the covariates' units cannot matter.
Coefficients on those columns are called `working`; `Regression.transform` gives the user's.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lbs_core.families.lbs.law import LBS
from lbs_core.interruption import checkpoint
from lbs_core.solver.likelihoods import LBSLikelihood, Likelihood, RowTerms
from lbs_core.solver.links import Link
from lbs_core.types import Flags, Floats, Indices

# Values per temporary array: small enough to stay in the processor's cache.
_BLOCK = 12_000
# Column products are kept, as one matrix product then gives every Hessian, up to this many values.
_MOST_PRODUCTS = 400_000
# The log-likelihood loses this times the mean of α², which holds α near 2,000 at the gamma limit.
_WALL = 1e-12


@dataclass(frozen=True, eq=False)
class Predictor:
    """One parameter's design: design @ transform = basis, whose first column is all ones."""

    basis: Floats
    transform: Floats
    link: Link

    @classmethod
    def of(cls, covariates: Floats, link: Link) -> "Predictor":
        """From covariate columns of full rank. The intercept is added here."""
        standard, centre, scale = standardise(covariates)
        return cls.of_standard(standard, centre, scale, triangle_of(standard), link)

    @classmethod
    def of_standard(
        cls, standard: Floats, centre: Floats, scale: Floats, triangle: Floats, link: Link
    ) -> "Predictor":
        """From the results of `standardise` and `triangle_of`."""
        rows, slopes = standard.shape
        inverse = np.linalg.inv(triangle)
        basis = np.ones((rows, slopes + 1), order="F")
        basis[:, 1:] = (inverse.T @ standard.T).T
        transform = np.eye(slopes + 1)
        transform[1:, 1:] = inverse / scale[:, None]
        transform[0, 1:] = -centre @ transform[1:, 1:]
        return cls(basis, transform, link)

    @property
    def size(self) -> int:
        return int(self.basis.shape[1])

    @cached_property
    def inverse_transform(self) -> Floats:
        """From the user's coefficients to working ones."""
        scale = abs(self.transform).max(axis=1)
        return np.asarray(np.linalg.inv(self.transform / scale[:, None]) / scale)

    def values(self, working: Floats) -> Floats:
        """The parameter on every row."""
        return self.link.parameter(working @ self.basis.T)

    def closest(self, values: Floats) -> Floats:
        """Least squares on the linked values, flattened if a predictor would not stay positive."""
        working = self.link.apply(values) @ self.basis / len(self.basis)
        if self.link.power:
            dip = working[..., :1] - (working @ self.basis.T).min(axis=-1, keepdims=True)
            room = working[..., :1]
            working[..., 1:] *= np.where(dip < room, 1, 0.9 * room / np.maximum(dip, room))
        return np.asarray(working)

    def without(self, columns: list[int]) -> "Predictor":
        """The same design less these columns, none of them the intercept."""
        kept = [column for column in range(1, self.size) if column not in columns]
        return Predictor.of(self.basis[:, 1:] @ self.inverse_transform[1:, kept], self.link)


def standardise(covariates: Floats) -> tuple[Floats, Floats, Floats]:
    """Columns with mean 0 and mean square 1, then their centres and scales."""
    centre = covariates.mean(axis=0)
    standard = np.asfortranarray(covariates - centre)
    # Dividing by the largest value first keeps squares from overflowing.
    largest = np.maximum(standard.max(axis=0), -standard.min(axis=0))
    standard /= largest
    leftover = standard.mean(axis=0)
    standard -= leftover
    spread = np.sqrt(np.einsum("ij,ij->j", standard, standard) / len(standard))
    standard /= spread
    return standard, centre + leftover * largest, spread * largest


def is_indicator(column: Floats) -> bool:
    """Whether a column takes two values only, up to rounding."""
    low, high = column.min(), column.max()
    return bool((np.minimum(column - low, high - column) < 1e-9 * (high - low)).all())


def triangle_of(standard: Floats) -> Floats:
    """R of the QR factors of standardised columns over √n, built up from blocks of rows."""
    blocks = [
        np.linalg.qr(standard[first : first + _BLOCK], mode="r")
        for first in range(0, len(standard), _BLOCK)
    ]
    return np.asarray(np.linalg.qr(np.vstack(blocks), mode="r") / np.sqrt(len(standard)))


class Evaluation(NamedTuple):
    """One entry per sample. The log-likelihood is −∞ where the coefficients are impossible."""

    log_likelihood: Floats
    score: Floats
    information: Floats


@dataclass(frozen=True, eq=False)
class Regression:
    """Working coefficients list θ's first, then α's."""

    theta: Predictor
    alpha: Predictor
    likelihood: Likelihood

    @classmethod
    def lbs(cls, theta: Predictor, alpha: Predictor) -> "Regression":
        return cls(theta, alpha, LBSLikelihood(wall=_WALL / len(theta.basis)))

    @property
    def rows(self) -> int:
        return len(self.theta.basis)

    @property
    def size(self) -> int:
        return self.theta.size + self.alpha.size

    @property
    def parts(self) -> tuple[tuple[Predictor, slice], tuple[Predictor, slice]]:
        """Each predictor with the place of its coefficients."""
        split = self.theta.size
        return (self.theta, slice(0, split)), (self.alpha, slice(split, self.size))

    @cached_property
    def transform(self) -> Floats:
        """The user's coefficients are `transform @ working`."""
        transform = np.zeros((self.size, self.size))
        for predictor, place in self.parts:
            transform[place, place] = predictor.transform
        return transform

    @cached_property
    def on_ridge(self) -> Flags:
        """Which of the user's coefficients can move without bound towards the gamma limit.

        With log links these are the intercepts, and the terms that θ and α have in common.
        """
        flags = self._in_common.copy()
        for predictor, place in self.parts:
            flags[place] |= bool(predictor.link.power)
            flags[place.start] = True
        return flags

    @cached_property
    def _in_common(self) -> Flags:
        flags = np.zeros(self.size, dtype=bool)
        left, cosines, right = np.linalg.svd(self.theta.basis.T @ self.alpha.basis / self.rows)
        shared = int((cosines > 1 - 1e-10).sum())
        for (predictor, place), common in zip(self.parts, (left, right.T), strict=True):
            rows = predictor.transform / abs(predictor.transform).max(axis=1, keepdims=True)
            flags[place] = np.linalg.norm(rows @ common[:, :shared], axis=1) > 1e-6
        return flags

    def shared_columns(self) -> Floats:
        """The covariates of α that θ has too, centred, one to a row."""
        shared = np.flatnonzero(self._in_common[self.theta.size + 1 :]) + 1
        return np.asarray((self.alpha.basis[:, 1:] @ self.alpha.inverse_transform[1:, shared]).T)

    @cached_property
    def shared_groups(self) -> list[Flags]:
        """The rows of each category that is in both θ and α."""
        return [column > 0 for column in self.shared_columns() if is_indicator(column)]

    def parameters(self, working: Floats) -> tuple[Floats, Floats]:
        """θ and α on every row."""
        theta, alpha = (predictor.values(working[..., place]) for predictor, place in self.parts)
        return theta, alpha

    def law(self, working: Floats) -> LBS:
        theta, alpha = self.parameters(working)
        return LBS(alpha, theta)

    def wall_cost(self, working: Floats) -> Floats:
        """What the wall takes from each sample's log-likelihood."""
        total = np.zeros(len(working))
        for first in range(0, self.rows, _BLOCK):
            predictor = working[:, self.theta.size :] @ self.alpha.basis[first : first + _BLOCK].T
            with np.errstate(over="ignore"):
                total += (self.alpha.link.parameter(predictor) ** 2).sum(axis=1)
        return _WALL * total / self.rows

    def on_rows(self, rows: Indices) -> "Regression":
        """The same working coefficients on some rows, where the basis is nearly orthonormal."""
        theta, alpha = (
            replace(predictor, basis=np.asfortranarray(predictor.basis[rows]))
            for predictor, _ in self.parts
        )
        return Regression.lbs(theta, alpha)

    def evaluate(
        self,
        responses: Floats,
        working: Floats,
        samples: Indices | None = None,
        weights: Floats | None = None,
    ) -> Evaluation:
        """Evaluate `working[i]` on `responses[samples[i]]`, with rows weighted likewise."""
        count = len(working)
        samples = np.arange(count) if samples is None else samples
        total = Evaluation(
            np.zeros(count), np.zeros((count, self.size)), np.zeros((count, self.size, self.size))
        )
        together = max(1, _BLOCK // self.rows)
        with np.errstate(all="ignore"):
            for first in range(0, count, together):
                some = slice(first, first + together)
                into = Evaluation(*(field[some] for field in total))
                for first_row in range(0, self.rows, _BLOCK):
                    checkpoint()
                    rows = slice(first_row, first_row + _BLOCK)
                    cells = samples[some], rows
                    row_weights = None if weights is None else weights[cells]
                    self._add_block(into, responses[cells], working[some], rows, row_weights)
            usable = np.isfinite(total.log_likelihood + total.information.sum(axis=(1, 2)))
        total.log_likelihood[~usable] = -np.inf
        split = self.theta.size
        total.information[:, split:, :split] = total.information[:, :split, split:].mT
        return total

    def _add_block(
        self, into: Evaluation, t: Floats, working: Floats, rows: slice, weights: Floats | None
    ) -> None:
        (theta, first), (alpha, second) = self.parts
        x, w = theta.basis[rows], alpha.basis[rows]
        eta_theta = working[:, first] @ x.T
        eta_alpha = working[:, second] @ w.T if alpha.size > 1 else working[:, second]
        terms = self.likelihood(
            t, theta.link.log_parameter(eta_theta), alpha.link.log_parameter(eta_alpha), rows
        )
        if weights is not None:
            terms = RowTerms._make(np.where(weights > 0, term * weights, 0) for term in terms)
        log_density, by_theta, by_alpha, theta_theta, cross, alpha_alpha = terms
        by_theta, theta_theta, cross = _chain(theta.link, eta_theta, by_theta, theta_theta, cross)
        by_alpha, alpha_alpha, cross = _chain(alpha.link, eta_alpha, by_alpha, alpha_alpha, cross)

        into.log_likelihood[:] += log_density.sum(axis=1)
        into.score[:, first] += by_theta @ x
        into.score[:, second] += by_alpha @ w
        blocks = (
            (into.information[:, first, first], theta_theta, x, x),
            (into.information[:, first, second], cross, x, w),
            (into.information[:, second, second], alpha_alpha, w, w),
        )
        for number, (block, values, left, right) in enumerate(blocks):
            if self._products:
                block += (values @ self._products[number][rows]).reshape(block.shape)
            else:
                block += left.T @ (right.T * values[:, None, :]).mT

    @cached_property
    def _products(self) -> tuple[Floats, ...]:
        if self.rows * self.size**2 > _MOST_PRODUCTS:
            return ()
        x, w = self.theta.basis, self.alpha.basis
        return tuple(
            (left[:, :, None] * right[:, None, :]).reshape(self.rows, -1)
            for left, right in ((x, x), (x, w), (w, w))
        )


def _chain(
    link: Link, predictor: Floats, score: Floats, information: Floats, cross: Floats
) -> tuple[Floats, Floats, Floats]:
    """Turn derivatives by the log parameter into derivatives by the predictor."""
    if not link.power:
        return score, information, cross
    slope = 1 / (link.power * predictor)
    return score * slope, (information + link.power * score) * slope**2, cross * slope
