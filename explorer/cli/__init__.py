"""The command line. Its modules import only Click at the top, so that `--help` answers at once."""

import atexit
import gc
import io
import logging
import os
import sys
from contextlib import suppress
from importlib import import_module
from typing import Any

import click

from explorer.cli.common import printable
from explorer.cli.flags import repeats
from explorer.cli.printing.terminal import is_terminal, say
from explorer.model.errors import ExplorerError, InputError, unknown
from explorer.model.own_rules import fault_of_a_rule

# As `--help` lists them. Each command is the function of that name in the module of that name.
_GROUPS = {
    "Solve": ("demo", "solve", "sweep", "colgen", "pricing"),
    "Prepare input": ("inspect", "convert", "generate"),
    "Look into runs": ("runs", "show", "check", "why", "replay", "compare", "query", "sql"),
    "Share runs": ("report", "plot", "export"),
    "Keep the database": ("delete", "db"),
}
COMMANDS = [name for names in _GROUPS.values() for name in names]
_REMEDIES: dict[tuple[str | None, str], str] = {
    ("solve", "while reading"): "the network itself is too large for the memory that is free",
    ("solve", "while preparing"): "every resource and every --via takes a number for each arc",
    ("solve", "while solving"): "--max-labels makes a solve stop sooner",
    ("pricing", "while solving"): "--max-labels makes a solve stop sooner",
    ("colgen", "while solving"): "--threads 1 searches one network at a time, and "
    "--pricing 'apd-nd; exact max-labels=N' makes a search stop sooner",
    ("colgen", "while solving the MIP"): "--mip-time 0 skips it",
}


class _Failure(click.ClickException):
    def __init__(self, message: str, exit_code: int) -> None:
        super().__init__("\n".join(map(printable, message.splitlines())))
        self.exit_code = exit_code  # type: ignore[misc]


def _out_of_memory(error: MemoryError, command: str | None) -> str:
    """The first note names the innermost activity."""
    when = "".join(getattr(error, "__notes__", ())[:1])
    remedy = _REMEDIES.get((command, when))
    return f"out of memory {when}".rstrip() + (f"; {remedy}" if remedy else "")


def _command(name: str) -> click.Command:
    command: click.Command = getattr(import_module(f"explorer.cli.commands.{name}"), name)
    return command


class _Commands(click.Group):
    def __call__(self, *args: Any, **settings: Any) -> Any:
        # As a program: collecting garbage during imports and at exit would be a third of a small solve.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
        try:
            return super().__call__(*args, **settings)
        except SystemExit as end:
            from explorer.system.waiting import work_is_left

            if work_is_left() and isinstance(end.code, int):
                # All is stored and printed, and a cancelled MIP may take many seconds to notice.
                with suppress(OSError):
                    sys.stdout.flush()
                os._exit(end.code)
            raise

    def list_commands(self, ctx: click.Context) -> list[str]:
        return COMMANDS

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            if ctx.resilient_parsing:
                return None
            ctx.fail(unknown("command", cmd_name, COMMANDS))
        return _command(cmd_name)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, rest = super().resolve_command(ctx, args)
        if command is not None and not ctx.resilient_parsing:
            repeats.mind(click.Context(command, ctx, name), rest)
        return name, command, rest

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, COMMANDS))
        for title, names in _GROUPS.items():
            with formatter.section(title):
                formatter.write_dl(
                    [(name.ljust(width), _command(name).get_short_help_str(sys.maxsize)) for name in names]
                )

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return self._invoke(ctx)
        except click.ClickException as error:
            if not is_terminal(err=True):
                raise
            error.show(text := io.StringIO())  # Click would leave long lines to break anywhere
            for line in text.getvalue().splitlines():
                say(line, err=True, indent=2)
            ctx.exit(error.exit_code)

    def _invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except Exception as error:
            if fault := fault_of_a_rule(error):
                raise _Failure(fault, 1) from None
            if isinstance(error, MemoryError):
                raise _Failure(_out_of_memory(error, ctx.invoked_subcommand), 1) from None
            # After a broken pipe, Click ends quietly.
            if isinstance(error, ExplorerError | OSError) and not isinstance(error, BrokenPipeError):
                raise _Failure(str(error), 2 if isinstance(error, InputError) else 1) from None
            raise


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage(), err=True, indent=2)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="\b\nExample:\n  explorer solve network.json",
)
@click.version_option(package_name="adbs-explorer", prog_name="explorer")
@click.pass_context
def main(context: click.Context) -> None:
    """Shortest paths with resource constraints by ADBS, with every iteration stored in DuckDB."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal's encoding lacks
    logger, notices = logging.getLogger("explorer"), _Notices()
    logger.addHandler(notices)
    context.call_on_close(lambda: logger.removeHandler(notices))
