"""Facts about the installed package."""

import os
from pathlib import Path

from ._ffi import lib, text
from ._system import system


def instruction_set() -> str:
    """Name the processor's vector instructions that are in use: "avx512", "avx2" or "portable".

    The environment variable ``REANNEAL_ISA`` sets the widest that may be used.

    Examples
    --------
    >>> reanneal.instruction_set() in ("avx512", "avx2", "portable")
    True
    """
    name = lib.ra_instruction_set()
    if not name:
        raise ValueError(
            f"REANNEAL_ISA is {os.environ['REANNEAL_ISA']!r}, which is no instruction set; "
            "unset it, or give portable, avx2 or avx512."
        )
    return text(name)


def get_include() -> str:
    """Give the folder of the C headers, for a compiler's ``-I`` flag.

    Examples
    --------
    >>> from pathlib import Path
    >>> Path(reanneal.get_include(), "reanneal.h").exists()
    True
    """
    return str(Path(__file__).parent / "include")


def get_library_dir() -> str:
    """Give the folder of the C library, for a linker's ``-L`` flag.

    It also holds the folder ``pkgconfig``.

    Examples
    --------
    >>> from pathlib import Path
    >>> Path(reanneal.get_library_dir(), "pkgconfig", "reanneal.pc").exists()
    True
    """
    return str(Path(__file__).parent / system.LIBRARY_FOLDER)


def get_cmake_dir() -> str:
    """Give the folder that CMake needs as ``reanneal_DIR`` for ``find_package(reanneal)``.

    Examples
    --------
    >>> from pathlib import Path
    >>> Path(reanneal.get_cmake_dir()).parts[-2:]
    ('cmake', 'reanneal')
    """
    return str(Path(get_library_dir(), "cmake", "reanneal"))
