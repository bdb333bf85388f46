"""A prompt whose hot keys act at once, and that never blocks for longer than asked."""

import codecs
import os
import re
import select
import sys
import termios
import tty
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress

from vla_bt.cli.output import printable

_PROMPT = "> "
_CLEAR = "\r\x1b[K"
_KEY = re.compile(r"\x1b(?:\[[0-?]*[ -/]*[@-~]|O[A-Z])|.", re.DOTALL)
"""An arrow key's sequence is one key, and so is not taken for Esc."""
_END, _ERASE, _ERASE_LINE = "\x04", ("\x7f", "\b"), "\x15"
_MAX_LINE = 4096


class Keyboard:
    """Standard input, which may also be a pipe."""

    def __init__(self, hot_keys: Mapping[str, str]) -> None:
        self._hot_keys = hot_keys
        self._is_terminal = sys.stdin.isatty() and sys.stdout.isatty()
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")
        self._sources = [sys.stdin.fileno()]
        self._line = ""

    def read(self, timeout_s: float) -> list[str | None]:
        """The lines that were finished, a hot key's word among them. None is the end of the input."""
        if not select.select(self._sources, [], [], timeout_s)[0]:
            return []
        data = b""
        with suppress(OSError):  # The terminal has gone.
            data = os.read(self._sources[0], 4096)
        if not data:
            self._sources = []
            return [self._line, None]
        lines: list[str | None] = []
        for key in _KEY.findall(self._decoder.decode(data)):
            if key in self._hot_keys:
                lines.append(self._hot_keys[key])
            elif key == "\n":
                lines.append(line := self._line)
                self._line = ""
                if self._is_terminal:
                    self.show(_PROMPT + line)
            elif key == _END and not self._line:
                lines.append(None)
            else:
                self._edit(key)
        self._redraw("")
        return lines

    def show(self, text: str) -> None:
        """Print above what is being typed."""
        self._redraw(printable(text) + "\n")

    def _edit(self, key: str) -> None:
        if key in _ERASE:
            self._line = self._line[:-1]
        elif key == _ERASE_LINE:
            self._line = ""
        elif (key.isprintable() or key == "\t") and len(self._line) < _MAX_LINE:
            self._line += key.replace("\t", " ")

    def _redraw(self, above: str) -> None:
        if self._is_terminal:
            # Only the end of a long line is shown, since one that wraps could not be cleared.
            room = max(os.get_terminal_size().columns or 80, 10) - len(_PROMPT) - 1
            above = f"{_CLEAR}{above}{_PROMPT}{self._line[-room:]}"
        print(above, end="", flush=True)


@contextmanager
def keyboard(hot_keys: Mapping[str, str]) -> Iterator[Keyboard]:
    """Puts a terminal back as it was."""
    if not sys.stdin.isatty():
        yield Keyboard(hot_keys)
        return
    before = termios.tcgetattr(sys.stdin)
    tty.setcbreak(sys.stdin)
    mode = termios.tcgetattr(sys.stdin)
    mode[0] = (mode[0] | termios.ICRNL) & ~termios.IXON  # Ctrl-S would freeze the loop, and with it the stop key.
    termios.tcsetattr(sys.stdin, termios.TCSANOW, mode)
    try:
        yield Keyboard(hot_keys)
    finally:
        with suppress(termios.error, OSError):
            termios.tcsetattr(sys.stdin, termios.TCSADRAIN, before)
            print()
