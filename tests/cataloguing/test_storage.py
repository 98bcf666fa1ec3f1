"""The catalogue beside the results: reopened, after measuring again, damaged, and newer."""

import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from tests.cataloguing import generated as known
from tests.cataloguing.generated import ARCHES, NAMES, RISES, VALLEYS, sorted_by
from tests.support import ROOT
from workbench.calls.whistles.contour import split
from workbench.cataloguing.catalogued import catalogue_results
from workbench.cataloguing.storage.portable import read_types
from workbench.cataloguing.storage.store import CatalogueStore
from workbench.core.errors import WorkbenchError
from workbench.core.versions import NewerVersion
from workbench.review.steps import Step
from workbench.store.database import STORE_NAME

STORED = Path(__file__).parents[1] / "stored/2/catalogue"
NAMED = {"Flip": ARCHES, "type 2": RISES, "type 3": VALLEYS, "": ["odd"]}


@pytest.fixture
def found(season):
    found = catalogue_results(season)
    CatalogueStore(found.deployment).save(found.catalogue.renamed(1, "Flip"), found.contours)
    return found


def reopened(folder):
    again = catalogue_results(folder)
    return sorted_by(again.catalogue, again.deployment), " ".join(again.notices)


def test_types_outlive_measuring_again_even_if_the_contours_differ(season, found):
    def measure_first_file(whistles):
        known.write_results(season.parent / "sound" / NAMES[0], season / NAMES[0][:-4], whistles)

    arch, _, *rest = known.whistles_of(0)
    shifted = [replace(one, hertz=one.hertz + 30).only(slice(4, -3)) for one in rest]
    measure_first_file([*split(arch, 0.45), *shifted])
    types, notices = reopened(season)
    assert types == NAMED | {"Flip": [*ARCHES, "arch"], "type 2": RISES[1:]}
    assert "not in these results: 1." in notices
    measure_first_file(known.whistles_of(0))
    assert reopened(season)[0] == NAMED


def test_a_rejected_whistle_is_left_out_and_a_mended_one_keeps_its_type(season, found):
    deployment = found.deployment
    shorter = deployment.contour(0).only(slice(20, None))
    Step(deployment, "Ana").judge([1], "rejected").draw(0, [shorter], [0]).do()
    again = catalogue_results(season)
    assert sorted_by(again.catalogue, again.deployment) == NAMED | {"type 2": RISES[1:]}
    drawn = again.deployment.calls.verdict.among(["drawn"])[again.contours.rows]
    assert again.contours.durations[drawn] == pytest.approx([shorter.duration])


def test_an_edit_from_an_outdated_window_is_refused(season, found):
    first, second = CatalogueStore(found.deployment), CatalogueStore(found.deployment)
    outdated = second.load()
    first.save(first.load().renamed(2, "Up"), found.contours)
    with pytest.raises(WorkbenchError, match="one window only"):
        second.save(outdated.merged([1, 2]), found.contours)
    assert reopened(season)[0]["Up"] == RISES


def test_a_newer_or_damaged_store_is_named_and_left_alone(season, found):
    path, store = season / STORE_NAME, CatalogueStore(found.deployment)
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA user_version = 99")
    for content, error in ((path.read_bytes(), NewerVersion), (b"not SQL" * 99, WorkbenchError)):
        path.write_bytes(content)
        uses = (
            lambda: catalogue_results(season),
            lambda: store.save(found.catalogue, found.contours),
        )
        for use in (store.load, *uses):
            with pytest.raises(error, match=STORE_NAME):
                use()
        assert path.read_bytes() == content


def test_the_stored_files_of_version_1_open(season, tmp_path):
    stored = shutil.copytree(STORED, tmp_path / "stored")
    types, _ = reopened(stored)
    assert types == {"Flip": ARCHES[:4], "type 2": RISES[:3], "=Dip": ["odd", "valley", "valley"]}
    applied = catalogue_results(season, saved=stored / "catalogue.json")
    assert sorted_by(applied.catalogue, applied.deployment)["Flip"] == ARCHES


def test_the_stored_catalogue_of_version_2_opens_with_its_pulsed_calls():
    types = read_types(ROOT / "tests/stored/3/catalogue.json")
    assert [one.exemplars.pulsed.all() for one in types] == [True, True]
    assert sorted(one.exemplars.hertz[0, 0] for one in types) == pytest.approx([860, 1000], 0.05)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
def test_a_catalogue_saved_again_on_windows_keeps_its_names(tmp_path, encoding):
    text = (ROOT / "tests/stored/2/catalogue/catalogue.json").read_text("utf-8")
    (tmp_path / "catalogue.json").write_text(text.replace('"Flip"', '"Zoë"'), encoding)
    assert read_types(tmp_path)[0].name == "Zoë"
