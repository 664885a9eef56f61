"""The command line. Commands import the library when they run, which keeps `--help` quick."""

import gc
import io
import os
import sys
import threading
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn, TextIO

from cyclopts import App, CycloptsError

from exactfront import memory
from exactfront._version import __version__
from exactfront.cli import algorithms, campaigns, certificates, models, questions, results, searches
from exactfront.cli.arguments import explain
from exactfront.errors import InputError, InputWarning, NotStarted

_REFUSED, _STOPPED, _BUG, _INTERRUPTED = 2, 3, 70, 130

_MODULES = searches, results, certificates, questions, models, campaigns, algorithms
_COMMANDS = {command.__name__: command for module in _MODULES for command in module.COMMANDS}


def _app(first: str) -> App:
    """If the first argument names a command, it has only that one, since each takes a moment."""
    app = App(
        name="exactfront",
        help="Complete Pareto fronts of multi-objective integer programs.",
        version=__version__,
        help_format="plaintext",
        result_action="return_value",
        suppress_keyboard_interrupt=False,
    )
    for place, name in enumerate([first] if first in _COMMANDS else _COMMANDS):
        app.command(_COMMANDS[name], sort_key=place)
    if first not in _COMMANDS:
        app.command(models.generate).sort_key = app["convert"].sort_key
    return app


def execute(arguments: Sequence[str]) -> int:
    """Run one command and return its exit code."""
    try:
        return _execute(arguments)
    except MemoryError:
        return _fail_for_memory(arguments)


def _execute(arguments: Sequence[str]) -> int:
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = _show_warning
        try:
            with memory.named():
                app = _app(arguments[0] if arguments else "")
                try:
                    return int(app(arguments, exit_on_error=False, print_error=False) or 0)
                except CycloptsError as error:
                    raise InputError(explain(error)) from None
        except InputError as error:
            return _fail(str(error))
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            return _fail(f"{place}{error.strerror or error}")
        except KeyboardInterrupt:
            return _fail("interrupted", _INTERRUPTED)
        except NotStarted as stop:
            return _fail(f"stopped, as {stop}; nothing was written", _STOPPED)
        except (SystemExit, MemoryError):
            raise
        except BaseException as error:  # A panic in Polars is no `Exception`.
            from exactfront.cli.failure import report

            return _fail(report(error, arguments), _BUG)


def main() -> NoReturn:
    sys.stdout, sys.stderr = _forgiving(sys.stdout), _forgiving(sys.stderr)
    # Imports make many lasting objects. Scanning them, now and at exit, is a fifth of a short run.
    gc.set_threshold(100_000)
    arguments = sys.argv[1:]
    # A campaign watches its own jobs.
    if not memory.ulimits() or arguments[:1] == ["run"]:
        _leave(execute(arguments))
    from exactfront.cli.limited import watched

    code = watched(arguments, _execute, _leave)
    _leave(_fail_for_memory(arguments) if code is None else code)


def _leave(code: int) -> NoReturn:
    if any(thread.name == "search" for thread in threading.enumerate()):
        # An orderly exit would wait for a solver that has not heard the stop, or crash it.
        os._exit(code)
    gc.freeze()
    sys.exit(code)


class _Output(io.FileIO):
    """A reader that leaves early, such as `head`, changes neither the run nor its exit code."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except BrokenPipeError:
            return len(data)


def _forgiving(stream: TextIO | None) -> TextIO:
    """The stream, which may be closed or lack some characters, as one that takes any text."""
    raw = _Output(stream.fileno(), "w", closefd=False) if stream else _Output(os.devnull, "w")
    encoding = stream.encoding if stream else "utf-8"
    return io.TextIOWrapper(raw, encoding, errors="replace", write_through=True)


def _fail(message: str, code: int = _REFUSED) -> int:
    print(f"exactfront: {message}", file=sys.stderr)
    return code


def _fail_for_memory(arguments: Sequence[str]) -> int:
    from exactfront.cli.failure import lack_of_memory

    return _fail(lack_of_memory(arguments), _STOPPED)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"exactfront: warning: {message}", file=sys.stderr)
