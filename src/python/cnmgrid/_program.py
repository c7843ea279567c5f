"""Runs the cnmgrid program, and turns its events into Python's warnings and errors."""

import contextlib
import json
import os
import shutil
import subprocess
import sys
import time
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ._options import FLAGS

Event = dict[str, Any]

BAD_INPUT = 2
"""The exit code for a fault in the data or the options."""

QUIET_SECONDS = 2
"""A search shows its progress only once it has run for this long."""


class CnmGridWarning(UserWarning):
    """Something to know before trusting an answer, such as a column that was left out."""

    code = "other"
    """Its kind, which stays the same when its words change."""


def find() -> str:
    """The program: the one that CNMGRID names, or the package's own, or the one on PATH."""
    named = os.environ.get("CNMGRID")
    own = shutil.which("cnmgrid", path=Path(__file__).parent / "program")
    found = shutil.which(named) if named else own or shutil.which("cnmgrid")
    if found is None:
        where = f"at '{named}', which CNMGRID names" if named else "in this package or on PATH"
        raise FileNotFoundError(f"There is no cnmgrid program {where}. Install the wheel, or set CNMGRID to its path.")
    return os.path.abspath(found)


def parameter(flag: str) -> str | None:
    """The name of the parameter for one of the command's flags, if there is one."""
    names = {given: name for name, (given, _) in FLAGS.items()} | {"--server": "server", "--threads": "threads"}
    return names.get(flag)


def warn(message: str, code: str, stacklevel: int) -> None:
    warning = CnmGridWarning(message)
    warning.code = code
    warnings.warn(warning, stacklevel=stacklevel + 1)


def events(lines: Iterable[bytes]) -> Iterator[Event]:
    """A line that is no event comes from the runtime, as when it crashes."""
    for line in lines:
        try:
            yield dict(json.loads(line))
        except (ValueError, TypeError):
            yield {"event": "crash", "message": line.decode(errors="replace").rstrip()}


def failure(status: int, told: list[Event]) -> Exception:
    """The exception for a run that ended with this status, having told this."""
    errors = [_worded(event) for event in told if event["event"] == "error"]
    said = errors or [f"cnmgrid ended with code {status}.", *(event["message"] for event in told)]
    return (ValueError if status == BAD_INPUT else RuntimeError)("\n".join(said))


def stop(process: subprocess.Popen[bytes]) -> None:
    """Ends a process and closes its pipes. It gets a moment to cancel its search on a server."""
    process.terminate()
    try:
        process.wait(timeout=5)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
    for pipe in filter(None, (process.stdin, process.stdout, process.stderr)):
        with contextlib.suppress(BrokenPipeError):
            pipe.close()


def run(arguments: list[str], folder: Path, progress: bool) -> tuple[bytes, list[Event]]:
    """Runs the program in a folder. Returns its output, and its events but for the progress."""
    output = folder / "output.txt"

    # Only the `server` parameter may send a table away.
    environment = os.environ | {"CNMGRID_SERVER": ""}
    with output.open("wb") as target:
        process = subprocess.Popen(
            [find(), *arguments, "--events"],
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=target,
            stderr=subprocess.PIPE,
        )
    try:
        told = list(_follow(process, progress))
        status = process.wait()
    finally:
        stop(process)

    for event in told:
        if event["event"] == "warning":
            warn(_worded(event), event["code"], stacklevel=4)
    if status != 0:
        raise failure(status, told)
    return output.read_bytes(), told


def _worded(event: Event) -> str:
    """Its message, with parameters in place of the command's flags."""
    def text(part: dict[str, Any]) -> str:
        name = parameter(part.get("flag", ""))
        if name is None:
            return str(part["text"])
        if part.get("off"):
            return f"{name}=False"
        return f"`{name}` {part['value']}" if "value" in part else f"`{name}`"

    return "".join(map(text, event["parts"]))


def _follow(process: subprocess.Popen[bytes], progress: bool) -> Iterator[Event]:
    """The events that are not progress. That is shown, each line over the one before."""
    began = time.monotonic()
    width = 0
    for event in events(process.stderr or ()):
        if event["event"] != "progress":
            yield event
        elif progress and time.monotonic() - began > QUIET_SECONDS:
            width = max(width, len(event["message"]))
            print(f"\r{event['message']:{width}}", end="", file=sys.stderr, flush=True)
    if width > 0:
        print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)
