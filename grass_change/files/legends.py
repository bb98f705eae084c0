"""Legend files: the user's own labels, colours and merged classes. See docs/formats.md."""

import re
from dataclasses import dataclass, replace

from .. import limits
from ..errors import ChangeError, _
from ..methods.legend import Legend, default_colour, to_hex
from ..methods.schemes import Scheme
from .text import Row, Table, read_table, to_number

VERSION = 1
_COLUMNS = {
    "direction": ("quadrant", "sector", "zone"),
    "class": ("code", "category", "cat", "value"),
    "label": ("name",),
    "colour": ("color", "rgb"),
}


@dataclass(frozen=True)
class LegendFile:
    path: str
    features: tuple[str, ...]  # empty to keep the scheme's
    classes: Legend
    class_of: dict[int, int]  # by direction

    def apply(self, scheme: Scheme) -> Scheme:
        """The scheme with these classes, which cover all its directions or all its classes."""
        merges = any(direction != code for direction, code in self.class_of.items())
        if not merges and set(self.classes) == set(scheme.classes):
            return replace(scheme, classes=self.classes)
        if set(self.class_of) != set(range(1, scheme.directions + 1)):
            raise ChangeError(
                _(
                    "'{path}' lists the directions {listed}, but scheme {name} has 1 to "
                    "{count}. List each once, or choose another scheme=."
                ).format(
                    path=self.path,
                    listed=", ".join(map(str, sorted(self.class_of)[:20])),
                    name=scheme.name,
                    count=scheme.directions,
                )
            )
        return replace(scheme, classes=self.classes, merged=self.class_of)


def _colour(row: Row, place: int, code: int) -> str:
    text = row.cell(place).lower()
    if not text:
        return default_colour(code)
    if re.fullmatch(r"#?[0-9a-f]{6}", text):
        return "#" + text[-6:]
    parts = re.fullmatch(r"([0-9]{1,3})[:, ]+([0-9]{1,3})[:, ]+([0-9]{1,3})", text)
    if parts and all(int(part) < 256 for part in parts.groups()):
        return to_hex(*map(int, parts.groups()))
    raise row.error(
        _(
            "'{text}' is not a colour. Write #rrggbb or R:G:B, and put quotes around a "
            "label that holds the separator."
        ).format(text=text[:40])
    )


def _layout(table: Table) -> tuple[dict[str, int], list[Row]]:
    """The columns' places and the rows below the header; without one, by the first entry."""
    for index, row in enumerate(table.rows):
        places = row.columns(_COLUMNS)
        if "label" in places and {"direction", "class"} & set(places):
            rows = [each for each in table.rows[index:] if each.cells != row.cells]
            for wide in (each for each in rows if len(each.cells) > len(row.cells)):
                raise wide.error(_("more cells than the header has. Put quotes around the label."))
            return places, rows
        if len(places) > 1:
            raise row.error(_("the header needs the columns class and label. Add what it lacks."))
        if to_number(row.cells[0]) is not None and len(row.cells) > 1:
            names = list(_COLUMNS)[to_number(row.cells[1]) is None :]
            return {name: place for place, name in enumerate(names)}, table.rows[index:]
    return {}, []


def read_legend(path: str) -> LegendFile:
    table = read_table(path)
    table.check_version(VERSION)
    places, rows = _layout(table)
    classes: Legend = {}
    class_of: dict[int, int] = {}
    for row in rows:
        direction = row.whole_number(places.get("direction", places.get("class", 0)))
        code = row.whole_number(places["class"]) if "class" in places else direction
        if direction in class_of:
            raise row.error(_("{code} is listed twice. Keep one.").format(code=direction))
        if code > limits.CLASSES:
            raise row.error(_("use class codes up to {limit}.").format(limit=limits.CLASSES))
        if direction:  # 0 is always "no change"
            class_of[direction] = code
        if not code:
            continue
        label = " ".join(row.cell(places["label"]).split())[:200]
        if code not in classes and label:
            classes[code] = label, _colour(row, places.get("colour", len(row.cells)), code)
        elif code not in classes or label not in ("", classes[code][0]):
            raise row.error(_("give class {code} one label.").format(code=code))
    if not classes:
        raise ChangeError(
            _("'{path}' holds no classes. Give rows of class, label and colour.").format(path=path)
        )
    return LegendFile(path, tuple(table.setting("features")), classes, class_of)
