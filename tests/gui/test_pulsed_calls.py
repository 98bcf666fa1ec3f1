"""A pulsed call under the mouse, and in the catalogue."""

import numpy as np
import pytest
from click.testing import CliRunner

import workbench
from tests.calls.combs import RATE, falling, placed, sea, stepped
from tests.cataloguing.generated import table
from tests.gui.driving import numbers
from tests.gui.test_catalogue import command, open_tab, settle
from tests.support import si_sdr, wav
from workbench import cli
from workbench.gui.listening import builder
from workbench.gui.main_window.docks import CATALOGUE

SPANS = (0.3, 1.1), (1.8, 2.6), (3.3, 4.0), (4.7, 5.4)


@pytest.fixture
def method():
    return None


def pod():
    courses = stepped, falling, stepped, falling
    return [placed(course, *span, 5.8) for course, span in zip(courses, SPANS, strict=True)]


def test_it_is_clicked_between_its_sidebands_heard_alone_and_mended_along_one(user, tmp_path):
    source = placed(stepped, 0.3, 1.1, 1.5)
    user.open(wav(tmp_path / "pod.wav", source + sea(1.5), RATE))
    user.separate()
    view, document = user.window.views.spectrogram, user.document
    user.click(view, user.at(view, 0.5, 7.5 * 1080))
    (call,) = document.picked_calls
    assert "pulses a second" in call.description
    assert si_sdr(document.audition.read(0, len(source)), source) > 15
    page = user.window.tabs.open("Measurements").clicks
    measures = page.pulsed
    assert measures.isVisible() and not page.intervals.isVisible()
    assert numbers(measures, "Highest (Hz)") == pytest.approx([1200], rel=0.03)

    view.setFocus()
    user.press("R")
    times = np.linspace(0.4, 0.7, 7)
    user.drag(view, *(user.at(view, at, 4 * stepped(at - 0.3) + 120) for at in times))
    user.wait()
    (mended,) = document.calls.calls
    assert (mended.call.kind, mended.call.verdict) == ("burst pulse", "drawn")
    assert mended.contour.at(times) == pytest.approx(stepped(times - 0.3), rel=0.02)


def test_the_catalogue_sorts_them_and_can_be_applied(tmp_path):
    def run(*arguments):
        result = CliRunner().invoke(cli.workbench, list(map(str, arguments)))
        assert result.exit_code == 0, result.output

    results, out = tmp_path / "results", tmp_path / "types"
    run("measure", wav(tmp_path / "pod.wav", sum(pod()) + sea(5.8), RATE), "--out", results)
    run("catalogue", results, "--out", out, "--types", 2, "--clips")
    rows = table(out / "types.csv")
    assert [(row["kind"], row["call"], row["whistle"]) for row in rows] == [
        ("burst pulse", number, "") for number in "1234"
    ]
    assert rows[0]["type"] == rows[2]["type"] != rows[1]["type"] == rows[3]["type"]
    assert len(list(out.glob("clips/*/pod_burst-pulse_?.wav"))) == 4
    applied = workbench.catalogue(results, apply=out).whistles["type"]
    assert applied.tolist() == [row["type"] for row in rows]


def test_an_open_recording_is_catalogued_searched_and_given_to_judges(
    user, tmp_path, tmp_path_factory, monkeypatch
):
    user.open(wav(tmp_path / "pod.wav", sum(pod()) + sea(5.8), RATE))
    user.separate()
    user.will_choose(far := tmp_path_factory.mktemp("far"))
    asked = []
    monkeypatch.setattr(user.window.shell, "choose", lambda *one: asked.append(one) or "Discard")
    user.menu("Catalogue the calls")
    user.wait(lambda: user.window.review.panel and not user.document.separation)
    panel = user.window.review.panel
    assert user.window.shell.layout.value == CATALOGUE
    assert panel.session.deployment.folder == far / "pod measurements"
    tab = open_tab(user, panel)
    tab.count.setValue(2)
    command(user, tab, "Suggest types")
    panel.session.select([1])
    settle(user, tab)
    command(user, tab, "Find more like this")
    assert list(panel.session.shown[:2]) == [1, 3]
    assert len(asked) == 1
    built = []
    monkeypatch.setattr(builder, "ask_to_build", lambda shell, listening, made: built.extend(made))
    command(user, tab, "Sorting test")
    assert [len(one.calls) for one in built] == [2, 2]
    assert next(iter(built[0].calls.values()))().energy() > 0
