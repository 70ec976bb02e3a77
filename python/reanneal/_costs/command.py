"""An external program as the cost."""

import os
import re
import threading
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._arguments import count
from .._ffi import Floats
from .._system import TemporaryFolder, system
from .._text import printable
from .external import External
from .invocation import Invocation, Layout, StrPath, inner_path
from .placeholders import named_values
from .printed import last_numbers, plain_text
from .program import ERROR_FILE, OUTPUT_FILE

_REMEMBERED_CALLS = 1024
_lock = threading.Lock()


class CommandError(RuntimeError):
    """A call of a `Command` failed.

    Attributes
    ----------
    folder
        The call's folder, with its output, or None if it was not kept.
    timed_out
        Whether it was ended after `eval_timeout`.
    """

    __module__ = "reanneal"

    folder: Path | None = None
    timed_out = False


class _Reading(NamedTuple):
    """Where some numbers are in a call's output."""

    file: str
    pattern: re.Pattern[str] | None
    count_wanted: int | None

    @staticmethod
    def checked(file: StrPath | None, pattern: Any, count: int | None) -> "_Reading":
        if isinstance(pattern, str):
            try:
                pattern = re.compile(pattern, re.MULTILINE)
            except re.error as error:
                raise ValueError(
                    f"pattern is {pattern!r} ({error}); give a regular expression."
                ) from None
        elif not isinstance(pattern, re.Pattern | None):
            raise TypeError(f"pattern is {pattern!r}; give a regular expression.")
        return _Reading(OUTPUT_FILE if file is None else inner_path(file, "file"), pattern, count)

    def numbers(self, folder: Path) -> list[float]:
        try:
            text = plain_text((folder / self.file).read_bytes())
            return last_numbers(text, self.pattern, self.count_wanted)
        except OSError:
            raise CommandError(f"wrote no file {self.file}") from None
        except ValueError as error:
            source = "printed text" if self.file == OUTPUT_FILE else f"wrote a file {self.file}"
            raise CommandError(f"{source} that {error}") from None


def _last_words(folder: Path) -> str:
    for name in (ERROR_FILE, OUTPUT_FILE):
        with suppress(OSError):
            if text := plain_text((folder / name).read_bytes()).strip():
                return f" Its last line was: {printable(text.splitlines()[-1].strip()):.200}."
    return ""


class Command(External):
    """A cost that runs an external program, such as a simulator, and reads a number from it.

    Each call runs the program in a new folder, with no shell. With `workers`, the calls are made
    from threads, and any constraints that you write in Python run on those threads too.

    Parameters
    ----------
    arguments
        A list of the program and its arguments. ``{rate}`` stands for the variable of that name,
        at full precision, and ``{rate:12.5e}`` gives it a format. Variables without names are
        ``{0}``, ``{1}`` and so on. A program or script with a relative path is found from your own
        folder.
    templates
        A dict from the name of each input file to the path of its template, in which the variables
        are filled in the same way.
    files
        Files and folders to copy unchanged into each call's folder.
    stdin
        A file in the call's folder, such as a filled template, to be the program's standard input.
    file, pattern
        The cost is the last number that the program prints, or that it writes to `file` if you give
        one. If you give a regular expression as `pattern`, the cost is read from its last match:
        from the group in brackets if there is one, and otherwise from what follows the match.
    folder
        Where to make the calls' folders. The default is the system's temporary folder.
    keep_failed
        How many failed calls keep their folders for you to inspect. All other folders are removed.

    Examples
    --------
    The program here is a line of Python that prints the square of its argument.

    >>> import sys
    >>> program = [sys.executable, "-c", "import sys; print(int(sys.argv[1]) ** 2)", "{a}"]
    >>> reanneal.minimize(reanneal.Command(program), {"a": reanneal.Integer(2, 4)}).fun
    4.0
    """

    __module__ = "reanneal"

    def __init__(
        self,
        arguments: Sequence[Any],
        *,
        templates: Mapping[str, StrPath] | None = None,
        files: Sequence[StrPath] = (),
        stdin: StrPath | None = None,
        file: StrPath | None = None,
        pattern: str | re.Pattern[str] | None = None,
        folder: StrPath | None = None,
        keep_failed: int = 10,
    ) -> None:
        self._layout = Layout(arguments, templates, files, stdin)
        self.__name__ = Path(self._layout.arguments[0]).name
        self._cost = _Reading.checked(file, pattern, 1)
        self._parent_folder = None if folder is None else Path(folder).expanduser().absolute()
        self._most_kept = count(keep_failed, "keep_failed")
        self._kept: list[Path] = []
        self._readings = {self._cost: False}
        """Each, and whether it is in use: a call fails if one that is in use is not there."""
        self._unread: dict[str, dict[_Reading, list[float]]] = {}

    def __repr__(self) -> str:
        return f"Command({self._layout.arguments})"

    def __call__(self, x: Any) -> float:
        return self._read(self._cost, x)[0]

    def output(
        self,
        pattern: str | re.Pattern[str] | None = None,
        *,
        file: StrPath | None = None,
        size: int | None = None,
    ) -> "Output":
        """Make a function of x that reads an array from the program, for constraints or residuals.

        The array has the numbers that the program prints, or writes to `file`, in the matches of
        `pattern`. With `size`, it has only the last so many. The cost and all outputs at a point
        come from one run of the program.
        """
        reading = _Reading.checked(file, pattern, None if size is None else count(size, "size", 1))
        self._readings.setdefault(reading, False)
        return Output(self, reading)

    def prepare(self, x: Any) -> None:
        self._unread.clear()
        self._layout.invocation(x)

    def _read(self, reading: _Reading, x: Any) -> list[float]:
        point = repr(named_values(x))
        with _lock:
            self._readings[reading] = True
            # Each number serves once, so a second call at a point runs the program again.
            numbers = self._unread.get(point, {}).pop(reading, None)
        if numbers is not None:
            return numbers
        found = self._call(self._layout.invocation(x))
        numbers = found.pop(reading)
        with _lock:
            self._unread.pop(point, None)
            self._unread[point] = found
            if len(self._unread) > _REMEMBERED_CALLS:
                del self._unread[next(iter(self._unread))]
        return numbers

    def _call(self, invocation: Invocation) -> dict[_Reading, list[float]]:
        with closing(TemporaryFolder("reanneal-call-", self._parent_folder)) as folder:
            try:
                return self._run(invocation, folder.path)
            except (CommandError, TimeoutError) as cause:
                raise self._failure(cause, invocation, folder) from None

    def _failure(
        self, cause: Exception, invocation: Invocation, folder: TemporaryFolder
    ) -> CommandError:
        with _lock:
            if len(self._kept) < self._most_kept:
                self._kept.append(folder.path)
                folder.is_kept = True
        message = f"{printable(self.__name__)} {cause}.{_last_words(folder.path)}"
        if folder.is_kept:
            message += f" See {folder.path}."
            with suppress(OSError):
                line = system.join_command(invocation.arguments)
                (folder.path / "command.txt").write_bytes(os.fsencode(f"{line}\n"))
        elif self._kept:
            message += f" See {self._kept[0]}, an earlier one."
        error = CommandError(message)
        error.folder = folder.path if folder.is_kept else None
        error.timed_out = isinstance(cause, TimeoutError)
        return error

    def _run(self, invocation: Invocation, folder: Path) -> dict[_Reading, list[float]]:
        status = invocation.run(folder)
        if system.was_killed_from_outside(status):
            system.remove_folder(folder)
            folder.mkdir(mode=0o700, exist_ok=True)
            status = invocation.run(folder)
        if status:
            raise CommandError(system.describe_exit(status) + invocation.missing_file(folder))
        found = {}
        for reading, is_in_use in list(self._readings.items()):
            try:
                found[reading] = reading.numbers(folder)
            except CommandError:
                if is_in_use:
                    raise
        return found


@dataclass(frozen=True)
class Output(External):
    """What `Command.output` gives."""

    command: Command
    reading: _Reading
    gives_array = True

    def prepare(self, x: Any) -> None:
        self.command.prepare(x)

    def __call__(self, x: Any) -> Floats:
        return np.array(self.command._read(self.reading, x))
