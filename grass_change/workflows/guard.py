"""The one place where errors, warnings and signals become messages and an exit status."""

import errno
import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..errors import ChangeError, ChangeWarning, _

_SIGNALS = [signal.SIGINT, signal.SIGTERM]
if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
    _SIGNALS.append(signal.SIGHUP)


class Interrupted(BaseException):
    """Ctrl-C or a request to terminate."""


def hold_signals() -> None:
    """From here on the run only commits or cleans up, which must not stop halfway."""
    for number in _SIGNALS:
        signal.signal(number, signal.SIG_IGN)


def _interrupt(_number: int, _frame: Any) -> None:
    hold_signals()
    raise Interrupted


def _explain(error: BaseException) -> str:
    if isinstance(error, Interrupted):
        return _("Interrupted. Nothing was written, and earlier outputs are as they were.")
    if isinstance(error, MemoryError):
        return _("Memory ran out. Lower nprocs=, or narrow the region with g.region.")
    if isinstance(error, OSError):
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            return _("Cannot write: {reason}. Free some disk space, and run again.").format(
                reason=error.strerror
            )
        return _("{error}. Check the path and its permissions.").format(error=error)
    return str(error)


@contextmanager
def guarded(show: Callable[[str], Any], fatal: Callable[[str], Any]) -> Iterator[list[str]]:
    """Give the list that collects the warnings, each of which is also shown once."""
    seen: list[str] = []
    show_other = warnings.showwarning

    def collect(message: Any, category: type[Warning], *where: Any) -> None:
        if category is not ChangeWarning:
            show_other(message, category, *where)
        elif str(message) not in seen:
            seen.append(str(message))
            show(str(message))

    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    warnings.simplefilter("always", ChangeWarning)
    warnings.showwarning = collect  # type: ignore[assignment]
    for number in _SIGNALS:
        signal.signal(number, _interrupt)
    try:
        yield seen
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as head, has what it wanted
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (ChangeError, Interrupted, MemoryError, OSError) as error:
        fatal(_explain(error))
