"""Which band plays which role, and which bands of two dates go together."""

import re
from collections.abc import Sequence

import grass.script as gs

from ..errors import ChangeError, _
from ..gis.libraster import Raster
from ..methods.sensors import OTHER, ROLES, role_of_label
from .options import Options

Roles = tuple[str, ...]


def _role_of_name(band: Raster) -> str | None:
    named = [word for word in re.split(r"[._@]", str(band).lower()) if word in ROLES]
    return named[0] if len(named) == 1 else None


def stated_roles(bands: Sequence[Raster]) -> Roles | None:
    """By the semantic labels, or else by names such as `may.red`, if all bands have one."""
    for roles in ([role_of_label(each.label) for each in bands], list(map(_role_of_name, bands))):
        named = [role for role in roles if role in ROLES]
        if all(roles) and named and len(set(named)) == len(named):
            return tuple(filter(None, roles))
    return None


def _check_assumed_order(bands: Sequence[Raster], option: str) -> None:
    """Six bands count as blue to swir2, unless a label or their numbers speak against it."""
    parts = [re.split(r"(\d+)", str(band)) for band in bands]
    varying = [words for words in zip(*parts, strict=False) if len(set(words)) > 1]
    numbers = [int(word) for word in varying[0] if word.isdigit()] if len(varying) == 1 else []
    labels = zip((role_of_label(band.label) for band in bands), ROLES, strict=True)
    if numbers != sorted(numbers) or any(label not in (None, role) for label, role in labels):
        raise ChangeError(
            _(
                "By their names or labels, the bands of {option}= ({names}) are not in the "
                "order blue, green, red, nir, swir1, swir2. Reorder them, or name their "
                "roles with bands=."
            ).format(option=option, names=", ".join(map(str, bands)))
        )


def _given_roles(options: Options) -> Roles:
    roles = tuple(word.lower() for word in options.words("bands"))
    named = [role for role in roles if role != OTHER]
    if not set(named) <= set(ROLES) or len(set(named)) < len(named):
        raise options.invalid("bands", _("each of {0} at most once").format(", ".join(ROLES)))
    return roles


def _numbered(roles: Sequence[str]) -> Roles:
    return tuple(f"band{n}" if role == OTHER else role for n, role in enumerate(roles, 1))


def _in_common(
    dates: dict[str, list[Raster]], roles: list[Roles]
) -> tuple[dict[str, list[Raster]], Roles]:
    common = tuple(role for role in ROLES if all(role in each for each in roles))
    if not common:
        raise ChangeError(_("The two dates have no band in common. Check their labels."))
    chosen = {
        option: [bands[each.index(role)] for role in common]
        for (option, bands), each in zip(dates.items(), roles, strict=True)
    }
    if chosen != dates:
        gs.message(_("Using the bands {0}, by their labels or names.").format(", ".join(common)))
    return chosen, common


def assign_roles(
    options: Options, dates: dict[str, list[Raster]], expected: Roles = ()
) -> tuple[dict[str, list[Raster]], Roles, bool]:
    """The dates' matching bands, their roles, and whether anyone vouches for those.

    `expected` are the bands of a coefficient set. They name the bands of a set
    that does not take the usual six.
    """
    counts = [len(bands) for bands in dates.values()]
    given = _given_roles(options)
    if given:
        if set(counts) != {len(given)}:
            raise options.invalid("bands", _("one role for each of {0} bands").format(counts[0]))
        return dates, _numbered(given), True
    if set(counts) == {len(expected)} and not set(expected) <= set(ROLES) and counts[0] != 6:
        return dates, expected, False
    stated = [stated_roles(bands) for bands in dates.values()]
    roles = []
    for (option, bands), each in zip(dates.items(), stated, strict=True):
        if each is None and len(bands) == len(ROLES):
            _check_assumed_order(bands, option)
        roles.append(each or (ROLES if len(bands) == len(ROLES) else ()))
    if all(roles):
        return (*_in_common(dates, roles), all(stated))
    if len(set(counts)) > 1:
        raise ChangeError(
            _(
                "{0}= has {2} bands and {1}= has {3}. Give the same bands for both dates, "
                "in the same order."
            ).format(*dates, *counts)
        )
    fallback = expected if len(expected) == counts[0] else [OTHER] * counts[0]
    return dates, _numbered(max(roles) or fallback), False
