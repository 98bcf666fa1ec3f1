"""`workbench catalogue` and `workbench.catalogue`, and the files that they write."""

import json
import shutil

import numpy as np
import pytest
import soundfile
from click.testing import CliRunner

import workbench
from tests.cataloguing import generated as known
from tests.cataloguing.generated import ARCHES, NAMES, RISES, TRUTH, VALLEYS, table
from workbench import cli
from workbench.cataloguing.catalogued import catalogue_results
from workbench.cataloguing.storage.store import CatalogueStore
from workbench.review.deployment import open_deployment
from workbench.tables.selections.reading import read_selections

pytestmark = pytest.mark.usefixtures("no_plate")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "catalogue"


def run(results, out, *options):
    arguments = ["catalogue", results, "--out", out, *options]
    return CliRunner().invoke(cli.workbench, list(map(str, arguments)))


def exported(out):
    rows = table(out / "types.csv")
    return known.shapes_by_type([row["start_s"] for row in rows], [row["type"] for row in rows])


def name_the_arches(season, name):
    found = catalogue_results(season)
    CatalogueStore(found.deployment).save(found.catalogue.renamed(1, name), found.contours)


def test_the_tables_give_each_whistle_its_type_without_the_recordings(season, out):
    shutil.rmtree(season.parent / "sound")
    assert run(season, out, "--types", 3).output == f"3 types, with 27 of 28 calls: {out}\n"
    assert exported(out) == TRUTH
    assert not CatalogueStore(open_deployment(season)).load().types
    rows, own = table(out / "types.csv"), table(season / NAMES[0][:-4] / "whistles.csv")
    assert list(rows[0])[:3] == ["file", "whistle", "type"]
    assert [(row["file"], row["whistle"], row["start_s"]) for row in rows[:10]] == [
        (NAMES[0], row["whistle"], row["start_s"]) for row in own
    ]
    summary = [(t["whistles"], t["files"], t["sigid"]) for t in table(out / "type-summary.csv")]
    assert summary == [("12", "3", "yes"), ("9", "3", "no"), ("6", "3", "no")]
    assert "bout of 4 whistles" in table(out / "type-summary.csv")[0]["sigid_rule"]
    raven = read_selections(out / f"raven/{NAMES[0][:-4]}.types.selections.txt")
    assert raven.columns == ("Type",)
    assert [(row.number, row.cell(0)) for row in raven.rows] == [
        (int(row["whistle"]), row["type"]) for row in rows[:10]
    ]


def test_python_gives_the_same_and_a_saved_catalogue_sorts_another_deployment(season, out):
    name_the_arches(season, "Flip")
    found = workbench.catalogue(season)
    assert found.types["type"].tolist() == ["Flip", "type 2", "type 3"]
    workbench.save(found, out)
    other = known.make(out.parent / "other", seed=7)
    assert run(other, out, "--apply", out, "--overwrite").exit_code == 0
    assert exported(out) == {"Flip": ARCHES, "type 2": RISES, "type 3": VALLEYS, "": ["odd"]}


def test_clips_hold_a_whistle_each_and_a_missing_recording_is_named(season, out):
    name_the_arches(season, "=1+1 ../<b>")
    (season.parent / "sound" / NAMES[1]).unlink()
    shutil.rmtree(season / NAMES[2][:-4])
    first_two = known.whistles_of(0)[:2]
    known.write_results(season.parent / "sound" / NAMES[0], season / NAMES[0][:-4], first_two)
    result = run(season, out, "--clips")
    assert result.exit_code == 1
    assert f"{NAMES[1]} was not found. Clips need the recording." in result.output
    assert table(out / "types.csv")[0]["type"] == "'=1+1 ../<b>"
    rise, arch = sorted((out / "clips").glob("*/*.wav"), key=lambda path: path.name, reverse=True)
    assert (arch.parent.name, rise.parent.name) == ("_1+1 ..__b_", "type 2")
    samples, rate = soundfile.read(arch)
    true_energy = 0.05**2 / 2 * known.whistles_of(0)[0].duration
    assert np.sum(samples**2) / rate == pytest.approx(true_energy, rel=0.15)


def test_an_earlier_catalogue_is_replaced_only_when_asked_and_never_if_newer(season, out):
    run(season, out)
    (out / "notes.txt").write_bytes(b"mine")
    assert "Add --overwrite" in run(season, out, "--types", 1).output
    assert exported(out) == TRUTH
    assert run(season, out, "--types", 1, "--overwrite").output.startswith("1 type,")
    assert (out / "notes.txt").read_bytes() == b"mine"
    (out / "catalogue.json").write_bytes(b'{"format_version": 99}')
    assert "newer version" in run(season, out, "--overwrite").output


@pytest.mark.parametrize(
    "change",
    [{"name": ""}, {"colour": "red"}, {"exemplars": [{"duration_s": 1, "frequency_hz": [0, 9]}]}],
)
def test_a_damaged_saved_catalogue_is_named(season, out, change):
    entry = {"name": "Flip", "colour": "#000000", "exemplars": []} | change
    path = season.parent / "saved.json"
    path.write_text(json.dumps({"format_version": 1, "types": [entry]}), encoding="utf-8")
    result = run(season, out, "--apply", path)
    assert (result.exit_code, str(path) in result.output, out.exists()) == (1, True, False)


def test_damaged_results_are_named_and_the_rest_is_catalogued(season, out):
    assert run(season, out.parent / "before").exit_code == 0  # which indexes them
    (season / NAMES[2][:-4] / "calls.npz").write_bytes(b"PK")
    result = run(season, out)
    assert (result.exit_code, "calls.npz is damaged" in result.output) == (1, True)
    assert exported(out)["type 1"] == ARCHES[:8]
    assert "holds no results" in run(season.parent / "sound", out.parent / "none").output
