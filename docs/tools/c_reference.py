"""The directive `c-reference`, which shows a header of csrc/include.

A comment describes the declarations that follow it, up to the next comment or blank line. A comment
that begins with dashes is a heading. Whatever else the header holds is an error, and not left out.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from textwrap import dedent, indent

from docutils import nodes
from docutils.statemachine import StringList
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

HEADERS = Path(__file__).resolve().parents[2] / "csrc" / "include"
PREPROCESSOR = re.compile(r"^#ifdef __cplusplus\n.*\n#endif\n|^#.*\n", re.MULTILINE)
DECLARATION = re.compile(r"(?:RA_API|typedef|enum) [^;{]*(?:\{[^}]*\}[^;]*)?;\n")
ITEM = re.compile(
    r"/\* -+ (?P<heading>.*?) -+ \*/\n+"
    rf"|(?=\S)(?:/\* (?P<comment>(?s:.*?))\s*\*/\n)?(?P<code>(?:{DECLARATION.pattern})*)\n*"
)


def code_block(code: str) -> str:
    return f".. code-block:: c\n\n{indent(code, '   ')}"


def marked_up(match: re.Match[str]) -> str:
    if match["name"]:
        return f"\\ :c:type:`{match['name']}`\\ "
    return f"\\ ``{match['code']}``\\ " if match["code"] else f"\\{match[0]}"


def prose(comment: str) -> str:
    """An indented paragraph is code."""
    special = r"`(?P<code>[^`]+)`|\b(?P<name>ra_\w+)|[*_|\\]"
    return "\n\n".join(
        code_block(dedent(part))
        if part.startswith("    ")
        else re.sub(special, marked_up, " ".join(part.split()))
        for part in re.sub(r"\n \* ?", "\n", comment).split("\n\n")
    )


def entries(comment: str, code: str) -> Iterator[str]:
    text, declarations = prose(comment), DECLARATION.findall(code)
    if not declarations:
        yield text
    elif all(declaration.startswith("RA_API") for declaration in declarations):
        signatures = [" ".join(declaration.split()[1:]).rstrip(";") for declaration in declarations]
        yield ".. c:function:: " + "\n   ".join(signatures)
        yield indent(text, "   ")
    elif len(declarations) > 1:
        raise ValueError(f"Give each type a comment or a paragraph of its own:\n{code}")
    elif code.startswith("enum"):
        yield from (text, code_block(code))
    elif named := re.search(r"\} (\w+);", code):
        yield f".. c:type:: {named[1]}"
        yield indent(f"{text}\n\n{code_block(code)}", "   ")
    else:
        signature = re.sub(r"typedef (struct \w+ )?|;", "", " ".join(code.split()))
        yield from (f".. c:type:: {signature}", indent(text, "   "))


def as_rst(header: str) -> Iterator[str]:
    rest = re.sub(r"\n{3,}", "\n\n", PREPROCESSOR.sub("", header))
    while rest:
        item = ITEM.match(rest)
        if not item or not item[0]:
            raise ValueError(f"This is no comment or declaration: {rest[:80]!r}")
        if item["heading"]:
            yield f"{item['heading']}\n{'=' * len(item['heading'])}"
        else:
            yield from entries(item["comment"] or "", item["code"])
        rest = rest[item.end() :]


class CReference(SphinxDirective):
    """It writes reStructuredText, so it belongs in an `eval-rst` block."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        header = HEADERS / self.arguments[0]
        self.env.note_dependency(str(header))
        lines = "\n\n".join(as_rst(header.read_text(encoding="utf-8"))).splitlines()
        return self.parse_text_to_nodes(
            StringList(lines, source=header.name), allow_section_headings=True
        )


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_directive("c-reference", CReference)
    return {"parallel_read_safe": True}
