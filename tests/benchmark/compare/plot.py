"""Draws a comparison's results into its folder:  plot.py OUT SET...

comparison.svg has each method's F1 within the budget. independent.svg and repeating.svg have F1
against the questions spent.
"""
import math
import sys
from pathlib import Path
from typing import Any

from matplotlib import rcParams
from matplotlib.figure import Figure
from results import BUDGET, ERRORS, UNASKING, best_of, compared_point, curve_of

# A label, a marker, and one of the Okabe-Ito colours, which stay apart under colour blindness.
STYLES = {"hearsay": ("hearsay", "o", "#0072b2"), "script": ("Plain script", "s", "#d55e00"),
          "dedupe": ("dedupe", "^", "#009e73"), "splink": ("Splink", "D", "#cc79a7"),
          "semhash": ("semhash", "v", "#e69f00"),
          "threshold": ("Embeddings with a threshold", "x", "#555555")}
TITLES = {"independent": "The judge errs on 5% of the pairs, at random",
          "repeating": "The judge errs on look-alikes, and repeats itself"}
PANELS_PER_ROW, TICKS = 5, [0, 0.1, 0.5, 2, 10]


def save(figure: Figure, path: Path) -> None:
    entries = {label: handle for axes in figure.axes
               for handle, label in zip(*axes.get_legend_handles_labels())}
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=len(entries),
                  frameon=False)
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def draw_dots(out: Path, names: list[str]) -> None:
    figure = Figure((9, 1.4 + 0.28 * len(names)), layout="constrained")
    for axes, errors in zip(figure.subplots(1, 2, sharey=True), ERRORS):
        for method, (label, marker, colour) in STYLES.items():
            points = [compared_point(out, name, method, errors) for name in names]
            axes.plot([point["f1"] if point else math.nan for point in points], names, marker,
                      color=colour, label=label, markersize=8 if method == "hearsay" else 5)
        axes.set(title=TITLES[errors], xlim=(0, 1.03), ylim=(len(names) - 0.5, -0.5),
                 xlabel=f"F1, with at most {BUDGET} questions a record")
    save(figure, out / "comparison.svg")


def draw_panel(axes: Any, out: Path, name: str, errors: str) -> None:
    for method, (label, marker, colour) in STYLES.items():
        curve = sorted(curve_of(out, name, method, errors), key=lambda point: point["questions"])
        if method not in UNASKING:
            axes.plot([point["questions"] for point in curve], [point["f1"] for point in curve],
                      marker=None if method == "script" else marker, markersize=4, color=colour,
                      label=label)
        elif best := best_of(curve):
            axes.axhline(best["f1"], color=colour, linestyle="--", linewidth=1, label=label)
    axes.set_xscale("symlog", linthresh=TICKS[1], linscale=0.5)
    axes.set_xticks(TICKS, map(str, TICKS))
    axes.set(title=name, xlim=(0, 1.2 * TICKS[-1]), ylim=(0, 1.03), xlabel="Questions a record")
    axes.label_outer()


def draw_curves(out: Path, names: list[str], errors: str) -> None:
    rows = math.ceil(len(names) / PANELS_PER_ROW)
    figure = Figure((11, 1 + 2.3 * rows), layout="constrained")
    figure.suptitle(TITLES[errors])
    figure.supylabel("F1")
    for place, name in enumerate(names, 1):
        draw_panel(figure.add_subplot(rows, PANELS_PER_ROW, place), out, name, errors)
    save(figure, out / f"{errors}.svg")


if __name__ == "__main__":
    rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "", "font.size": 9, "axes.grid": True,
                     "grid.color": "#e3e7ed", "axes.spines.top": False, "axes.spines.right": False,
                     "text.parse_math": False})
    draw_dots(Path(sys.argv[1]), sys.argv[2:])
    for kind in ERRORS:
        draw_curves(Path(sys.argv[1]), sys.argv[2:], kind)
