"""Multivariate alteration detection (MAD), plain and iteratively reweighted."""

from dataclasses import dataclass

import numpy as np

from ..errors import ChangeError, _
from .arrays import Array, length, per_band, project
from .moments import Moments

# 1 - rho below this is rounding: the dates agree exactly along that variate.
EXACT = 1e-9
# An eigenvalue of a date's correlation matrix below this is rounding too.
DEPENDENT = 1e-10


@dataclass(frozen=True)
class Variates:
    """Linear combinations of the centred bands of both dates, earlier date first."""

    weights: Array
    mean: Array

    def apply(self, values: Array) -> Array:
        values = values[: len(self.mean)]
        return project(self.weights, values - per_band(self.mean, values))

    def pick(self, indices: Array | list[int]) -> "Variates":
        return Variates(self.weights[indices], self.mean)


@dataclass(frozen=True)
class Mad(Variates):
    """MAD variates, earlier minus later, by increasing canonical correlation."""

    rho: Array

    @property
    def informative(self) -> Array:
        """Indices of the variates along which the dates differ at all."""
        return np.flatnonzero(1 - self.rho > EXACT)

    def standardised(self) -> Variates:
        """The informative variates, scaled to unit variance."""
        live = self.informative
        sigma = np.sqrt(2 * (1 - self.rho[live]))
        return Variates(self.weights[live] / sigma[:, None], self.mean)

    def chi_square(self, values: Array) -> Array:
        return length(self.standardised().apply(values)) ** 2

    def no_change_probability(self, chi_square: Array) -> Array:
        from scipy.special import chdtrc  # slow to import, and seldom needed

        return chdtrc(len(self.informative), chi_square).astype(chi_square.dtype)


@dataclass(frozen=True)
class Reweighting:
    """Where IR-MAD stopped. `step` is the last change of the largest-moving rho."""

    mad: Mad
    iterations: int
    step: float
    collapsed: bool = False


def _whitener(covariance: Array, date: str) -> Array:
    sigma = np.sqrt(np.diag(covariance))
    if not sigma.all():
        raise ChangeError(
            _("Band {band} of {date}= is constant. Leave it out.").format(
                band=sigma.argmin() + 1, date=date
            )
        )
    variances, axes = np.linalg.eigh(covariance / np.outer(sigma, sigma))
    if variances[0] < DEPENDENT:
        involved = np.flatnonzero(np.abs(axes[:, 0]) > 0.01) + 1
        raise ChangeError(
            _(
                "Bands {bands} of {date}= are linearly dependent: one is a copy or a "
                "mix of the others. Leave it out."
            ).format(bands=", ".join(map(str, involved)), date=date)
        )
    return (axes / np.sqrt(variances)).T / sigma


def fit_mad(moments: Moments, before_bands: int) -> Mad:
    """Fit as many variates as the date with fewer bands has."""
    if moments.count <= len(moments.mean):
        raise ChangeError(
            _(
                "Too few cells with data ({count:.0f}) to fit MAD on {bands} bands. "
                "Widen the region or the mask."
            ).format(count=moments.count, bands=len(moments.mean))
        )
    covariance = moments.covariance(1)
    x, y = slice(before_bands), slice(before_bands, None)
    white_x = _whitener(covariance[x, x], "before")
    white_y = _whitener(covariance[y, y], "after")
    left, rho, right = np.linalg.svd(white_x @ covariance[x, y] @ white_y.T, full_matrices=False)
    a, b = left.T @ white_x, right @ white_y
    correlations = a @ covariance[x, x] / np.sqrt(np.diag(covariance[x, x]))
    sign = np.where(correlations.sum(1) < 0, -1.0, 1.0)[:, None]
    weights = sign * np.hstack([a, -b])
    return Mad(weights[::-1].copy(), moments.mean, np.minimum(rho[::-1], 1.0))


def check_dates_differ(mad: Mad) -> None:
    if not mad.informative.size:
        raise ChangeError(
            _(
                "The two dates are the same image, apart from gain and offset, so MAD "
                "and MAF are undefined. Check before= and after=."
            )
        )


def reweight(cells: Array, before_bands: int, iterations: int, tolerance: float) -> Reweighting:
    """IR-MAD: refit with each cell weighted by its no-change probability.

    The weights can close in on cells that agree exactly, where a further fit is
    singular. The last sound fit is then returned, marked as collapsed.
    """
    cells = cells.astype(np.float64)
    mad = fit_mad(Moments.of(cells), before_bands)
    check_dates_differ(mad)
    step = 1.0
    for done in range(1, iterations):
        weights = mad.no_change_probability(mad.chi_square(cells))
        try:
            refit = fit_mad(Moments.of(cells, weights), before_bands)
        except ChangeError:
            return Reweighting(mad, done, step, collapsed=True)
        if len(refit.informative) < len(mad.informative):
            return Reweighting(mad, done, step, collapsed=True)
        step, mad = float(np.abs(refit.rho - mad.rho).max()), refit
        if step <= tolerance:
            return Reweighting(mad, done + 1, step)
    return Reweighting(mad, iterations, step)
