"""%AM and %T side by side, for the experiments of thesis.py."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

Curves = Mapping[int, Mapping[str, Mapping[str, Any]]]
"""By the size on the x axis and by schedule, a row of `explorer compare`."""

_STYLES = (("#0072b2", "o"), ("#d55e00", "s"), ("#009e73", "^"))
_ROWS = {"am_percent": "%AM: share of apd's gain", "t_percent": "%T: share of apd's extra time"}


def draw(
    path: Path, panels: Mapping[tuple[str, str], Curves], thesis: Mapping[str, Mapping[str, tuple[int, int]]]
) -> None:
    """A column per panel, named by its title and its x axis. The thesis's ranges get the last column."""
    figure = Figure(figsize=(4.2 * len(panels) + 2.4, 6), layout="constrained")
    grid = figure.subplots(2, len(panels) + 1, sharey="row", width_ratios=[2] * len(panels) + [1])
    for (*plots, beside), (key, meaning) in zip(grid, _ROWS.items(), strict=True):
        for place, (name, (colour, marker)) in enumerate(zip(thesis, _STYLES, strict=True)):
            for axes, curves in zip(plots, panels.values(), strict=True):
                known = {x: rows[name][key] for x, rows in curves.items() if rows[name][key] is not None}
                axes.plot(known.keys(), known.values(), color=colour, marker=marker, label=name)
            beside.plot([place] * 2, thesis[name][key], color=colour, marker=marker, linewidth=3)
        for axes, ((title, across), curves) in zip(plots, panels.items(), strict=True):
            axes.set_xticks(list(curves))
            axes.set(**{"title": title} if key == "am_percent" else {"xlabel": across})
        beside.set_xticks(range(len(thesis)), list(thesis))
        beside.set(xlim=(-0.6, len(thesis) - 0.4), title="The thesis" * (key == "am_percent"))
        for axes in (*plots, beside):
            axes.axhline(100, color="#555555", linestyle=":", label="apd")
            axes.grid(axis="y", color="#e5e5e5")
        plots[0].set(ylabel=meaning, ylim=(0, None))
    grid[0][0].legend(loc="lower right")
    with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "explorer"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None} if path.suffix == ".svg" else None)
