"""Diagrams of the immune system, and of what its distances see."""

import numpy as np
from matplotlib.figure import Figure

from tsnotes.core import style
from tsnotes.core.style import DATA, GREY, OURS, PAPER, arrow, box, canvas, panels, styled
from tsnotes.immune.l2_matchers import distance_kernels
from tsnotes.immune.l2_matchers.windows import unify


@styled
def system() -> Figure:
    """From the panel to the forecast (after the thesis's figures 1 and 3)."""
    figure, axes = canvas(3.3)
    main = {
        0.65: "signals of the\nbase and its\nneighbours",
        2.2: "L1: an event\nin one series?",
        3.8: "L2: do the two\nevents match?",
        5.4: "vote of\nthe cells",
        6.95: "trend forecaster\nadapts sooner",
    }
    for (x, text), label in zip(main.items(), ("", "B1K1", "", "alarm", None), strict=True):
        box(axes, (x, 1.7), (1.2, 0.65), text, PAPER)
        if label is not None:
            arrow(axes, (x + 0.6, 1.7), (x + 0.97, 1.7))
            axes.text(x + 0.79, 1.8, label, ha="center", size=8)
    box(axes, (3.8, 2.85), (2.0, 0.55), "undecided: more cells,\nstricter detectors", OURS)
    arrow(axes, (2.2, 2.03), (2.8, 2.8))
    arrow(axes, (4.8, 2.8), (5.4, 2.03))
    axes.text(2.35, 2.5, "B1K0, B0K1", ha="right", size=8)
    for x, text in (
        (1.4, "memory: which series\nfired before breaks?"),
        (4.6, "L3: which detectors\nhave been right?"),
    ):
        box(axes, (x, 0.5), (1.7, 0.55), text, OURS)
    box(axes, (3.0, 0.5), (0.8, 0.55), "break\ntest", GREY)
    arrow(axes, (2.6, 0.5), (2.25, 0.5))
    arrow(axes, (3.4, 0.5), (3.75, 0.5))
    for start, end, label in (
        ((1.1, 0.78), (0.7, 1.37), "chooses"),
        ((4.3, 0.78), (3.9, 1.37), "replaces"),
        ((5.45, 0.6), (6.9, 1.37), "   blocks"),
    ):
        arrow(axes, start, end, OURS)
        axes.text((start[0] + end[0]) / 2 + 0.1, (start[1] + end[1]) / 2 - 0.05, label, size=8)
    return figure


@styled
def views(seed: int = 1) -> Figure:
    """One burst in two noisy windows, four samples apart, as each distance sees it."""
    pair = np.random.default_rng(seed).normal(0, 0.7, (2, 22))
    pair[0, 14:18] += 4
    pair[1, 10:14] += 4
    y, x = (unify(window) for window in pair)
    angles = 2 * np.pi * np.arange(22) / 22
    figure, grid = panels(2, 3, 4.4)
    raw, patterns, spectrum, determinised, runs, means = grid.ravel()
    looks = ((y, DATA, "base", -0.2), (x, style.ORANGE, "neighbour", 0.2))
    for window, colour, name, side in looks:
        seen = [
            distance_kernels.summary(window, k, size, np.cos(angles), np.sin(angles))
            for k, size in ((0, 8.0), (1, 5.0), (3, 1.0), (4, 1.0))
        ]
        raw.plot(window, color=colour, marker=".", label=name)
        determinised.plot(seen[0], color=colour, marker=".")
        spectrum.bar(np.arange(1, 6) + side, seen[1], 0.4, color=colour)
        runs.bar(
            np.arange(1, 6) + side,
            (seen[2][:5] + seen[2][22:27]) / np.arange(1, 6),
            0.4,
            color=colour,
        )
        means.bar(np.arange(2) + side, seen[3], 0.4, color=colour)
    for start in range(2, 22, 4):
        places = range(max(start - 5, 0), min(start + 5, 18) + 1)
        piece = y[start : start + 4]
        match = min((x[p : p + 4] for p in places), key=lambda other: ((other - piece) ** 2).sum())
        patterns.plot(range(start, start + 4), piece, color=DATA, marker=".")
        patterns.plot(range(start, start + 4), match, color=style.ORANGE, marker=".")
    raw.set(title="Euclidean: as they are", xlabel="row", ylabel="standardised value")
    patterns.set(title="W: each piece's match", xlabel="row", ylabel="standardised value")
    spectrum.set(title="SF: the spectrum", xlabel="harmonic", ylabel="power", xticks=range(1, 6))
    determinised.set(title="Sd: phases removed", xlabel="row", ylabel="value without phases")
    runs.set(title="U: runs of large steps", xlabel="length", ylabel="runs", yticks=[0, 1, 2])
    means.set(title="Z: size of large steps", xlabel="direction", ylabel="mean size")
    means.set_xticks([0, 1], ["up", "down"])
    style.legend_above(figure, raw)
    return figure
