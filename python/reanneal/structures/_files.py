"""Model files as JSON text."""

import json
from collections import Counter
from pathlib import Path
from typing import Any

from ._entries import ModelError

MAX_FILE_BYTES = 128 * 2**20


def _decode(content: bytes, encoding: str | None) -> str:
    chosen = encoding or json.detect_encoding(content)
    try:
        return content.decode(chosen).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise ModelError(
            f"Line {line} has the byte {error.object[error.start]:#04x}, which is not {chosen}; "
            "save the file as UTF-8, or give load its encoding, such as encoding='cp1252'."
        ) from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries = dict(pairs)
    if len(entries) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise ModelError(f"The key {key!r} stands twice in {entries!r:.80}; keep one.")
    return entries


def read(path: Path, encoding: str | None) -> Any:
    with path.open("rb") as file:
        content = file.read(MAX_FILE_BYTES + 1)
    if len(content) > MAX_FILE_BYTES:
        raise ModelError(f"The file is larger than the limit of {MAX_FILE_BYTES >> 20} MiB.")
    text = _decode(content, encoding).rstrip("\x1a\0")  # old editors' ends of file
    if not text.strip():
        raise ModelError("The file is empty.")
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        near = text[max(error.pos - 20, 0) : error.pos + 20]
        raise ModelError(
            f"Line {error.lineno}, column {error.colno}, is not JSON: {error.msg}, near {near!r}. "
            "JSON has double quotes and decimal points, and no comments or trailing commas."
        ) from None
    except RecursionError:
        raise ModelError("The brackets are nested too deeply for a model.") from None
    except ModelError:
        raise
    except ValueError:
        raise ModelError("A number has thousands of digits; shorten it.") from None


def as_text(description: dict[str, Any]) -> str:
    """JSON with a line for each node, member and so on."""

    def lines(value: Any) -> str:
        if not isinstance(value, list) or not value:
            return json.dumps(value)
        return "[\n" + ",\n".join(f"    {json.dumps(item)}" for item in value) + "\n  ]"

    entries = (f"  {json.dumps(key)}: {lines(value)}" for key, value in description.items())
    return "{\n" + ",\n".join(entries) + "\n}\n"
