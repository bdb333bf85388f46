"""The one way that users' files are read and written."""

from vla_bt.files.document import Document, Record
from vla_bt.files.text import read_text, write_atomically

__all__ = ["Document", "Record", "read_text", "write_atomically"]
