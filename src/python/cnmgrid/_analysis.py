"""The estimator. All its statistics are the program's."""

import html
import json
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, ClusterMixin, clone
from sklearn.utils.validation import check_is_fitted

from . import _program, _table
from ._options import Options
from ._scorer import Scorer

ROWS_PER_REQUEST = 10_000
ANSWER_COLUMNS = ["cluster", "probability", "outlier", "log_density", "outlier_score"]


@dataclass(kw_only=True, eq=False, repr=False)
class Analysis(ClusterMixin, BaseEstimator, Options):  # type: ignore[misc]
    """Finds the clusters and the outliers in a table, as `cnmgrid analyze` does.

    For a data frame, each result has the frame's index. For an array, it is an array.

    Attributes
    ----------
    labels_ : Each row's cluster, from 0; -1 for a row that has none.
    outliers_ : Whether each row is flagged.
    outlier_scores_ : Higher for a stranger row.
    n_clusters_ : The number of clusters; with `by`, the most in any group.
    columns_ : The numeric columns that were modelled.
    types_ : The kind of every modelled column, by its label: number, count, rating, category or angle.
    grid_ : A frame of the models that were tried.
    groups_ : With `by`, a frame with a row for each group; otherwise None.
    search_id_ : With `server`, the id of its search there; otherwise None.
    changes_ : After `rerun`, what differs from the earlier answer, as in changes.json; otherwise None.
    summary_, report_, result_ : The command's summary, its report as HTML, and its result.json.

    Parameters
    ----------
    server : The URL of a server to search on, with its key in CNMGRID_API_KEY.
    threads : How many cores to use here. By default, all.
    progress : Whether a long search shows how far it is.
    """

    server: str | None = None
    threads: int | None = None
    progress: bool = True

    def fit(self, X: Any, y: Any = None) -> "Analysis":
        """Searches a data frame or an array, in which NaN is a missing value. `y` is ignored."""
        return self._search(X, stored={})

    def predict(self, X: Any) -> Any:
        """Each row's cluster, from 0; -1 for a row that has none."""
        return _like(X, self.assign(X)["cluster"])

    def predict_proba(self, X: Any) -> Any:
        """Each row's probability of being in each cluster."""
        answers = self._answers(X)
        if "probabilities" not in answers and answers["cluster"].notna().any():
            raise ValueError("A plain mixture gives only the probability of a row's own cluster. See `assign`.")
        given = [row if isinstance(row, list) else [] for row in answers.get("probabilities", answers["cluster"])]
        padded = [row + [0 if row else np.nan] * (self.n_clusters_ - len(row)) for row in given]
        return _like(X, pd.DataFrame(padded, index=answers.index, columns=range(self.n_clusters_), dtype=float))

    def score_samples(self, X: Any) -> Any:
        """The logarithm of the density at each row, which is lower for a stranger one."""
        return _like(X, self.assign(X)["log_density"])

    def score(self, X: Any, y: Any = None) -> float:
        """The mean of `score_samples`."""
        return float(self.assign(X)["log_density"].mean())

    def assign(self, X: Any) -> pd.DataFrame:
        """A frame of each row's cluster, probability, outlier flag, log density, outlier score and any label."""
        answers = self._answers(X)
        return tidy(answers).assign(**({"label": answers["label"].to_numpy()} if "label" in answers else {}))

    def choose(self, clusters: int | None = None, structures: Any = None, families: Any = None) -> "Analysis":
        """Another answer from the same search, as a new estimator. It reuses the fits, but no bootstrap."""
        check_is_fitted(self)
        if self._kept is None:
            raise ValueError("A pickled or copied estimator keeps no data to choose from. Fit it again first.")
        choice = {"--clusters": clusters, "--structures": structures, "--families": families}
        words = [f"{flag}={_table.joined(value)}" for flag, value in choice.items() if value is not None]
        with tempfile.TemporaryDirectory(prefix="cnmgrid-") as temporary:
            Path(temporary, "result.json").write_bytes(self._scorer.result)
            changes, _ = _program.run(["choose", ".", "--dry-run", *words], Path(temporary), progress=False)
        chosen: Analysis = clone(self)
        chosen.set_params(**{str(_program.parameter(flag)): value for flag, value in json.loads(changes).items()})
        return chosen._search(*self._kept)

    def rerun(self, X: Any, steady: bool = False) -> "Analysis":
        """The same search on new rows, as a new estimator whose clusters keep their numbers. It runs on this machine.

        With `steady`, it keeps this answer unless the rows have plainly moved. With `id`, rows are matched by it.
        """
        check_is_fitted(self)
        earlier = (self._kept[1] if self._kept else {}) | {"result.json": self._scorer.result}
        words = ["rerun", ".", "--data=data.csv", *(["--steady"] if steady else [])]
        again: Analysis = clone(self)
        return again._search(self._named(X), earlier, words)

    def drift(self, X: Any) -> dict[str, Any]:
        """How new rows differ from the fitted ones: `drifted`, `sentences`, and `columns`, the most changed first."""
        check_is_fitted(self)
        frame = _table.as_frame(self._named(X), least_rows=1)
        with tempfile.TemporaryDirectory(prefix="cnmgrid-") as temporary:
            folder = Path(temporary)
            _table.write(frame, _table.Names(frame.columns), [self.by], folder / "data.csv")
            for name, content in ({"result.json": self._scorer.result} | getattr(self, "_baseline", {})).items():
                (folder / name).write_bytes(content)
            found, _ = _program.run(["drift", ".", "data.csv", "--json", *_table.READING], folder, progress=False)
        return dict(json.loads(found))

    def __getstate__(self) -> dict[str, Any]:
        state = dict(super().__getstate__())
        return state | {"_kept": None} if "_kept" in state else state

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def _more_tags(self) -> dict[str, bool]:
        """The same for scikit-learn before 1.6."""
        return {"allow_nan": True}

    def _repr_html_(self) -> str | None:
        if not hasattr(self, "report_"):
            return None
        return (
            '<iframe title="Report" sandbox="allow-downloads" style="width: 100%; height: 48rem; border: 0" '
            f'srcdoc="{html.escape(self.report_)}"></iframe>'
        )

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        report = self._repr_html_()
        return {"text/plain": self.summary_, "text/html": report} if report else {"text/plain": repr(self)}

    def _named(self, X: Any) -> Any:
        """An array gets the names of the fitted columns, if those had any."""
        if _table.has_names(X) or not hasattr(self, "feature_names_in_"):
            return X
        return _table.as_frame(X, least_rows=1).set_axis(self._names.labels, axis=1)

    def _search(self, X: Any, stored: dict[str, bytes], command: list[str] | None = None) -> "Analysis":
        """`stored` holds files of an earlier search. `command` takes the place of a new search."""
        frame = _table.as_frame(X, least_rows=3)
        names = _table.Names(frame.columns)
        place = {"--server": self.server, "--threads": self.threads}
        words = _table.flags(self.get_params(), names) + [f"{flag}={v}" for flag, v in place.items() if v is not None]
        words += _table.declared_types(frame, names)
        with tempfile.TemporaryDirectory(prefix="cnmgrid-") as temporary:
            folder = Path(temporary)
            _table.write(frame, names, [self.by, self.labels, self.truth, self.id], folder / "data.csv")
            for name, content in stored.items():
                (folder / name).write_bytes(content)
            command = command or ["analyze", "data.csv", "--out=.", *_table.READING, *words]
            _, told = _program.run(command, folder, self.progress)
            brief = next(event["result"] for event in told if event["event"] == "result")
            self._read_results(folder, names)
            rows = _read(folder / "rows.csv", usecols=brief["answerColumns"])
            fits = _files(folder, "fits.db*") | (_files(folder, "rows.csv") if self.id is not None else {})

        self.search_id_ = next((event["searchId"] for event in told if "searchId" in event), None)
        self.summary_ = "\n".join(brief["findings"] + brief["details"])
        self.n_clusters_: int = brief["clusters"]
        snapshot = frame.copy() if _table.has_names(X) else frame.to_numpy(copy=True)
        self._kept: tuple[Any, dict[str, bytes]] | None = (snapshot, fits)
        self.n_features_in_ = frame.shape[1]
        self.__dict__.pop("feature_names_in_", None)
        if all(isinstance(label, str) for label in frame.columns):
            self.feature_names_in_ = np.asarray(frame.columns, dtype=object)

        # The program leaves a row of totals out of its file, which would shift the rest.
        answers = tidy(rows.set_axis(frame.index)) if len(rows) == len(frame) else self.assign(X)
        self.labels_ = _like(X, answers["cluster"])
        self.outliers_ = _like(X, answers["outlier"])
        self.outlier_scores_ = _like(X, answers["outlier_score"])
        return self

    def _read_results(self, folder: Path, names: _table.Names) -> None:
        saved = (folder / "result.json").read_bytes()
        self.result_ = json.loads(saved)
        self.report_ = (folder / "report.html").read_text(encoding="utf-8")
        data = self.result_["data"]
        self.columns_ = [names.label(name) for name in data["columns"]]
        kinds = {names.label(name): column["kind"] for column in data.get("types", []) for name in _sources(column)}
        self.types_ = dict.fromkeys(self.columns_, "number") | kinds
        self.grid_ = pd.DataFrame(self.result_.get("grid", [])).rename(columns=snake_case)
        self.groups_ = None
        if "groups" in self.result_:
            groups = self.result_["groups"]
            table = _read(folder / "groups.csv").iloc[:, 1:]
            self.groups_ = table.set_axis(pd.Index([group["name"] for group in groups], name=self.by))
        self._baseline = _files(folder, "baseline.json")
        self.changes_ = json.loads(_files(folder, "changes.json").get("changes.json", b"null"))
        self._names = names
        self._scorer = Scorer(saved)

    def _answers(self, X: Any) -> pd.DataFrame:
        """The program's answer for each row, as it gives them."""
        check_is_fitted(self)
        frame = _table.as_frame(X, least_rows=1)
        if not _table.has_names(X):
            if frame.shape[1] != self.n_features_in_:
                given, fitted = frame.shape[1], self.n_features_in_
                raise ValueError(f"X has {given} features, but Analysis is expecting {fitted} features as input.")
            frame.columns = self._names.labels

        data = self.result_["data"]
        worded = [column for column in data.get("types", []) if "levels" in column or "period" in column]
        optional = [name for column in worded for name in _sources(column)]
        sent = [name for name in data["columns"] if name not in optional]
        sent += [name for name in optional if self._names.is_in(frame, name)]
        if not sent:
            raise ValueError(f"The table has none of the model's columns, such as {self._names.label(optional[0])!r}.")
        sent += [each["column"] for each in data.get("constants", []) if self._names.is_in(frame, each["column"])]
        columns = {name: self._names.take(frame, name) for name in sent}
        if by := self.result_["options"].get("by"):
            columns[by] = _table.texts(self._names.take(frame, by))
        answers = []
        for start in range(0, len(frame), ROWS_PER_REQUEST):
            cells = [_table.cells(column.iloc[start:start + ROWS_PER_REQUEST]) for column in columns.values()]
            answers += self._scorer.score([dict(zip(columns, row)) for row in zip(*cells)])
        found = pd.DataFrame(answers, index=frame.index).rename(columns=snake_case)
        for reason, count in found.get("reason", pd.Series(dtype=object)).value_counts().items():
            _program.warn(f"No cluster for {count} of the {len(found)} rows. {reason}", "rows-not-scored", stacklevel=3)
        for warning, count in found.get("warning", pd.Series(dtype=object)).value_counts().items():
            _program.warn(f"In {count} of the {len(found)} rows: {warning}", "new-levels", stacklevel=3)
        return found if "cluster" in found else found.assign(cluster=np.nan)


Analysis.__doc__ = f"{Analysis.__doc__}{Options.__doc__}"


def _read(path: Path, **options: Any) -> pd.DataFrame:
    return pd.read_csv(path, float_precision="round_trip", low_memory=False, **options)


def _files(folder: Path, pattern: str) -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in folder.glob(pattern)}


def _sources(column: dict[str, Any]) -> list[str]:
    """The table's columns that make one of the model's: itself, or its one-hot columns."""
    return list(column.get("indicators", [column["name"]]))


def tidy(answers: pd.DataFrame) -> pd.DataFrame:
    """The program counts clusters from 1, and leaves a row that it cannot score blank."""
    answers = answers.reindex(columns=ANSWER_COLUMNS)
    cluster = answers["cluster"].fillna(0).astype(int) - 1
    return answers.assign(cluster=cluster.to_numpy(), outlier=answers["outlier"].eq(True).to_numpy())


def _like(X: Any, result: Any) -> Any:
    return result if isinstance(X, pd.DataFrame) else result.to_numpy(copy=True)


def snake_case(name: str) -> str:
    return re.sub("(?=[A-Z])", "_", name).lower()
