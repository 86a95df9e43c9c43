"""Draws F1 against the answers, a panel for each set, into comparison.svg:  plot.py OUT SET..."""
import math
import sys
from operator import itemgetter
from pathlib import Path
from typing import Any

from matplotlib import rcParams
from matplotlib.figure import Figure
from results import ERRORS, UNASKING, best_of, curve_of

# A label, a marker, and one of the Okabe-Ito colours, which stay apart under colour blindness.
STYLES = {"hearsay": ("hearsay", "o", "#0072b2"), "script": ("Plain script", "", "#d55e00"),
          "dedupe": ("dedupe", "^", "#009e73"), "splink": ("Splink", "", "#cc79a7"),
          "goldenmatch": ("GoldenMatch", "", "#e69f00"), "semhash": ("semhash", "", "#555555")}
PANELS_PER_ROW = 4
TICKS = {0: "0", 100: "100", 1000: "1k", 10_000: "10k", 100_000: "100k"}
LINEAR_UP_TO = 30  # answers


def draw_panel(axes: Any, out: Path, name: str) -> None:
    def draw(points: list[Any], **style: Any) -> None:
        axes.plot([point["questions"] for point in points], [point["f1"] for point in points],
                  markersize=4, **style)

    for method, (label, marker, colour) in STYLES.items():
        curve = sorted(curve_of(out, name, method), key=itemgetter("questions"))
        if not (best := best_of(curve)):
            continue
        if method in UNASKING:
            axes.axhline(best["f1"], color=colour, linestyle="--", linewidth=1, label=label)
        elif method == "dedupe":
            draw([best], marker=marker, color=colour, linestyle="", label=label)
        else:
            # The script's first point is a method of its own.
            draw(curve[method == "script":], marker=marker, color=colour, label=label)
    draw(sorted(curve_of(out, name, "hearsay", ERRORS[1]), key=itemgetter("questions")),
         color=STYLES["hearsay"][2], linestyle=":", label="hearsay, repeating errors")
    axes.set_xscale("symlog", linthresh=LINEAR_UP_TO, linscale=0.5)
    axes.set_xticks(list(TICKS), TICKS.values())
    axes.set(title=name, xlim=(0, 2 * max(TICKS)), ylim=(0, 1.03))


def draw_curves(out: Path, names: list[str]) -> None:
    rows = math.ceil(len(names) / PANELS_PER_ROW)
    figure = Figure((10, 1 + 2 * rows), layout="constrained")
    figure.supylabel("F1")
    figure.supxlabel("Answers")
    for place, name in enumerate(names, 1):
        draw_panel(figure.add_subplot(rows, PANELS_PER_ROW, place), out, name)
    entries = {label: handle for axes in figure.axes
               for handle, label in zip(*axes.get_legend_handles_labels())}
    figure.legend(entries.values(), entries, loc="outside upper center", ncols=len(entries),
                  frameon=False)
    figure.savefig(out / "comparison.svg", metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "", "font.size": 9, "axes.grid": True,
                     "grid.color": "#e3e7ed", "axes.spines.top": False, "axes.spines.right": False,
                     "text.parse_math": False})
    draw_curves(Path(sys.argv[1]), sys.argv[2:])
