"""Smooth shapes placed in metres, and labels that keep out of each other's way."""

import copy
import functools
import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from vla_bt.world.geometry import Box, Point
from vla_bt.world.grid import OccupancyGrid

PAPER, INK, FAINT_INK = "#fbfaf7", "#2f3747", "#7d8494"

_FINE = 2
"""Pillow draws jagged edges, so everything is drawn this many times larger and then reduced."""
_LARGEST, _NARROWEST, _BORDER, _FOOTER = (860, 760), 560, 22, 40
_RULE, _RULE_GAP = f"{FAINT_INK}40", 40
_RULE_STEPS_M = [digit * 10.0**power for power in range(-1, 8) for digit in (1, 2, 5)]
_DIRECTIONS = ((0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1))


class Canvas:
    """A picture of a part of the floor, with a footer. Positions are in metres and sizes in pixels."""

    def __init__(self, view: Box) -> None:
        width_m, height_m = view[2] - view[0], view[3] - view[1]
        self.pixels_per_m = min(_LARGEST[0] / width_m, _LARGEST[1] / height_m)
        width = round(max(width_m * self.pixels_per_m, _NARROWEST)) + 2 * _BORDER
        height = round(height_m * self.pixels_per_m) + 2 * _BORDER + _FOOTER
        self._left = (view[0] + view[2] - width / self.pixels_per_m) / 2
        self._top = view[3] + _BORDER / self.pixels_per_m
        self._image = Image.new("RGB", (width * _FINE, height * _FINE), PAPER)
        self._taken = np.ones((height * _FINE, width * _FINE), bool)
        self._taken[1 : -(_FOOTER + _BORDER // 2) * _FINE, 1:-1] = False

    def copy(self) -> "Canvas":
        """One to draw on without changing this one."""
        other = copy.copy(self)
        other._image, other._taken = self._image.copy(), self._taken.copy()
        return other

    def finished(self) -> Image.Image:
        """The picture at its final size."""
        return self._image.reduce(_FINE)

    def cells(self, grid: OccupancyGrid, chosen: NDArray[np.bool_], colour: str, *, reserve: bool = False) -> None:
        """Paint some cells of a grid, and with `reserve` keep labels off them."""
        step = 1 / (self.pixels_per_m * _FINE * grid.resolution)
        merged = max(1, math.floor(step))  # Cells smaller than a pixel are merged, or thin walls would drop out.
        mask = Image.fromarray(chosen).convert("L").reduce(merged).point(lambda level: 255 * (level > 0))
        column, row = (self._left - grid.origin.x) / grid.resolution, (self._top - grid.origin.y) / grid.resolution
        placing = tuple(term / merged for term in (step, 0, column, 0, -step, row))
        mask = mask.transform(self._image.size, Image.Transform.AFFINE, placing)
        self._image.paste(colour, mask=mask)
        if reserve:
            self._taken |= np.asarray(mask) > 0

    def polygon(
        self, corners: Iterable[Point], fill: str | None, outline: str | None = None, *, solid: bool = False
    ) -> None:
        """A colour may be translucent. Labels may go on a `solid` one whatever it covers, but not across its edge."""
        points = [self._pixel(corner) for corner in corners]
        if solid:
            self._taken[_slices((*np.min(points, axis=0), *np.max(points, axis=0)))] = False
            self._reserve_line([*points, points[0]])
        if fill:
            self._pen.polygon(points, fill)
        if outline:
            self._pen.line([*points, *points[:2]], outline, round(1.5 * _FINE), joint="curve")

    def line(self, points: Iterable[Point], colour: str, width: float) -> None:
        """With rounded corners."""
        self._pen.line([self._pixel(point) for point in points], colour, round(width * _FINE), joint="curve")

    def disc(self, centre: Point, radius: float, fill: str, outline: str | None = None) -> None:
        """Labels keep off it."""
        self._pen.ellipse(self._around(centre, radius), fill, outline, round(1.5 * _FINE))
        self.reserve(centre, radius)

    def reserve(self, centre: Point, radius: float) -> None:
        """Keep labels off a spot."""
        self._taken[_slices(self._around(centre, radius))] = True

    def reserve_path(self, points: Iterable[Point]) -> None:
        """Keep labels off a line."""
        self._reserve_line([self._pixel(point) for point in points])

    def label(self, text: str, point: Point, size: int, colour: str, gaps: Sequence[Point]) -> None:
        """Write on a point, or beside it at the first of these x and y gaps that has room. Else write nothing."""
        text = _shortened(text, size, 200)
        font, (x, y) = _font(size, text.isascii()), self._pixel(point)
        half_width, half_height = font.getlength(text) / 2 + _FINE, size * _FINE * 0.58
        shifts = [(0.0, 0.0)] + [
            (across * (half_width + gap_x * _FINE), down * (half_height + gap_y * _FINE))
            for gap_x, gap_y in gaps
            for across, down in _DIRECTIONS
        ]
        for across, down in shifts:
            box = (x + across - half_width, y + down - half_height, x + across + half_width, y + down + half_height)
            if (room := self._taken[_slices(box)]).size and not room.any():
                room[:] = True
                self._pen.text((x + across, y + down), text, colour, font, anchor="mm")
                return

    def axes(self, view: Box) -> None:
        """Rule the view at round coordinates, and number the lines along the top and the left."""
        step = next(size for size in _RULE_STEPS_M if size * self.pixels_per_m >= _RULE_GAP)
        (left, top), (right, bottom) = self._pixel((view[0], view[3])), self._pixel((view[2], view[1]))
        pen, font = self._pen, _font(11, True)
        for x in _multiples(step, view[0], view[2]):
            across = self._pixel((x, 0))[0]
            pen.line([(across, top), (across, bottom)], _RULE, _FINE)
            pen.text((across, top - 4 * _FINE), f"{x:g}", FAINT_INK, font, anchor="mb")
        for y in _multiples(step, view[1], view[3]):
            down, text = self._pixel((0, y))[1], f"{y:g}"
            pen.line([(left, down), (right, down)], _RULE, _FINE)
            pen.text((max(left - 4 * _FINE, font.getlength(text)), down), text, FAINT_INK, font, anchor="rm")

    def footer(self, text: str, aside: str) -> None:
        """Write under the picture, on the left and on the right."""
        (width, height), border = self._image.size, _BORDER * _FINE
        y = height - (_FOOTER + _BORDER) * _FINE / 2
        text = _shortened(text, 18, (width - _font(14, True).getlength(aside)) / _FINE - 3 * _BORDER)
        self._pen.text((border, y), text, INK, _font(18, text.isascii()), anchor="lm")
        self._pen.text((width - border, y), aside, FAINT_INK, _font(14, True), anchor="rm")

    @property
    def _pen(self) -> ImageDraw.ImageDraw:
        return ImageDraw.Draw(self._image, "RGBA")

    def _reserve_line(self, pixels: Sequence[Point]) -> None:
        dots = np.concatenate([np.linspace(start, end, 100) for start, end in pairwise([pixels[0], *pixels])])
        columns, rows = dots.clip(0, np.array(self._image.size) - 1).astype(int).T
        self._taken[rows, columns] = True

    def _pixel(self, point: Point) -> Point:
        scale = self.pixels_per_m * _FINE
        return (point[0] - self._left) * scale, (self._top - point[1]) * scale

    def _around(self, centre: Point, radius: float) -> Box:
        (x, y), radius = self._pixel(centre), radius * _FINE
        return x - radius, y - radius, x + radius, y + radius


def _multiples(step: float, low: float, high: float) -> list[float]:
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _slices(box: Box) -> tuple[slice, slice]:
    left, top, right, bottom = (max(0, round(edge)) for edge in box)
    return slice(top, bottom), slice(left, right)


def _shortened(text: str, size: int, width: float) -> str:
    text = " ".join(text.split())[:200]
    while len(text) > 4 and _font(size, text.isascii()).getlength(text) > width * _FINE:
        text = f"{text[:-4]}..."
    return text


@functools.cache
def _font(size: int, is_ascii: bool) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    """Pillow's own font, which looks the same everywhere but has no accents."""
    if not is_ascii:
        with suppress(OSError):
            return ImageFont.truetype("DejaVuSans.ttf", (size - 1) * _FINE)
    return ImageFont.load_default(size * _FINE)
