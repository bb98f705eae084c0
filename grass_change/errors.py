"""The one error and the one warning that the library raises."""

import warnings
from gettext import gettext as _

__all__ = ["ChangeError", "ChangeWarning", "_", "warn"]


class ChangeError(Exception):
    """Work cannot go on. The text names the cause and the remedy."""


class ChangeWarning(UserWarning):
    """The data are legal but suspect."""


def warn(message: str) -> None:
    """Issue a warning, which the commands show and keep in their results."""
    warnings.warn(message, ChangeWarning, stacklevel=2)
