"""i.change.detect"""

from dataclasses import replace
from functools import partial
from typing import Any

import grass.script as gs

from ..errors import ChangeError, _, warn
from ..gis.outputs import local_name
from ..methods.arrays import Block
from ..methods.detector import Analysis, Detector, FactorTest
from ..methods.features import Feature
from ..methods.mad import fit_mad
from ..methods.maf import check_factor_count, fit_maf
from ..methods.moments import Moments, SpatialMoments, spatial_moments
from ..methods.normalise import fit_robust
from ..methods.robust import fit_noise, stable_share
from ..methods.schemes import Scheme
from ..methods.tasscap import COMPONENTS
from . import checks, pictures, trust
from .axes import Axes
from .context import Run
from .imagery import Imagery, find_dates, open_imagery
from .options import Options
from .painting import Painting
from .roles import Roles, assign_roles
from .scheming import SAR_OPTIONS, backscatter, choose_scheme, find_sar, optical_feature
from .thresholding import Cuts, fit_cuts, magnitude_moments, rescaled

DATES = ("before", "after")
_SINGLE_MAPS = ("magnitude", "confidence", "direction", "angle", "level", "cross")


def _scheme(options: Options, roles: Roles, axes: Axes) -> Scheme:
    default, sar = "desert", bool(options["sar_before"])
    chosen = any(options[name] for name in ("scheme", "legend", "training", "save"))
    if sar:
        default = "sar" if roles else "sar_only"
    elif not (chosen or axes.coefficients or (len(roles) > 2 and {"red", "nir"} <= set(roles))):
        default = "albedo"
        warn(
            _(
                "The desert classes need red, nir and a third band, so change is labelled "
                "only as brighter or darker. If these {count} bands include them, say which "
                "is which, as in bands=green,red,nir."
            ).format(count=len(roles))
        )
    scheme = choose_scheme(options, default, len(roles))
    if ("sar" in scheme.features) != sar or (set(scheme.features) != {"sar"}) != bool(roles):
        raise ChangeError(
            _(
                "Scheme {name} takes the features {features}. Give sar_before= and sar_after= "
                "for sar, before= and after= for the others, and no more than that."
            ).format(name=scheme.name, features=", ".join(scheme.features))
        )
    if not set(scheme.features) & set(COMPONENTS):
        options.refuse(
            "sensor coefficients training save", _("with scheme {0}").format(scheme.name)
        )
    return scheme


def _method(options: Options) -> str:
    method = options["method"] or "robust"
    if method != "combined":
        options.refuse("cross rule factors sigma", _("without method=combined"))
    if not options["before"]:
        options.refuse("normalized bands", _("without optical bands"))
    if options["sar_before"] and method == "combined":
        raise options.invalid("method", _("method=cva for SAR"))
    return "cva" if options["sar_before"] else method


def _cuts(options: Options, scheme: Scheme, method: str) -> Cuts:
    cuts = Cuts.from_options(options, scheme)
    if method == "robust":
        options.refuse(
            "thresholds ndvi_thresholds", _("with method=robust, only with method=cva or combined")
        )
    if cuts.given:
        return cuts
    return replace(cuts, automatic="robust") if method == "robust" else replace(cuts, sigmas=1.0)


def _claim(run: Run, scheme: Scheme, roles: Roles) -> Painting:
    options, painting = run.options, Painting(run, scheme, roles)
    painting.add(options["output"], "change")
    for layer in filter(options.__getitem__, _SINGLE_MAPS):
        painting.add(options[layer], layer)
    for index, feature in enumerate(scheme.features):
        if options["cosines"]:
            painting.add(f"{local_name(options['cosines'])}.{index + 1}", "cosines", index)
        if options["features"]:
            base = f"{local_name(options['features'])}_{feature}"
            painting.add(f"{base}_before", "features_before", index)
            painting.add(f"{base}_after", "features_after", index)
            painting.add(f"{base}_delta", "delta", index)
    if options["normalized"]:
        base = local_name(options["normalized"])
        members = [painting.add(f"{base}.{i + 1}", "after", i) for i in range(len(roles))]
        run.outputs.claim_group(base, members)
    return painting


def _normalising(options: Options) -> bool:
    by_default = (options["method"] or "robust") == "robust"
    normalising = {"yes": True, "no": False}.get(options["normalize"], by_default)
    if not normalising:
        options.refuse("normalized", _("unless the dates are matched, as by normalize=yes"))
    return normalising


def _check_optical(options: Options, imagery: Imagery, method: str, vouched: bool) -> None:
    pair, normalising = (imagery.sample("before"), imagery.sample("after")), _normalising(options)
    imagery.check_bands(DATES, warn if method == "cva" and not normalising else checks.refuse)
    checks.check_dates(imagery.dates["before"], imagery.dates["after"], normalising)
    checks.check_order(*pair, imagery.dates["after"], vouched)
    if method != "combined":  # there it is an error
        checks.check_not_same(*pair)
    if not normalising:
        checks.check_units(*pair, warn if options["normalize"] == "no" else checks.refuse)
    trust.check_saturation(imagery)


def _match_dates(
    detector: Detector, imagery: Imagery, roles: Roles, method: str, normalising: bool
) -> tuple[Detector, dict[str, Any]]:
    """The detector with its normalisation and noise, and their numbers for the result."""
    if method != "robust" and not normalising:
        return detector, {}
    before, after = imagery.sample("before"), imagery.sample("after")
    line, stable = fit_robust(before, after, roles, adjust=normalising)
    noise = fit_noise(before, after, line, stable, roles)
    facts: dict[str, Any] = {"stable_share": stable_share(noise, before, line.apply(after))}
    trust.check_stable_ground(before[:, stable], after[:, stable], facts["stable_share"])
    if normalising:
        detector, facts["normalization"] = replace(detector, normalisation=line), line.describe()
    return replace(detector, noise=noise if method == "robust" else None), facts


def _features(
    run: Run, detector: Detector, imagery: Imagery, roles: Roles, axes: Axes
) -> tuple[Feature, ...]:
    names, coefficients = detector.scheme.features, None
    needed = [COMPONENTS.index(name) + 1 for name in names if name in COMPONENTS]
    if needed:
        coefficients = axes.fit(imagery, DATES, roles, detector.normalisation, max(needed))
    features: list[Feature] = []
    for name in names:
        first, second = map(imagery.place, SAR_OPTIONS if name == "sar" else DATES)
        if name == "sar":
            features.append(backscatter(run.options, imagery, (first, second)))
        else:
            features.append(optical_feature(name, roles, (first, second), coefficients))
    return tuple(features)


def _both_moments(detector: Detector, block: Block) -> tuple[Moments, SpatialMoments]:
    magnitude = magnitude_moments(Analysis(detector, block))
    return magnitude, spatial_moments(block, 2 * detector.bands)


def _fit_factors(
    options: Options, imagery: Imagery, detector: Detector
) -> tuple[FactorTest, Moments, dict[str, Any]]:
    """One pass gives MAD, MAF and the magnitude's mean and sigma."""
    gs.message(_("Summing the bands' products..."))
    parts = imagery.scene.map(partial(_both_moments, detector), halo=1)
    magnitude, spatial = next(parts)
    for more_magnitude, more_spatial in parts:
        magnitude, spatial = magnitude + more_magnitude, spatial + more_spatial
    mad = fit_mad(spatial.cells, detector.bands)
    maf = fit_maf(mad, spatial, detector.bands)
    count, sigma = options.integer("factors", 1, least=1), options.number("sigma", least=0)
    check_factor_count(maf, count)
    test = FactorTest(
        maf.pick(list(range(count))), 2.0 if sigma is None else sigma, options["rule"] or "both"
    )
    facts = {"rho": mad.rho.tolist(), "autocorrelation": maf.autocorrelation.tolist()}
    return test, magnitude, {**facts, "sigma": test.sigma, "rule": test.rule}


def run(run: Run) -> dict[str, Any]:
    options, axes, method = run.options, Axes(run), _method(run.options)
    dates, roles, vouched = find_dates(run, *DATES), tuple[str, ...](), True
    if dates:
        dates, roles, vouched = assign_roles(options, dates, axes.expected_bands)
    scheme = _scheme(options, roles, axes)
    cuts, painting = _cuts(options, scheme, method), _claim(run, scheme, roles)
    report = pictures.claim_report(run, "report")

    imagery = open_imagery(run, dates | find_sar(options))
    detector = Detector(scheme, (), len(roles))
    result: dict[str, Any] = {"method": method, "scheme": scheme.name, "features": scheme.features}
    if roles:
        _check_optical(options, imagery, method, vouched)
        detector, facts = _match_dates(detector, imagery, roles, method, _normalising(options))
        result |= {"bands": roles, **trust.check_shift(imagery), **facts}
    detector = replace(detector, features=_features(run, detector, imagery, roles, axes))
    if axes.coefficients:
        result["tasseled_cap"] = axes.describe()
    if options.flag("r"):
        detector = rescaled(imagery.scene, detector)
    moments = None
    if method == "combined":
        test, moments, facts = _fit_factors(options, imagery, detector)
        detector, result = replace(detector, factor_test=test), result | facts
    detector, fitted = fit_cuts(imagery.scene, detector, cuts, moments)

    result |= fitted | painting.write(imagery.scene, detector)
    painting.finish(result, {**imagery.names(), "roles": roles})
    if report:
        pictures.write_own_report(run, report, result["maps"]["change"])
    return result
