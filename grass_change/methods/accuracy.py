"""Accuracy from an error matrix, and areas from a stratified sample.

A matrix has the map's classes in rows and the reference's in columns.
"""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from .arrays import Array

Z_95 = NormalDist().inv_cdf(0.975)


def _ratio(part: Array, whole: Array) -> Array:
    """Undefined ratios are NaN."""
    return part / np.where(whole == 0, np.nan, whole)


@dataclass(frozen=True)
class Accuracy:
    """Shares from 0 to 1; NaN where a class has no cells to judge by."""

    overall: float
    kappa: float
    users: Array
    producers: Array
    f1: Array


def assess(matrix: Array) -> Accuracy:
    matrix = matrix.astype(np.float64)
    right, mapped, true, total = np.diag(matrix), matrix.sum(1), matrix.sum(0), matrix.sum()
    overall, chance = right.sum() / total, mapped @ true / total**2
    return Accuracy(
        float(overall),
        float(_ratio(overall - chance, 1 - chance)),
        _ratio(right, mapped),
        _ratio(right, true),
        _ratio(2 * right, mapped + true),
    )


def estimate_shares(matrix: Array, stratum_areas: Array) -> tuple[Array, Array]:
    """Each true class's share of the area, and the standard error of that share.

    This is the stratified estimator (Olofsson et al. 2014). The rows of `matrix`
    are the strata, each with at least two points.
    """
    weight = (stratum_areas / stratum_areas.sum())[:, None]
    points = matrix.sum(1, keepdims=True)
    share = matrix / points
    variance = weight**2 * share * (1 - share) / (points - 1)
    return (weight * share).sum(0), np.sqrt(variance.sum(0))
