"""`workbench [FILE | DIR]` and `workbench --demo`: the only commands that load Qt."""

import os
import sys
import tempfile
from pathlib import Path

import click

from workbench.core.errors import WorkbenchError, reason
from workbench.core.memory import starting_up


def has_display() -> bool:
    if sys.platform in ("win32", "darwin"):
        return True
    # Qt's other platforms, such as offscreen and vnc, need no display server.
    platform = os.environ.get("QT_QPA_PLATFORM") or "xcb"
    return bool(
        os.environ.get("DISPLAY")
        or os.environ.get("WAYLAND_DISPLAY")
        or not platform.startswith(("xcb", "wayland"))
    )


def open_window(path: Path | None) -> None:
    if path and not os.path.lexists(path):
        raise WorkbenchError(f"Cannot open {path}: no such file or directory.")
    if not has_display():
        raise WorkbenchError(
            "There is no display to open the window on. "
            "'workbench separate FILE --out DIR' works without one."
        )
    with starting_up():
        from workbench.gui.app import run

    sys.exit(run(path))


def open_demo() -> None:
    from workbench.audio.demo import demo_path

    if has_display():
        open_window(demo_path())
    else:
        _separate_demo(demo_path())


def _separate_demo(path: Path) -> None:
    from workbench.cli.separate import separate

    try:
        out = Path(tempfile.mkdtemp(prefix="workbench-"))
    except OSError as error:
        raise WorkbenchError(f"Cannot make a folder for the demo: {reason(error)}.") from error
    click.echo("There is no display, so the demo's stems and figure go to a folder:", err=True)
    click.get_current_context().invoke(separate, files=(path,), out=out, figure=True)
