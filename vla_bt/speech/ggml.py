"""whisper.cpp's model file format. A file is checked here first, because whisper.cpp aborts on some bad ones."""

import math
import struct
from pathlib import Path
from typing import IO

from vla_bt.errors import InputError

MAGIC = 0x67676D6C
F32, F16 = 0, 1
MELS = 80
_FILE_TYPES = {0, 1, 2, 3, 7, 8, 9, 10, 11, 12, 13, 14}
_BLOCKS = {0: (1, 4), 1: (1, 2), 2: (32, 18), 3: (32, 20), 6: (32, 22), 7: (32, 24), 8: (32, 34)}
_BLOCKS |= {10: (256, 84), 11: (256, 110), 12: (256, 144), 13: (256, 176), 14: (256, 210)}
"""For each type of tensor, the values and the bytes in one block."""


def check_model(path: Path, way_out: str) -> None:
    """Raise InputError, ending in `way_out`, unless this is a whole Whisper model."""
    try:
        with path.open("rb") as file:
            _check(file, path.stat().st_size)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}. {way_out}") from None
    except (struct.error, EOFError):
        raise InputError(f"{path}: is truncated. {way_out}") from None
    except (KeyError, ValueError):
        raise InputError(f"{path}: is not a Whisper model in whisper.cpp's ggml format. {way_out}") from None


def is_original_format(path: Path) -> bool:
    """Whether a checked file is unquantised and older than large-v3, which has more mel bands."""
    with path.open("rb") as file:
        *_, mels, file_type = read_fields(file, "12I")
    return mels == MELS and file_type in (F32, F16)


def read_fields(file: IO[bytes], layout: str) -> tuple[int, ...]:
    """The next little-endian integers, laid out as for `struct`."""
    return struct.unpack(f"<{layout}", file.read(struct.calcsize(f"<{layout}")))


def _check(file: IO[bytes], size: int) -> None:
    if file.read(4) != struct.pack("<I", MAGIC):
        raise ValueError
    *sizes, file_type = read_fields(file, "11I")
    _, _, width, heads, encoders, _, text_width, text_heads, decoders, _ = sizes
    if not all(0 < n < 2**16 for n in sizes) or file_type % 1000 not in _FILE_TYPES:
        raise ValueError
    if width != text_width or width % heads or width % text_heads:
        raise ValueError
    file.seek(4 * math.prod(read_fields(file, "2I")), 1)
    for _ in range(read_fields(file, "I")[0]):
        file.seek(read_fields(file, "I")[0], 1)
    for _ in range(11 + 15 * encoders + 24 * decoders):
        rank, name_length, kind = read_fields(file, "3I")
        if rank > 4:
            raise ValueError
        values, block_bytes = _BLOCKS[kind]
        file.seek(name_length + math.prod(read_fields(file, f"{rank}I")) // values * block_bytes, 1)
    if file.tell() > size:
        raise EOFError
