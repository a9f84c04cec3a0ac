"""The entry point: picks the command, and turns failures into a sentence and an exit status."""

import contextlib
import os
import signal
import sys
import threading
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from sirtui import __version__
from sirtui.cli.messages import tell
from sirtui.errors import SirtuiError

# Each is the function of that name in the module of that name.
COMMANDS = [
    *("explore", "summary", "export", "plot", "compare"),
    *("sweep", "seek", "sensitivity", "ensemble", "data", "fit", "models", "presets"),
]
_OWN_OPTIONS = ("--help", "-h", "--version", "--install-completion", "--show-completion")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"sirtui {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Explore epidemic models in the terminal.

    With no command the app opens: try `sirtui`, `sirtui measles` or `sirtui --r0 2.5`.
    """


def build_app(only: str = "") -> typer.Typer:
    settings = {"help_option_names": ["--help", "-h"]}
    app = typer.Typer(cls=_Commands, rich_markup_mode=None, pretty_exceptions_enable=False, context_settings=settings)
    app.callback()(_root)
    for name in [only] if only else COMMANDS:
        app.command(name)(getattr(import_module(f"sirtui.cli.{name}"), name))
    return app


def _with_command(arguments: list[str]) -> list[str]:
    """`sirtui measles` means `sirtui explore measles`; a word that is nearly a command is left to be refused."""
    first = arguments[0] if arguments else "-"
    if first in COMMANDS or first in _OWN_OPTIONS:
        return arguments
    if first.isalpha() and not os.path.exists(first):
        from difflib import get_close_matches

        from sirtui.cli.options import complete_preset

        if first not in complete_preset(first) and get_close_matches(first, COMMANDS, cutoff=0.75):
            return arguments
    return ["explore", *arguments]


class _Commands(TyperGroup):
    """Completes `sirtui mea` and `sirtui --r` as well as the commands, since those open the app."""

    def shell_complete(self, ctx: Any, incomplete: str) -> list[Any]:
        found = super().shell_complete(ctx, incomplete)
        explore = self.commands["explore"]
        own = explore.params[0].shell_complete(ctx, incomplete) if incomplete else []
        return [*found, *own, *(explore.shell_complete(ctx, incomplete) if incomplete.startswith("-") else [])]


def main(arguments: list[str]) -> int:
    arguments = arguments if "_SIRTUI_COMPLETE" in os.environ else _with_command(arguments)
    try:
        build_app(arguments[0] if arguments and arguments[0] in COMMANDS else "")(arguments, prog_name="sirtui")
    except SirtuiError as error:
        tell(f"Error: {error}")
        return error.exit_code
    except SystemExit as stop:
        # typer answers a closed pipe with status 1, but `| head` is no failure.
        return 0 if isinstance(stop.__context__, BrokenPipeError) else int(stop.code or 0)
    except MemoryError:
        tell("Error: There is not enough memory for this.")
        return 1
    except OSError as error:
        tell(f"Error: {error.strerror or error}.")
        return 1
    return 0


def run() -> None:
    # The matrices are tiny, so the threads of a BLAS library would only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Leaving by an exception lets a half-written file be removed.
    for name in ("SIGHUP", "SIGTERM"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) is not signal.SIG_IGN:
            signal.signal(getattr(signal, name), lambda number, _: sys.exit(128 + number))
    status = main(sys.argv[1:])
    try:
        sys.stdout.flush()
    except OSError:
        with contextlib.suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    if status and any(thread.name.startswith("chunks") for thread in threading.enumerate()):
        os._exit(status)  # Python would wait for the chunks under way, which cannot be stopped.
    sys.exit(status)
