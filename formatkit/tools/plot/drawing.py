"""Draws panels with matplotlib, which nothing else in formatkit needs."""

from __future__ import annotations

import importlib.util
import io
import math
import textwrap
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from formatkit.errors import printable
from formatkit.tools.contents import ASSUMED, ASSUMED_MEANS
from formatkit.tools.plot.panels import Panel

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.colors import Normalize

KINDS = ("png", "pdf", "svg", "jpg", "jpeg")
_DECADES = 4.5


def require_matplotlib() -> None:
    if not importlib.util.find_spec("matplotlib"):
        raise ImportError("plotting needs matplotlib. Install it with: pip install matplotlib")


def draw(title: str, panels: Sequence[Panel], kind: str) -> bytes:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    across = len(panels) if len(panels) < 4 else 2 if len(panels) == 4 else 3
    down = math.ceil(len(panels) / across)
    picture = io.BytesIO()
    with (
        rc_context({"text.parse_math": False, "text.usetex": False, "font.size": 9, "axes.titlesize": 10}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(4.7 * across, 3.8 * down + 0.5), layout="compressed")
        figure.suptitle(printable(title), fontsize=11, wrap=len(panels) == 1 and "$" not in title)
        for number, panel in enumerate(panels, 1):
            _draw_panel(figure.add_subplot(down, across, number), panel)
        if any(f"{ASSUMED}]" in label for panel in panels for label in (*panel.axes, panel.quantity)):
            figure.supxlabel(ASSUMED_MEANS, fontsize=8, color="0.4")
        figure.savefig(picture, format=kind, dpi=130, bbox_inches="tight", pad_inches=0.12)
    return picture.getvalue()


def _draw_panel(axes: Axes, panel: Panel) -> None:
    from matplotlib import colormaps, colors, ticker

    quantity = textwrap.fill(printable(panel.quantity), 52)
    axes.set(title=printable(panel.title), xlabel=printable(panel.axes[0]))
    axes.ticklabel_format(useOffset=False)
    axes.xaxis.set_major_locator(ticker.MaxNLocator(5))
    if panel.values.ndim == 1:
        axes.stairs(panel.values, np.linspace(*panel.extent[:2], len(panel.values) + 1), baseline=None)
        axes.set_ylabel(quantity)
        return
    norm, name = _scale(panel)
    palette = colormaps[name].with_extremes(bad=colormaps[name](0.0) if panel.is_density else "0.8")
    image = axes.imshow(panel.values, palette, norm, origin="lower", extent=panel.extent)
    axes.set(ylabel=printable(panel.axes[1]), aspect="equal" if panel.to_scale else "auto")
    bar = axes.figure.colorbar(image, ax=axes, label=quantity, pad=0.02)
    if isinstance(norm, colors.LogNorm):  # The usual labels are mathematical text, which is turned off.
        low, high = image.get_clim()
        bar.ax.yaxis.set_major_locator(ticker.LogLocator(subs=(1,) if high > 300 * low else (1, 2, 5)))
        bar.ax.yaxis.set_major_formatter(ticker.FuncFormatter(lambda value, _: _power(value)))
        bar.ax.yaxis.set_minor_formatter(ticker.NullFormatter())


def _power(value: float) -> str:
    factor, _, exponent = f"{value:.0e}".partition("e")
    return f"{factor}×10".removeprefix("1×") + str(int(exponent)).translate(
        str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
    )


def _scale(panel: Panel) -> tuple[Normalize, str]:
    """Logarithmic for what is positive and spans decades, and about zero for what has both signs."""
    from matplotlib.colors import LogNorm, Normalize

    values = panel.values[np.isfinite(panel.values)]
    if not values.size or not values.any():
        return Normalize(0, 1), "inferno"
    low, high = np.quantile(values, [0.002, 0.998]) if not panel.is_density else (values.min(), values.max())
    low, high = (values.min(), values.max()) if low == high else (low, high)
    if panel.is_density and high > 30 * max(low, 0):
        least = max(np.quantile(values[values > 0], 0.02), high / 10**_DECADES)
        return LogNorm(min(least, high / 30), high), "inferno"
    if low > 0 and high > 100 * low:
        return LogNorm(low, high), "viridis"
    if low < 0 < high and not panel.is_density and 1 / 10 < -low / high < 10:
        return Normalize(-max(-low, high), max(-low, high)), "RdBu_r"
    return Normalize(low, high), "inferno" if panel.is_density else "viridis"
