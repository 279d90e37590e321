"""The command line. Its modules import only Click at the top, so that `--help` answers at once."""

import atexit
import gc
import io
import logging
import sys
from importlib import import_module
from typing import Any

import click

from explorer.cli.common import printable
from explorer.model.errors import ExplorerError, InputError, unknown

# In the order of `--help`. Each command is the function of that name in the module of that name.
COMMANDS = [
    "demo",
    "solve",
    "sweep",
    "colgen",
    "pricing",
    "generate",
    "inspect",
    "convert",
    "runs",
    "show",
    "sql",
    "query",
    "check",
    "replay",
    "why",
    "compare",
    "export",
    "report",
    "plot",
    "delete",
    "db",
]


class _Failure(click.ClickException):
    def __init__(self, message: str, exit_code: int) -> None:
        super().__init__("\n".join(map(printable, message.splitlines())))
        self.exit_code = exit_code  # type: ignore[misc]


class _Commands(click.Group):
    def __call__(self, *args: Any, **settings: Any) -> Any:
        # As a program: collecting garbage during imports and at exit would be a third of a small solve.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
        return super().__call__(*args, **settings)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return COMMANDS

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            if ctx.resilient_parsing:
                return None
            ctx.fail(unknown("command", cmd_name, COMMANDS))
        command: click.Command = getattr(import_module(f"explorer.cli.{cmd_name}"), cmd_name)
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except ExplorerError as error:
            raise _Failure(str(error), 2 if isinstance(error, InputError) else 1) from None
        except MemoryError:
            raise _Failure("out of memory; --max-labels makes a solve stop sooner", 1) from None
        except BrokenPipeError:
            raise  # Click ends quietly
        except OSError as error:
            raise _Failure(str(error), 1) from None


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        click.echo(printable(record.getMessage()), err=True)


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
