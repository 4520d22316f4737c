"""Finds the CSV files in an upload: one file, a zip, or a zip of ERCOT's zips."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from typing import Final

from sandbox.errors import SandboxError
from sandbox.limits import MB, PRICE_ARCHIVE_BYTES, PRICE_ARCHIVE_DEPTH, PRICE_ARCHIVE_FILES

_ZIP_MARKS: Final = (b"PK\x03\x04", b"PK\x05\x06")
_WORKBOOK_MEMBERS: Final = {"[Content_Types].xml", "META-INF/manifest.xml"}
_UNREADABLE: Final = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
)


def csv_files(upload: bytes) -> list[tuple[str, bytes]]:
    """Each with the name by which a message calls it."""
    if not upload.startswith(_ZIP_MARKS):
        return [("the file", upload)]
    if not (found := list(_Unpacker().members("the zip", upload, depth=1))):
        raise SandboxError("the zip holds no CSV file; of ERCOT's twins, take the one named _csv")
    return found


class _Unpacker:
    def __init__(self) -> None:
        self._bytes_left = PRICE_ARCHIVE_BYTES
        self._files_left = PRICE_ARCHIVE_FILES

    def members(self, source: str, packed: bytes, depth: int) -> Iterator[tuple[str, bytes]]:
        if depth > PRICE_ARCHIVE_DEPTH:
            raise SandboxError(f"{source} passes the limit of {PRICE_ARCHIVE_DEPTH} nested zips")
        for name, content in self._read(source, packed):
            if content.startswith(_ZIP_MARKS):
                yield from self.members(name, content, depth + 1)
            else:
                yield name, content

    def _read(self, source: str, packed: bytes) -> list[tuple[str, bytes]]:
        try:
            with zipfile.ZipFile(io.BytesIO(packed)) as archive:
                if _WORKBOOK_MEMBERS & set(archive.namelist()):
                    raise SandboxError(f"{source} is a workbook; save the sheet as CSV")
                members = [each for each in archive.infolist() if _is_wanted(each.filename)]
                return [(each.filename[-200:], self._inflate(archive, each)) for each in members]
        except _UNREADABLE as error:
            raise SandboxError(f"{source} cannot be unpacked: {error}") from None

    def _inflate(self, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
        # zipfile can bound what it inflates at one go only for these two methods.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError(f"{member.filename[-200:]} is not packed with deflate")
        with archive.open(member) as file:
            content = file.read(self._bytes_left + 1)
        self._bytes_left -= len(content)
        self._files_left -= 1
        if self._bytes_left < 0 or self._files_left < 0:
            raise SandboxError(
                f"the zip passes the limit of {PRICE_ARCHIVE_BYTES // MB} MB "
                f"or {PRICE_ARCHIVE_FILES} files; send one day at a time"
            )
        return content


def _is_wanted(path: str) -> bool:
    """Not the XML twins, nor the hidden files that macOS adds."""
    name = path.replace("\\", "/").rpartition("/")[2].lower()
    is_twin = name.endswith("_xml.zip")
    return name.endswith((".csv", ".tsv", ".zip")) and not (is_twin or name.startswith("."))
