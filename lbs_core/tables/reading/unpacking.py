"""Take a file out of its zip or gzip, and turn away what is plainly not a table."""

import gzip
import io
import lzma
import re
import zipfile
import zlib
from dataclasses import dataclass

from lbs_core.errors import LBSError, listed, quoted
from lbs_core.tables import limits
from lbs_core.tables.table import Account

# zipfile reports a password as RuntimeError, and an unknown method as its subclass.
ARCHIVE_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    OSError,
    EOFError,
    RuntimeError,
    ValueError,
)
_MAX_NESTING = 3
_LEGACY_WORKBOOK = b"\xd0\xcf\x11\xe0"
_NOT_TABLES = {
    rb"%PDF-": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*": "a picture",
    rb"CDF[\x01\x02\x05]|\x89HDF": "a NetCDF or HDF file",
    rb"(?:GRIB|BUFR)[\s\S]{0,3}[\x00-\x04]": "a GRIB or BUFR file",
    rb"PAR1\x15|SQLite format|ARROW1": "a database file",
    rb"Rar!|7z\xbc\xaf|BZh\d1AY|\xfd7zXZ|[\s\S]{257}ustar": "an archive other than zip or gzip",
    rb"(?i)(?:\xef\xbb\xbf)?\s*<(?:!doctype|html|\?xml|table|head|body)": "a web page or XML",
    rb'(?:\xef\xbb\xbf)?\s*(?:\[\s*)?\{\s*"|\s*\[\s*\[': "JSON",
    rb"\{\\rtf": "a word-processor document",
}
_CLUTTER = re.compile(r"(?i)(^|/)(__MACOSX/|\.[^/.])|\.(html?|pdf|xml|json|png|jpe?g|docx?)$")


@dataclass(frozen=True)
class Unpacked:
    data: bytes
    is_workbook: bool
    member: str | None
    members: tuple[str, ...]


def unpack(data: bytes, member: str | None, account: Account) -> Unpacked:
    """Unwrap archives until text or a workbook is left."""
    members: tuple[str, ...] = ()
    for _ in range(_MAX_NESTING + 1):
        try:
            if data.startswith(b"\x1f\x8b"):
                data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.MAX_BYTES + 1)
                limits.check_bytes(len(data), unpacked=True)
                account.note("The file was unpacked from gzip.")
            elif data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                archive = zipfile.ZipFile(io.BytesIO(data))
                if _is_workbook(archive):
                    return Unpacked(data, True, member, members)
                names = _largest_first(archive)
                chosen = _choose(names, None if members else member, account)
                if not members:
                    member, members = chosen, names
                size = archive.getinfo(chosen).file_size
                limits.check_bytes(size, unpacked=True)
                data = archive.open(chosen).read(size + 1)
            else:
                _refuse_other_formats(data)
                return Unpacked(data, data.startswith(_LEGACY_WORKBOOK), member, members)
        except LBSError:
            raise
        except ARCHIVE_ERRORS as error:
            raise LBSError(
                "The archive or workbook is damaged, cut short or protected by a password. "
                "Download or save it again, without a password."
            ) from error
    raise LBSError("The file is an archive of archives. Unpack it, and open the table inside.")


def _is_workbook(archive: zipfile.ZipFile) -> bool:
    names = set(archive.namelist())
    if "[Content_Types].xml" in names and "xl/workbook.xml" not in names:
        raise _not_a_table("an Office document other than xlsx or xls")
    return "xl/workbook.xml" in names or {"mimetype", "content.xml"} <= names


def _largest_first(archive: zipfile.ZipFile) -> tuple[str, ...]:
    """Services pack the data beside smaller files of metadata."""
    files = [f for f in archive.infolist() if f.file_size and not _CLUTTER.search(f.filename)]
    return tuple(f.filename for f in sorted(files, key=lambda f: -f.file_size))


def _choose(names: tuple[str, ...], member: str | None, account: Account) -> str:
    if not names:
        raise LBSError("The zip archive holds no table. It should hold a CSV, text or Excel file.")
    if member is not None and member not in names:
        raise LBSError(
            f"The archive has no file {quoted(member)}. It holds {listed(map(quoted, names))}."
        )
    if member is None and len(names) > 1:
        account.warn(
            f"The archive holds {len(names):,} files. Only the largest, {quoted(names[0])}, "
            "was read."
        )
    else:
        account.note(f"{quoted(member or names[0])} was unpacked from the zip archive.")
    return member or names[0]


def _refuse_other_formats(data: bytes) -> None:
    for signature, kind in _NOT_TABLES.items():
        if re.match(signature, data[:1024]):
            raise _not_a_table(kind)


def _not_a_table(kind: str) -> LBSError:
    return LBSError(
        f"The file is {kind}, not a table that can be read here. "
        "Export or save the data as CSV or as an Excel workbook (xlsx)."
    )
