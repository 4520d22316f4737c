"""Text and rows from a file, however an editor or a spreadsheet has saved it."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from typing import Final

_DELIMITERS: Final = ",;\t|"
_FORMULA: Final = re.compile(r"[=+@]|-(?![0-9.]+$)")
# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS: Final = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes) -> str:
    """With plain newlines. Raises `ValueError`, whose text follows the file's name."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise ValueError("is a workbook or an archive; save the sheet as CSV")
    encodings = [name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)][:1]
    if not encodings and b"\0" in data[:2]:
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    for encoding in encodings or ("utf-8", "cp1252"):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return re.sub(r"\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a"))
    raise ValueError("is not text in UTF-8, UTF-16 or Windows-1252")


def possible_delimiters(text: str) -> str:
    declared = re.match(r'(?i)"?sep=(.)', text)
    return declared[1] if declared else _DELIMITERS


def rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row with the line on which it starts. Raises `csv.Error`, which names the line."""
    # A quote that is never closed would swallow the rest of the file, and this last row with it.
    lines = io.StringIO(f"{text}\n\n")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ")
    line = 1
    try:
        for cells in reader:
            if cells and reader.line_num > line and lines.tell() == len(text) + 2:
                raise csv.Error("a quote is never closed")
            yield line, [_clean(cell) for cell in cells]
            line = reader.line_num + 1
    except csv.Error as error:
        raise csv.Error(f"line {line}: {error}") from None


def as_text(cell: str) -> str:
    """For writing: keeps a spreadsheet from running a name such as `=A1` as a formula."""
    return f"'{cell}" if _FORMULA.match(cell) else cell


def from_text(cell: str) -> str:
    """Undoes `as_text`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell[1:]) else cell


def _clean(cell: str) -> str:
    cell = cell.replace("\u200b", "").replace("\ufeff", "").strip()
    # Exports write ="007" to keep a spreadsheet from dropping the zeros.
    return re.sub(r'^="(.*)"$', r"\1", cell) if cell.startswith("=") else cell
