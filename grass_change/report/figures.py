"""The report's pictures, drawn by Matplotlib, as data URIs."""

import base64
import io
from typing import Any

import numpy as np
from matplotlib import image
from matplotlib.figure import Figure

from ..methods.arrays import Array
from ..methods.legend import GREY, Legend, to_rgb

NO_DATA = 255  # white
_NO_CREDITS: Any = {"Software": None}  # it would put a web address into each picture


def _uri(data: io.BytesIO, kind: str) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(data.getvalue()).decode()}"


def _figure_uri(figure: Figure) -> str:
    data = io.BytesIO()
    figure.savefig(data, format="png", dpi=130, metadata=_NO_CREDITS)
    return _uri(data, "png")


def _limits(bands: Array) -> Array:
    cells = bands[:, np.isfinite(bands).all(0)]
    return np.percentile(cells, [2, 98], axis=1) if cells.size else np.zeros((2, len(bands)))


def photographs(before: Array, after: Array) -> list[str]:
    """Two dates of one or three bands, under one stretch if their units allow it."""
    limits = [_limits(before), _limits(after)]
    low, high = np.minimum(*limits)[0], np.maximum(*limits)[1]
    if all(((high - low) < 3 * np.ptp(each, axis=0)).all() for each in limits):
        limits = [np.stack([low, high])] * 2
    uris = []
    for bands, (low, high) in zip((before, after), limits, strict=True):
        scaled = (bands.transpose(1, 2, 0) - low) / np.where(high > low, high - low, 1)
        pixels = np.nan_to_num(255 * np.clip(scaled, 0, 1) ** 0.8, nan=NO_DATA).astype(np.uint8)
        data, rgb = io.BytesIO(), np.broadcast_to(pixels, (*pixels.shape[:2], 3)).copy()
        image.imsave(data, rgb, format="jpeg", pil_kwargs={"quality": 85})
        uris.append(_uri(data, "jpeg"))
    return uris


def class_map(codes: Array, legend: Legend) -> str:
    """`codes` is NaN where there is no data, and the picture is clear there."""
    values, places = np.unique(codes, return_inverse=True)
    colours = [
        (0, 0, 0, 0) if np.isnan(code) else (*to_rgb(legend.get(int(code), ("", GREY))[1]), 255)
        for code in values
    ]
    pixels = np.array(colours, np.uint8)[places.reshape(codes.shape)]
    data = io.BytesIO()
    image.imsave(data, pixels, format="png", metadata=_NO_CREDITS)
    return _uri(data, "png")


def histogram(plots: dict[str, Any], thresholds: dict[str, float]) -> str:
    figure = Figure(figsize=(5.2, 3.8), layout="constrained")
    axes, counts = figure.subplots(), np.array(plots["histogram"])
    edges = np.linspace(0, plots["top"], len(counts) + 1)
    axes.stairs(100 * counts / counts.sum(), edges, fill=True, color=GREY)
    for index, (name, value) in enumerate(list(thresholds.items())[:8]):
        style = ("-", "--", ":", "-.")[index % 4]
        axes.axvline(value, color="black", linestyle=style, label=f"{name}: {value:.4g}")
    axes.set(xlabel=f"Magnitude ({plots['unit']})", ylabel="Percent of cells", yscale="log")
    axes.spines[["top", "right"]].set_visible(False)
    if thresholds:
        axes.legend(frameon=False)
    return _figure_uri(figure)


def rose(plots: dict[str, Any], features: list[str], legend: Legend) -> str:
    figure = Figure(figsize=(5.2, 3.8), layout="constrained")
    axes: Any = figure.add_subplot(projection="polar")
    stacked: Any = 0
    for code, counts in plots["rose"].items():
        width = 2 * np.pi / len(counts)
        # A wedge's area, not its length, shows its share.
        inner, outer = np.sqrt(stacked), np.sqrt(stacked + np.array(counts))
        colour = legend.get(int(code), ("", GREY))[1]
        starts = width * np.arange(len(counts))
        axes.bar(starts, outer - inner, width, inner, align="edge", color=colour)
        stacked = stacked + np.array(counts)
    x, y = [*features, ""][:2]
    labels = [f"{x}\nup", y and f"{y} up", f"{x}\ndown", y and f"{y} down"]
    axes.set_xticks(np.radians([0, 90, 180, 270]), labels)
    for label, side in zip(axes.get_xticklabels()[::2], ("left", "right"), strict=True):
        label.set_horizontalalignment(side)
    axes.set_yticks([])
    return _figure_uri(figure)
