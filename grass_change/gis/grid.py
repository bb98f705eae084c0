"""A raster grid, and the arithmetic of its blocks. No I/O here."""

from dataclasses import dataclass, replace

# Blocks depend on the scene alone, so sums add up alike under any nprocs= or memory=.
BLOCK_VALUES = 12 * 2**19
BLOCK_CELLS = 2**19


@dataclass(frozen=True)
class Grid:
    north: float
    south: float
    east: float
    west: float
    rows: int
    cols: int

    @property
    def cells(self) -> int:
        return self.rows * self.cols

    @property
    def ns_res(self) -> float:
        return (self.north - self.south) / self.rows

    @property
    def ew_res(self) -> float:
        return (self.east - self.west) / self.cols

    def block_rows(self, bands: int) -> int:
        return max(4, min(BLOCK_CELLS, BLOCK_VALUES // bands) // self.cols)

    def blocks(self, bands: int) -> list[range]:
        """The rows of each block, from the north."""
        step = self.block_rows(bands)
        return [range(top, min(top + step, self.rows)) for top in range(0, self.rows, step)]

    def strips(self, count: int, height: int = 1) -> list[range]:
        """`count` runs of rows, spread evenly from north to south."""
        tops = (int((index + 0.5) * self.rows / count - (height - 1) / 2) for index in range(count))
        return [range(max(top, 0), min(top + height, self.rows)) for top in tops]

    def coarsened(self, longest_side: int) -> "Grid":
        """The same bounds, with at most that many cells along either side."""
        factor = max(1, max(self.rows, self.cols) / longest_side)
        rows, cols = (max(1, round(count / factor)) for count in (self.rows, self.cols))
        return replace(self, rows=rows, cols=cols)

    def clipped(self, other: "Grid") -> "Grid | None":
        """The cells whose centres lie within `other`; None if there are none."""
        top = max(0, round((self.north - other.north) / self.ns_res))
        bottom = min(self.rows, round((self.north - other.south) / self.ns_res))
        left = max(0, round((other.west - self.west) / self.ew_res))
        right = min(self.cols, round((other.east - self.west) / self.ew_res))
        if top >= bottom or left >= right:
            return None
        return Grid(
            self.north - top * self.ns_res,
            self.north - bottom * self.ns_res,
            self.west + right * self.ew_res,
            self.west + left * self.ew_res,
            bottom - top,
            right - left,
        )

    def centre(self, row: int, col: int) -> tuple[float, float]:
        return self.west + (col + 0.5) * self.ew_res, self.north - (row + 0.5) * self.ns_res

    def place(self, east: float, north: float) -> tuple[int, int] | None:
        """The row and column of a point; None if it lies outside."""
        row, col = (self.north - north) // self.ns_res, (east - self.west) // self.ew_res
        return (int(row), int(col)) if 0 <= row < self.rows and 0 <= col < self.cols else None
