"""Runs the code of the manual's pages, and writes its output and pictures into them.

    python docs/tools/pages.py docs/tutorial.md [PAGE ...]

The blocks of a page run in order, in one scratch folder:

- Each `python` block runs in the same namespace.
- A block under the comment `<!-- file: NAME -->` is written to that file instead.
- A `sh` block runs only under the comment `<!-- run -->`.
- A `text` block that comes straight after one that ran holds what that printed.
- A picture that the code saves replaces the one of its name in docs/pictures.
"""

import contextlib
import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

PICTURES = Path(__file__).resolve().parents[1] / "pictures"
BLOCK = re.compile(
    r"^(?:<!-- (?:file: (?P<file>\S+)|(?P<run>run)) -->\n+)?"
    r"```(?P<language>\w*)\n(?P<code>(?:(?!```).*\n)*)```\n"
    r"(?:\n```text\n(?P<output>(?:(?!```).*\n)*)```\n)?",
    re.MULTILINE,
)


@dataclass(frozen=True)
class Output:
    shown: str
    printed: str
    span: tuple[int, int]
    """Of what is shown, within the page."""


def run_shell(commands: str) -> str:
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = {**os.environ, "PATH": path}
    return subprocess.check_output(["sh", "-ec", commands], env=environment, text=True)


def run_python(code: str, namespace: dict[str, object]) -> str:
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(compile(code, "<page>", "exec"), namespace)
    return printed.getvalue()


def run(text: str) -> Iterator[Output]:
    """Runs a page in the current folder."""
    namespace: dict[str, object] = {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        if block["file"]:
            Path(block["file"]).write_text(block["code"], encoding="utf-8")
        elif block["run"] or block["language"] == "python":
            code = block["code"]
            printed = run_shell(code) if block["run"] else run_python(code, namespace)
            if block["output"] is not None:
                yield Output(block["output"], printed, block.span("output"))


def refresh(page: Path) -> None:
    text, home = page.read_text(encoding="utf-8"), Path.cwd()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        try:
            outputs = [*run(text)]
        finally:
            os.chdir(home)
        for picture in Path(scratch).glob("*.png"):
            if f"pictures/{picture.name}" in text:
                shutil.copy(picture, PICTURES)
    for output in reversed(outputs):
        text = text[: output.span[0]] + output.printed + text[output.span[1] :]
    page.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    os.environ["MPLBACKEND"] = "Agg"
    for name in sys.argv[1:]:
        refresh(Path(name))
