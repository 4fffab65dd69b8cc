"""Drawings that explain the filter-predictor."""

import numpy as np
from matplotlib.figure import Figure

from tsnotes.core import style
from tsnotes.core.style import BLUE, GREY, INK, ORANGE, RED, arrow, box, panels, styled


@styled
def network() -> Figure:
    """The paper's figure 2, for two series and depth 2."""
    figure, axes = style.canvas(3.5)
    inputs = {"$1$": 3.2, "$x_1(k-1)$": 2.65, "$x_1(k-2)$": 2.0}
    inputs |= {"$x_2(k-1)$": 1.25, "$x_2(k-2)$": 0.6}
    for label, y in inputs.items():
        box(axes, (2.0, y), (0.95, 0.32), label, GREY)
    for series, top, y in ((1, 2.65, 2.45), (2, 1.25, 1.15)):
        axes.text(0.35, top, f"$x_{series}(k)$", ha="center", va="center")
        arrow(axes, (0.65, top), (1.52, top))
        axes.text(1.05, top + 0.07, "delay", ha="center", size=8)
        arrow(axes, (2.0, top - 0.16), (2.0, top - 0.49))
        axes.text(1.93, top - 0.36, "delay", ha="right", size=8)
        for source in inputs.values():
            axes.plot([2.48, 4.0], [source, y], color=BLUE, lw=0.9)
        box(axes, (4.45, y), (0.9, 0.5), "weighted\nsum", BLUE)
        arrow(axes, (4.9, y), (5.95, y))
        axes.text(5.42, y + 0.08, rf"$\hat x_{series}(k)$", ha="center")
        box(axes, (6.7, y), (1.5, 0.5), rf"$e_{series} = x_{series}(k) - \hat x_{series}(k)$", RED)
        side = 1 if series == 1 else -1
        loop = y + side * 0.65
        axes.plot([6.7, 6.7, 4.45], [y + side * 0.25, loop, loop], color=RED, lw=1)
        arrow(axes, (4.45, loop), (4.45, y + side * 0.25), RED)
        axes.text(5.6, loop + side * 0.14, "adjust the weights", ha="center", va="center", c=RED)
    axes.text(2.0, 0.15, "history $X(k)$", ha="center")
    axes.text(3.3, 0.15, "weights $W$", ha="center", c=BLUE)
    return figure


@styled
def fastest_step() -> Figure:
    """Why equation 10's step is best, with two weights and no noise."""
    ideal = np.array([1.0, 2.0])
    start = np.zeros(2)
    history = np.array([2.0, 1.0])
    full = (ideal - start) @ history * history / (history @ history)
    figure, (plane, curve) = panels(1, 2, 3.2)

    along = np.linspace(0.7, 2.3, 2)
    plane.plot(along, (ideal @ history - history[0] * along) / history[1], color=BLUE)
    plane.text(2.08, 0.0, "weights that fit\nthis row exactly", c=BLUE)
    plane.plot(*np.array([start, 2 * full]).T, ":", color=GREY)
    plane.plot(*ideal, "*", color=INK, ms=12)
    plane.annotate("ideal $W^*$", ideal, (8, 2), textcoords="offset points")
    plane.annotate("$W(k-1)$", start, (-6, -15), textcoords="offset points")
    plane.plot(*start, "o", color=INK)
    plane.set(xlabel="first weight", ylabel="second weight", aspect="equal")
    plane.set(xlim=(-0.3, 3.6), ylim=(-0.5, 2.5))

    def distance(length: float) -> float:
        return float(np.sum((start + length * full - ideal) ** 2))

    lengths = np.linspace(0, 2.3, 100)
    curve.plot(lengths, [distance(length) for length in lengths], color=INK)
    curve.axhline(distance(0), color=GREY, ls=":")
    curve.text(1, distance(0) + 0.12, "before the step", ha="center", c=GREY)
    for length, colour in ((0.2, ORANGE), (1, RED), (2, GREY)):
        point = start + length * full
        plane.plot(*np.array([point, ideal]).T, "--", color=colour, lw=0.8)
        plane.plot(*point, "o", color=colour, ms=7)
        curve.plot(length, distance(length), "o", color=colour, ms=7)
    curve.annotate(
        "equation 10", (1, distance(1)), (0, -15), textcoords="offset points", ha="center"
    )
    curve.set(xlabel="step, in multiples of equation 10's", ylabel="squared distance to $W^*$")
    curve.set_ylim(0)
    return figure
