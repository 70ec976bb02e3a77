"""Write the C source of the cffi module: generate.py OUTPUT HEADER..."""

import re
import sys
from pathlib import Path

import cffi


def declarations(header: Path) -> str:
    """The header less what cffi cannot parse: preprocessor lines and the C++ guards."""
    text = header.read_text(encoding="utf-8")
    text = re.sub(r"#ifdef __cplusplus.*?#endif", "", text, flags=re.DOTALL)
    return re.sub(r"^#.*$|\bRA_API\b", "", text, flags=re.MULTILINE)


def main(output: str, *header_names: str) -> None:
    headers = [Path(name) for name in header_names]
    builder = cffi.FFI()
    for header in headers:
        builder.cdef(declarations(header))
    builder.set_source("reanneal._native", "\n".join(f'#include "{h.name}"' for h in headers))
    builder.emit_c_code(output)


if __name__ == "__main__":
    main(*sys.argv[1:])
