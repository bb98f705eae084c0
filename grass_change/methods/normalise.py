"""Radiometric normalisation: a gain and offset that put the later date on the earlier's scale."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import ChangeError, _
from .arrays import Array, per_band, spread, thin
from .moments import Moments
from .water import find_water

FIT_CELLS = 40_000
SEARCH_CELLS = 2000
# With 45% changed, three pairs of cells in ten are both stable; noise spoils most of those.
TRIALS = 1000
FINALISTS = 10
REFITS = 8
# Stable cells lie within this many medians of squared distance: the 97.5% point
# of an exponential distribution, as errors shared between bands roughly give.
STABLE_MEDIANS = np.log(1 - 0.975) / np.log(0.5)
# Water agrees with itself under any gain, so it must never carry the median alone.
# It gets at most this many votes for each of the land's.
WATER_VOTES = 0.5


@dataclass(frozen=True)
class Normalisation:
    gain: Array
    offset: Array

    @classmethod
    def identity(cls, bands: int) -> "Normalisation":
        return cls(np.ones(bands), np.zeros(bands))

    def describe(self) -> dict[str, list[float]]:
        return {"gain": self.gain.tolist(), "offset": self.offset.tolist()}

    def apply(self, after: Array, out: Array | None = None) -> Array:
        result = np.multiply(after, per_band(self.gain, after), out=out)
        result += per_band(self.offset, after)
        return result


def _distance(line: Normalisation, before: Array, after: Array) -> Array:
    """Squared misfit that treats the dates alike, so a gain near zero wins nothing."""
    return (1 / line.gain) @ (line.apply(after) - before) ** 2


def _match_moments(before: Array, after: Array, fallback_gain: Array) -> Normalisation:
    """The reduced major axis: equal means and variances. Flat bands keep the fallback."""
    sigma_before, sigma_after = before.std(1), after.std(1)
    flat = np.minimum(sigma_before, sigma_after) < 1e-6
    gain = np.where(flat, fallback_gain, sigma_before / np.where(flat, 1, sigma_after))
    return Normalisation(gain, before.mean(1) - gain * after.mean(1))


def _trial_lines(before: Array, after: Array, unit_gain: Array) -> tuple[Array, Array]:
    """Rising lines through two cells, and lines of plausible gain through one."""
    first, second = np.random.default_rng(0).integers(before.shape[1], size=(2, TRIALS))
    with np.errstate(divide="ignore", invalid="ignore"):
        gains = ((before[:, first] - before[:, second]) / (after[:, first] - after[:, second])).T
    few = TRIALS // 20
    gains[:few], gains[few : 2 * few] = unit_gain, 1
    usable = (np.isfinite(gains) & (gains > 0)).all(1)
    gains, first = gains[usable], first[usable]
    return gains, before[:, first].T - gains * after[:, first].T


def _least_median_line(before: Array, after: Array, unit_gain: Array) -> Normalisation:
    """The line, one for all bands at once, that the best half of the cells fits best."""
    gains, offsets = _trial_lines(before, after, unit_gain)
    # _distance for all lines in one product: its square, multiplied out.
    terms = np.vstack([after**2, before**2, after * before, after, before])
    factors = np.hstack(
        [gains, 1 / gains, np.full_like(gains, -2), 2 * offsets, -2 * offsets / gains]
    )
    medians = np.median(factors @ terms, axis=1) + (offsets**2 / gains).sum(1)
    finalists = []
    for index in np.argsort(medians, kind="stable")[:FINALISTS]:
        line = Normalisation(gains[index], offsets[index])
        for _refit in range(REFITS):
            distance = _distance(line, before, after)
            half = distance <= np.median(distance)
            line = _match_moments(before[:, half], after[:, half], unit_gain)
        finalists.append(line)
    return min(finalists, key=lambda line: float(np.median(_distance(line, before, after))))


def _stable(distance: Array, among: Array) -> Array:
    return distance <= STABLE_MEDIANS * np.median(distance[among]) + 1e-12


def _voters(before: Array, after: Array, roles: Sequence[str]) -> tuple[Array, Array]:
    """The cells that the fit uses, and which of them are land."""
    water = find_water(before, roles) & find_water(after, roles)
    land = np.flatnonzero(~water)
    if len(land) < 10 * len(before):
        return np.arange(len(water)), np.ones(len(water), bool)
    chosen = np.sort(np.hstack([land, thin(np.flatnonzero(water), int(WATER_VOTES * len(land)))]))
    return chosen, ~water[chosen]


def fit_robust(
    before: Array, after: Array, roles: Sequence[str], *, adjust: bool = True
) -> tuple[Normalisation, Array]:
    """Fit the normalisation that holds for the larger part of (bands, cells).

    Also gives the indices of the stable land cells among those that it looked
    at. With `adjust` false the gains stay 1, and only those cells are sought.
    """
    if before.shape[1] <= 2 * len(before) + 1:
        raise ChangeError(
            _(
                "Too few cells with data ({count}) to match the dates. "
                "Widen the region or the mask."
            ).format(count=before.shape[1])
        )
    index = thin(np.arange(before.shape[1]), FIT_CELLS)
    voters, land = _voters(before[:, index], after[:, index], roles)
    index = index[voters]
    x, y = before[:, index].astype(np.float64), after[:, index].astype(np.float64)
    centre_x, centre_y = np.median(x, axis=1), np.median(y, axis=1)
    scale_x, scale_y = spread(x), spread(y)
    x, y = (x - centre_x[:, None]) / scale_x[:, None], (y - centre_y[:, None]) / scale_y[:, None]
    unit_gain = scale_y / scale_x
    line = Normalisation(unit_gain, (centre_y - centre_x) / scale_x)
    if adjust:
        line = _least_median_line(thin(x, SEARCH_CELLS), thin(y, SEARCH_CELLS), unit_gain)
    distance = _distance(line, x, y)
    stable = distance <= np.median(distance)  # it grows from here, as far as the misfit is noise
    for _refit in range(REFITS):
        stable = _stable(_distance(line, x, y), stable & land if (stable & land).any() else stable)
        if adjust:
            line = _match_moments(x[:, stable], y[:, stable], unit_gain)
    stable_land = index[stable & land if (stable & land).any() else stable]
    if not adjust:
        return Normalisation.identity(len(before)), stable_land
    gain = line.gain / unit_gain
    return Normalisation(gain, centre_x + scale_x * line.offset - gain * centre_y), stable_land


def fit_orthogonal(before: Array, after: Array) -> Normalisation:
    """Canty's normalisation: orthogonal regression of each band on no-change cells."""
    gain = np.empty(len(before))
    for band, pair in enumerate(zip(after, before, strict=True)):
        major_axis = np.linalg.eigh(Moments.of(np.stack(pair)).scatter)[1][:, -1]
        gain[band] = major_axis[1] / major_axis[0] if major_axis[0] else np.nan
    if not (gain > 0).all():
        raise ChangeError(
            _(
                "The no-change cells give band {band} no rising line between the dates. "
                "Check the order of the bands, or use normalized= of i.change.detect."
            ).format(band=int(np.argmin(gain > 0)) + 1)
        )
    means = before.mean(1, dtype=np.float64), after.mean(1, dtype=np.float64)
    return Normalisation(gain, means[0] - gain * means[1])
