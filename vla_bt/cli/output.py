"""Users' text stays text on a terminal."""

import re

import typer

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Without escape sequences, and without marks that reorder what is shown."""
    return _CONTROL.sub("\ufffd", text)


def say(text: str, *, err: bool = False) -> None:
    """Print a line that may hold users' text."""
    typer.echo(printable(text), err=err)
