"""i.change.import"""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import grass.script as gs
import numpy as np

from ..errors import ChangeError, _, warn
from ..files.products import Download, open_product
from ..gis import libraster
from ..gis.external import Image, link, open_image
from ..gis.grid import Grid
from ..gis.outputs import local_name
from ..gis.scene import Scene
from ..gis.source import Source
from ..gis.styles import Style
from ..methods import landsat
from ..methods.arrays import Array, Block
from ..methods.normalise import Normalisation, fit_robust
from ..methods.sensors import ROLES
from .context import Run

CLOUDY = 0.02  # share of the scene that is worth a warning
LITTLE_LEFT = 0.25  # after masking, likewise
LEAST_OVERLAP = 50  # cells, to match a second scene by
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"


@dataclass(frozen=True)
class _Calibration:
    """One product within a block: its six bands from `first`, then any QA band."""

    first: int
    line: Normalisation
    collection: int | None  # None without a QA band
    masked: tuple[str, ...]

    def fill(self, block: Block) -> Array:
        return ~(block.values[self.first : self.first + len(ROLES)] > 0)

    def flagged(self, block: Block, kinds: tuple[str, ...]) -> Array:
        if self.collection is None or not kinds:
            return np.zeros(block.valid.shape, bool)
        return landsat.flagged(block.values[self.first + len(ROLES)], self.collection, kinds)

    def reflectance(self, block: Block) -> Array:
        result = self.line.apply(block.values[self.first : self.first + len(ROLES)])
        result[self.fill(block) | self.flagged(block, self.masked)] = np.nan
        return result

    def then(self, line: Normalisation) -> "_Calibration":
        gain, offset = line.gain * self.line.gain, line.apply(self.line.offset)
        return replace(self, line=Normalisation(gain, offset))


def _survey(main: _Calibration, block: Block) -> tuple[Array, Array]:
    """Reflectance, then whether a cell is cloud, of the cells that are not fill."""
    cloud = main.flagged(block, ("cloud", "shadow"))
    return np.vstack([main.reflectance(block), cloud[None]]), main.fill(block).sum(0) == 0


def _overlap(main: _Calibration, second: _Calibration, block: Block) -> tuple[Array, Array]:
    both = np.vstack([main.reflectance(block), second.reflectance(block)])
    return both, np.isfinite(both.sum(0))


def _bands(main: _Calibration, second: _Calibration | None, block: Block) -> Array:
    result = main.reflectance(block)
    if second:
        gaps = main.fill(block) & ~main.flagged(block, main.masked)
        result[gaps] = second.reflectance(block)[gaps]
    return result.astype(np.float32)


def _masked_kinds(run: Run, download: Download) -> tuple[str, ...]:
    kinds, product = tuple(set(run.options.words("mask")) - {"none"}), download.product
    if kinds and download.quality is None:
        raise ChangeError(
            _(
                "{name} has no QA band to mask by. Leave out mask=, or download Collection 2."
            ).format(name=product.name)
        )
    if "shadow" in kinds and "shadow" not in landsat.QUALITY_BITS[product.collection]:
        warn(_("The QA band of {name} does not mark shadow.").format(name=product.name))
    return tuple(sorted(kinds))


def _target_grid(run: Run, image: Image, name: str) -> Grid:
    if libraster.projection() == "xy":
        raise ChangeError(
            _("This project has no coordinate system. Make one from a band with: grass -c FILE")
        )
    if not run.options.flag("r"):
        return image.grid
    if libraster.region().clipped(image.grid) is None:
        raise ChangeError(
            _(
                "The current region does not overlap {name}. Leave out -r, or move the region."
            ).format(name=name)
        )
    return libraster.region()


def _open_scene(run: Run, downloads: list[Download]) -> tuple[Scene, list[_Calibration]]:
    names: list[str] = []
    grid, calibrations = None, []
    for download in downloads:
        product, masked = download.product, _masked_kinds(run, download)
        collection = product.collection if download.quality else None
        line = Normalisation(product.gain, product.offset)
        calibrations.append(_Calibration(len(names), line, collection, masked))
        gs.message(_("Reading {0}...").format(product.name))
        for path in filter(None, [*download.bands, download.quality]):
            image = open_image(path, run.outputs.folder())
            grid = grid or _target_grid(run, image, product.name)
            names.append(run.outputs.scratch_map())
            link(image, grid, names[-1:], run.outputs.folder(), unscale=False)
    assert grid
    return run.scene(Source(tuple(names), grid, essential=0)), calibrations


def _matched(scene: Scene, main: _Calibration, second: _Calibration) -> Normalisation:
    cells = scene.sample(layers=partial(_overlap, main, second))
    if cells.shape[1] < LEAST_OVERLAP:
        raise ChangeError(
            _("The product of fill= hardly overlaps the first. Give one of the same path and row.")
        )
    return fit_robust(cells[: len(ROLES)], cells[len(ROLES) :], ROLES)[0]


def run(run: Run) -> dict[str, Any]:
    options, base = run.options, local_name(run.options["output"])
    names = [run.outputs.claim(f"{base}.{role}") for role in ROLES]
    run.outputs.claim_group(base, names)
    paths = [Path(options[name]) for name in ("input", "fill") if options[name]]
    downloads = [open_product(path, run.outputs.folder()) for path in paths]
    product = downloads[0].product
    if options["haze"] == "dark_object" and product.level != "toa_reflectance":
        raise options.invalid("haze", _("haze=none, since a Level-2 product has no haze left"))
    if libraster.mask_is_on():
        warn(_("Cells outside the raster mask are imported as NULL. r.mask -r removes the mask."))
    scene, (main, *others) = _open_scene(run, downloads)

    cells = scene.sample(layers=partial(_survey, main))
    clear = cells[:-1, np.isfinite(cells).all(0)]
    if not cells.size:
        raise ChangeError(
            _("{name} has no data within the region and mask. Check -r and r.mask.").format(
                name=product.name
            )
        )
    cloud = float(cells[-1].mean())
    left = clear.size / cells[:-1].size
    if left < LITTLE_LEFT or (cloud > CLOUDY and "cloud" not in main.masked):
        advice = _("mask=cloud,shadow leaves them out.")
        if left < LITTLE_LEFT:
            advice = _("Only {0:.0%} is left after masking. Take a clearer scene.").format(left)
        found = _("{share:.0%} of {name} is cloud or shadow by its QA band.")
        warn(f"{found.format(share=cloud, name=product.name)} {advice}")
    result: dict[str, Any] = {
        "product": product.name,
        "sensor": product.sensor,
        "date": product.date.isoformat(),
        "level": product.level,
        "collection": product.collection,
        "cloud_percent": None if main.collection is None else 100 * cloud,
        "masked": list(main.masked),
    }
    if options["haze"] == "dark_object" and clear.size:
        haze = landsat.haze(clear)
        main, result["haze"] = main.then(Normalisation(np.ones(len(haze)), -haze)), haze.tolist()
    result["calibration"], second = main.line.describe(), None
    if others:
        line = _matched(scene, main, others[0])
        second = others[0].then(line)
        result["fill"] = {"product": downloads[1].product.name, **line.describe()}

    gs.message(_("Writing the bands..."))
    for bands in scene.map(partial(_bands, main, second)):
        for name, rows in zip(names, bands, strict=True):
            run.outputs.write(name, scene.source.grid, rows)
    result |= {"group": base, "maps": dict(zip(ROLES, names, strict=True))}
    date = f"{product.date.day} {_MONTHS.split()[product.date.month - 1]} {product.date.year}"
    for role, name in zip(ROLES, names, strict=True):
        title = f"{product.sensor} {role}, {product.date}, {product.level.replace('_', ' ')}"
        run.outputs.finish(name, Style(title, role=role, date=date), run.record(result))
    return result
