"""The checks on input maps that all modules share. docs/input.md lists them."""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import NoReturn

import numpy as np

from ..errors import ChangeError, _, warn
from ..gis import libraster
from ..gis.libraster import Raster
from ..gis.records import read_record
from ..methods import mismatch
from ..methods.arrays import Array, thin
from ..methods.fill import Fill

Complain = Callable[[str], None]  # `warn` or `refuse`

# Fewer cells than this show nothing about how bands relate.
LEAST_CELLS = 100
JUDGED_CELLS = 5000
# A region so much finer than its maps, and so large, is a slip that would run for hours.
FAR_FINER, MANY_CELLS = 8, 10**7
# The rise in correlation that makes another order of bands certain, and likely.
EVIDENT_ORDER, LIKELY_ORDER = 0.6, 0.3


def refuse(message: str) -> NoReturn:
    raise ChangeError(message)


def _listed(rasters: Sequence[Raster]) -> str:
    return ", ".join(f"<{raster}>" for raster in rasters)


def check_region(rasters: Sequence[Raster]) -> None:
    region = libraster.region()
    for raster in rasters:
        grid = raster.grid
        apart = grid.south >= region.north or grid.north <= region.south
        if libraster.projection() != "latlon":  # longitudes wrap
            apart = apart or grid.west >= region.east or grid.east <= region.west
        if apart:
            refuse(
                _(
                    "The current region does not overlap raster map <{name}>. Check that the "
                    "maps overlap each other, and set the region with: g.region raster={name}"
                ).format(name=raster)
            )
    finest = min(rasters, key=lambda each: each.grid.ns_res * each.grid.ew_res)
    finer = (finest.grid.ns_res * finest.grid.ew_res / (region.ns_res * region.ew_res)) ** 0.5
    if finer > 1.5:
        (refuse if finer >= FAR_FINER and region.cells > MANY_CELLS else warn)(
            _(
                "The region's resolution is {finer:.3g} times finer than the maps', which "
                "only repeats cells and misleads the statistics of neighbours. "
                "Set it with: g.region align={name}"
            ).format(finer=finer, name=finest)
        )


def refuse_empty(rasters: Sequence[Raster]) -> NoReturn:
    empty = [raster for raster in rasters if np.isnan(raster.low)]
    if empty:
        refuse(_("There is no data in {names}: every cell is NULL.").format(names=_listed(empty)))
    refuse(
        _(
            "No cell has data in all the maps: they do not overlap within the current region "
            "and mask. Check the maps, the region (g.region) and the mask (r.mask)."
        )
    )


def report_fill(fill: Fill, rasters: Sequence[Raster], share: float, excluded: bool) -> None:
    found = _(
        "The value {value:g} in {names} ({share:.1%} of the cells) looks like no data that "
        "was never declared."
    ).format(value=fill.value, names=_listed(rasters[fill.bands][:2]), share=share)
    if len(rasters[fill.bands]) > 2:
        found = found.replace(" (", _(" and the date's other bands ("), 1)
    advice = (
        _("It is left out. Give nodata={value:g} to confirm that, or nodata=none to keep it.")
        if excluded
        else _("It is kept. Give nodata={value:g} to leave it out, or nodata=none to confirm it.")
    )
    warn(f"{found} {advice.format(value=fill.value)}")


def check_named_once(bands: Sequence[Raster], option: str) -> None:
    for first, second in combinations(bands, 2):
        if first.name == second.name:
            refuse(
                _("Raster map <{name}> is given twice in {option}=. Give each band once.").format(
                    name=first, option=option
                )
            )


def check_bands(bands: Sequence[Raster], cells: Array, option: str, constant: Complain) -> None:
    """No band of a date may be constant, or a copy of another."""
    varies = np.ptp(cells, axis=1) > 0
    for band, flat in zip(bands, ~varies, strict=True):
        if flat and (constant is refuse or varies.any()):
            constant(
                _(
                    "Raster map <{name}> is constant in the current region. Leave it out of "
                    "{option}=, or check the region with g.region."
                ).format(name=band, option=option)
            )
    sums = cells.sum(1)
    for first, second in combinations(np.flatnonzero(varies).tolist(), 2):
        if sums[first] == sums[second] and np.array_equal(cells[first], cells[second]):
            constant(
                _(
                    "Raster maps <{first}> and <{second}> of {option}= are identical, so one "
                    "band is given twice. Give each band once."
                ).format(first=bands[first], second=bands[second], option=option)
            )


def check_dates(before: Sequence[Raster], after: Sequence[Raster], normalising: bool) -> None:
    """What i.change.import recorded of the two dates."""
    first, second = (read_record(bands[0].name) for bands in (before, after))
    for record in (first, second):
        if record.get("module") == "i.change.import":
            for message in record["warnings"]:
                warn(message)
    if first.get("date", "") > second.get("date", "9"):
        warn(
            _(
                "before= is of {first} and after= of {second}, so every direction of change "
                "is reversed. Swap them, unless you mean that."
            ).format(first=first["date"], second=second["date"])
        )
    levels = first.get("level"), second.get("level")
    if all(levels) and levels[0] != levels[1] and not normalising:
        warn(
            _(
                "The dates differ in level ({0} against {1}), which reads as change. Import "
                "products of one level, or use normalize=yes in i.change.detect."
            ).format(*levels)
        )


def check_not_same(before: Array, after: Array) -> None:
    if np.array_equal(before, after):
        warn(_("The two dates are the same image, so nothing has changed. Check the input."))


def check_units(before: Array, after: Array, complain: Complain) -> None:
    """For methods that subtract the dates as they come."""
    if before.shape[1] < LEAST_CELLS:
        return
    before, after = thin(before, JUDGED_CELLS), thin(after, JUDGED_CELLS)
    remedy = _(
        "Put both on one scale with r.mapcalc, or let i.change.detect do it (normalize=yes; "
        "normalized= writes the bands)."
    )
    if ratio := mismatch.unit_ratio(before, after):
        problem = _("The dates are in different units: the later is {ratio:.3g} times the earlier.")
        complain(f"{problem.format(ratio=ratio)} {remedy}")
    elif offset := mismatch.added_offset(before, after):
        problem = _(
            "The later date has an offset of about {offset:+.0f} in every band, as between "
            "older and newer Sentinel-2 products."
        )
        complain(f"{problem.format(offset=offset)} {remedy}")


def check_order(before: Array, after: Array, later: Sequence[Raster], vouched: bool) -> None:
    """`vouched` says that the user or the labels gave the bands' roles."""
    if before.shape[1] < LEAST_CELLS:
        return
    pair = thin(before, JUDGED_CELLS), thin(after, JUDGED_CELLS)
    order, gain = mismatch.better_order(*pair) or (None, 0.0)
    if gain <= LIKELY_ORDER:  # then only unlike spectra make it worth a word
        by_spectrum = mismatch.order_by_spectrum(*pair)
        order = by_spectrum and (order or by_spectrum)
    if order:
        (refuse if gain > EVIDENT_ORDER and not vouched else warn)(
            _(
                "The bands of the two dates seem to be in a different order: they match far "
                "better with the later date as {names}. Correct the order of either date, "
                "or confirm it with bands=."
            ).format(names=",".join(str(later[index]) for index in order))
        )
