"""Band roles, and the band numbers that play them on each sensor."""

import re
from collections.abc import Sequence

from ..errors import ChangeError, _

ROLES = ("blue", "green", "red", "nir", "swir1", "swir2")
OTHER = "other"  # a band that plays none of them

TM = ("1", "2", "3", "4", "5", "7")
OLI = ("2", "3", "4", "5", "6", "7")
MSI = ("2", "3", "4", "8", "11", "12")
# By the prefixes of GRASS's semantic labels, as in L8_4.
BAND_NUMBERS = {"L4": TM, "L5": TM, "L7": TM, "L8": OLI, "L9": OLI, "S2": MSI}
_SPELLINGS = {
    "nearinfrared": "nir",
    "nir08": "nir",
    "shortwaveinfrared1": "swir1",
    "swir16": "swir1",
    "shortwaveinfrared2": "swir2",
    "swir22": "swir2",
}


def role_of_label(label: str) -> str | None:
    """The role that a semantic label names; None for a label that says nothing of it."""
    for part in re.split(r"[():]", label.lower()):  # as in "Red (B3)"
        plain = re.sub(r"[_ -]", "", part)
        if (role := _SPELLINGS.get(plain, plain)) in ROLES:
            return role
    sensor, _separator, number = label.upper().partition("_")
    if sensor not in BAND_NUMBERS:
        return None
    return dict(zip(BAND_NUMBERS[sensor], ROLES, strict=True)).get(number, OTHER)


def find_roles(roles: Sequence[str], wanted: Sequence[str], purpose: str) -> list[int]:
    """The places of the wanted roles among the bands."""
    missing = [role for role in wanted if role not in roles]
    if missing:
        raise ChangeError(
            _(
                "{purpose} needs the bands {wanted}, but none of the {count} given is known "
                "to be {missing}. Give six bands (blue to swir2), or name each band with "
                "bands=, such as bands=green,red,nir."
            ).format(
                purpose=purpose,
                wanted=", ".join(wanted),
                count=len(roles),
                missing=" or ".join(missing),
            )
        )
    return [list(roles).index(role) for role in wanted]
