"""A result as one self-contained HTML page."""

import math
from dataclasses import dataclass
from html import escape
from typing import Any

from .. import __version__
from ..methods.arrays import Array
from ..methods.legend import GREY, Legend
from . import figures
from .tables import Table, facts, show, tables

_STYLE = """
* { box-sizing: border-box; print-color-adjust: exact; -webkit-print-color-adjust: exact }
body { font: 15px/1.45 system-ui, sans-serif; color: #1c1c24; max-width: 66rem;
  margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.6rem; margin-bottom: .2rem; overflow-wrap: anywhere }
h2 { font-size: 1.1rem; margin: 1.8rem 0 .5rem; break-after: avoid }
.lead { font-size: 1.15rem; margin-top: 0 }
.pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(17rem, 1fr)); gap: 1.5rem }
figure { margin: 0; break-inside: avoid }
figcaption, footer { font-size: .85rem; color: #555 }
img { display: block; width: 100% }
.frame { position: relative; outline: 1px solid #bbb }
.frame img { height: 100%; position: absolute }
.classes { image-rendering: pixelated;
  background: repeating-linear-gradient(135deg, #fff 0 4px, #aaa 4px 5px) }
#before { clip-path: inset(0 calc(100% - var(--cut)) 0 0) }
#edge { position: absolute; left: var(--cut); height: 100%; border-left: 2px solid #fff }
.tag { position: absolute; top: .4rem; padding: 0 .4rem; background: #000a; color: #fff }
#slider { width: 100%; margin: .5rem 0 0 }
.scale { border: 2px solid; border-top: 0; margin: .4rem 0; text-align: center;
  font-size: .85rem; white-space: nowrap }
.legend { list-style: none; padding: 0; margin: .4rem 0; columns: 2 }
.swatch { display: inline-block; width: .9em; height: .9em; margin-right: .4em;
  outline: 1px solid #888; vertical-align: -.1em }
.warnings { border-left: 4px solid #e68a00; background: #fff6e5; padding: .5rem 1rem .5rem 2rem }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
tr { break-inside: avoid }
th, td { padding: .2rem .7rem; border-bottom: 1px solid #ddd; text-align: right }
.text { text-align: left; overflow-wrap: anywhere }
.facts { font-size: .85rem }
pre { white-space: pre-wrap; overflow-wrap: anywhere; background: #f4f4f6; padding: .7rem }
footer { margin-top: 2rem }
@media print {
  body { margin: 0; font-size: 12px }
  #slider, #edge { display: none }
  #swipe { aspect-ratio: auto !important; outline: 0; display: grid; gap: .5rem }
  #swipe img { position: static; height: auto; aspect-ratio: var(--shape); clip-path: none }
  #swipe #before { order: -1 }
  #swipe .later { top: calc(50% + .6rem) }
}
"""
_SCRIPT = """
const slider = document.getElementById("slider");
if (slider) slider.addEventListener("input", () =>
  document.getElementById("swipe").style.setProperty("--cut", slider.value + "%"));
"""
TALLEST = 1.3  # a frame's height, in widths of its column


@dataclass(frozen=True)
class View:
    """What the page shows of the maps. `width` is in `unit`: "m" or "cells"."""

    codes: Array
    legend: Legend
    width: float
    height: float
    unit: str
    dates: tuple[Array, Array] | None
    date_names: tuple[str, str]


def _swatch(legend: Legend, code: int) -> str:
    return (
        f'<span class="swatch" style="background:{escape(legend.get(code, ("", GREY))[1])}"></span>'
    )


def _figure(view: View, content: str) -> str:
    share = min(1, TALLEST * view.width / view.height)
    return f'<figure style="width:{max(100 * share, 40):.0f}%">{content}</figure>'


def _scale_bar(view: View) -> str:
    power = 10 ** math.floor(math.log10(view.width / 3))
    length = max(step * power for step in (1, 2, 5) if step * power <= view.width / 3 * 1.001)
    text = (
        f"{length / 1000:g} km"
        if view.unit == "m" and length >= 1000
        else f"{length:g} {view.unit}"
    )
    return f'<div class="scale" style="width:{100 * length / view.width:.2f}%">{text}</div>'


def _maps(view: View, classes: list[dict[str, Any]]) -> str:
    shape = f"--shape:{view.width / view.height:.5f};aspect-ratio:var(--shape)"
    parts = []
    if view.dates:
        before, after = figures.photographs(*view.dates)
        first, second = map(escape, view.date_names)
        parts.append(
            f'<div class="frame" id="swipe" style="{shape};--cut:50%">'
            f'<img id="after" alt="The later image" src="{after}">'
            f'<img id="before" alt="The earlier image" src="{before}"><div id="edge"></div>'
            f'<span class="tag" style="left:.4rem">{first}</span>'
            f'<span class="tag later" style="right:.4rem">{second}</span></div>'
            '<input id="slider" type="range" value="50" aria-label="Swipe between the dates">'
        )
    entries = "".join(
        f"<li>{_swatch(view.legend, row['class'])}{escape(row['label'] or str(row['class']))}</li>"
        for row in sorted(classes, key=lambda row: -row["cells"] * (len(classes) > 32))[:32]
    )
    parts.append(
        f'<div class="frame" style="{shape}"><img class="classes" alt="The change map" '
        f'src="{figures.class_map(view.codes, view.legend)}"></div>{_scale_bar(view)}'
        f'<ul class="legend">{entries}</ul>'
        "<figcaption>North is up. Hatching is no data.</figcaption>"
    )
    return f'<div class="pair">{"".join(_figure(view, part) for part in parts)}</div>'


def _table(table: Table, legend: Legend) -> str:
    kinds = [' class="text"' * isinstance(value, str) for value in table.rows[0]]
    names = (name.replace("_percent", " %").replace("_ci95", " ±") for name in table.header)
    head = "".join(
        f"<th{kind}>{escape(name.replace('_', ' '))}</th>"
        for kind, name in zip(kinds, names, strict=True)
    )
    lines = []
    for row in table.rows:
        cells = [escape(text) for text in map(show, row, table.header)]
        if table.key == "classes":
            cells[1] = _swatch(legend, row[0]) + cells[1]
        joined = "".join(f"<td{kind}>{cell}</td>" for kind, cell in zip(kinds, cells, strict=True))
        lines.append(f"<tr>{joined}</tr>")
    return f"<h2>{escape(table.title)}</h2><table><tr>{head}</tr>{''.join(lines)}</table>"


def _plots(run: dict[str, Any], plots: dict[str, Any], legend: Legend) -> str:
    if not plots:
        return ""
    cuts = {"threshold": run["threshold"]} if run.get("threshold") is not None else {}
    cuts |= {f"class {code}": value for code, value in run.get("class_thresholds", {}).items()}
    return (
        '<h2>Size and direction of the change</h2><div class="pair">'
        f'<figure><img alt="Histogram of the magnitude" src="{figures.histogram(plots, cuts)}">'
        "<figcaption>The magnitude in a sample of cells. The last bar holds all larger "
        "values.</figcaption></figure>"
        '<figure><img alt="Change vectors by direction" '
        f'src="{figures.rose(plots, run.get("features", []), legend)}">'
        "<figcaption>Changed cells by the direction of their vector, in the map's colours. "
        "A wedge's area shows its share.</figcaption></figure></div>"
    )


def _lead(result: dict[str, Any]) -> str:
    changed, whole = result["changed"], result["total"]
    key, unit, digits = (
        ("cells", "cells", 0) if whole["hectares"] is None else ("hectares", "ha", 1)
    )
    return (
        f"{changed[key]:,.{digits}f} of {whole[key]:,.{digits}f} {unit} changed "
        f"({changed['percent']:.1f}%)."
    )


def to_html(result: dict[str, Any], plots: dict[str, Any], view: View) -> str:
    """`result` is r.change.report's, with the run that made the map under "run"."""
    run = result.get("run") or {}
    warnings = dict.fromkeys([*run.get("warnings", []), *result["warnings"]])
    warned = "".join(f"<li>{escape(text)}</li>" for text in warnings)
    commands = dict.fromkeys(
        [*run.get("earlier_commands", []), run.get("command"), result["command"]]
    )
    fitted = "".join(
        f'<tr><th class="text">{escape(key)}</th><td class="text">{escape(value)}</td></tr>'
        for key, value in facts(run)
        if key != "earlier_commands"
    )
    title = escape(result["title"] or result["map"])
    return "\n".join(
        [
            '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<link rel="icon" href="data:,"><title>{title}</title><style>{_STYLE}</style></head>',
            f'<body><h1>{title}</h1><p class="lead">{_lead(result)}</p>',
            f'<ul class="warnings" aria-label="Warnings">{warned}</ul>' if warned else "",
            _maps(view, result["classes"]),
            *(_table(table, view.legend) for table in tables(result)),
            _plots(run, plots, view.legend),
            "<h2>How to reproduce it</h2>",
            *(f"<pre>{escape(command)}</pre>" for command in commands if command),
            f'<table class="facts">{fitted}</table>',
            f"<footer>Raster map {escape(result['map'])}. Made by i.change {__version__}.</footer>",
            f"<script>{_SCRIPT}</script></body></html>\n",
        ]
    )
