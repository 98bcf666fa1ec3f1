"""Reviewing a deployment with known types, and making its catalogue, by mouse and keys."""

import shutil

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.cataloguing.conftest import season, typed_original  # noqa: F401 - fixtures
from tests.cataloguing.generated import (
    ARCHES,
    RISES,
    TRUTH,
    VALLEYS,
    shapes_by_type,
    sorted_by,
    table,
)
from tests.gui.driving import column
from workbench.archive.totals import plot
from workbench.cataloguing.storage.store import CatalogueStore
from workbench.gui.listening import builder
from workbench.review.deployment import open_deployment


@pytest.fixture(autouse=True)
def no_plot_of_totals(monkeypatch):
    monkeypatch.setattr(plot, "save_plot", lambda path, *_: path.write_bytes(b""))


def open_results(user, folder):
    user.will_choose(folder)
    user.press("Ctrl+Shift+O")
    review = user.window.review
    user.wait(lambda: review.panel and review.panel.session.deployment.folder == folder)
    user.wait(lambda: review.panel.catalogue.settled)
    review.panel.viewer.autoplay = None
    return review.panel


def open_tab(user, panel):
    tab = user.group()
    user.wait(lambda: panel.catalogue.ready)
    settle(user, tab)
    return tab


def settle(user, tab):
    user.wait(lambda: not user.window.shell.jobs.title and tab.model.settled)


def command(user, tab, name):
    assert tab.commands[name].isEnabled(), f"{name} is greyed out"
    tab.commands[name].trigger()
    settle(user, tab)


def middle(view, row):
    view.scrollToItem(view.item(row))
    return view.visualItemRect(view.item(row)).center()


def on_disk(folder):
    deployment = open_deployment(folder)
    return sorted_by(CatalogueStore(deployment).load(), deployment)


def test_review_catalogue_rename_reopen_and_export(user, season, tmp_path):  # noqa: F811
    panel = open_results(user, season)
    panel.session.choose(2)  # the odd one
    user.press("N")
    tab = open_tab(user, panel)
    command(user, tab, "Suggest types")
    user.click(tab.types, middle(tab.types, 0))
    assert (tab.thumbnails.count(), tab.status.text()) == (
        12,
        "type 1. SIGID met: 12 of 12 in bouts.",
    )
    assert panel.session.deployment.calls.type[panel.session.current.value] == "type 1"
    user.press("F2")
    QTest.keyClicks(QApplication.focusWidget(), "<b>N 1 & 2")
    user.press("Return")
    settle(user, tab)

    # What a kill would leave: the files as they are, with nothing closed.
    left = shutil.copytree(season.parent, tmp_path / "killed") / "results"
    panel = open_results(user, left)
    assert column(panel.table, "Type")[:4] == ["<b>N 1 & 2", "type 2", "", "<b>N 1 & 2"]
    user.choose(panel.filter_bar.type, "type 3")
    tab = open_tab(user, panel)
    assert len(tab.model.items) == len(panel.session.shown) == 6
    panel.catalogue.edit("Rename", panel.catalogue.catalogue.renamed(3, "Dip"))
    assert (panel.session.filter.value.type, len(panel.session.shown)) == ("Dip", 6)
    user.will_choose(out := tmp_path / "paper")
    command(user, tab, "Export the plate and tables")
    rows = table(out / "types.csv")
    found = shapes_by_type([row["start_s"] for row in rows], [row["type"] for row in rows])
    assert found == {"<b>N 1 & 2": ARCHES, "type 2": RISES, "Dip": VALLEYS}
    assert (out / "plate.pdf").read_bytes().count(b"/Subtype /Image") >= 3  # the spectrograms
    assert (out / "plate.png").read_bytes().startswith(b"\x89PNG")


def test_types_are_mended_by_hand_and_every_edit_is_stored_and_undone(user, season, monkeypatch):  # noqa: F811
    tab = open_tab(user, panel := open_results(user, season))
    command(user, tab, "Suggest types")
    cards, types = tab.thumbnails, tab.types
    target = cards.viewport().mapFromGlobal(types.viewport().mapToGlobal(middle(types, 1)))
    user.drag(cards, start := middle(cards, 0), start + QPoint(-20, 0), target)
    settle(user, tab)
    assert on_disk(season)["type 2"] == ["arch", *RISES]
    user.press("0")
    assert on_disk(season)[""] == ["arch", "odd"]
    user.press("Ctrl+Z")
    user.press("Ctrl+Z")
    settle(user, tab)
    assert on_disk(season) == TRUTH

    tab.dendrogram.setFocus()
    for key, count in (("Up", 2), ("Down", 3)):
        user.press(key)
        settle(user, tab)
        assert len(tab.model.summaries) == count
    assert on_disk(season) == TRUTH

    user.click(types, middle(types, 1))
    user.click(types, middle(types, 2), Qt.KeyboardModifier.ControlModifier)
    command(user, tab, "Merge")
    assert on_disk(season)["type 2"] == RISES + VALLEYS
    command(user, tab, "Split in two")
    assert on_disk(season) == TRUTH

    session, deployment = panel.session, panel.session.deployment
    shorter = deployment.contour(0).only(slice(20, None))
    session.do("Mend", session.new_step().draw(0, [shorter], [0]))
    mended = len(deployment.calls) - 1
    assert deployment.calls.type[mended] == "type 1"
    assert on_disk(season) == TRUTH
    session.select([mended])
    settle(user, tab)
    command(user, tab, "Find more like this")
    assert (session.shown[0], cards.count()) == (mended, 12)

    built = []
    monkeypatch.setattr(builder, "ask_to_build", lambda shell, listening, made: built.extend(made))
    command(user, tab, "Sorting test")
    assert [len(one.calls) for one in built] == [12, 9, 6]
    assert next(iter(built[2].calls.values()))().energy() > 0
