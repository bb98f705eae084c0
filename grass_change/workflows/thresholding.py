"""From the threshold options to a detector's thresholds, zones and levels."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import grass.script as gs
import numpy as np

from ..errors import _, warn
from ..gis.scene import SAMPLE_CELLS, Scene
from ..methods import robust
from ..methods.arrays import Array, Block
from ..methods.detector import Analysis, Detector
from ..methods.moments import Moments
from ..methods.schemes import Scheme
from ..methods.thresholds import AUTOMATIC, otsu, splits_noise
from .options import Options

DEFAULT_LEVELS = (0.5, 1.0)  # sigmas above the mean (Rahman and Mesev)
_GENERAL = "custom_threshold stat_threshold auto_threshold thresholds"
_LIMIT_OPTIONS = {"ndvi": "ndvi_thresholds", "sar": "ndr_thresholds"}


def _class_thresholds(options: Options, scheme: Scheme) -> dict[int, float]:
    words, codes = options.words("thresholds"), sorted(scheme.classes)
    if words and not any(":" in word for word in words) and len(words) == len(codes):
        words = [f"{code}:{word}" for code, word in zip(codes, words, strict=True)]
    table = {}
    for code, colon, value in (word.partition(":") for word in words):
        if not colon or not code.isdecimal() or int(code) not in codes or int(code) in table:
            wanted = _("class:value pairs, or one value for each of the classes {0}")
            raise options.invalid("thresholds", wanted.format(", ".join(map(str, codes[:12]))))
        table[int(code)] = options.parse("thresholds", value, least=0)
    return table


@dataclass(frozen=True)
class Cuts:
    """What the user asked for. `limits` are (lower, upper) on single features."""

    custom: float | None
    sigmas: float | None
    automatic: str
    by_class: dict[int, float]
    limits: dict[str, tuple[float, float]]
    sensitivity: float
    levels: tuple[float, float] | None
    levels_in_sigmas: bool

    @classmethod
    def from_options(cls, options: Options, scheme: Scheme) -> "Cuts":
        limits, by_class = {}, _class_thresholds(options, scheme)
        for feature, name in _LIMIT_OPTIONS.items():
            pair = options.rising_pair(name)
            if pair and not pair[0] <= 0 <= pair[1]:
                raise options.invalid(name, _("a negative and a positive limit, as in -0.2,0.2"))
            if pair and scheme.features == (feature,):
                falling, rising = scheme.class_table()[1:].tolist()
                options.refuse(_GENERAL, _("beside {0}=").format(name))
                by_class = {falling: -pair[0], rising: pair[1]}
            elif pair and scheme.partition == "zones":
                limits[feature] = pair
            else:
                options.refuse(name, _("with scheme {0}").format(scheme.name))
        custom = options.number("custom_threshold", least=0)
        if options["fusion"] == "decision":
            if scheme.partition != "zones":
                options.refuse("fusion", _("without both NDVI and SAR"))
            options.refuse(
                "custom_threshold stat_threshold thresholds",
                _("with fusion=decision, which takes ndvi_thresholds= and ndr_thresholds="),
            )
            custom = 0.0  # every cell outside the central zone has changed
        sigmas, automatic = options.number("stat_threshold"), options["auto_threshold"]
        if options["sar_before"] and custom is None and sigmas is None and not by_class:
            automatic = automatic or "otsu"
        return cls(
            custom,
            sigmas,
            automatic,
            by_class,
            limits,
            options.number("sensitivity", least=0.001) or 1.0,
            options.rising_pair("levels") or (DEFAULT_LEVELS if options["level"] else None),
            options["level_units"] != "magnitude" or not options["levels"],
        )

    @property
    def given(self) -> bool:
        return bool(self.custom is not None or self.sigmas is not None or self.automatic) or bool(
            self.by_class
        )

    @property
    def need_moments(self) -> bool:
        return self.sigmas is not None or bool(self.levels and self.levels_in_sigmas)


def _feature_ranges(detector: Detector, block: Block) -> Array:
    analysis, valid = Analysis(detector, block), block.valid[block.core]
    both = np.stack([analysis.features_before, analysis.features_after], axis=1)[:, :, block.core]
    cells = both[:, :, valid].reshape(len(both), -1)
    return np.stack([cells.min(1, initial=np.inf), cells.max(1, initial=-np.inf)], axis=1)


def rescaled(scene: Scene, detector: Detector) -> Detector:
    """With each feature on 0 to 1, by one range for both dates."""
    gs.message(_("Finding the features' ranges..."))
    ranges = np.stack(list(scene.map(partial(_feature_ranges, detector), detector.reach)))
    return replace(detector, ranges=np.stack([ranges[..., 0].min(0), ranges[..., 1].max(0)], 1))


def magnitude_moments(analysis: Analysis) -> Moments:
    block = analysis.block
    return Moments.of(analysis.magnitude[block.core][block.valid[block.core]][None])


def _moments(detector: Detector, block: Block) -> Moments:
    return magnitude_moments(Analysis(detector, block))


def _vectors(detector: Detector, block: Block) -> tuple[Array, Array]:
    """The magnitude, then any components that zones need. Standing water sets no threshold."""
    analysis = Analysis(detector, block)
    layers = [analysis.magnitude]
    if detector.scheme.partition == "zones":
        layers.extend(analysis.delta)
    return np.stack([*layers, analysis.standing_water]), block.valid


def _general_threshold(
    cuts: Cuts, detector: Detector, moments: Moments | None, sample: Array
) -> float | None:
    if cuts.custom is not None:
        if detector.noise and cuts.custom < 1:
            warn(
                _(
                    "method=robust measures change in units of the noise, so a threshold below "
                    "1 flags most cells. For the features' own units use method=cva."
                )
            )
        return cuts.custom
    if cuts.sigmas is not None and moments:
        return float(moments.mean[0] + cuts.sigmas * moments.sigma[0])
    if not cuts.automatic:
        return None
    magnitude, standing_water = sample[0], sample[-1] > 0
    if cuts.automatic not in AUTOMATIC:
        return robust.choose_threshold(magnitude, standing_water, detector.bands)
    values = robust.on_land(magnitude, standing_water)
    threshold = float(AUTOMATIC[cuts.automatic](values))
    if splits_noise(values, threshold):
        warn(
            _(
                "The automatic threshold lies among the ordinary magnitudes, so much of what it "
                "flags may be noise. If little has changed, give custom_threshold=."
            )
        )
    return threshold


def fit_cuts(
    scene: Scene, detector: Detector, cuts: Cuts, moments: Moments | None = None
) -> tuple[Detector, dict[str, Any]]:
    """The detector with its thresholds, and those for the result.

    `moments` are the magnitude's, if a pass has already summed them.
    """
    scheme, zones = detector.scheme, detector.scheme.partition == "zones"
    if cuts.need_moments and moments is None:
        gs.message(_("Summing the magnitude..."))
        moments = scene.sum(partial(_moments, detector), detector.reach)
    sample = np.empty((0, 0))
    if cuts.automatic or zones:
        sample = scene.sample(SAMPLE_CELLS, partial(_vectors, detector), detector.reach)
    threshold = _general_threshold(cuts, detector, moments, sample)
    threshold = None if threshold is None else threshold / cuts.sensitivity
    fitted: dict[str, Any] = {"threshold": threshold}
    detector = replace(detector, threshold=threshold)
    if moments:
        fitted |= {"magnitude_mean": moments.mean[0], "magnitude_sigma": moments.sigma[0]}
    if cuts.by_class:
        table = np.full(max(scheme.classes) + 1, np.inf if threshold is None else threshold)
        table[list(cuts.by_class)] = np.array(list(cuts.by_class.values())) / cuts.sensitivity
        detector = replace(detector, class_thresholds=table)
        fitted["class_thresholds"] = {str(code): table[code] for code in cuts.by_class}
    if zones:
        automatic = AUTOMATIC.get(cuts.automatic, otsu)
        limits = [
            cuts.limits.get(feature) or np.array([-1, 1]) * automatic(np.abs(delta))
            for feature, delta in zip(_LIMIT_OPTIONS, sample[1:3], strict=True)
        ]
        detector = replace(detector, zone_limits=np.array(limits) / cuts.sensitivity)
        fitted |= zip(_LIMIT_OPTIONS.values(), np.array(detector.zone_limits).tolist(), strict=True)
    if cuts.levels:
        low, high = cuts.levels
        if cuts.levels_in_sigmas and moments:
            low, high = (float(moments.mean[0] + k * moments.sigma[0]) for k in cuts.levels)
        detector = replace(detector, levels=(low, high))
        fitted["level_limits"] = [low, high]
    if detector.ranges is not None:
        fitted["feature_ranges"] = detector.ranges.tolist()
    return detector, fitted
