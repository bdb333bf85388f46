"""Bytes on disk to text, and back."""

import codecs
import os
import re
import shutil
import unicodedata
import uuid
from pathlib import Path

from vla_bt.errors import InputError

MAX_FILE_BYTES = 8 * 2**20

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_XML_CODE_PAGE = re.compile(rb"""\s*<\?xml[^>]*encoding=["'](iso-8859-[1-9]|iso-8859-15|windows-125[0-8])["']""", re.I)


def read_text(path: Path, max_bytes: int = MAX_FILE_BYTES, *, errors: str = "strict") -> str:
    """The file's text with plain line ends and composed accents, from UTF-8 or the encoding that it names."""
    try:
        with path.open("rb") as file:
            raw = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    if len(raw) > max_bytes:
        raise InputError(f"{path}: is larger than the limit of {max_bytes / 2**20:g} MB.")
    unmarked = declared[1].decode() if (declared := _XML_CODE_PAGE.match(raw)) else "utf-8-sig"
    encoding = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), unmarked)
    try:
        text = raw.decode(encoding, errors)
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}:{line}: is not UTF-8 text. Save the file as UTF-8.") from None
    if "\0" in (text if errors == "strict" else text[:4]):
        raise InputError(f"{path}: is binary, or UTF-16 with no byte-order mark. Save the file as UTF-8.")
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace the file in one step, so that a crash or a full disk leaves the old one whole."""
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{uuid.uuid4().hex}")
    try:
        with draft.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        if draft.exists():
            draft.unlink()
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None
