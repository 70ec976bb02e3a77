"""Making compiled functions from C source and from shared libraries."""

import ctypes
import os
import platform
import re
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path

from .._ffi import address_of, ffi
from .._installation import get_include
from .._system import system
from .compiled import Compiled
from .data import check_element_type, data_pointer
from .libraries import cache_path, open_library, store
from .signatures import SIGNATURES, Role

_FLAGS = ("-O3", "-fPIC", "-shared", "-Werror=implicit-function-declaration")
_PROLOGUE = '#include <math.h>\n#include <stddef.h>\n#line 1 "source.c"\n'
_COMPILING_FLAG = re.compile(r"-([DIOUfgm]|std=|W(?!l,))")
_ROLES: tuple[Role, ...] = ("cost", "gradient", "constraints")


class CompileError(ValueError):
    """The C compiler refused the source, or there is none. The text is the compiler's own."""

    __module__ = "reanneal"


def _epilogue(name: str) -> str:
    """C that exports the function's address, and its role as the compiler sees its type."""
    cases = [
        f"{result} (*)({size}, {x}, {middle.replace('SIZE', size)}{data}): {index}"
        for index, (result, middle) in enumerate(
            [("double", ""), ("void", "double *, "), ("void", "SIZE, double *, ")]
        )
        for size in ("size_t", "ptrdiff_t")
        for x in ("const double *", "double *")
        for data in ("void *", "const void *", "double *", "const double *")
    ]
    return (
        f'\n#line 1 "the look-up of {name}"\n'
        f"void (*const reanneal_entry)(void) = (void (*)(void)){name};\n"
        f"const int reanneal_role = _Generic(&{name},\n" + ",\n".join(cases) + ",\ndefault: -1);\n"
    )


def find_compiler() -> list[str]:
    """The words that start it. If there is none, the cache may still serve."""
    if named := system.split_command(os.environ.get("CC", "")):
        return named
    for name in system.COMPILERS:
        if name == "ziglang" and find_spec(name):
            # Left to itself, it would use instructions that others who share the cache may lack.
            return [sys.executable, "-m", name, "cc", "-mcpu=baseline"]
        if system.find_program(name):
            return [name]
    return ["cc"]


def _run_compiler(arguments: list[str], source: str) -> str:
    try:
        done = subprocess.run(
            arguments, input=source, capture_output=True, encoding="utf-8", errors="replace"
        )
    except OSError as error:
        raise CompileError(
            f"The C compiler {arguments[0]!r} did not start ({error.strerror}); get one with "
            "`pip install ziglang`, or name a GCC or Clang in the environment variable CC."
        ) from None
    if done.returncode:
        raise CompileError(f"The C source did not compile:\n{done.stderr.rstrip()}")
    return done.stdout


def _link(command: list[str], source: str) -> bytes:
    with tempfile.TemporaryDirectory(prefix="reanneal-") as scratch:
        output = Path(scratch, f"library{system.LIBRARY_SUFFIX}")
        _run_compiler([*command, "-lm", "-o", str(output)], source)
        return output.read_bytes()


def _may_link_files(flags: Sequence[str]) -> bool:
    own_flags = system.split_command(os.environ.get("CC", ""))[1:]
    return not all(
        before in ("-I", "-D", "-U") or _COMPILING_FLAG.match(flag)
        for before, flag in pairwise(["", *own_flags, *map(os.fspath, flags)])
    )


def build_library(source: str, flags: Sequence[str]) -> Path:
    """The shared library of `source`, from the cache if all that goes into it is as it was."""
    compiler, flags = find_compiler(), [*map(os.fspath, flags)]
    command = [*compiler, *_FLAGS, "-I", get_include(), "-x", "c", "-", "-x", "none", *flags]
    if _may_link_files(flags):  # only the linker knows which ones
        code = _link(command, source)
        return store(code, cache_path(code))
    has_headers = flags or re.search(r"#\s*(include|embed)", source.removeprefix(_PROLOGUE))
    whole_text = _run_compiler([*command, "-E"], source) if has_headers else source
    library = cache_path(repr((whole_text, command, sys.platform, platform.machine())).encode())
    return library if library.exists() else store(_link(command, source), library)


def find_symbol(library: Path, name: str) -> int:
    """The address of a symbol. The library stays loaded for good."""
    if not library.is_file():
        raise FileNotFoundError(f"library_path is {str(library)!r}, where there is no file.")
    try:
        return ctypes.cast(open_library(library)[name], ctypes.c_void_p).value or 0
    except AttributeError:
        raise ValueError(
            f"name is {name!r}, which {library} does not export; give the name of a function "
            'that is not static, and in C++ is extern "C".'
        ) from None


def _entry(library: Path) -> tuple[int, int]:
    """The role and the address that the epilogue exports."""
    role = ffi.cast("int *", find_symbol(library, "reanneal_role"))[0]
    return role, address_of(ffi.cast("void **", find_symbol(library, "reanneal_entry"))[0])


# A cached library is named by its content, so only what it links to can change.
_remembered_entry = cache(_entry)


def _with_data(function: Compiled, data: object) -> Compiled:
    address, owner = data_pointer(data)
    is_picklable = not isinstance(data, ffi.CData)
    return replace(
        function,
        data_address=address,
        owners=owner,
        recipe=function.recipe if is_picklable else None,
    )


def check_identifier(name: str) -> None:
    if not (isinstance(name, str) and name.isascii() and name.isidentifier()):
        raise ValueError(f"name is {name!r}; give the name of a C function.")


def compile(
    c_source: str, name: str = "cost", data: object = None, flags: Sequence[str] = ()
) -> Compiled:
    """Compile a cost, a gradient or constraints from C source, for a search to call directly.

    The compiler is the one named by the environment variable ``CC``, or else the system's, or else
    the one that ``pip install ziglang`` brings. What it makes is cached for the next time, unless
    others can write to the cache. On a cluster, each machine compiles the source for itself.

    Parameters
    ----------
    c_source
        The C text. ``<math.h>`` and ``<stddef.h>`` are already included.
    name
        The function to use. A cost is ``double cost(size_t n, const double *x, void *data)``, and
        ``reanneal.h`` has the signatures of gradients and constraints.
    data
        What the function gets as its last argument. A numpy array keeps its type, and is shared if
        it is contiguous; otherwise it is copied, with a warning. Numbers or a pandas Series are
        copied as doubles. You can also give bytes, or a ctypes or cffi object.
    flags
        Further arguments for the compiler, such as ``["-I", folder]`` or ``["-lgsl"]``.

    Returns
    -------
    Compiled
        Pass it wherever you would pass the Python function.

    Examples
    --------
    >>> cost = reanneal.compile(
    ...     "double cost(size_t n, const double *x, void *data) { return pow(x[0] - 2, 2); }"
    ... )
    >>> print(reanneal.minimize(cost, [(0, 5)], rng=1).x.round(3))
    [2.]
    """
    if not isinstance(c_source, str):
        raise TypeError(f"c_source is {c_source!r}; give C text, such as path.read_text().")
    if isinstance(flags, str):
        raise TypeError(f"flags is {flags!r}; give a list with one string for each argument.")
    check_identifier(name)
    library = build_library(_PROLOGUE + c_source.lstrip("\ufeff") + _epilogue(name), flags)
    role, address = (_entry if _may_link_files(flags) else _remembered_entry)(library)
    if role < 0:
        raise TypeError(
            f"{name} has the wrong C signature; give {SIGNATURES['cost']} for a cost, "
            f"{SIGNATURES['gradient']} for a gradient or "
            f"{SIGNATURES['constraints']} for constraints."
        )
    check_element_type(data, c_source, name)
    recipe = (compile, (c_source, name, data, flags))
    return _with_data(Compiled(name, address, role=_ROLES[role], recipe=recipe), data)


def load(library_path: str | os.PathLike[str], name: str = "cost", data: object = None) -> Compiled:
    """Load a function from a shared library that you have built from C, C++ or Fortran.

    It returns a `Compiled` function, from the file as it is at this moment. `name` and `data` are
    as for `compile`. A library does not record signatures, so make sure that the function has the
    right one: it cannot be checked. Workers on other machines need the file at the same path.

    Examples
    --------
    Here ``libbowl.so`` was built from the C source in the example of `compile`.

    >>> cost = reanneal.load("libbowl.so", "cost")
    >>> cost([5])
    9.0
    """
    check_identifier(name)
    library = Path(library_path).absolute()
    recipe = (load, (library, name, data))
    return _with_data(Compiled(name, find_symbol(library, name), recipe=recipe), data)


# A pickled Compiled is a call of one of these.
compile.__module__ = load.__module__ = "reanneal"
