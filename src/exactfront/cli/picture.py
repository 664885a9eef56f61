"""A result's first two objectives, drawn in characters."""

from collections.abc import Iterator

import numpy as np

from exactfront.results.band import strips
from exactfront.results.reading import Floats
from exactfront.results.result import Result

_COLUMNS, _LINES = 60, 12
# The value of each dot of a Braille character, by line and column.
_DOTS = np.array([[1, 8], [2, 16], [4, 32], [64, 128]])
_BRAILLE = 0x2800


def picture(result: Result, *, unicode: bool) -> Iterator[str]:
    if len(result.axes) < 2 or result.kind.choice:
        return
    points = result.values()[:, :2]
    if result.kind.ends == 2:
        points = np.linspace(points[::2], points[1::2], 2 * _COLUMNS).reshape(-1, 2)
    if len(points) < 2:
        return
    band = strips(result).reshape(-1, 2, 2)
    shown = np.vstack([points, *band])
    low, high = shown.min(axis=0), shown.max(axis=0)
    shares, band = ((each - low) / np.where(high > low, high - low, 1) for each in (points, band))
    grid = np.zeros((4 * _LINES, 2 * _COLUMNS), int)
    across, up = np.rint(shares * (np.array(grid.shape[::-1]) - 1)).astype(int).T
    grid[-1 - up, across] = 1
    cells = np.einsum("aibj,ij->ab", grid.reshape(_LINES, 4, _COLUMNS, 2), _DOTS)
    left, bottom, right, top = (f"{value:.7g}" for value in (*low, *high))
    margin = max(len(top), len(bottom))
    bar, corner, rule = "│└─" if unicode else "|+-"
    first, second = result.titles[:2]
    yield f"{'':{margin}} {second}"
    marks = _background(band, "░" if unicode else ".")
    for line, column in np.argwhere(cells):
        dots = chr(_BRAILLE + cells[line, column])
        marks[line][column] = "*" if not unicode else "●" if len(band) else dots
    for label, line in zip([top, *[""] * (_LINES - 2), bottom], marks, strict=True):
        yield f"{label:>{margin}} {bar}{''.join(line)}".rstrip()
    yield f"{'':{margin}} {corner}{rule * _COLUMNS}"
    yield f"{'':{margin}}  {left}{first:^{max(_COLUMNS - len(left) - len(right), 0)}}{right}"


def _background(band: Floats, shade: str) -> list[list[str]]:
    """`band` holds two opposite corners of each rectangle, as shares of the picture."""
    shaded = np.zeros((_LINES, _COLUMNS), bool)
    dots = np.rint(np.sort(band, axis=1) * [2 * _COLUMNS - 1, 4 * _LINES - 1]).astype(int)
    for (left, bottom), (right, top) in dots // [2, 4]:
        shaded[bottom : top + 1, left : right + 1] = True
    return [[shade if cell else " " for cell in line] for line in shaded[::-1]]
