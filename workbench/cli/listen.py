"""`workbench listen`: take a listening test."""

import sys
from pathlib import Path

import click

from workbench.cli.window import has_display
from workbench.core.errors import WorkbenchError


@click.command()
@click.argument("test", type=click.Path(path_type=Path))
def listen(test: Path) -> None:
    """Take the listening test in the folder TEST, or go on with it."""
    from workbench.listening.plan import PLAN_FILE, read_plan
    from workbench.listening.stimuli import check

    folder = test.parent if test.name == PLAN_FILE else test
    check(folder, read_plan(folder))
    if not has_display():
        raise WorkbenchError("There is no display to open the listening test on.")
    from workbench.gui.app import application
    from workbench.gui.listening.taking import TakingWindow
    from workbench.gui.shell import preferences
    from workbench.gui.theme import apply_theme

    app = application()
    apply_theme(str(preferences().value("theme", "system")))
    window = TakingWindow(folder)
    window.show()
    sys.excepthook = lambda kind, error, trace: window.report(error)
    sys.exit(app.exec())
