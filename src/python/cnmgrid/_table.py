"""Arrays and data frames, in the forms that the program reads."""

import contextlib
import importlib
import inspect
from collections.abc import Callable, Hashable, Iterable, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np
import pandas as pd
from sklearn.utils import check_array

from ._options import FLAGS

READING = ["--delimiter=comma", "--decimal=point", "--encoding=utf-8", "--header-line=1"]

# Its name is force_all_finite before scikit-learn 1.6, and then ensure_all_finite.
_FINITE = min(name for name in inspect.signature(check_array).parameters if name.endswith("_all_finite"))


def has_names(table: Any) -> bool:
    """Whether it is a data frame of any library, whose columns must be matched by name."""
    marks = ("__dataframe__", "__arrow_c_stream__", "column_names", "columns")
    return isinstance(table, Mapping) or any(hasattr(table, mark) for mark in marks)


def _from_other_library(table: Any) -> pd.DataFrame:
    """Tries each way in turn, since most need a package that may not be installed."""
    def by_columns() -> pd.DataFrame:
        names = table if isinstance(table, Mapping) else getattr(table, "column_names", None) or table.columns
        return pd.DataFrame({name: np.asarray(table[name]) for name in names})

    ways: list[Callable[[], Any]] = [
        lambda: table.to_pandas(),
        lambda: importlib.import_module("pyarrow").table(table).to_pandas(),
        lambda: pd.api.interchange.from_dataframe(table),
        by_columns,
        lambda: pd.DataFrame(np.asarray(table), columns=list(table.columns)),
    ]
    for way in ways:
        with contextlib.suppress(AttributeError, ImportError, LookupError, NotImplementedError, TypeError, ValueError):
            return pd.DataFrame(way())
    raise ValueError(f"The columns of this {type(table).__name__} cannot be read. Convert it to pandas first.")


def as_frame(table: Any, least_rows: int) -> pd.DataFrame:
    """A data frame with its names, and anything else as numbers in the columns 0, 1 and so on."""
    if has_names(table):
        return table if isinstance(table, pd.DataFrame) else _from_other_library(table)
    return pd.DataFrame(check_array(table, dtype=float, ensure_min_samples=least_rows, **{_FINITE: "allow-nan"}))


def texts(column: pd.Series) -> pd.Series:
    """A column of names as text, in which a missing one is blank. A gap makes pandas turn 7 into 7.0, so that is 7."""
    def text(value: Any) -> str:
        return str(int(value) if isinstance(value, float) and value.is_integer() else value)

    return column.astype(object).map(text).where(column.notna().to_numpy(), "")


class Names:
    """The name of each column for the program, which takes only distinct lines of text."""

    def __init__(self, labels: Iterable[Hashable]) -> None:
        self.labels = list(labels)
        self.sent: list[str] = []
        for place, label in enumerate(self.labels):
            text = f"x{label}" if isinstance(label, int) else str(label)
            name = " ".join("".join(c if c.isprintable() else " " for c in text).split()) or f"x{place}"
            while name in self.sent:
                name += "_"
            self.sent.append(name)

    def of(self, label: Hashable) -> str:
        """A label that is not among the columns is passed on, for the program to name the nearest."""
        return self.sent[self.labels.index(label)] if label in self.labels else str(label)

    def label(self, name: str) -> Hashable:
        return self.labels[self.sent.index(name)]

    def is_in(self, frame: pd.DataFrame, name: str) -> bool:
        return name in self.sent and self.label(name) in list(frame.columns)

    def take(self, frame: pd.DataFrame, name: str) -> pd.Series:
        """The frame's column for one of the program's names: by its place if the frame has the same columns."""
        if list(frame.columns) == self.labels:
            return frame.iloc[:, self.sent.index(name)]
        places = [place for place, label in enumerate(frame.columns) if label == self.label(name)]
        if len(places) != 1:
            raise ValueError(f"The model needs one column {self.label(name)!r}, and the table has {len(places)}.")
        return frame.iloc[:, places[0]]


def write(frame: pd.DataFrame, names: Names, naming: list[Hashable], path: Path) -> None:
    """Writes a frame as CSV, with every digit of its numbers. The `naming` columns hold names."""
    textual = {names.of(label).lower() for label in naming if label is not None}

    def column(place: int) -> pd.Series:
        values = frame.iloc[:, place].reset_index(drop=True)
        if names.sent[place].lower() in textual:
            return texts(values)
        return values.astype(float) if pd.api.types.is_float_dtype(values) else values

    columns = {name: column(place) for place, name in enumerate(names.sent)}
    pd.DataFrame(columns).to_csv(path, index=False, na_rep="NA", encoding="utf-8")


def declared_types(frame: pd.DataFrame, names: Names) -> list[str]:
    """The command's words for the frame's categoricals, whose type a CSV file loses."""
    def kind(dtype: pd.CategoricalDtype) -> str:
        levels = texts(pd.Series(dtype.categories))
        return "rating:" + "<".join(quote(level, safe=" ") for level in levels) if dtype.ordered else "category"

    categoricals = [pair for pair in zip(names.sent, frame.dtypes) if isinstance(pair[1], pd.CategoricalDtype)]
    return [f"--declared-types={name}={kind(dtype)}" for name, dtype in categoricals if len(dtype.categories) > 0]


def joined(value: Any) -> str:
    """One value, or several, as the command takes them."""
    return str(value) if isinstance(value, str) or not isinstance(value, Iterable) else ",".join(map(str, value))


def flags(options: dict[str, Any], names: Names) -> list[str]:
    """The command's words for the options that are given."""
    words = []
    for name, (flag, kind) in FLAGS.items():
        value = options[name]
        if value is None:
            continue
        if kind in ("switch", "on") and not isinstance(value, (bool, np.bool_)):
            raise ValueError(f"`{name}` takes True or False.")
        if kind == "column" and not isinstance(value, Hashable):
            raise ValueError(f"`{name}` takes the name of a column. Add the values to the table as one.")
        is_one = isinstance(value, str) or not isinstance(value, Iterable)
        entries = [value] if is_one or (isinstance(value, tuple) and value in names.labels) else list(value)
        if kind in ("switch", "on") and value:
            words.append(flag)
        elif kind == "switch":
            words.append(flag.replace("--", "--no-"))
        elif kind == "column":
            words.append(f"{flag}={names.of(value)}")
        elif kind == "columns":
            words += [f"{flag}={names.of(entry)}" for entry in entries]
        elif kind == "types" and isinstance(value, Mapping):
            words += [f"{flag}={names.of(label)}={given}" for label, given in value.items()]
        elif kind in ("value", "types"):
            words.append(f"{flag}={joined(entries)}")
    return words


def cells(column: pd.Series) -> list[Any]:
    """Its values for JSON. What is not a finite number goes as text, for the program to read as it reads a file."""
    def cell(value: Any) -> Any:
        if isinstance(value, (int, float)) and np.isfinite(float(value)):
            return value
        return None if pd.isna(value) else str(value)

    return [cell(value) for value in column.tolist()]
