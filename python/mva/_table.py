"""What an experiment gives back."""

import json
import os
import pathlib
from typing import Any

from . import _native
from ._result import framed
from ._values import unknown


class Experiment(list[dict[str, Any]]):
    """A dict for each run, with the columns of `mva-agent experiment`; pandas.DataFrame takes it.

    Experiment(rows) makes one of any such rows, such as a part of another. A notebook shows it as its page.
    """

    def means(self) -> list[dict[str, Any]]:
        """A dict for each algorithm. A margin is half the width of the mean's 95% confidence interval."""
        rows: list[dict[str, Any]] = json.loads(_native.means_as_json(self._cells()))
        return rows

    def save_figure(self, path: str | os.PathLike[str], by: str = "round", distance: bool = False) -> None:
        """Saves the mean of the best cost so far as SVG, by "round", "time", "simulated", "messages" or "nccc".

        With `distance`, each cost is shown in percent from the best that any run has found for its problem.
        """
        if by not in _native.EFFORTS:
            raise unknown("axis", by, _native.EFFORTS)
        if pathlib.Path(path).suffix.lower() != ".svg":
            raise ValueError(f"a figure is SVG, so its name must end in .svg, unlike {os.fspath(path)!r}")
        svg = _native.draw_figure(self._cells(), _native.EFFORTS.index(by), bool(distance))
        if not svg:
            cause = ", or a best cost is 0" if distance else ""
            raise ValueError(f"there is nothing to draw: no algorithm has solutions with their {by}{cause}")
        pathlib.Path(path).write_text(svg, encoding="utf-8")

    def save_page(self, path: str | os.PathLike[str]) -> None:
        """Saves the means, all their figures and each problem's own as HTML that needs no network."""
        pathlib.Path(path).write_text(_native.experiment_page(self._cells()), encoding="utf-8")

    def __str__(self) -> str:
        return _native.means_as_text(self._cells()).rstrip()

    def _repr_html_(self) -> str:
        return framed(_native.experiment_page(self._cells()))

    def _cells(self) -> list[list[str]]:
        return [[_cell_of(row.get(column)) for column in _native.COLUMNS] for row in self]


def _cell_of(value: object) -> str:
    if value is None or value != value:  # pandas has NaN for None
        return ""
    return json.dumps(value, separators=(",", ":")) if isinstance(value, list) else str(value)


def row_of(cells: list[str]) -> dict[str, Any]:
    def value_of(column: str, cell: str) -> Any:
        if column in ("curve", "effort"):
            return json.loads(cell) if cell else None
        if not _native.is_numeric(column):
            return cell
        return None if not cell else int(cell) if cell.lstrip("-").isdigit() else float(cell)

    return {column: value_of(column, cell) for column, cell in zip(_native.COLUMNS, cells, strict=True)}
