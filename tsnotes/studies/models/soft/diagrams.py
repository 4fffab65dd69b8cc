"""Fuzzy inference step by step, and the layers of ANFIS."""

from collections.abc import Sequence
from itertools import cycle
from typing import cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tsnotes.core import style
from tsnotes.core.style import BASELINE, DATA, PALETTE, PAPER, arrow, box, canvas, panels, styled
from tsnotes.core.tables import Floats
from tsnotes.soft.sets import Variable
from tsnotes.soft.system import System


def draw_sets(axes: Axes, variable: Variable, value: float | None = None) -> None:
    """A variable's sets, and perhaps the degrees of one value."""
    grid = np.linspace(variable.low, variable.high, 300)
    for place, fuzzy_set in enumerate(variable.sets):
        colour = PALETTE[place % len(PALETTE)]
        axes.plot(grid, fuzzy_set(grid), color=colour, label=fuzzy_set.name)
        if value is not None and (degree := float(fuzzy_set(value))) > 0:
            axes.plot(value, degree, "o", color=colour)
            axes.annotate(f"{degree:.1f}", (value, degree), (5, 0), textcoords="offset points")
    if value is not None:
        axes.axvline(value, color=DATA, ls="--", lw=0.8)
    axes.set(xlabel=variable.name, ylim=(0, 1.05))


@styled
def patches(system: System, before: Floats, after: Floats) -> Figure:
    """One input's rules as patches over the data, and the curve they make (figures 5.2 and 5.3)."""
    figure, (sets, plane) = panels(1, 2, 3.1)
    (variable,) = system.inputs
    output = system.output
    draw_sets(sets, variable)
    sets.set(ylabel="degree")
    grid = np.linspace(variable.low, variable.high, 200)
    for rule, colour in zip(system.rules, cycle(PALETTE)):
        both = np.minimum.outer(
            output.sets[cast(int, rule.conclusion) - 1](grid),
            variable.sets[rule.premise[0] - 1](grid),
        )
        plane.contourf(grid, grid, both, [0.5, 1], colors=[colour], alpha=0.25)
    plane.plot(before, after, ".", color=BASELINE, ms=3)
    plane.plot(grid, system(grid[:, None]), color=DATA)
    plane.set(xlabel=variable.name, ylabel=output.name)
    style.legend_above(figure, sets, 5)
    return figure


@styled
def mamdani(system: System, point: Sequence[float]) -> Figure:
    """From the degrees of the inputs to the centroid (figures 5.4 to 5.6)."""
    figure, (*row, result) = panels(1, len(point) + 1, 2.5, sharey=True)
    for axes, variable, value in zip(row, system.inputs, point, strict=True):
        draw_sets(axes, variable, value)
    grid, (fuzzy,) = system.conclusion(np.array([point]))
    draw_sets(result, system.output)
    result.fill_between(grid, fuzzy, fc=(BASELINE, 0.5))
    result.axvline(system(np.array([point]))[0], color=PAPER, lw=2, label="centroid")
    row[0].set(ylabel="degree")
    style.legend_above(figure, result)
    return figure


@styled
def tsk(system: System, value: float) -> Figure:
    """One input's sets, and the lines that they blend (figure 5.7)."""
    figure, (sets, lines) = panels(1, 2, 2.8)
    (variable,) = system.inputs
    draw_sets(sets, variable, value)
    grid = np.linspace(variable.low, variable.high, 200)
    for rule, colour, fuzzy_set in zip(system.rules, PALETTE, variable.sets, strict=False):
        lines.plot(
            grid,
            np.polyval(np.array(rule.conclusion), grid),
            color=colour,
            ls="--",
            label=fuzzy_set.name,
        )
    lines.plot(grid, system(grid[:, None]), color=DATA, lw=2, label="blend")
    lines.plot(value, system(np.array([[value]]))[0], "o", color=PAPER, ms=7)
    sets.set(ylabel="degree")
    lines.set(xlabel=variable.name, ylabel=system.output.name)
    style.legend_above(figure, lines)
    return figure


@styled
def layers() -> Figure:
    """The network of two inputs and two rules (figure 5.8)."""
    figure, axes = canvas(2.9)
    titles = ("1. degrees\n(learned)", "2. firing", "3. shares", "4. lines\n(learned)", "5. sum")
    columns = (1.5, 2.9, 4.2, 5.6, 7.0)
    for x, title in zip(columns, titles, strict=True):
        axes.text(x, 2.85, title, ha="center", va="top", weight="bold")
    for i, y in enumerate((1.7, 0.6)):
        axes.text(0.2, y, f"$x_{i + 1}$", va="center", size=12)
        for j, offset in enumerate((0.27, -0.27)):
            box(axes, (1.5, y + offset), (0.7, 0.4), f"${'AB'[i]}_{j + 1}$", PAPER)
            arrow(axes, (0.45, y), (1.15, y + offset))
            arrow(axes, (1.85, y + offset), (2.55, (1.7, 0.6)[j]))
            arrow(axes, (3.25, y), (3.75, (1.7, 0.6)[j]))
        n = i + 1
        box(axes, (2.9, y), (0.7, 0.45), rf"$\tau_{n}$")
        box(axes, (4.2, y), (0.9, 0.55), rf"$n_{n} = \frac{{\tau_{n}}}{{\tau_1 + \tau_2}}$")
        box(axes, (5.6, y), (1.1, 0.45), f"$n_{n} f_{n}(x_1, x_2)$", PAPER)
        arrow(axes, (4.65, y), (5.05, y))
        arrow(axes, (6.15, y), (6.7, 1.15))
    box(axes, (7.0, 1.15), (0.6, 0.45), "$y$")
    return figure
