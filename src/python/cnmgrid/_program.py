"""Runs the cnmgrid program, and turns what it says into Python's warnings and errors."""

import contextlib
import os
import re
import shutil
import subprocess
import sys
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

from ._options import FLAGS

BAD_INPUT = 2
"""The exit code for a fault in the data or the options."""

QUIET_SECONDS = 2
"""A search shows its progress only once it has run for this long."""


class CnmGridWarning(UserWarning):
    """Something to know before trusting an answer, such as a column that was left out."""


def find() -> str:
    """The program: the one that CNMGRID names, or the package's own, or the one on PATH."""
    named = os.environ.get("CNMGRID")
    own = shutil.which("cnmgrid", path=Path(__file__).parent / "program")
    found = shutil.which(named) if named else own or shutil.which("cnmgrid")
    if found is None:
        where = f"at '{named}', which CNMGRID names" if named else "in this package or on PATH"
        raise FileNotFoundError(f"There is no cnmgrid program {where}. Install the wheel, or set CNMGRID to its path.")
    return os.path.abspath(found)


def reworded(message: str) -> str:
    """The message with parameters in place of the command's flags. Users' own text, in quotes, stays as it is."""
    names = {flag: name for name, (flag, _) in FLAGS.items()} | {"--server": "server", "--threads": "threads"}

    def parameter(match: re.Match[str]) -> str:
        flag = match[0]
        if flag.replace("--no-", "--") in names and flag not in names:
            return f"{names[flag.replace('--no-', '--')]}=False"
        return f"`{names[flag]}`" if flag in names else flag

    return re.sub(r"(?<![^ (])'[^']*'|--[a-z-]+", parameter, message)


def failure(code: int, errors: str) -> Exception:
    """The exception for a run that ended with this code, having said this."""
    said = errors.partition("error: ")[2].strip() or f"cnmgrid ended with code {code}. {errors}".strip()
    return (ValueError if code == BAD_INPUT else RuntimeError)(reworded(said))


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


def run(arguments: list[str], folder: Path, progress: bool) -> str:
    """Runs a search in a folder, and returns its summary."""
    summary = folder / "summary.txt"

    # Only the `server` parameter may send a table away.
    environment = os.environ | {"CNMGRID_SERVER": ""}
    with summary.open("wb") as output:
        process = subprocess.Popen(
            [find(), *arguments],
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.PIPE,
        )
    try:
        lines = list(_follow(process, progress))
        code = process.wait()
    finally:
        stop(process)

    for line in lines:
        if line.startswith("warning: "):
            warnings.warn(reworded(line.removeprefix("warning: ")), CnmGridWarning, stacklevel=4)
    if code != 0:
        raise failure(code, "\n".join(lines))

    # Its last paragraph names files that are about to be removed.
    return summary.read_text(encoding="utf-8").rpartition("\n\n")[0]


def _follow(process: subprocess.Popen[bytes], progress: bool) -> Iterator[str]:
    """The lines of standard error that are not progress. Those are shown, each over the one before."""
    began = time.monotonic()
    width = 0
    for raw in process.stderr or ():
        line = raw.decode("utf-8", errors="replace").rstrip()
        if not re.match(r" *\d+% |Waiting for the server", line):
            yield line
        elif progress and time.monotonic() - began > QUIET_SECONDS:
            width = max(width, len(line))
            print(f"\r{line:{width}}", end="", file=sys.stderr, flush=True)
    if width > 0:
        print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)
