from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Union

import pandas

from . import _native
from ._input import PathLike
from ._notebook import result_html, results_html

if TYPE_CHECKING:
    import xarray

Value = Union[float, bool, str]


@dataclass(frozen=True)
class Figure:
    """A figure, which gnuplot draws when it is shown in a notebook or saved."""

    name: str
    caption: str
    _recipe: str = field(repr=False)

    def render(self, format: str = "svg") -> bytes:
        """The drawing as "svg", "png" or "pdf"."""
        return _native.draw(self._recipe, format)

    def save(self, file: PathLike) -> None:
        """Writes it in the format that the file's name ends with."""
        path = Path(file).expanduser()
        path.write_bytes(self.render(path.suffix[1:].lower()))

    def _repr_svg_(self) -> str:
        return self.render("svg").decode()


def _column(kind: str, cells: Any) -> Any:
    if kind == "truth":
        return pandas.array([cell == "true" if cell else None for cell in cells], dtype="boolean")
    if kind == "text":
        return pandas.array([cell or None for cell in cells], dtype="string")
    return cells


def _frame(columns: list[tuple[str, str, Any]]) -> pandas.DataFrame:
    frame = pandas.DataFrame({k: _column(kind, cells) for k, (_, kind, cells) in enumerate(columns)}, copy=False)
    frame.columns = [name for name, _, _ in columns]
    return frame


class Result:
    """What one analysis found. A value or a cell that does not exist is NaN, or NA among words and truths."""

    def __init__(self, found: Mapping[str, Any]) -> None:
        self.name: str = found["name"]
        self.type: str = found["type"]
        self.error: str = found["error"]
        self.values: dict[str, Value] = {
            name: math.nan if value is None else value for name, value in found["values"].items()
        }
        self.tables: dict[str, pandas.DataFrame] = {name: _frame(table) for name, table in found["tables"].items()}
        self.figures: dict[str, Figure] = {picture[0]: Figure(*picture) for picture in found["pictures"]}
        self.notes: list[str] = found["notes"]
        self.warnings: list[str] = found["warnings"]
        self._summary: str = found["summary"]
        self._dimensions: dict[str, int] = found["dimensions"]

    def array(self, name: str, column: str | None = None) -> xarray.DataArray:
        """The long table of an array, with a labelled dimension for the time or case and for each index.

        `column` picks one of the table's quantities, such as "N_lower"; the default is the first. It needs xarray.
        """
        if name not in self._dimensions:
            raise KeyError(f"{name!r} is not an array of these results, which have: {', '.join(self._dimensions)}")
        table = self.tables[name]
        dimensions = list(table.columns[: self._dimensions[name]])
        quantities = list(table.columns[len(dimensions):])
        if column is not None and column not in quantities:
            raise KeyError(f"the array {name!r} has no {column!r}, only {', '.join(quantities)}")
        labels = table.astype({key: object for key in dimensions if table[key].dtype != float})
        sorted_by_label = labels.set_index(dimensions)[column or quantities[0]].to_xarray()
        return sorted_by_label.reindex({key: labels[key].unique() for key in dimensions})

    def __repr__(self) -> str:
        lines = [self._summary.rstrip("\n")]
        lines += [f"  Warning: {warning}" for warning in self.warnings]
        rest = {"Error": self.error, "Tables": ", ".join(self.tables), "Figures": ", ".join(self.figures)}
        lines += [f"  {label}: {text}" for label, text in rest.items() if text]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        return result_html(self)


class Results(Mapping[str, Result]):
    """The result of each analysis by its name, with the notes and warnings of the experiment as a whole."""

    def __init__(self, found: Mapping[str, Any]) -> None:
        self.title: str = found["title"]
        self.notes: list[str] = found["notes"]
        self.warnings: list[str] = found["warnings"]
        self._analyses = {analysis["name"]: Result(analysis) for analysis in found["analyses"]}

    def __getitem__(self, name: str) -> Result:
        if name not in self._analyses:
            raise KeyError(f"no analysis {name!r} was run, only {', '.join(self._analyses)}")
        return self._analyses[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._analyses)

    def __len__(self) -> int:
        return len(self._analyses)

    def __repr__(self) -> str:
        remarks = [f"Note: {note}" for note in self.notes] + [f"Warning: {warning}" for warning in self.warnings]
        return "\n".join([*map(repr, self.values()), *remarks])

    def _repr_html_(self) -> str:
        return results_html(self)
