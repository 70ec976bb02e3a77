"""The ``reanneal`` command."""

import os
import sys
import warnings
from collections.abc import Sequence

from .commands import COMMANDS, report
from .parser import UsageError, build_parser

_FAILED, _BAD_USAGE, _INTERRUPTED = 1, 2, 130


def _complain(text: object, kind: str = "error") -> None:
    lines = [line.strip() for line in str(text).splitlines() if line.strip()]
    # Of a compiler's many lines, its first error says most.
    errors = [line for line in lines if "error:" in line]
    print(f"reanneal: {kind}: {errors[0] if errors else ' '.join(lines)}", file=sys.stderr)


def _describe(error: BaseException) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    is_ours = isinstance(error, ValueError | TypeError | OSError)
    return str(error) if is_ours else f"{type(error).__name__}: {error}"


def main(argv: Sequence[str] | None = None) -> int:
    try:
        given = build_parser().parse_args(argv)
    except UsageError as error:
        _complain(error)
        return _BAD_USAGE
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _complain(message, "warning")
            status = COMMANDS[given.command](given)
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # as with `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _FAILED
    except (Exception, KeyboardInterrupt) as error:
        partial = getattr(error, "partial_result", None)
        if partial is not None and partial.success:
            report(partial, given)
        interrupted = isinstance(error, KeyboardInterrupt)
        _complain("interrupted" if interrupted else _describe(error))
        return _INTERRUPTED if interrupted else _FAILED
