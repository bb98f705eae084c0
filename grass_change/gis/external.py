"""Image files as linked maps, on a grid of the project. GDAL's programs do the work.

Nothing here loads GRASS's C library, so the launcher can use it from outside.
"""

import json
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import ChangeError, _
from ..methods.arrays import Array
from .grid import Grid
from .modules import run_module, run_program

GLANCE_SIDE = 256
_fits_project: dict[str, bool] = {}  # by coordinate system; a process enters only one project


@dataclass(frozen=True)
class Image:
    """`grid` is the image's own, or where it is warped, what it covers in the project."""

    path: Path
    info: Mapping[str, Any]  # gdalinfo's
    grid: Grid
    warp: tuple[str, ...] = ()  # gdalwarp's options, where it must be used

    @property
    def bands(self) -> list[dict[str, Any]]:
        return [band for band in self.info["bands"] if band.get("colorInterpretation") != "Alpha"]

    @property
    def is_scaled(self) -> bool:
        return any((band.get("scale", 1), band.get("offset", 0)) != (1, 0) for band in self.bands)


def describe(path: Path) -> dict[str, Any]:
    try:
        info: dict[str, Any] = json.loads(run_program(["gdalinfo", "-json", str(path.absolute())]))
    except ChangeError as error:
        raise ChangeError(
            _("'{path}' cannot be read as an image. Check or download it again. {error}").format(
                path=path, error=error
            )
        ) from None
    if not info.get("bands"):
        raise ChangeError(_("'{path}' has no bands. Give a multi-band GeoTIFF.").format(path=path))
    return info


def check_whole(path: Path) -> None:
    """GDAL only warns when the disk fills up as it closes a file, so read it back."""
    info = json.loads(run_program(["gdalinfo", "-json", "-checksum", str(path)]))
    if any(band.get("checksum", -1) < 0 for band in info["bands"]):
        raise ChangeError(_("{0} could not be written. Is the disk full?").format(path.name))


def crs(info: Mapping[str, Any]) -> str:
    """As WKT; empty for an image without a coordinate system on the Earth."""
    text = str(info.get("coordinateSystem", {}).get("wkt", ""))
    return "" if text.startswith(("ENGCRS", "LOCAL_CS")) else text


def _grid(info: Mapping[str, Any]) -> Grid:
    cols, rows = info["size"]
    west, step_x, _shear, north, _shear, step_y = info.get("geoTransform", (0, 1, 0, rows, 0, -1))
    return Grid(north, north + rows * step_y, west + cols * step_x, west, rows, cols)


def _scratch_file(scratch: Path, suffix: str) -> str:
    return str(Path(tempfile.mkdtemp(dir=scratch), f"image{suffix}"))


def _in_project(path: Path, system: str) -> bool:
    if system not in _fits_project:
        try:
            run_module("r.external", flags="j", input=path.absolute(), output="unused")
            _fits_project[system] = True
        except ChangeError:
            _fits_project[system] = False
    return _fits_project[system]


def open_image(path: Path, scratch: Path) -> Image:
    info = describe(path)
    _west, step_x, shear_x, _north, shear_y, step_y = info.get("geoTransform", (0, 1, 0, 0, 0, -1))
    upright = step_x > 0 > step_y and not shear_x and not shear_y
    foreign = bool(crs(info)) and not _in_project(path, crs(info))
    if upright and not foreign:
        return Image(path, info, _grid(info))
    warp: tuple[str, ...] = ("-r", "near", "-et", "0")
    if foreign:
        warp += ("-t_srs", run_module("g.proj", flags="wf").strip())
    warped = _scratch_file(scratch, ".vrt")
    run_program(["gdalwarp", "-q", "-of", "VRT", *warp, str(path.absolute()), warped])
    return Image(path, info, _grid(describe(Path(warped))), warp)


def _translated(path: Path, scratch: Path, suffix: str, *options: str) -> Path:
    result = _scratch_file(scratch, suffix)
    run_program(["gdal_translate", "-q", *options, str(path.absolute()), result])
    return Path(result)


def view(image: Image, scratch: Path, *options: str) -> Image:
    """The same cells on the same grid, as these options of gdal_translate describe them."""
    path = _translated(image.path, scratch, ".vrt", "-of", "VRT", *options)
    return replace(image, path=path, info=describe(path))


def glance(image: Image, scratch: Path) -> Array:
    """(bands, cells) of stored values from all over the image, an alpha band's too."""
    size = [str(min(side, GLANCE_SIDE)) for side in image.info["size"]]
    options = ["-of", "ENVI", "-co", "INTERLEAVE=BSQ", "-ot", "Float64", "-outsize", *size]
    values = np.fromfile(_translated(image.path, scratch, ".raw", *options))
    return values.reshape(len(image.info["bands"]), -1)


def _copy_command(image: Image, grid: Grid) -> list[str]:
    """The program that copies the part of the image that `grid` needs."""
    masked = any("PER_DATASET" in band.get("mask", {}).get("flags", []) for band in image.bands)
    if image.warp or masked:
        bounds = map(repr, (grid.west, grid.south, grid.east, grid.north))
        wide = any(band["type"] in ("Int32", "UInt32", "Float64") for band in image.bands)
        return [
            *("gdalwarp", *image.warp, "-te", *bounds, "-ts", str(grid.cols), str(grid.rows)),
            *("-ot", "Float64" if wide else "Float32", "-dstnodata", "nan"),
        ]
    own = image.grid
    if "geoTransform" not in image.info:
        return ["gdal_translate", "-a_ullr", *map(repr, (own.west, own.north, own.east, own.south))]
    north, south = grid.north + own.ns_res, grid.south - own.ns_res
    part = (
        own.clipped(Grid(north, south, grid.east + own.ew_res, grid.west - own.ew_res, 1, 1)) or own
    )
    left, top = (part.west - own.west) / own.ew_res, (own.north - part.north) / own.ns_res
    return ["gdal_translate", "-srcwin", *map(str, (round(left), round(top), part.cols, part.rows))]


def link(
    image: Image, grid: Grid, names: Sequence[str | None], scratch: Path, unscale: bool
) -> None:
    """Link each band that has a name. No-data is NULL; `unscale` applies scale and offset.

    The links point to a plain copy: GRASS reads by rows and band by band, which
    would decode a tiled or interleaved file many times over.
    """
    source, copy = image.path.absolute(), _scratch_file(scratch, ".tif")
    if unscale and image.is_scaled:
        source = _translated(source, scratch, ".vrt", "-of", "VRT", "-unscale", "-ot", "Float32")
    layout = ["-co", "INTERLEAVE=BAND", "-co", "BIGTIFF=IF_SAFER"]
    try:
        run_program([*_copy_command(image, grid), "-q", "-of", "GTiff", *layout, str(source), copy])
    except ChangeError as error:
        advice = _("'{name}' cannot be read whole. Download it again.").format(name=image.path.name)
        if "No space left" in str(error):
            advice = _("The disk of '{0}' is full. Free some space.").format(scratch.parent)
        raise ChangeError(f"{advice} {str(error)[:200]}") from None
    for band, name in zip(image.bands, names, strict=False):
        if name:
            run_module("r.external", flags="o", input=copy, band=band["band"], output=name)
