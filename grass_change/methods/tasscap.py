"""Tasseled cap coefficient sets, and how they meet a stack of bands."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..errors import ChangeError, _, warn
from .arrays import Array, per_band, project
from .sensors import ROLES

COMPONENTS = ("brightness", "greenness", "wetness")
LEVELS = ("dn", "toa_reflectance", "surface_reflectance", "reflectance", "unknown")
# Published sets are orthonormal to within this, printed to three decimals or more.
ORTHONORMAL_TOLERANCE = 0.005


@dataclass(frozen=True)
class Coefficients:
    """Weights (components, bands) and offsets. `level`, of LEVELS, is what they are meant for."""

    name: str
    components: tuple[str, ...]
    bands: tuple[str, ...]
    weights: Array
    offsets: Array
    level: str = "unknown"

    def apply(self, values: Array) -> Array:
        result = project(self.weights, values)
        if self.offsets.any():
            result += per_band(self.offsets, result)
        return result

    def place(self, component: str) -> int:
        if component not in self.components:
            raise ChangeError(
                _(
                    "The coefficient set {name} has no {component}. "
                    "Use another set or another scheme."
                ).format(name=self.name, component=component)
            )
        return self.components.index(component)

    def for_bands(self, roles: Sequence[str]) -> "Coefficients":
        """The same set with one column for each given band.

        Columns are matched by role where both sides have roles, else by position.
        """
        named = [band for band in self.bands if band in ROLES]
        if len(named) == len(self.bands) and set(named) <= set(roles):
            weights = np.zeros((len(self.weights), len(roles)))
            weights[:, [list(roles).index(band) for band in self.bands]] = self.weights
            return replace(self, bands=tuple(roles), weights=weights)
        agree = len(roles) == len(self.bands) and all(
            band == role or band not in ROLES or role not in ROLES
            for band, role in zip(self.bands, roles, strict=True)
        )
        if not agree:
            raise ChangeError(
                _(
                    "The coefficient set {name} takes {count} bands ({bands}), but {given} "
                    "were given ({roles}). Give its bands in its order, or choose another set."
                ).format(
                    name=self.name,
                    count=len(self.bands),
                    bands=", ".join(self.bands),
                    given=len(roles),
                    roles=", ".join(roles),
                )
            )
        return self


def check_orthonormal(coefficients: Coefficients) -> None:
    """Warn of the pair of rows that is furthest from orthonormal, if it is far."""
    with np.errstate(all="ignore"):
        products = coefficients.weights @ coefficients.weights.T
    error = np.nan_to_num(np.abs(products - np.eye(len(products))), nan=np.inf)
    first, second = np.unravel_index(error.argmax(), error.shape)
    if error[first, second] > ORTHONORMAL_TOLERANCE:
        warn(
            _(
                "The coefficients in {name} are not orthonormal: {first} times {second} is "
                "{product:.3f}, not {wanted}. Look for a mistyped digit or sign."
            ).format(
                name=coefficients.name,
                first=coefficients.components[first],
                second=coefficients.components[second],
                product=products[first, second],
                wanted=int(first == second),
            )
        )


def guess_level(cells: Array) -> str:
    """Tell "dn" from "reflectance" (plain or times 10000) by the values."""
    low, high = np.percentile(cells, [1, 99], axis=1)
    if high.max() <= 2:
        return "reflectance"
    # 16-bit Landsat DN puts zero reflectance at 5000 (Level 1) or 7273 (Level 2).
    return "dn" if high.max() <= 300 or low.min() > 4000 else "reflectance"


def check_level(coefficients: Coefficients, level: str) -> None:
    """Warn when a set meets data of another kind than it was made for."""
    made_for = coefficients.level
    if made_for == "unknown" or made_for.endswith(level) or level.endswith(made_for):
        return
    words = {"dn": "digital numbers (DN)", "toa_reflectance": "top-of-atmosphere reflectance"}
    warn(
        _(
            "The coefficient set {name} is made for {made_for}, but the bands look like "
            "{level}. Use a set for these data, or leave it out to derive one."
        ).format(
            name=coefficients.name,
            made_for=words.get(made_for, made_for.replace("_", " ")),
            level=words.get(level, level.replace("_", " ")),
        )
    )
