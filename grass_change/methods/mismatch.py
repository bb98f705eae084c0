"""Signs, in a sample of (bands, cells), that two dates do not belong together as given."""

from itertools import permutations

import numpy as np

from .arrays import Array, spread

# Gains of sensors differ by a few times; DN against reflectance by over a hundred.
UNIT_RATIO = 30
# Sentinel-2 products add this to every band since processing baseline 04.00.
SENTINEL_2_OFFSET = 1000
# Spectra whose band ratios scatter this much are unlike, and another order must cut
# that by this factor. With fewer bands some order would often fit by chance.
UNLIKE_SPECTRA, SPECTRUM_GAIN, LEAST_SPECTRUM_BANDS = 0.15, 4, 5
MOST_ORDERED_BANDS = 7  # all orders are tried


def _ranks(cells: Array) -> Array:
    return np.argsort(np.argsort(cells, axis=1, kind="stable"), axis=1)


def unit_ratio(before: Array, after: Array) -> float | None:
    """How many times larger the later date is, if that is too many for one unit."""
    if not (np.ptp(before, axis=1).all() and np.ptp(after, axis=1).all()):
        return None
    size_before, size_after = (np.percentile(np.abs(x), 98, axis=1) for x in (before, after))
    if not (size_before.all() and size_after.all()):
        return None
    ratios = np.hstack([spread(after) / spread(before), size_after / size_before])
    mismatched = (ratios > UNIT_RATIO).all() or (ratios < 1 / UNIT_RATIO).all()
    return float(np.median(ratios)) if mismatched else None


def added_offset(before: Array, after: Array) -> float | None:
    """How much higher the later date is, if that is about Sentinel-2's offset.

    Light and season scale the values; only an offset lifts the darkest cells as well.
    """
    difference, darkness = after - before, np.maximum(_ranks(before), _ranks(after))
    darkest = np.argsort(darkness, axis=1)[:, : max(1, before.shape[1] // 100)]  # on both dates
    steps = np.stack(
        [np.median(x, 1) for x in (np.take_along_axis(difference, darkest, 1), difference)]
    )
    step = float(np.median(steps))
    about = abs(abs(step) / SENTINEL_2_OFFSET - 1) < 0.35
    return step if about and (steps / step > 0.3).all() else None


def _colour(cells: Array) -> Array:
    """Standardised bands, less the brightness that they all share.

    They are then ranked, so that strong change does not outweigh the stable ground.
    """
    low, high = np.percentile(cells, [1, 99], axis=1)[..., None]
    result = np.clip(cells, low, high).astype(np.float64)
    for shared in (0, 1):
        result -= shared * result.mean(0) + result.mean(1, keepdims=True)
        result /= np.maximum(result.std(1, keepdims=True), 1e-9)
    ranks = _ranks(result) - (result.shape[1] - 1) / 2
    return ranks / ranks.std(1, keepdims=True)


def order_by_spectrum(before: Array, after: Array) -> list[int] | None:
    """An order of the later bands that turns an unlike median spectrum into the earlier one."""
    spectra = np.median(before, axis=1), np.median(after, axis=1)
    if len(before) < LEAST_SPECTRUM_BANDS or not (np.hstack(spectra) > 0).all():
        return None
    first, second = np.log(spectra)
    order = np.argsort(second)[_ranks(first[None])[0]]
    given, best = np.std(second - first), np.std(second[order] - first)
    return order.tolist() if given > max(UNLIKE_SPECTRA, SPECTRUM_GAIN * best) else None


def better_order(before: Array, after: Array) -> tuple[list[int], float] | None:
    """An order of the later bands that matches the earlier well, and by how much better.

    The gain is the rise in correlation, averaged over the bands that it moves.
    """
    count = len(before)
    if not 3 <= count <= MOST_ORDERED_BANDS:
        return None
    correlation = _colour(before) @ _colour(after).T / before.shape[1]
    orders, places = np.array(list(permutations(range(count)))), np.arange(count)
    best = orders[correlation[places, orders].sum(1).argmax()]
    moved = best != places
    if not moved.any() or correlation[places, best][moved].mean() < 0.5:
        return None
    return best.tolist(), float((correlation[places, best] - np.diag(correlation))[moved].mean())
