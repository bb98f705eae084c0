"""Arrays as ENVI files, the simplest format that GDAL reads."""

from pathlib import Path

from grass_change.methods.arrays import Array

_TYPES = {"int32": 3, "float32": 4, "float64": 5}


def write(
    path: Path, bands: Array, place: tuple[float, float, float], nodata: int | None = None
) -> None:
    """`place` is the west edge, the north edge and the size of a cell."""
    west, north, cell = place
    bands.astype(bands.dtype.newbyteorder("<")).tofile(path)
    fields = {
        **dict(zip(("bands", "lines", "samples"), bands.shape, strict=True)),
        "data type": _TYPES[bands.dtype.name],
        "interleave": "bsq",
        "byte order": 0,
        "map info": f"{{Arbitrary, 1, 1, {west}, {north}, {cell}, {cell}}}",
        "data ignore value": nodata,
    }
    lines = (f"{key} = {value}\n" for key, value in fields.items() if value is not None)
    path.with_suffix(".hdr").write_text("ENVI\n" + "".join(lines))
