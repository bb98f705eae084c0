"""i.cva"""

from typing import Any

from ..errors import ChangeError, _, warn
from ..gis import libraster
from ..gis.libraster import Raster
from ..gis.maps import find_raster
from ..gis.outputs import local_name
from ..methods.detector import Detector
from ..methods.features import Feature
from ..methods.schemes import Scheme
from . import checks
from .context import Run
from .imagery import Imagery, find_dates, open_imagery
from .painting import Painting
from .scheming import backscatter, choose_scheme, find_sar
from .thresholding import Cuts, fit_cuts, rescaled

_AXES = {"before": ("xaraster", "yaraster"), "after": ("xbraster", "ybraster")}


def _find_features(run: Run) -> dict[str, list[Raster]]:
    """Each date's feature maps, with any SAR map last."""
    options = run.options
    dates = {"before": [], "after": [], **find_dates(run, "before", "after")}
    if options["xaraster"]:
        for date, names in _AXES.items():
            dates[date] = [find_raster(options[name], name) for name in names]
    if len(dates["before"]) != len(dates["after"]):
        raise ChangeError(
            _("before= has {0} maps and after= has {1}. Give the same features for both.").format(
                *map(len, dates.values())
            )
        )
    for option, sar in find_sar(options).items():
        dates[option.removeprefix("sar_")] += sar
    return dates


def _scheme(run: Run, count: int) -> Scheme:
    default = "desert" if count == 2 else "sectors"
    if run.options["sar_before"]:
        default = "sar_only" if count == 1 else "sar"
    scheme = choose_scheme(run.options, default, count)
    if len(scheme.features) != count or (
        run.options["sar_before"] and scheme.features[-1] != "sar"
    ):
        raise ChangeError(
            _(
                "Scheme {name} takes the features {features}, which the {count} maps of a "
                "date are not. Give those, or choose another scheme=."
            ).format(name=scheme.name, features=", ".join(scheme.features), count=count)
        )
    return scheme


def _features(run: Run, scheme: Scheme, imagery: Imagery) -> tuple[Feature, ...]:
    count, features = len(scheme.features), []
    for index, name in enumerate(scheme.features):
        dates = slice(index, index + 1), slice(count + index, count + index + 1)
        features.append(
            backscatter(run.options, imagery, dates) if name == "sar" else Feature(dates)
        )
    return tuple(features)


def _claim(run: Run, scheme: Scheme, cuts: Cuts) -> Painting:
    base, painting = local_name(run.options["output"]), Painting(run, scheme)
    painting.add(f"{base}_angle", "angle")
    painting.add(f"{base}_angle_class", "direction")
    painting.add(f"{base}_magnitude", "magnitude")
    if cuts.given:
        painting.add(f"{base}_change", "change")
    else:
        run.options.refuse("min_size", _("without a threshold"))
        if libraster.find("cell", f"{base}_change@{libraster.current_mapset()}"):
            warn(
                _("Without a threshold, <{0}_change> stays as an earlier run left it.").format(base)
            )
    if cuts.levels:
        painting.add(f"{base}_level", "level")
    for index in range(len(scheme.features)):
        if len(scheme.features) > 2:
            painting.add(f"{base}_cosine.{index + 1}", "cosines", index)
        if run.options.flag("d"):
            painting.add(f"{base}_delta.{index + 1}", "delta", index)
    return painting


def run(run: Run) -> dict[str, Any]:
    dates = _find_features(run)
    scheme = _scheme(run, len(dates["before"]))
    cuts = Cuts.from_options(run.options, scheme)
    run.outputs.protect(raster.name for rasters in dates.values() for raster in rasters)
    painting = _claim(run, scheme, cuts)

    imagery = open_imagery(run, dates, exact=True, features=True)
    pair = imagery.sample("before"), imagery.sample("after")
    checks.check_not_same(*pair)
    checks.check_units(*pair, warn)
    detector = Detector(scheme, _features(run, scheme, imagery), len(scheme.features))
    if run.options.flag("r"):
        detector = rescaled(imagery.scene, detector)
    detector, fitted = fit_cuts(imagery.scene, detector, cuts)

    null_unchanged = not run.options.flag("z")
    result = {"scheme": scheme.name, "features": list(scheme.features), **fitted}
    result |= painting.write(imagery.scene, detector, null_unchanged)
    painting.finish(result, {"features": imagery.names(), "null_unchanged": null_unchanged})
    return result
