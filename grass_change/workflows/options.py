"""The parser's strings as checked values. An option that a module lacks counts as not given."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from ..errors import ChangeError, _

# A dialog's field picks either maps or groups, so these options have a twin for groups.
_GROUP_TWINS = {"group": "input", "group_before": "before", "group_after": "after"}


@dataclass(frozen=True)
class Options:
    values: Mapping[str, str]
    flags: Mapping[str, bool]

    @classmethod
    def from_parser(cls, values: Mapping[str, str], flags: Mapping[str, bool]) -> "Options":
        groups = {name: values[twin] for twin, name in _GROUP_TWINS.items() if values.get(twin)}
        return cls({**values, **groups}, flags)

    def __getitem__(self, name: str) -> str:
        return self.values.get(name, "")

    def flag(self, name: str) -> bool:
        return self.flags.get(name, False)

    def words(self, name: str) -> list[str]:
        return [word.strip() for word in self[name].split(",") if word.strip()]

    def invalid(self, name: str, wanted: str) -> ChangeError:
        return ChangeError(
            _("{name}={value} is not valid. Give {wanted}.").format(
                name=name, value=self[name], wanted=wanted
            )
        )

    def parse(self, name: str, text: str, least: float = -math.inf) -> float:
        """One number out of the option's value."""
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise self.invalid(name, _("a finite number, with a decimal point"))
        if value < least:
            raise self.invalid(name, _("a number of at least {least:g}").format(least=least))
        return value

    def number(self, name: str, least: float = -math.inf) -> float | None:
        return self.parse(name, self[name], least) if self[name] else None

    def integer(self, name: str, default: int, least: float = -math.inf) -> int:
        value = self.number(name, least)
        if value is not None and value != int(value):
            raise self.invalid(name, _("a whole number"))
        return default if value is None else int(value)

    def rising_pair(self, name: str) -> tuple[float, float] | None:
        numbers = [self.parse(name, word) for word in self.words(name)]
        if not numbers:
            return None
        if len(numbers) != 2 or numbers[0] > numbers[1]:
            raise self.invalid(name, _("two numbers, the lower first"))
        return numbers[0], numbers[1]

    def refuse(self, names: str, reason: str) -> None:
        """Stop if any of these options is given, since it would be ignored."""
        for name in names.split():
            if self[name]:
                raise ChangeError(
                    _("{name}= has no use {reason}. Leave it out.").format(name=name, reason=reason)
                )
