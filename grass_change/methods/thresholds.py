"""Automatic thresholds that part small magnitudes from large ones."""

from dataclasses import dataclass

import numpy as np

from .arrays import Array

# A class smaller than this has too few members for a variance to mean much.
SMALLEST_CLASS = 0.001
# The resolution, as a share of the range, below which a class counts as one value.
RESOLUTION = 1e-3
# Of the size of Gaussian noise, 9.7% lies within a tenth of Otsu's cut, which is near one
# sigma; of longer noise vectors, more.
NEAR_CUT = 0.09


@dataclass(frozen=True)
class _Splits:
    """Every way to part sorted values in two: share, means and variances of the parts."""

    threshold: Array
    share: Array
    means: tuple[Array, Array]
    variances: tuple[Array, Array]


def _splits(values: Array) -> _Splits | None:
    ordered = np.sort(values).astype(np.float64)
    # A few wild values must not become a class of their own.
    cap = ordered[int((len(ordered) - 1) * (1 - SMALLEST_CLASS / 10))]
    if cap > ordered[0] and len(ordered) * SMALLEST_CLASS >= 10:
        ordered = np.minimum(ordered, cap)
    below = np.flatnonzero(np.diff(ordered)) + 1
    if not below.size:
        return None
    above = len(ordered) - below
    scaled = (ordered - ordered[0]) / (ordered[-1] - ordered[0])
    sums, squares = np.cumsum(scaled), np.cumsum(scaled**2)
    low, high = sums[below - 1] / below, (sums[-1] - sums[below - 1]) / above
    return _Splits(
        (ordered[below - 1] + ordered[below]) / 2,
        below / len(ordered),
        (low, high),
        (squares[below - 1] / below - low**2, (squares[-1] - squares[below - 1]) / above - high**2),
    )


def otsu(values: Array) -> float:
    """The cut with the largest variance between classes. Equal values give that value."""
    splits = _splits(values)
    if splits is None:
        return float(values.max())
    between = splits.share * (1 - splits.share) * (splits.means[0] - splits.means[1]) ** 2
    return float(splits.threshold[between.argmax()])


def min_error(values: Array, least_unchanged: float = 0.1) -> float:
    """Kittler and Illingworth's cut: the best fit of two Gaussian classes.

    At least `least_unchanged` of the values fall below it. Equal values give that value.
    """
    splits = _splits(values)
    if splits is None:
        return float(values.max())
    criterion = np.zeros_like(splits.share)
    for share, variance in zip((splits.share, 1 - splits.share), splits.variances, strict=True):
        criterion += share * (np.log(variance + RESOLUTION**2 / 12) / 2 - np.log(share))
    allowed = (splits.share >= least_unchanged) & (splits.share <= 1 - SMALLEST_CLASS)
    if not allowed.any():
        return otsu(values)
    return float(splits.threshold[allowed][criterion[allowed].argmin()])


def splits_noise(values: Array, threshold: float) -> bool:
    """Whether a cut leaves no valley: Otsu's parts even a single hill of pure noise in two."""
    near = np.count_nonzero(np.abs(values - threshold) < 0.1 * threshold)
    return bool(len(values) >= 1000 and near > NEAR_CUT * len(values))


AUTOMATIC = {"otsu": otsu, "min_error": min_error}
