"""A server's named models, and its other routes."""

import json
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode

import pandas as pd

from . import _program, _table
from ._analysis import ROWS_PER_REQUEST, Analysis, snake_case, tidy


@dataclass
class Server:
    """A CnmGrid server, with its key in CNMGRID_API_KEY. A method that reads a model takes its newest by default."""

    url: str

    def request(self, method: str, route: str, body: Any = None) -> Any:
        """Calls any route below /v1/ that takes and gives JSON, such as those of sources, schedules and webhooks."""
        with tempfile.TemporaryDirectory(prefix="cnmgrid-") as temporary:
            Path(temporary, "body.json").write_text(json.dumps(body), encoding="utf-8")
            answer = self._run(["api", method, route, "--body=@body.json"], Path(temporary))
        return json.loads(answer or b"null")

    def publish(self, name: str, analysis: Analysis, alias: str | None = None) -> int:
        """Makes an analysis that was fitted on this server a model's next version, and returns its number."""
        if getattr(analysis, "search_id_", None) is None:
            raise ValueError("Only a search on the server can be published. Fit it with `server` first.")
        route = f"models/{quote(name, safe='')}"
        version = int(self.request("POST", f"{route}/versions", {"searchId": analysis.search_id_})["version"])
        if alias is not None:
            self.request("PUT", f"{route}/aliases/{quote(alias, safe='')}", {"version": version})
        return version

    def assign(self, name: str, X: Any, version: int | None = None, alias: str | None = None) -> pd.DataFrame:
        """As `Analysis.assign`, with a named model. One version scores all the rows."""
        frame = _table.as_frame(X, least_rows=1)
        names = _table.Names(frame.columns).sent
        rows = [dict(zip(names, row)) for row in zip(*(_table.cells(column) for _, column in frame.items()))]
        choice, answers = _choice(version, alias), []
        for start in range(0, len(rows), ROWS_PER_REQUEST // 10):
            part = {"rows": rows[start:start + ROWS_PER_REQUEST // 10]}
            scored = self.request("POST", f"models/{quote(name, safe='')}/score?{urlencode(choice)}", part)
            choice = {"version": scored["version"]}
            answers += scored["rows"]
        return tidy(pd.DataFrame(answers, index=frame.index).rename(columns=snake_case))

    def drift(self, name: str, X: Any, version: int | None = None, alias: str | None = None) -> dict[str, Any]:
        """As `Analysis.drift`, with a named model."""
        frame = _table.as_frame(X, least_rows=1)
        flags = [f"--{key}={value}" for key, value in _choice(version, alias).items()]
        with tempfile.TemporaryDirectory(prefix="cnmgrid-") as temporary:
            _table.write(frame, _table.Names(frame.columns), [], Path(temporary, "data.csv"))
            words = ["models", "drift", name, "data.csv", "--json", *flags, *_table.READING]
            return dict(json.loads(self._run(words, Path(temporary))))

    def _run(self, words: list[str], folder: Path) -> bytes:
        return _program.run([*words, f"--server={self.url}"], folder, progress=False)[0]


def _choice(version: int | None, alias: str | None) -> dict[str, Any]:
    return {key: value for key, value in {"version": version, "alias": alias}.items() if value is not None}
