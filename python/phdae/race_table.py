"""What a race gives back."""
from __future__ import annotations

import os
from dataclasses import dataclass
from typing import Any

Row = dict[str, Any]

COLUMNS = {"method": "", "dt": ".3g", "rtol": ".3g", "error": ".2e", "energy_error": ".2e", "seconds": ".2e",
           "evaluations": "d", "jacobians": "d", "steps": "d", "status": ""}
RESOLVED = {"error": "resolved", "energy_error": "energy_resolved"}
PANELS = {"seconds": "time in seconds", "evaluations": "evaluations of f"}


@dataclass(eq=False, repr=False)
class RaceTable:
    """One row for each run. It prints as a table."""

    rows: list[Row]
    reference: tuple[str, str]  # the method that gave it, and the one that checked it
    resolution: float  # the smallest errors that it measures to 2 %
    energy_resolution: float
    note: str  # what to mind when comparing the rows; often empty

    def __repr__(self) -> str:
        cells = [list(COLUMNS), *([_cell(row, name) for name in COLUMNS] for row in self.rows)]
        widths = [max(map(len, column)) for column in zip(*cells)]
        lines = ["  ".join([line[0].ljust(widths[0]), *map(str.rjust, line[1:], widths[1:])]) for line in cells]
        messages = ["", *(row["message"] for row in self.rows)]
        reference = (f"The reference is {self.reference[0]}, checked by {self.reference[1]}. It resolves errors down "
                     f"to {self.resolution:.1e}, and * marks those that it does not.")
        return "\n".join([*(f"{line}  {text}".rstrip() for line, text in zip(lines, messages)), reference,
                          self.note]).rstrip()

    def plot(self, path: str | os.PathLike[str] | None = None) -> Any:
        """Draws time and work against error. It returns Matplotlib's figure, and saves it if there is a path."""
        try:
            from matplotlib.figure import Figure
        except ImportError as error:
            raise ImportError("a plot needs Matplotlib: pip install matplotlib, or apt-get install "
                              "python3-matplotlib") from error
        figure = Figure(figsize=(10, 4.8), constrained_layout=True)
        for axes, cost in zip(figure.subplots(1, 2), PANELS):
            self._draw(axes, cost)
        figure.suptitle(self.note, fontsize="medium")
        if path is not None:
            figure.savefig(path)
        return figure

    def _draw(self, axes: Any, cost: str) -> None:
        axes.set(xscale="log", yscale="log", xlabel="relative error of the state", ylabel=PANELS[cost])
        legend = {}
        for method in dict.fromkeys(row["method"] for row in self.rows):
            own = [row for row in self.rows if row["method"] == method]
            shown = [row for row in own if row["error"] < 1]  # or a run that blew up would squeeze the others together
            line, = axes.plot([max(row["error"], self.resolution) for row in shown], [row[cost] for row in shown],
                              "s--" if own[0]["language"] == "Python" else "o-", markersize=4)
            left_out = len(own) - len(shown)
            legend[method + (f" ({left_out} of {len(own)} runs failed or were far off)" if left_out else "")] = line
        if any(row["error"] < self.resolution for row in self.rows):
            legend["the reference's resolution"] = axes.axvline(self.resolution, color="grey", linestyle=":")
        axes.legend(legend.values(), legend.keys(), fontsize="small")


def _cell(row: Row, name: str) -> str:
    value = row[name]
    if value is None or value != value:
        return "-"
    return ("*" if name in RESOLVED and not row[RESOLVED[name]] else "") + format(value, COLUMNS[name])
