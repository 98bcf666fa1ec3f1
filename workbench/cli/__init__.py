"""The `workbench` command. Each subcommand is a file here, imported only when it is used."""

import os
import sys
from contextlib import nullcontext
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from workbench.cli.console import expand_arguments, prepare_streams
from workbench.cli.window import open_demo, open_window
from workbench.core.error_log import explain
from workbench.core.errors import SettingError
from workbench.core.memory import reuse_freed_memory, starting_up, suit_threads
from workbench.core.version import VERSION

COMMANDS = (
    *("separate", "measure", "validate", "teach", "catalogue", "levels", "info", "selections"),
    *("mix", "compare", "listen", "results"),
)
INTERRUPTED = 130  # what shells report for Ctrl-C
_OWN_PROCESS = object()  # tells a real command from one that another program calls


class _Commands(click.Group):
    """Finds commands lazily, takes a file in place of one, and turns errors into messages."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        with starting_up() if ctx.obj is _OWN_PROCESS else nullcontext():
            command: click.Command = getattr(import_module(f"{__name__}.{cmd_name}"), cmd_name)
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        word = args[0]
        # A bare word that names no file is more likely a mistyped command.
        if word not in COMMANDS and (Path(word).suffix or os.path.lexists(word)):
            if len(args) > 1:
                ctx.fail("The window opens one file, and takes no options after it.")
            return word, click.Command(word, callback=lambda: open_window(Path(word))), []
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except SettingError as error:
            raise click.UsageError(str(error)) from error
        except (click.ClickException, click.Abort, click.exceptions.Exit, BrokenPipeError):
            raise
        except Exception as error:
            raise click.ClickException(explain(error)) from error
        except KeyboardInterrupt:
            click.echo("Stopped.", err=True)
            ctx.exit(INTERRUPTED)


@click.group(
    cls=_Commands,
    invoke_without_command=True,
    subcommand_metavar="[FILE | COMMAND ...]",
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="'workbench separate --help' lists the methods, with their presets and settings.",
)
@click.option(
    "--demo",
    is_flag=True,
    help="Open the demo. With no display, separate it into a new folder instead.",
)
@click.version_option(VERSION, message="Dolphin Workbench %(version)s")
@click.pass_context
def workbench(context: click.Context, demo: bool) -> None:
    """Pull hydrophone recordings apart into whistles, clicks and noise.

    With no command, opens the window, on FILE if one is given: a recording, a
    project, or a folder of results.
    """
    if demo and context.invoked_subcommand:
        context.fail("--demo takes no file or command.")
    if demo:
        open_demo()
    elif not context.invoked_subcommand:
        open_window(None)


def main() -> None:
    prepare_streams()
    if getattr(sys, "frozen", False):
        import multiprocessing

        multiprocessing.freeze_support()  # a worker of the bundle starts here, and never returns
    reuse_freed_memory()
    suit_threads()
    arguments = expand_arguments(sys.argv[1:]) if sys.platform == "win32" else sys.argv[1:]
    workbench(arguments, prog_name="workbench", windows_expand_args=False, obj=_OWN_PROCESS)
