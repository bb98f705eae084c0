"""i.maf"""

from dataclasses import dataclass
from functools import partial
from typing import Any

import grass.script as gs
import numpy as np

from ..errors import ChangeError, _, warn
from ..gis import libraster
from ..gis.outputs import local_name
from ..gis.scene import SAMPLE_CELLS
from ..gis.styles import DIVERGING, RISING, Style, ramp
from ..methods import tally
from ..methods.arrays import Array, Block
from ..methods.combine import FACTOR_LEGEND
from ..methods.mad import Mad, fit_mad, reweight
from ..methods.maf import Maf, check_factor_count, cut_factors, fit_maf
from ..methods.moments import spatial_moments
from ..methods.normalise import Normalisation, fit_orthogonal
from ..methods.sensors import ROLES
from ..report import areas
from . import checks
from .context import Run
from .imagery import Imagery, find_dates, open_imagery
from .options import Options
from .roles import assign_roles, stated_roles

NO_CHANGE = 0.95  # Canty's least probability for the cells that normalise
Key = tuple[str, int]  # a kind of map, and its index


@dataclass(frozen=True)
class _Model:
    mad: Mad
    maf: Maf
    sigma: float
    normalisation: Normalisation | None


def _layers(
    model: _Model, keys: list[Key], row_areas: Array, block: Block
) -> tuple[list[Array], tally.Tally]:
    kinds = {kind for kind, _index in keys}
    stacks: dict[str, Any] = {}
    last = max(index for kind, index in keys if kind in ("maf", "change"))
    stacks["maf"] = model.maf.pick(list(range(last + 1))).apply(block.values)
    stacks["change"] = cut_factors(stacks["maf"], model.sigma)
    if "mad" in kinds:
        stacks["mad"] = model.mad.apply(block.values)
    if kinds & {"chi2", "probability"}:
        stacks["chi2"] = model.mad.chi_square(block.values)[None]
    if "probability" in kinds:
        stacks["probability"] = model.mad.no_change_probability(stacks["chi2"])
    if model.normalisation:
        stacks["norm"] = model.normalisation.apply(block.values[len(block.values) // 2 :])
    counted = tally.count(stacks["change"][:1], block.valid, row_areas[block.rows])
    return [block.finish(stacks[kind][index]) for kind, index in keys], counted


def _chosen(options: Options, name: str, count: int) -> list[int]:
    words = options.words(name) or ["all"]
    if words in (["all"], ["none"]):
        return list(range(count)) if words == ["all"] else []
    if not all(word.isdecimal() and 1 <= int(word) <= count for word in words):
        raise options.invalid(name, _("all, none, or numbers from 1 to {0}").format(count))
    return sorted({int(word) - 1 for word in words})


def _claim(run: Run, variates: int) -> dict[Key, str]:
    options, base = run.options, local_name(run.options["output"])
    names: dict[Key, str] = {}
    for kind in ("mad", "maf"):
        names |= {(kind, i): f"{base}_{kind}.{i + 1}" for i in _chosen(options, kind, variates)}
    factors = options.integer("factors", 1, least=1)
    if factors > variates:
        raise options.invalid("factors", _("at most {0}").format(variates))
    for index in range(factors):
        names["change", index] = f"{base}_change" + (f".{index + 1}" if index else "")
    for flag, kind in (("c", "chi2"), ("p", "probability")):
        if options.flag(flag):
            names[kind, 0] = f"{base}_{kind}"
    if options.flag("n"):
        names |= {("norm", index): f"{base}_norm.{index + 1}" for index in range(variates)}
    return {key: run.outputs.claim(name) for key, name in names.items()}


def _style(key: Key, model: _Model, roles: tuple[str, ...]) -> Style:
    kind, number = key[0], key[1] + 1
    if kind == "norm":
        role = roles[key[1]] if roles[key[1]] in ROLES else ""
        return Style(f"Later band {number}, on the earlier date's scale", role=role)
    return {
        "mad": Style(f"MAD variate {number}", palette=DIVERGING),
        "maf": Style(f"MAF {number}", stops=ramp(DIVERGING, -4, 4)),
        "change": Style(f"MAF {number} beyond {model.sigma:g} sigma", FACTOR_LEGEND),
        "chi2": Style("Chi-square of the MAD variates", palette=RISING),
        "probability": Style("Probability of no change", stops=ramp(RISING[::-1], 0, 1)),
    }[kind]


def _reweighted(options: Options, cells: Array, bands: int) -> tuple[Mad, dict[str, Any]]:
    tolerance = options.number("tolerance", least=0) or 0.0
    gs.message(_("Reweighting {0} cells...").format(cells.shape[1]))
    fit = reweight(cells, bands, options.integer("iterations", 1), tolerance)
    converged = fit.step <= tolerance and not fit.collapsed
    if fit.collapsed:
        warn(
            _(
                "IR-MAD did not converge: after {count} iterations its weights closed in on "
                "cells that agree exactly. The last sound fit is used. Mask out any "
                "saturated or filled area."
            ).format(count=fit.iterations)
        )
    elif not converged:
        warn(
            _(
                "IR-MAD did not converge in {count} iterations: rho still moved by {step:.2g}. "
                "Raise iterations= or tolerance=."
            ).format(count=fit.iterations, step=fit.step)
        )
    return fit.mad, {"iterations": fit.iterations, "converged": converged}


def _normalisation(mad: Mad, cells: Array) -> tuple[Normalisation, dict[str, Any]]:
    cells = cells.astype(np.float64)
    stable = cells[:, mad.no_change_probability(mad.chi_square(cells)) > NO_CHANGE]
    if stable.shape[1] < 10:
        raise ChangeError(
            _(
                "Only {count} cells are unchanged with a probability above 0.95, too few to "
                "normalise. Lower iterations=, or use normalized= of i.change.detect."
            ).format(count=stable.shape[1])
        )
    line = fit_orthogonal(*np.split(stable, 2))
    return line, {"no_change_cells": stable.shape[1], "normalization": line.describe()}


def _fit(run: Run, imagery: Imagery) -> tuple[_Model, dict[str, Any]]:
    options, bands = run.options, len(imagery.dates["before"])
    iterations = options.integer("iterations", 1, least=1)
    size = options.integer("sample", SAMPLE_CELLS, least=1000)
    gs.message(_("Summing the bands' products..."))
    moments = imagery.scene.sum(partial(spatial_moments, bands=len(imagery.cells)), halo=1)
    mad, facts = fit_mad(moments.cells, bands), {"iterations": 1, "converged": None}
    cells = imagery.cells if size == SAMPLE_CELLS else imagery.scene.sample(size)
    if iterations > 1:
        mad, facts = _reweighted(options, cells, bands)
    maf = fit_maf(mad, moments, bands)
    check_factor_count(maf, options.integer("factors", 1))
    normalisation, more = _normalisation(mad, cells) if options.flag("n") else (None, {})
    sigma = options.number("sigma", least=0)
    model = _Model(mad, maf, 2.0 if sigma is None else sigma, normalisation)
    return model, {
        "rho": mad.rho.tolist(),
        "autocorrelation": maf.autocorrelation.tolist(),
        "sigma": model.sigma,
        **facts,
        **more,
    }


def run(run: Run) -> dict[str, Any]:
    dates = find_dates(run, "before", "after")
    roles = stated_roles(dates["before"]) or ()
    if run.options.flag("n"):  # only then need the bands go in pairs
        dates, roles, _vouched = assign_roles(run.options, dates)
    names = _claim(run, min(map(len, dates.values())))
    imagery = open_imagery(run, dates)
    imagery.check_bands(list(dates), checks.refuse)
    checks.check_dates(dates["before"], dates["after"], normalising=True)
    model, result = _fit(run, imagery)
    missing = [key for key in names if key[0] == "maf" and key[1] >= len(model.maf.weights)]
    if missing:
        warn(
            _(
                "The dates agree exactly in some bands or mixes of them, so there are only "
                "{count} factors. Check that no map is in both before= and after=."
            ).format(count=len(model.maf.weights))
        )
        for key in missing:
            run.outputs.give_up(names.pop(key))

    gs.message(_("Writing the maps..."))
    counted: tally.Tally = {}
    for layers, part in imagery.scene.map(
        partial(_layers, model, list(names), libraster.row_areas())
    ):
        counted = tally.add(counted, part)
        for name, rows in zip(names.values(), layers, strict=True):
            run.outputs.write(name, imagery.scene.source.grid, rows)

    result["maps"] = {kind: [n for key, n in names.items() if key[0] == kind] for kind, _i in names}
    result |= areas.class_areas(counted, FACTOR_LEGEND)
    record = run.record(result, inputs={**imagery.names(), "roles": roles})
    for key, name in names.items():
        kind = "factor" if key[0] == "change" else key[0]
        run.outputs.finish(name, _style(key, model, roles), {**record, "kind": kind})
    return result
