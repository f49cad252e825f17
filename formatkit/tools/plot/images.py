"""Lays masses down on pixels, and smooths where they are few. Neither makes or loses any mass."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from formatkit.runtime.arrays.types import Array

_NEIGHBOURS = 12
_WIDTHS = 0.6 * 1.5 ** np.arange(9)
"""Of the Gaussians to smooth with, in pixels."""


def points(at: Array, weights: Sequence[Array | None], pixels: int) -> Array:
    """An image, indexed [x, y], for each of the weights. `at` is in pixels, and all inside."""
    cells = at.astype(np.intp)
    flat = cells[:, 0] * pixels + cells[:, 1]
    return np.reshape([np.bincount(flat, each, pixels * pixels) for each in weights], (-1, pixels, pixels))


def squares(at: Array, sides: Array, weights: Sequence[Array | None], pixels: int) -> Array:
    """The same for weights that are spread evenly over squares, which may reach over the edge.

    Each square adds four corners to an image whose running sums along both axes are the result.
    """
    sides = np.maximum(sides, 1.0)  # Sharper corners would cancel badly, and show nothing more.
    size = pixels + 2
    corners = np.zeros((len(weights), size * size))

    def edges(middles: Array) -> list[tuple[Array, Array]]:
        found = []
        for sign in (1, -1):
            edge = np.clip(middles - sign * sides / 2, 0, pixels)
            cell = edge.astype(np.intp)
            found += [(cell, sign * (cell + 1 - edge)), (cell + 1, sign * (edge - cell))]
        return found

    columns, rows = edges(at[:, 0]), edges(at[:, 1])
    for x, share_x in columns:
        flat = np.concatenate([x * size + y for y, _ in rows])
        shares = np.array([share_y for _, share_y in rows]) * (share_x / sides**2)
        for image, each in zip(corners, weights, strict=True):
            image += np.bincount(flat, (shares if each is None else shares * each).ravel(), size * size)
    images: Array = corners.reshape(-1, size, size).cumsum(1).cumsum(2)[:, :pixels, :pixels]
    return images


def smoothed(counts: Array, images: Array) -> Array:
    """Each pixel's content is spread over the least width that reaches about a dozen particles."""
    result, left = np.zeros(images.shape), counts > 0
    places = np.arange(len(counts))
    widths = _WIDTHS * max(1, len(counts) / 400)
    for width in widths:
        reach = np.exp(-0.5 * np.minimum(((places[:, None] - places) / width) ** 2, 400))
        here = left & (reach @ counts @ reach >= _NEIGHBOURS) if width < widths[-1] else left
        if here.any():
            spread = reach / reach.sum(axis=0)
            result += spread @ (images * here) @ spread.T
        left = left & ~here
    return result
