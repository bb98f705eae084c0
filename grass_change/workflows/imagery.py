"""Opening the bands of one or two dates: checked, sampled, and with their fill left out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

import numpy as np

from ..gis import libraster
from ..gis.libraster import Raster
from ..gis.maps import find_bands
from ..gis.scene import Scene
from ..gis.source import Source
from ..methods.arrays import Array
from ..methods.fill import SENTINELS, Fill, find_fill
from . import checks
from .context import Run


@dataclass(frozen=True)
class Imagery:
    """`dates` maps each option to its bands, in the order of the scene's stack."""

    dates: dict[str, list[Raster]]
    scene: Scene
    cells: Array  # a sample

    def place(self, option: str) -> slice:
        return _places(self.dates)[option]

    def sample(self, option: str) -> Array:
        return self.cells[self.place(option)]

    def names(self) -> dict[str, list[str]]:
        return {option: [band.name for band in bands] for option, bands in self.dates.items()}

    def first_date(self) -> Scene:
        """The scene without the gaps of the other dates."""
        source, count = self.scene.source, len(next(iter(self.dates.values())))
        fills = tuple(fill for fill in source.fills if not fill.bands.start)
        return replace(self.scene, source=replace(source, names=source.names[:count], fills=fills))

    def check_bands(self, options: Sequence[str], constant: checks.Complain) -> None:
        for option in options:
            checks.check_bands(self.dates[option], self.sample(option), option, constant)


def _places(dates: dict[str, list[Raster]]) -> dict[str, slice]:
    edges = pairwise(accumulate((len(bands) for bands in dates.values()), initial=0))
    return {option: slice(*edge) for option, edge in zip(dates, edges, strict=True)}


def find_dates(run: Run, *options: str) -> dict[str, list[Raster]]:
    """The bands of each of these options that is given."""
    given = [option for option in options if run.options.words(option)]
    dates = {option: find_bands(run.options.words(option), option) for option in given}
    for option, bands in dates.items():
        checks.check_named_once(bands, option)
        run.outputs.protect(band.name for band in bands)
    return dates


def _precision(rasters: Sequence[Raster], exact: bool) -> str:
    """Single precision where it holds every input; with `exact`, only for FCELL."""

    def fits(each: Raster) -> bool:
        small = each.dtype == "int32" and not exact and max(-each.low, each.high) < 2**24
        return small or each.dtype == "float32"

    return "float32" if all(map(fits, rasters)) else "float64"


def _undeclared_fill(imagery: Imagery, features: bool) -> tuple[Fill, ...]:
    """Any number can be a feature's true value, so there only -9999 is left out unasked."""
    rasters = [band for bands in imagery.dates.values() for band in bands]
    fills = []
    for option, bands in imagery.dates.items():
        for fill in find_fill(imagery.cells, imagery.place(option), [band.low for band in bands]):
            fill = replace(fill, everywhere=fill.everywhere or features)
            share = float(fill.find(imagery.cells).mean())
            excluded = not features or fill.value == SENTINELS[0]
            if excluded or (share and imagery.cells.shape[1] >= checks.LEAST_CELLS):
                checks.report_fill(fill, rasters, share, excluded)
                fills += [fill] * excluded
    return tuple(fills)


def open_imagery(
    run: Run, dates: dict[str, list[Raster]], *, exact: bool = False, features: bool = False
) -> Imagery:
    rasters = [band for bands in dates.values() for band in bands]
    checks.check_region(rasters)
    nodata = None if run.options["nodata"] == "none" else run.options.number("nodata")
    source = Source(
        tuple(raster.name for raster in rasters),
        libraster.region(),
        _precision(rasters, exact),
        () if nodata is None else (Fill(slice(None), nodata),),
    )

    def sampled(source: Source) -> Imagery:
        scene = run.scene(source)
        cells = scene.sample()
        if not np.size(cells):
            checks.refuse_empty(rasters)
        return Imagery(dates, scene, cells)

    imagery = sampled(source)
    fills = () if run.options["nodata"] else _undeclared_fill(imagery, features)
    return sampled(replace(source, fills=fills)) if fills else imagery
