"""Files of reference points. docs/formats.md has the format."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from ..errors import ChangeError, _
from .text import Row, read_table, to_number

_COLUMNS = {
    "x": ("east", "easting", "lon", "long", "longitude"),
    "y": ("north", "northing", "lat", "latitude"),
    "reference": ("class", "truth", "code"),
}


class Point(NamedTuple):
    east: float
    north: float
    code: int | None  # None while it is unchecked


def write_sample(path: Path, points: Iterable[Point]) -> None:
    """Points with the map's class, and an empty column for the true one."""
    lines = [f"{point.east!r},{point.north!r},{point.code}," for point in points]
    path.write_text("\n".join(["x,y,mapped,reference", *lines]) + "\n", encoding="utf-8")


def _coordinate(row: Row, place: int) -> float:
    if re.fullmatch(r"\W?[0-9]{3},[0-9]{3}", row.cell(place)) and abs(row.number(place)) > 180:
        raise row.error(
            _("'{text}' may be thousands or decimals. Write it without a comma.").format(
                text=row.cell(place)
            )
        )
    return row.number(place)


def to_point(row: Row, x: int = 0, y: int = 1, reference: int = 2) -> Point:
    code = row.whole_number(reference) if row.cell(reference) else None
    return Point(_coordinate(row, x), _coordinate(row, y), code)


def read_points(path: str) -> list[Point]:
    """Without a header the columns are x, y and the true class."""
    rows = read_table(path).rows
    for index, first in enumerate(rows):
        places = first.columns(_COLUMNS)
        if len(places) == len(_COLUMNS):
            return [to_point(row, **places) for row in rows[index:] if row.cells != first.cells]
        if "x" in places:
            break
        if to_number(first.cells[0]) is not None and len(first.cells) > 1:
            if max(len(row.cells) for row in rows[index:]) != len(_COLUMNS):
                break
            return [to_point(row) for row in rows[index:]]
    raise ChangeError(
        _("'{path}' needs the columns x, y and reference. Name them in its first row.").format(
            path=path
        )
    )
