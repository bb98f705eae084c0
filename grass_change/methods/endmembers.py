"""Desert tasseled cap axes, by Gram-Schmidt from the scene's own end-members."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import ChangeError, _, warn
from .arrays import Array, thin
from .features import normalised_difference
from .moments import Moments
from .published import PUBLISHED
from .robust import saturation_level
from .sensors import find_roles
from .tasscap import COMPONENTS, Coefficients
from .water import find_water

DARK_SOIL, BRIGHT_SOIL, VEGETATION, WATER = "dark soil", "bright soil", "vegetation", "water"
SOIL = "soil"  # one training class for dark and bright soil together

PICK_CELLS = 100_000
SOIL_SHARE = 0.4  # of the land, by lowest NDVI
SOIL_END_SHARE = 0.1  # of the soil, at either end of its brightness
VEGETATION_SHARE = 0.005  # of the land, by highest NDVI
LEAST_GREENING = 0.1  # NDVI above the soil's, for vegetation to be there at all
LEAST_WATER = 0.001  # of the scene
# Lends the direction of an end-member that the scene lacks.
STAND_IN = PUBLISHED["landsat_tm_sr_crist1985"]


@dataclass(frozen=True)
class EndMember:
    spectrum: Array
    cells: int
    source: str


def _picked(cells: Array) -> EndMember:
    return EndMember(cells.mean(1, dtype=np.float64), cells.shape[1], "automatic")


def _land(cells: Array, water: Array, roles: Sequence[str]) -> Array:
    """Cells that are not water, nor salt, snow or saturated where enough others remain."""
    land = ~water if not water.all() else water
    doubts = [(cells >= saturation_level(cells)[:, None]).any(0)]
    if "green" in roles and "swir1" in roles:
        doubts.append(cells[roles.index("green")] > cells[roles.index("swir1")])  # MNDWI > 0
    for doubt in doubts:
        if (land & ~doubt).sum() >= land.sum() / 2:
            land = land & ~doubt
    return cells[:, land]


def pick(cells: Array, roles: Sequence[str]) -> dict[str, EndMember]:
    """The end-members of one date's (bands, cells). Those it lacks are left out."""
    nir, red = find_roles(roles, ("nir", "red"), _("Deriving tasseled cap axes"))
    cells = thin(cells, PICK_CELLS)
    water = find_water(cells, roles)
    land = _land(cells, water, roles)
    ndvi = normalised_difference(land[nir], land[red])
    soil_top = np.quantile(ndvi, SOIL_SHARE)
    soil = land[:, ndvi <= soil_top]
    brightness = soil.sum(0)
    dark, bright = np.quantile(brightness, [SOIL_END_SHARE, 1 - SOIL_END_SHARE])
    members = {
        DARK_SOIL: _picked(soil[:, brightness <= dark]),
        BRIGHT_SOIL: _picked(soil[:, brightness >= bright]),
    }
    greenest = ndvi >= np.quantile(ndvi, 1 - VEGETATION_SHARE)
    if ndvi[greenest].mean() - ndvi[ndvi <= soil_top].mean() >= LEAST_GREENING:
        members[VEGETATION] = _picked(land[:, greenest])
    if water.mean() >= LEAST_WATER:
        members[WATER] = _picked(cells[:, water])
    return members


def pool(dates: Sequence[Mapping[str, EndMember]]) -> dict[str, EndMember]:
    """Average each end-member over the dates that have it.

    Picking by date keeps a difference between the dates out of the soil line.
    """
    pooled = {}
    for name in (DARK_SOIL, BRIGHT_SOIL, VEGETATION, WATER):
        found = [members[name] for members in dates if name in members]
        if found:
            spectrum = np.mean([member.spectrum for member in found], axis=0)
            pooled[name] = EndMember(spectrum, sum(each.cells for each in found), "automatic")
    return pooled


def from_training(classes: Mapping[str, Moments]) -> dict[str, EndMember]:
    """Class means. One soil class gives both ends, a sigma along its main axis."""
    members = {
        name: EndMember(moments.mean, int(moments.count), "training")
        for name, moments in classes.items()
    }
    if SOIL in members:
        soil = members.pop(SOIL)
        variances, axes = np.linalg.eigh(classes[SOIL].covariance())
        step = axes[:, -1] * np.sqrt(max(variances[-1], 0)) * np.sign(axes[:, -1].sum())
        members.setdefault(DARK_SOIL, EndMember(soil.spectrum - step, soil.cells, "training"))
        members.setdefault(BRIGHT_SOIL, EndMember(soil.spectrum + step, soil.cells, "training"))
    return members


def _unit_beyond(vector: Array, axes: Sequence[Array]) -> Array | None:
    """The unit vector of what `axes` leave of `vector`; None if they leave nothing."""
    rest = vector - sum((axis @ vector) * axis for axis in axes)
    size = np.linalg.norm(rest)
    return rest / size if size > 1e-4 * np.linalg.norm(vector) else None


def _stand_in(component: str, member: str, roles: Sequence[str], axes: Sequence[Array]) -> Array:
    weights = dict(zip(STAND_IN.bands, STAND_IN.weights[STAND_IN.place(component)], strict=True))
    axis = _unit_beyond(np.array([weights.get(role, 0.0) for role in roles]), axes)
    if axis is None:
        raise ChangeError(
            _(
                "No {member} stands apart from the soil, so {component} has no direction. "
                "Mark some with training=, or give sensor= or coefficients=."
            ).format(member=member, component=component)
        )
    return axis


def derive(
    members: Mapping[str, EndMember], roles: Sequence[str], level: str, needed: int = 3
) -> Coefficients:
    """Brightness along the soil line, greenness toward vegetation, wetness toward water.

    Only a stand-in for one of the first `needed` components is worth a warning.
    """
    if len(roles) < len(COMPONENTS):
        raise ChangeError(
            _("Too few bands: a tasseled cap needs at least 3, not {count}.").format(
                count=len(roles)
            )
        )
    origin = members[DARK_SOIL].spectrum
    soil_line = members[BRIGHT_SOIL].spectrum - origin
    if soil_line.sum() <= 1e-6 * np.abs(origin).sum():
        raise ChangeError(
            _(
                "The bright soil is no brighter than the dark soil, so there is no soil line. "
                "Mark both with training=, or give sensor= or coefficients=."
            )
        )
    axes = [soil_line / np.linalg.norm(soil_line)]
    for component, name in zip(COMPONENTS[1:], (VEGETATION, WATER), strict=True):
        axis = _unit_beyond(members[name].spectrum - origin, axes) if name in members else None
        if axis is None:
            axis = _stand_in(component, name, roles, axes)
            if len(axes) < needed:
                warn(
                    _(
                        "No {member} was found, so {component} follows Crist's (1985) axis, "
                        "set square to this scene's soil line. To use your own, mark some "
                        "with training=."
                    ).format(member=name, component=component)
                )
        axes.append(axis)
    return Coefficients("derived", COMPONENTS, tuple(roles), np.array(axes), np.zeros(3), level)
