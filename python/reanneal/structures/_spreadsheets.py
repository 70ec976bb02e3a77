"""Catalogues of sections in CSV files, as spreadsheets and people write them."""

import csv
import io
import re
import unicodedata
import warnings
from collections.abc import Iterator
from decimal import Decimal
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from .._arguments import shown
from .._text import printable
from . import _files
from ._entries import ModelError, Plain

_METRES = {"mm": "0.001", "cm": "0.01", "dm": "0.1", "m": "1", "in": "0.0254", "ft": "0.3048"}
_UNIT = re.compile(rf"({'|'.join(_METRES)}) ?(?:\^|\*\*)? ?([1-6]?)", re.IGNORECASE)

# A heading's words, and its unit in brackets or after a space, a slash or an underscore.
_HEADING = re.compile(rf"(.*?)[ _,/]*(?:[(\[](.*)[)\]]|[ _,/]({_UNIT.pattern}))", re.IGNORECASE)

# A unit in running text, where "in" alone is only a word.
_UNIT_IN_TEXT = re.compile(
    r"(?<![a-z])(?:([mcd]?m|ft)(?![a-z])|(in)(?:ch|\^?[24]\b))", re.IGNORECASE
)

_NAMES = ("name", "section name", "designation", "section", "profile", "label", "size", "shape")
_SUMMARIES = ("total", "totals", "grand total", "sum", "average", "mean")
_POWERS = {"area": 2, "second_moment": 4}
_AXIS = r"(?P<axis>[xyzuv123\u03be\u03b7\u03b6])( ?(?P=axis))?|xi|eta|zeta"
_WORDS = {
    "area": re.compile(r"((cross )?section(al)? )?area( of section)?( a)?|a"),
    "second_moment": re.compile(
        r"(least |min )?((second|2nd) moment|(moment of )?inertia).*"
        rf"|i|[ij] ?({_AXIS}|min|max|minor|major|weak|strong)"
    ),
}

# A heading that looks like a second moment's, and those of other things that do.
_LIKE_A_MOMENT = re.compile(r"^[IJ]\w{0,3}\b|(?i:inertia|(second|2nd) moment)")
_FOURTH_POWER = re.compile(rf"({'|'.join(_METRES)})[ ^*]*4", re.IGNORECASE)
_NO_MOMENT = re.compile(
    r"[ij] ?([tpdw\u03c9]|tor|xy|yz|zy|xz)|j|k|item|.*(torsion|polar|warping|product|radius).*"
)

_NUMBER = re.compile(r"\+?([\d.,]+)([eE][-+]?\d{1,3})?", re.ASCII)
_THOUSANDS = r"[1-9]\d{{0,2}}(?:[{}]\d{{3}})+"


class _Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


class _Column(NamedTuple):
    position: int
    heading: str
    words: str
    unit: str


def _text_of(path: Path, encoding: str | None) -> str:
    try:
        return _files.text_of(path, encoding)
    except _files.EncodingError:
        if encoding is not None:
            raise
    text = _files.text_of(path, "cp1252")  # which cannot spoil a number
    warnings.warn(
        f"{printable(path)} is not Unicode, and was read as cp1252. If the names look wrong, save "
        "it as UTF-8 or give read_catalogue its encoding.",
        stacklevel=3,
    )
    return text


def _rows(text: str, delimiter: str) -> Iterator[_Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            row = _Row(reader.line_num, [" ".join(cell.split()) for cell in cells])
            if any(row.cells) and not (row.cells[0].startswith("#") and not any(row.cells[1:])):
                yield row
    except csv.Error as error:
        raise ModelError(f"Line {reader.line_num} is not CSV: {error}.") from None


# ---- The header -------------------------------------------------------------------------------


def _plain(cell: str) -> str:
    """With superscripts as digits."""
    return unicodedata.normalize("NFKC", cell[:200])


def _column(position: int, heading: str) -> _Column:
    words, unit = _plain(heading), ""
    if match := _HEADING.fullmatch(words):
        words, unit = match[1], (match[2] or match[3] or "").strip()
    words = re.sub(r"\d\)$|= ?[IJ]\w*$", "", words)  # a footnote's mark, or the rest of Iy=Iz
    return _Column(position, heading, re.sub(r"[\W_]+", " ", words).strip(), unit)


def _is_something_else(column: _Column) -> bool:
    unit = _UNIT.fullmatch(column.unit)
    return bool((unit and not unit[2]) or _NO_MOMENT.fullmatch(column.words.lower()))


def _columns_of(quantity: str, columns: list[_Column]) -> list[_Column]:
    """Steel tables also have a and i, which are lengths, beside A and I."""
    found = [column for column in columns if _WORDS[quantity].fullmatch(column.words.lower())]
    found = [column for column in found if not _is_something_else(column)]
    return [c for c in found if not re.match("a$|i(?!nertia)", c.words)] or found


def _table(text: str) -> tuple[list[_Row], list[_Column], list[_Row], str]:
    """The rows above the header, the columns, the rows below it, and the delimiter."""
    for delimiter in "\t;,|":
        rows, titles = _rows(text, delimiter), []
        for header in rows:
            columns = [_column(*cell) for cell in enumerate(header.cells)]
            if len(columns) < 2 or not (areas := _columns_of("area", columns)):
                titles.append(header)
                continue
            below = list(rows)
            if below and _UNIT.fullmatch(_plain(below[0].cell(areas[0].position)).strip("([])")):
                units = below.pop(0)
                columns = [
                    c._replace(unit=_plain(units.cell(c.position)).strip("([])") or c.unit)
                    for c in columns
                ]
            return titles, columns, below, delimiter
    raise ModelError(
        "No row has headings, of which one is area; begin with the row name,area,second_moment."
    )


def _name_column(columns: list[_Column]) -> _Column:
    for name in _NAMES:
        for column in columns:
            if column.words.lower() == name:
                return column
    headings = [column.heading for column in columns]
    raise ModelError(f"The headings are {shown(headings)}; head the sections' names with name.")


def _quantities(columns: list[_Column]) -> dict[_Column, str]:
    found = {column: quantity for quantity in _POWERS for column in _columns_of(quantity, columns)}
    for one in found:
        for other in found:
            same = one.words == other.words or found[one] == found[other] == "area"
            if one is not other and same:
                raise ModelError(
                    f"There are columns {one.heading!r} and {other.heading!r}; keep one."
                )
            if one.unit and not other.unit:
                raise ModelError(
                    f"The column {one.heading!r} has a unit; give {other.heading!r} one too."
                )
    return found


def _refuse_unread_moments(
    columns: list[_Column], rows: list[_Row], quantities: dict[_Column, str]
) -> None:
    """To pass over the weak axis would let a strut buckle. A merged heading leaves blank ones."""
    moments = {column.position for column in quantities if quantities[column] == "second_moment"}
    for column in columns:
        if column in quantities or _is_something_else(column):
            continue
        is_suspect = (
            _LIKE_A_MOMENT.search(column.words)
            or _FOURTH_POWER.search(f"{_plain(column.heading)} {column.unit}")
            or (not column.heading and column.position - 1 in moments)
        )
        if is_suspect and any(re.match(r"[+.,]?\d", row.cell(column.position)) for row in rows):
            heading = repr(column.heading) if column.heading else "which has no heading"
            raise ModelError(
                f"Column {column.position + 1}, {heading}, may be a second moment; head it Iy, Iz, "
                "Iv or Imin if it is, It if it is a torsion constant, or else remove it."
            )


def _warn_of_units_in_titles(titles: list[_Row], length_unit: str | None) -> None:
    """For columns that have none. A title may only describe the sections, so it is not obeyed."""
    for row in titles:
        for match in _UNIT_IN_TEXT.finditer(_plain(" ".join(row.cells))):
            if (unit := (match[1] or match[2]).lower()) != str(length_unit).strip().lower():
                warnings.warn(
                    f"Line {row.line} of the catalogue speaks of {unit}, but its columns have no "
                    f"units, and are taken as they stand. To convert them, put the units in the "
                    f"headings, as in 'area ({unit}2)'.",
                    stacklevel=4,
                )
                return


def _scale(column: _Column, power: int, length_unit: str | None) -> Decimal:
    """Into the power of `length_unit`. A column without a unit is taken as it stands."""
    if not column.unit:
        return Decimal(1)
    unit, known = _UNIT.fullmatch(column.unit), ", ".join(_METRES)
    if not unit or unit[2] != str(power):
        raise ModelError(
            f"The column {column.heading!r} has the unit {column.unit!r}; give one such as "
            f"mm{power}, of {known}."
        )
    if (target := str(length_unit).strip().lower()) not in _METRES:
        raise ModelError(
            f"The column {column.heading!r} is in {column.unit}, and there is no known unit to "
            f"convert it to; give the model's units a length, or read_catalogue a length_unit, "
            f"of {known}."
        )
    return (Decimal(_METRES[unit[1].lower()]) / Decimal(_METRES[target])) ** power


# ---- The numbers ------------------------------------------------------------------------------


def _number(cell: str, decimal: str) -> Decimal | None:
    """None unless the cell is a positive number with that decimal mark."""
    grouping = "," if decimal == "." else "."
    match = _NUMBER.fullmatch(re.sub(r"(?<=\d)[\s'\u2019](?=\d{3}(?!\d))", "", cell))
    if not match:
        return None
    whole, _, fraction = match[1].partition(decimal)
    if re.fullmatch(_THOUSANDS.format(grouping), whole) and not match[2]:
        whole = whole.replace(grouping, "")
    if not (whole + fraction).isdecimal():
        return None
    return Decimal(f"{whole}.{fraction}{match[2] or ''}") or None


def _decimal_mark(cells: list[tuple[int, str]], delimiter: str) -> str:
    """The mark that the first telling number has."""
    doubtful = []
    for line, cell in cells:
        by_point, by_comma = _number(cell, "."), _number(cell, ",")
        if (by_point is None) != (by_comma is None):
            return "," if by_point is None else "."
        if by_point != by_comma and (delimiter != "," or "," in cell):
            doubtful.append((line, cell))
    for line, cell in doubtful:
        raise ModelError(
            f"Line {line} has {cell!r}, whose mark may be decimal or part the thousands; give "
            "read_catalogue decimal='.' or decimal=','."
        )
    return "."


def _sections(text: str, length_unit: str | None, decimal: str | None) -> list[Plain]:
    titles, columns, rows, delimiter = _table(text)
    names, quantities = _name_column(columns), _quantities(columns)
    _refuse_unread_moments([column for column in columns if column != names], rows, quantities)
    if not any(column.unit for column in quantities):
        _warn_of_units_in_titles(titles, length_unit)
    scales = {c: _scale(c, _POWERS[quantity], length_unit) for c, quantity in quantities.items()}
    cells = [(row.line, row.cell(column.position)) for row in rows for column in quantities]
    decimal = decimal or _decimal_mark(cells, delimiter)
    sections: dict[str, Plain] = {}
    for row in rows:
        if any(row.cells[len(columns) :]):
            raise ModelError(
                f"Line {row.line} has more cells than the header; put quotes round a cell that "
                f"holds {delimiter!r}."
            )
        if not (name := row.cell(names.position)):
            raise ModelError(f"Line {row.line} has no {names.heading!r}; give each section a name.")
        if name.lower().rstrip(":") in _SUMMARIES:
            raise ModelError(f"Line {row.line}, {name!r}, is no section; remove it.")
        section: Plain = {"name": name}
        for column, quantity in quantities.items():
            if (number := _number(row.cell(column.position), decimal)) is None:
                raise ModelError(
                    f"Line {row.line} has {shown(row.cell(column.position))} under "
                    f"{column.heading!r}; give a positive number, such as 4{decimal}5."
                )
            value = float(number * scales[column])
            section[quantity] = min(value, section.get(quantity, value))
        if sections.setdefault(name, section) != section:
            raise ModelError(f"Line {row.line} has a second section {shown(name)}; rename one.")
    if not sections:
        raise ModelError("There are no sections below the header.")
    return list(sections.values())


def read_catalogue(
    path: str | PathLike[str],
    *,
    length_unit: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> list[Plain]:
    r"""Read the sections in a CSV file, each with its name, area and least second moment.

    The columns are found by their headings, such as ``name,area,second_moment`` or
    ``Section;A (cm2);Iy (cm4);Iz (cm4)``. Of several second moments, the least is taken.

    Parameters
    ----------
    length_unit
        The model's unit of length, such as "m". It is needed if the headings have units.
    decimal
        "." or ",". It is needed only if no number shows which it is.
    encoding
        By default Unicode of any kind, or else cp1252 with a warning.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("tubes.csv").write_text("name,area,second_moment\nsmall,2.5,4\nlarge,6,30\n")
    >>> reanneal.structures.read_catalogue("tubes.csv")[0]
    {'name': 'small', 'area': 2.5, 'second_moment': 4.0}
    """
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal is {decimal!r}; give '.' or ','.")
    try:
        return _sections(_text_of(Path(path), encoding), length_unit, decimal)
    except ModelError as error:
        raise ModelError(f"{path}: {error}") from None
