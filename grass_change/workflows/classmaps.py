"""Reading maps of classes, and the maps that were made in the same run as them."""

from dataclasses import dataclass

import numpy as np

from ..errors import ChangeError, _, warn
from ..gis import libraster
from ..gis.libraster import Raster
from ..gis.records import Record, read_record
from ..gis.source import Source
from ..methods.arrays import Array, Block
from ..methods.legend import Legend


def class_codes(layer: Array, name: str) -> tuple[Array, Array]:
    """A layer's codes, 0 where it is NULL, and where it is not."""
    present = ~np.isnan(layer)
    values = np.where(present, layer, 0)
    codes = values.astype(np.int32)
    if (codes != values).any():
        raise ChangeError(
            _(
                "Raster map <{name}> holds values such as {value:g}, which are no class codes. "
                "Give a map of classes, such as the _change map of i.cva or i.maf."
            ).format(name=name, value=values[codes != values][0])
        )
    return codes, present


def companion(raster: Raster, record: Record, kind: str) -> Raster | None:
    """The map of that kind from the same run, if it is still there as it was made."""
    name = record.get("maps", {}).get(kind)
    found = name and libraster.find("cell", f"{name}@{raster.name.partition('@')[2]}")
    if not found or found == raster.name or read_record(found).get("run") != record["run"]:
        return None
    return libraster.describe(found)


def stored_legend(record: Record) -> Legend:
    return {int(code): (entry[0], entry[1]) for code, entry in record.get("legend", {}).items()}


@dataclass(frozen=True)
class ClassMap:
    """A change map. Where i.cva left unchanged cells NULL, `extent` tells them from no data."""

    raster: Raster
    extent: Raster | None
    record: Record

    @classmethod
    def open(cls, raster: Raster) -> "ClassMap":
        record, extent = read_record(raster.name), None
        if record.get("inputs", {}).get("null_unchanged") and record["kind"] == "change":
            extent = companion(raster, record, "direction")
            if extent is None:
                warn(
                    _(
                        "Unchanged cells are NULL in <{name}>, so they are not counted. "
                        "Make it with i.cva -z."
                    ).format(name=raster)
                )
        return cls(raster, extent, record)

    def source(self, *others: Raster) -> Source:
        """The other maps come first, and may be NULL where this one is not."""
        own = [self.raster, *filter(None, [self.extent])]
        names = tuple(each.name for each in (*others, *own))
        return Source(names, libraster.region(), essential=0)

    def codes(self, block: Block) -> tuple[Array, Array]:
        """Of a block of `source`: the codes, and where there is data."""
        codes, present = class_codes(block.values[-2 if self.extent else -1], str(self.raster))
        return codes, present | ~np.isnan(block.values[-1])

    def picture(self, block: Block) -> Array:
        codes, present = self.codes(block)
        return np.where(present, codes, np.nan)
