"""i.tasscap.desert"""

from functools import partial
from typing import Any

import grass.script as gs

from ..errors import _, warn
from ..gis.outputs import local_name
from ..gis.styles import GREYS, Style
from ..methods.arrays import Array, Block
from ..methods.tasscap import COMPONENTS, Coefficients
from . import checks
from .axes import Axes
from .context import Run
from .imagery import find_dates, open_imagery
from .roles import assign_roles

_PALETTES = {
    "greenness": ("#8a3a00", "#f0ead2", "#0b6b34"),
    "wetness": ("#8a3a00", "#f0ead2", "#08407a"),
}


def _transform(coefficients: Coefficients, block: Block) -> Array:
    return block.finish(coefficients.apply(block.values))


def run(run: Run) -> dict[str, Any]:
    axes = Axes(run)
    given = axes.coefficients
    dates, roles, vouched = assign_roles(
        run.options, find_dates(run, "input", "pool"), axes.expected_bands
    )
    base, count = local_name(run.options["output"]), len(given.components if given else COMPONENTS)
    names = [run.outputs.claim(f"{base}.{number}") for number in range(1, count + 1)]

    imagery = open_imagery(run, dates, exact=True)
    imagery.check_bands(list(dates), warn if given else checks.refuse)
    if "pool" in dates:
        pair = imagery.sample("input"), imagery.sample("pool")
        checks.check_order(*pair, dates["pool"], vouched)
        checks.check_units(*pair, warn)
    coefficients = axes.fit(imagery, list(dates), roles)

    gs.message(_("Writing the components..."))
    scene = imagery.first_date()
    for components in scene.map(partial(_transform, coefficients)):
        for name, rows in zip(names, components, strict=True):
            run.outputs.write(name, scene.source.grid, rows)

    result = {"maps": dict(zip(coefficients.components, names, strict=True)), **axes.describe()}
    record = run.record(result, inputs=imagery.names())
    for component, name in result["maps"].items():
        title = f"Tasseled cap {component} ({coefficients.name})"
        run.outputs.finish(name, Style(title, palette=_PALETTES.get(component, GREYS)), record)
    return result
