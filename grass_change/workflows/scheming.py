"""The scheme that a run uses, and the features that it names."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import ChangeError, _, warn
from ..files.legends import read_legend
from ..gis.libraster import Raster
from ..gis.maps import find_raster
from ..methods.features import INDICES, Backscatter, Feature, Index, Linear
from ..methods.schemes import Scheme, find_scheme, scheme_for_features
from ..methods.sensors import ROLES, find_roles
from ..methods.tasscap import COMPONENTS, Coefficients
from .imagery import Imagery
from .options import Options

SAR_OPTIONS = ("sar_before", "sar_after")
SAR_ZERO_SHARE = 0.05  # dark water gives some zeros, but not so many


def choose_scheme(options: Options, default: str, feature_count: int) -> Scheme:
    """scheme=, with the classes of legend= laid over it."""
    legend = read_legend(options["legend"]) if options["legend"] else None
    scheme = find_scheme(options["scheme"] or default, feature_count)
    if legend is None:
        return scheme
    if legend.features and options["scheme"]:
        if len(legend.features) != len(scheme.features):
            raise options.invalid("scheme", _("one with as many features as the legend file"))
        scheme = replace(scheme, features=legend.features, flooded=None)
    elif legend.features:
        scheme = scheme_for_features(legend.features)
    return legend.apply(scheme)


def find_sar(options: Options) -> dict[str, list[Raster]]:
    return {name: [find_raster(options[name], name)] for name in SAR_OPTIONS if options[name]}


def backscatter(options: Options, imagery: Imagery, dates: tuple[slice, slice]) -> Backscatter:
    window = options.integer("sar_window", 5, least=1)
    if window % 2 == 0 or window > 99:
        raise options.invalid("sar_window", _("an odd number of cells, up to 99"))
    zeros = max(float((imagery.cells[date] == 0).mean()) for date in dates)
    if zeros > SAR_ZERO_SHARE and not options["nodata"]:
        warn(
            _(
                "{share:.0%} of a SAR map is 0. If that means no data, give nodata=0; "
                "if not, nodata=none."
            ).format(share=zeros)
        )
    return Backscatter(dates, options["sar_units"] or "amplitude", window)


def optical_feature(
    name: str, roles: Sequence[str], dates: tuple[slice, slice], axes: Coefficients | None
) -> Feature:
    """A feature of the raw bands, by its name in a scheme."""
    bands = np.eye(len(roles))
    numbered = [f"band{number}" for number in range(1, len(roles) + 1)]
    if name in COMPONENTS and axes:
        place = axes.place(name)
        return Linear(dates, axes.weights[place], float(axes.offsets[place]))
    if name in INDICES:
        return Index.named(name, roles, dates)
    if name == "albedo":
        return Linear(dates, bands.mean(0))
    if name in ROLES:
        return Linear(dates, bands[find_roles(roles, [name], _("The scheme"))[0]])
    if name in numbered:
        return Linear(dates, bands[numbered.index(name)])
    raise ChangeError(
        _("There is no feature '{name}'. Choose from: {names}.").format(
            name=name, names=", ".join([*COMPONENTS, *INDICES, "albedo", "sar", *ROLES, *numbered])
        )
    )
