"""The default method's evidence of change, in units of the noise on stable ground."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from .arrays import Array, length, per_band, project, spread, thin
from .context import smooth
from .normalise import FIT_CELLS, Normalisation
from .thresholds import min_error, otsu
from .water import WaterTest, fit_water

# Noise is taken to be at least this share of a band's spread, so that a copy of
# an image, which has none, shows no change.
LEAST_NOISE = 1e-3
# Silt, glint and waves change the colour of water that stays water.
STANDING_WATER_WEIGHT = 1 / 3
# Noise alone passes the lowest threshold in this share of single cells.
FALSE_ALARMS = 0.01
# The threshold leaves at least these shares of the scene, and of its land, unchanged.
LEAST_UNCHANGED, LEAST_UNCHANGED_LAND = 0.4, 0.1
# The threshold is raised toward Otsu's by at most this factor.
LARGEST_RAISE = 1.5
# A cell lends its neighbours at most this many thresholds. With two, the edge of
# a strong patch stays where it is.
LENDING_CAP = 2.0
# Larger evidence means nothing more, and would overflow single precision.
LARGEST_EVIDENCE = 1e6


@dataclass(frozen=True)
class NoiseModel:
    """How the normalised dates differ where nothing changed."""

    scale: Array  # one over each band's share of the noise
    whitener: Array  # takes scaled differences to uncorrelated ones
    ceiling: Array  # each band's saturation level, or infinity
    water: WaterTest | None

    def evidence(self, before: Array, after: Array) -> Array:
        """The geometric mean of the Euclidean and the Mahalanobis distance.

        The first trusts large changes of brightness, which the second plays down
        as common; the second sees small changes of colour, which the first misses.
        """
        difference = after - before
        for band in np.flatnonzero(np.isfinite(self.ceiling)):
            top = float(self.ceiling[band])
            difference[band] = np.minimum(after[band], top) - np.minimum(before[band], top)
        difference *= per_band(self.scale, difference)
        result = np.sqrt(length(difference) * length(project(self.whitener, difference)))
        return np.fmin(result, result.dtype.type(LARGEST_EVIDENCE), out=result)


def _quantum(cells: Array) -> Array:
    """The step between a band's values; zero where it has too few to tell."""
    levels = [np.unique(band) for band in cells]
    return np.array([np.diff(each).min() if len(each) >= 16 else 0.0 for each in levels])


def saturation_level(cells: Array) -> Array:
    """Each band's top value where that is all ones in binary (255, 4095...), else infinity."""
    top = cells.max(1).astype(np.float64)
    return np.where(np.isin(top, 2.0 ** np.arange(8, 17) - 1), top, np.inf)


def fit_noise(
    before: Array, after: Array, normalisation: Normalisation, stable: Array, roles: Sequence[str]
) -> NoiseModel:
    """Fit on (bands, cells) as they came, of which `stable` indexes the unchanged land."""
    ceiling = np.minimum(saturation_level(before), normalisation.apply(saturation_level(after)))
    x = before[:, stable].astype(np.float64)
    y = normalisation.apply(after[:, stable].astype(np.float64))
    some_x, some_y = thin(before, FIT_CELLS), thin(after, FIT_CELLS)
    rounding = (_quantum(some_x) ** 2 + (normalisation.gain * _quantum(some_y)) ** 2) / 12
    floor = rounding + (LEAST_NOISE * spread(some_x)) ** 2
    covariance = (y - x) @ (y - x).T / len(stable) + np.diag(floor)
    # Bands weigh by their contrast on stable ground; both distances get unit mean square.
    contrast = np.maximum(x.var(1), np.diag(covariance))
    scale = 1 / np.sqrt(contrast * (np.diag(covariance) / contrast).sum())
    scaled = covariance * np.outer(scale, scale) * len(before)
    water = fit_water(np.hstack([some_x, normalisation.apply(some_y)]), roles)
    return NoiseModel(scale, np.linalg.inv(np.linalg.cholesky(scaled)), ceiling, water)


def noise_limit(bands: int) -> float:
    """The root of chi-square's upper point over its mean (Wilson and Hilferty's cube)."""
    variance = 2 / (9 * bands)
    return float((1 - variance + NormalDist().inv_cdf(1 - FALSE_ALARMS) * variance**0.5) ** 1.5)


def on_land(values: Array, standing_water: Array) -> Array:
    """The land's values; or all, where there is next to no land."""
    return values[~standing_water] if standing_water.mean() < 0.99 else values


def choose_threshold(smoothed: Array, standing_water: Array, bands: int) -> float:
    """A threshold between the minimum-error cut and Otsu's, and above the noise.

    The minimum-error cut marks where the stable class ends, and errs low when
    that class has a tail. Otsu's halves the way to the changed class, and errs
    high. Both would split a scene with no change, which the noise limit prevents.
    Standing water sets no threshold, but counts toward the scene's stable part.
    """
    land = on_land(smoothed, standing_water)
    water = 1 - len(land) / len(smoothed)
    least = max((LEAST_UNCHANGED - water) / (1 - water), LEAST_UNCHANGED_LAND)
    low = max(min_error(land, least), noise_limit(bands))
    return low * float(np.clip(np.sqrt(otsu(land) / low), 1, LARGEST_RAISE))


def stable_share(noise: NoiseModel, before: Array, after: Array) -> float:
    """The share of these normalised cells that look unchanged, each judged alone."""
    before, after = thin(before, FIT_CELLS), thin(after, FIT_CELLS)
    evidence = noise.evidence(before, after)
    water = np.zeros(len(evidence), bool)
    if noise.water:
        water = noise.water.apply(before) & noise.water.apply(after)
    evidence[water] *= STANDING_WATER_WEIGHT
    return float((evidence <= choose_threshold(evidence, water, len(before))).mean())


def in_context(evidence: Array, valid: Array, threshold: float) -> Array:
    """Average the evidence over neighbours, without a halo around strong change.

    A cell keeps its own evidence above the cap as far as its neighbours bear it
    out: all of it inside a patch, little of it when alone.
    """
    cap = evidence.dtype.type(min(LENDING_CAP * threshold, LARGEST_EVIDENCE))
    if cap <= 0:
        return smooth(evidence, valid)
    lent = np.minimum(evidence, cap)
    shared = smooth(lent, valid)
    return shared + (evidence - lent) * (shared / cap) ** 2
