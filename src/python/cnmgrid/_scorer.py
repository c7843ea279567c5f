"""Scores rows through one process that stays up, so that a loop pays for a single start."""

import json
import os
import subprocess
import tempfile
import threading
import weakref
from collections.abc import Callable
from pathlib import Path
from typing import Any

from . import _program

Row = dict[str, Any]


class Scorer:
    """Its process starts on first use, and ends when this is collected or Python exits."""

    def __init__(self, result: bytes) -> None:
        self.result = result
        self.forget()
        _scorers.add(self)

    def forget(self) -> None:
        """Leaves any process to whoever started it."""
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._close: Callable[[], object] = lambda: None

    def __reduce__(self) -> tuple[type["Scorer"], tuple[bytes]]:
        return Scorer, (self.result,)

    def score(self, rows: list[Row]) -> list[Row]:
        with self._lock:
            try:
                if self._process is None or self._process.poll() is not None:
                    self._start()
                answer = self._ask(rows)
            except BaseException:
                # An answer that was cut off would be taken for the next one.
                self._close()
                raise
        if "error" in answer:
            raise ValueError(answer["error"])
        return list(answer["rows"])

    def _start(self) -> None:
        self._close()
        with tempfile.TemporaryDirectory(prefix="cnmgrid-") as folder:
            Path(folder, "result.json").write_bytes(self.result)
            pipe = subprocess.PIPE

            # It is ended by a signal that lets it remove nothing, so .NET must make no diagnostic sockets.
            environment = os.environ | {"DOTNET_EnableDiagnostics": "0"}
            command = [_program.find(), "score", folder, "--events"]
            self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, env=environment)
            self._close = weakref.finalize(self, _stop, self._process, os.getpid())

            # Once it answers, it has read the file.
            self._ask([])

    def _ask(self, rows: list[Row]) -> Row:
        process = self._process
        assert process and process.stdin and process.stdout and process.stderr
        try:
            process.stdin.write(json.dumps({"rows": rows}, allow_nan=False).encode() + b"\n")
            process.stdin.flush()
            line = process.stdout.readline()
        except BrokenPipeError:
            line = b""
        if not line:
            raise _program.failure(process.wait(), list(_program.events(process.stderr)))
        return dict(json.loads(line))


def _stop(process: subprocess.Popen[bytes], owner: int) -> None:
    if owner == os.getpid():
        _program.stop(process)


def _leave_to_parent() -> None:
    """A fork must not share its parent's pipes, nor wait for a lock that another thread of the parent held."""
    for scorer in _scorers:
        scorer.forget()


_scorers: weakref.WeakSet[Scorer] = weakref.WeakSet()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_leave_to_parent)
