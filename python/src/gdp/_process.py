"""Finds the gdp program, and has it answer one request.

`gdp pipe` reads a request as one line of JSON, and writes lines of JSON: text as it is printed,
and last the answer. It stops its work when its input goes on or ends, so it cannot outlive us.
"""

import contextlib
import functools
import json
import os
import shutil
import subprocess
import sys
import threading
import warnings
from collections.abc import Callable, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any, TypedDict

from gdp._errors import Error, Fault, Interrupted, ModelError, ModelWarning
from gdp._result import Result

Option = bool | int | float | str
Listener = Callable[[str], object]

_PROGRAM = "gdp.exe" if sys.platform == "win32" else "gdp"
_PATIENCE = 5.0  # seconds that an interrupted solve has to report its best point
_GLANCE = 0.1  # seconds between looks for Ctrl-C, which does not end a wait on Windows


class Request(TypedDict, total=False):
    """What to run and what to report. The type Request of package interp explains the fields."""

    path: str
    text: str
    script: bool
    relax: bool
    using: str
    set: dict[str, str]
    options: dict[str, str]
    start: dict[str, float]
    values: bool
    evaluate: list[str]
    duals: bool


def executable() -> str:
    """Return the program's path: $GDP_BINARY, else the one installed with us, else the PATH's."""
    path = os.environ.get("GDP_BINARY") or _installed() or shutil.which("gdp")
    if path is None:
        raise Error("the program gdp was not found: put it on the PATH, or name it in GDP_BINARY")
    return path


@functools.cache
def _installed() -> str | None:
    places = [Path(__file__).parent.parent / "bin" / _PROGRAM]  # after `pip install --target`
    with contextlib.suppress(metadata.PackageNotFoundError):
        files = metadata.files("conic-gdp") or []
        places += [Path(file.locate()) for file in files if file.name == _PROGRAM]
    return next((str(place.resolve()) for place in places if place.is_file()), None)


def version() -> str:
    """Return the program's version, such as "0.1.0"."""
    try:
        banner = subprocess.check_output([executable(), "-v"], text=True)
    except (OSError, subprocess.CalledProcessError) as error:
        raise Error(f"gdp could not be run: {error}") from error
    return banner.split()[-1]


def option_texts(options: Mapping[str, Option | None]) -> dict[str, str]:
    """Return options as the command line takes them. None leaves an option as it is."""
    return {
        name: str(value).lower() if isinstance(value, bool) else str(value)
        for name, value in options.items()
        if value is not None
    }


def echo(text: str) -> None:
    """Show gdp's output as it comes, also where sys.stdout is a notebook's."""
    print(text, end="", flush=True)


def ask(request: Request, listener: Listener | None = None) -> Result:
    """Run a request. The listener is given what gdp prints, as it comes."""
    line = json.dumps(request, allow_nan=False).encode() + b"\n"
    exchange = _Exchange(listener)
    try:
        exchange.send(line)
        exchange.wait()
    except KeyboardInterrupt:
        exchange.stop()
        raise Interrupted(exchange.result()) from None
    finally:
        exchange.close()

    for warning in exchange.warnings:
        warnings.warn(warning, ModelWarning, stacklevel=4)
    exchange.check()
    result = exchange.result()
    assert result is not None
    return result


class _Exchange:
    """A running `gdp pipe`. A thread reads it, so that Ctrl-C cannot cut a line in two."""

    def __init__(self, listener: Listener | None) -> None:
        self.warnings: list[str] = []
        self._listener = listener
        self._output: list[str] = []
        self._stray: list[str] = []
        self._answer: dict[str, Any] | None = None
        self._failure: Exception | None = None
        self._finished = threading.Event()
        self._process = _start()
        threading.Thread(target=self._read, daemon=True).start()

    def send(self, data: bytes) -> None:
        assert self._process.stdin is not None
        with contextlib.suppress(OSError):  # it has ended, and check says why
            self._process.stdin.write(data)
            self._process.stdin.flush()

    def wait(self) -> None:
        while not self._finished.wait(_GLANCE):
            pass

    def stop(self) -> None:
        self.send(b"\n")
        self._finished.wait(_PATIENCE)

    def close(self) -> None:
        assert self._process.stdin is not None
        self._process.kill()
        self._process.wait()
        with contextlib.suppress(OSError):
            self._process.stdin.close()

    def _read(self) -> None:
        assert self._process.stdout is not None
        try:
            with self._process.stdout as lines:
                for line in lines:
                    self._take(line)
        except Exception as error:  # the listener's, which check raises in the caller's thread
            self._failure = error
        finally:
            self._finished.set()

    def _take(self, line: bytes) -> None:
        try:
            message = json.loads(line)
        except ValueError:
            message = None
        match message:
            case {"output": str(text)}:
                self._output.append(text)
                if self._listener is not None:
                    self._listener(text)
            case {"warning": str(text)}:
                self.warnings.append(text)
            case {"answer": dict(answer)}:
                self._answer = answer
            case _:
                self._stray.append(line.decode(errors="replace"))

    def check(self) -> None:
        """Raise what went wrong, if anything did."""
        if self._failure is not None:
            raise self._failure
        if self._answer is None:
            status = self._process.returncode
            raise Error(f"gdp ended with status {status} and no answer\n{''.join(self._stray)}")
        if "faults" in self._answer:
            faults = [Fault(**fault) for fault in self._answer["faults"]]
            raise ModelError(self._answer["error"], faults)
        if "error" in self._answer:
            raise Error(self._answer["error"])

    def result(self) -> Result | None:
        if self._answer is None or self._answer.keys() == {"error"}:
            return None
        return Result(self._answer, "".join(self._output))


def _start() -> subprocess.Popen[bytes]:
    # The program gets a group of its own, so that Ctrl-C at a terminal reaches it only through us.
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
    try:
        return subprocess.Popen(
            [executable(), "pipe"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
            creationflags=flags,
        )
    except OSError as error:
        raise Error(f"gdp could not be run: {error}") from error
