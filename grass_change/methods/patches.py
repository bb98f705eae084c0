"""Patches of change that are too small, found across the seams of blocks."""

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse import csgraph

from .arrays import Array


def _label(changed: Array) -> tuple[Array, Array, Array]:
    """Patch numbers, each patch's size, and the patches that touch a seam."""
    labels, count = ndimage.label(changed, structure=np.ones((3, 3)))
    sizes = np.bincount(labels.ravel(), minlength=count + 1)
    return labels, sizes, np.setdiff1d(labels[[0, -1]], [0])


class Sieve:
    """Show it every block from the top by `add`, then ask for each by `small`.

    Cells that touch at a corner are one patch. Only patches on a seam are kept
    in memory between the two rounds.
    """

    def __init__(self, min_size: int) -> None:
        self.min_size = min_size
        self._sizes: list[Array] = []
        self._starts = [0]
        self._links = [np.empty((2, 0), np.int64)]
        self._last_row: Array | None = None
        self._joined_sizes: Array | None = None

    def add(self, changed: Array) -> None:
        labels, sizes, on_seam = _label(changed)
        node = np.full(len(sizes), -1)
        node[on_seam] = self._starts[-1] + np.arange(len(on_seam))
        if self._last_row is not None:
            above = np.pad(self._last_row, 1, constant_values=-1)
            for shift in range(3):
                pairs = np.stack([above[shift : shift + labels.shape[1]], node[labels[0]]])
                self._links.append(np.unique(pairs[:, (pairs >= 0).all(0)], axis=1))
        self._last_row = node[labels[-1]]
        self._sizes.append(sizes[on_seam])
        self._starts.append(self._starts[-1] + len(on_seam))

    def small(self, index: int, changed: Array) -> Array:
        """The cells of block `index` that lie in patches below the minimum size."""
        if self._joined_sizes is None:
            self._joined_sizes = self._join()
        labels, sizes, on_seam = _label(changed)
        sizes[on_seam] = self._joined_sizes[self._starts[index] : self._starts[index + 1]]
        return changed & (sizes < self.min_size)[labels]

    def _join(self) -> Array:
        sizes, links = np.concatenate(self._sizes), np.hstack(self._links)
        if not sizes.size:
            return sizes
        graph = sparse.coo_matrix((np.ones(links.shape[1]), tuple(links)), (len(sizes),) * 2)
        patch = csgraph.connected_components(graph, directed=False)[1]
        return np.bincount(patch, sizes)[patch]
