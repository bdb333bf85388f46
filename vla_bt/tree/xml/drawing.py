"""Any py_trees tree as text or SVG, with no Graphviz."""

from collections.abc import Iterator
from html import escape

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from vla_bt.tree.xml.catalogue import NodeContext

_CHARACTER, _ROW, _BOX, _INDENT, _MARGIN = 7.9, 32, 24, 28, 12
"""Pixels, for a monospaced font of 13."""
_FILLS = {Status.INVALID: "#eef1f5", Status.RUNNING: "#cfe5ff", Status.SUCCESS: "#cdefd3", Status.FAILURE: "#ffd4d0"}


def as_text(root: Behaviour) -> str:
    """A line for each node: its name, its kind and its ports."""

    def lines(node: Behaviour, first: str, rest: str) -> Iterator[str]:
        yield f"{first}{_printable(node.name)} {_details(node)}".rstrip()
        for child in node.children:
            last = child is node.children[-1]
            yield from lines(child, rest + ("└─ " if last else "├─ "), rest + ("   " if last else "│  "))

    return "\n".join(lines(root, "", ""))


def as_svg(root: Behaviour) -> str:
    """An outline with a row for each node, coloured by status. Leaves are rounded."""
    rows: list[str] = []
    edges: list[float] = []

    def draw(node: Behaviour, x: int, parent_y: int | None) -> None:
        name, details, y = _printable(node.name), _details(node), _MARGIN + len(rows) * _ROW
        width, middle = len(name) * _CHARACTER + 20, y + _BOX // 2
        elbow = f'<path d="M{x - _INDENT // 2} {parent_y}V{middle}H{x}" fill="none" stroke="#788"/>' if parent_y else ""
        rows.append(
            f'{elbow}<rect x="{x}" y="{y}" width="{width:.0f}" height="{_BOX}" rx="{2 if node.children else 12}" '
            f'fill="{_FILLS[node.status]}" stroke="#455"/><text x="{x + 10}" y="{middle + 4}">{escape(name)}</text>'
            f'<text x="{x + width + 8:.0f}" y="{middle + 4}" fill="#566">{escape(details)}</text>'
        )
        edges.append(x + width + 8 + len(details) * _CHARACTER)
        for child in node.children:
            draw(child, x + _INDENT, y + _BOX)

    draw(root, _MARGIN, None)
    size = f'width="{max(edges) + _MARGIN:.0f}" height="{len(rows) * _ROW + 2 * _MARGIN}"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="monospace" font-size="13">'
    return "\n".join((head, f'<rect {size} fill="white"/>', *rows, "</svg>"))


def _details(node: Behaviour) -> str:
    context = getattr(node, "context", None)
    kind, attributes = type(node).__name__, {}
    if isinstance(context, NodeContext):
        kind, attributes = context.spec.tag, dict(context.spec.as_written)
    words = [f"[{kind}]"] * (kind != node.name) + [f"{port}={text}" for port, text in attributes.items()]
    return _printable(" ".join(words))


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)
