"""Reading checkpoints."""

import os
from typing import Any

from ._binding.result import failure_of, read_evaluations
from ._evaluations import Evaluations
from ._ffi import c_path, ffi, lib


def _read(reader: Any, path: str | os.PathLike[str]) -> Evaluations:
    with ffi.gc(reader(c_path(path, "checkpoint")), lib.ra_result_free) as handle:
        if failure := failure_of(handle):
            raise failure
        return read_evaluations(handle)


def read_header(path: str | os.PathLike[str]) -> Evaluations | None:
    """A journal without its rows; None if there is none to resume."""
    try:
        return _read(lib.ra_read_checkpoint_header, path)
    except (OSError, ValueError):  # the solve says what is wrong, if anything
        return None


def read_checkpoint(path: str | os.PathLike[str]) -> Evaluations:
    """Read the evaluations in a checkpoint file, in the order in which they finished.

    The file may belong to a run that is still going.

    Returns
    -------
    Evaluations
        Its method `~Evaluations.table` gives columns that pandas takes.

    Examples
    --------
    >>> result = reanneal.minimize(lambda x: x[0] ** 2, [(1, 5)], checkpoint="run.journal")
    >>> print(reanneal.read_checkpoint("run.journal").fun.min().round(3))
    1.0
    """
    return _read(lib.ra_read_checkpoint, path)
