"""How far one date lies from the other, by cross-correlation of their texture."""

import numpy as np

from .arrays import Array, Block
from .context import smooth

LARGEST_SHIFT = 12  # cells
WINDOW_COLUMNS = 1024
# A lower peak is no match of textures.
LEAST_CORRELATION = 0.2


def _texture(bands: Array, valid: Array) -> Array:
    """Fine detail of the mean band, limited so that a few strong edges do not decide."""
    mean = bands.mean(0, dtype=np.float64)
    detail = np.where(valid, mean - smooth(mean, valid), 0)
    typical = np.abs(detail[valid]).mean()
    return np.clip(detail / typical, -3, 3) if typical > 0 else detail


def correlate(block: Block, bands: int) -> Array:
    """Correlation at each lag in the block's fullest window. No data gives zeros."""
    side = 2 * LARGEST_SHIFT + 1
    starts = range(0, block.valid.shape[1], WINDOW_COLUMNS)
    start = max(starts, key=lambda left: int(block.valid[:, left : left + WINDOW_COLUMNS].sum()))
    window = np.s_[..., start : start + WINDOW_COLUMNS]
    values, valid = block.values[window], block.valid[window]
    if valid.sum() < side**2:
        return np.zeros((side, side))
    before, after = _texture(values[:bands], valid), _texture(values[bands : 2 * bands], valid)
    shape = [-(-(size + side) // 32) * 32 for size in valid.shape]
    spectrum = np.fft.rfft2(after, shape) * np.fft.rfft2(before, shape).conj()
    lags = np.roll(np.fft.irfft2(spectrum, shape), LARGEST_SHIFT, axis=(0, 1))[:side, :side]
    return lags / (np.linalg.norm(before) * np.linalg.norm(after) or 1)


def _vertex(profile: Array, peak: int) -> float:
    """The lag at the top of the parabola through the peak and its two neighbours."""
    lag = float(peak - LARGEST_SHIFT)
    if not 0 < peak < len(profile) - 1:
        return lag
    left, top, right = profile[peak - 1 : peak + 2]
    return lag + float((right - left) / (2 * (2 * top - left - right) or 1))


def estimate_shift(correlations: Array) -> tuple[float, float] | None:
    """Cells east and north that the later date lies from the earlier; None if unclear."""
    used = correlations[correlations.any((1, 2))]
    if not used.size:
        return None
    mean = used.mean(0)
    row, column = (int(place) for place in np.unravel_index(mean.argmax(), mean.shape))
    if mean[row, column] < LEAST_CORRELATION:
        return None
    return _vertex(mean[row], column), -_vertex(mean[:, column], row)
