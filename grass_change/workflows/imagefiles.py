"""The launcher's image files as maps: which bands are data, their roles, and their fill."""

from pathlib import Path

import numpy as np

from ..errors import ChangeError, _, warn
from ..gis import external
from ..gis.external import Image
from ..gis.grid import Grid
from ..methods.fill import find_fill
from ..methods.sensors import ROLES, role_of_label
from .options import Options

_MASK_VALUES = (0, 255, 65535)
LEAST_NAMED = 3  # bands with a role, for the others to be left out


def _with_all_bands(image: Image, scratch: Path) -> Image:
    """GDAL calls the fourth of four 8-bit bands alpha by default, though it is often NIR."""
    alpha = [band["band"] for band in image.info["bands"] if band not in image.bands]
    if not alpha or np.isin(external.glance(image, scratch)[alpha[0] - 1], _MASK_VALUES).all():
        return image
    return external.view(image, scratch, f"-colorinterp_{alpha[0]}", "undefined", "-mask", "none")


def _stored_fill(image: Image, options: Options, scratch: Path) -> float | None:
    if options["nodata"]:
        return None if options["nodata"] == "none" else options.number("nodata")
    if "noDataValue" in image.bands[0]:
        return None
    cells = external.glance(image, scratch)[: len(image.bands)]
    for fill in find_fill(cells, slice(None), cells.min(1).tolist()):
        warn(
            _(
                "The stored value {value:g} looks like no data that was never declared. It is "
                "left out. Give nodata={value:g} to confirm that, or nodata=none to keep it."
            ).format(value=fill.value)
        )
        return fill.value
    return None


def _with_fill_declared(image: Image, path: Path, options: Options, scratch: Path) -> Image:
    """Fill is a stored value, which the modules no longer see once it is scaled."""
    fill = _stored_fill(image, options, scratch) if image.is_scaled else None
    if fill is None:
        return image
    if float(image.bands[0].get("noDataValue", fill)) != fill:
        raise ChangeError(
            _("'{path}' declares another no-data value. Leave out nodata=.").format(path=path)
        )
    return external.view(image, scratch, "-a_nodata", repr(fill))


def _names(image: Image, base: str, options: Options) -> list[str | None]:
    """By role where the descriptions give roles, and then None for a band without one."""
    roles = [role_of_label(band.get("description", "")) for band in image.bands]
    named = [role for role in roles if role in ROLES]
    enough = len(named) >= min(LEAST_NAMED, len(roles)) and len(set(named)) == len(named)
    # These options count the bands themselves: a published set may take all thirteen.
    counted = options["bands"] or (
        len(roles) > 12 and (options["sensor"] or options["coefficients"])
    )
    if enough and not counted:
        return [f"{base}.{role}" if role in ROLES else None for role in roles]
    return [f"{base}.{number}" for number in range(1, len(roles) + 1)]


def link_file(path: Path, base: str, grid: Grid, options: Options, scratch: Path) -> str:
    """Link an image's bands as maps, and give the list of their names."""
    image = _with_all_bands(external.open_image(path, scratch), scratch)
    image = _with_fill_declared(image, path, options, scratch)
    names = _names(image, base, options)
    external.link(image, grid, names, scratch, unscale=True)
    return ",".join(filter(None, names))
