"""Maximum autocorrelation factors (MAF) of the MAD variates."""

from dataclasses import dataclass

import numpy as np

from ..errors import ChangeError, _
from .arrays import Array
from .mad import Mad, Variates, check_dates_differ
from .moments import SpatialMoments


@dataclass(frozen=True)
class Maf(Variates):
    """Factors of zero mean and unit variance, the most autocorrelated first."""

    autocorrelation: Array


def _brightening(covariance: Array, before_bands: int) -> Array:
    """Weights of later minus earlier total brightness, each in units of its sigma."""
    earlier = (np.arange(len(covariance)) < before_bands).astype(float)
    later = 1 - earlier
    return later / np.sqrt(later @ covariance @ later) - earlier / np.sqrt(
        earlier @ covariance @ earlier
    )


def fit_maf(mad: Mad, moments: SpatialMoments, before_bands: int) -> Maf:
    """Solve Sd v = lambda S v. A positive factor goes with brightening."""
    check_dates_differ(mad)
    differences = moments.difference_covariance()
    if differences is None:
        raise ChangeError(
            _("No two cells with data are neighbours, so MAF is undefined. Widen the mask.")
        )
    covariance = moments.cells.covariance(1)
    basis = mad.standardised().weights
    white = np.linalg.solve(np.linalg.cholesky(basis @ covariance @ basis.T), basis)
    roughness, axes = np.linalg.eigh(white @ differences @ white.T)
    weights = axes.T @ white
    weights[weights @ covariance @ _brightening(covariance, before_bands) < 0] *= -1
    return Maf(weights, moments.cells.mean, 1 - roughness / 2)


def cut_factors(factors: Array, sigma: float) -> Array:
    """0 within +-sigma, 1 below it, 2 above it."""
    return (factors < -sigma) + np.int16(2) * (factors > sigma).astype(np.int16)


def check_factor_count(maf: Maf, count: int) -> None:
    if count > len(maf.weights):
        raise ChangeError(
            _("factors={count} is more than the {has} that these images have.").format(
                count=count, has=len(maf.weights)
            )
        )
