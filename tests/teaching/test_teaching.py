import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from click.testing import CliRunner

import workbench
from tests.review.generated import RATE, line, sound_of, table
from tests.teaching.site import kinds_of, rows_of
from workbench.archive.settings_file import SavedSettings, read_settings, write_settings
from workbench.archive.totals.update import follow_verdicts
from workbench.calls.settings import DetectorSettings
from workbench.calls.taught import read_detector
from workbench.cli import workbench as command
from workbench.core.errors import WorkbenchError
from workbench.review.deployment import open_deployment
from workbench.review.filtering import CallFilter
from workbench.review.precision import Sample
from workbench.review.steps import Step
from workbench.review.stretches import draw_minutes
from workbench.teaching.lesson import Teacher, TooFewExamples

SEEN, UNSEEN = (0, 1), (2, 3)
TEXTS = "kind", "verdict", "reason"


def run(*words):
    return CliRunner().invoke(command, list(map(str, words)))


def reviewed(site):
    deployment = open_deployment(site)
    step = Step(deployment, "Ana").relabel(rows_of(deployment, "humpback", SEEN), "humpback")
    step.judge(rows_of(deployment, "seal", SEEN), "rejected")
    for source in ("dolphin", "faint dolphin"):
        step.judge(rows_of(deployment, source, SEEN), "accepted")
    step.do()
    return deployment


def taught(deployment):
    teacher = Teacher(deployment)
    lesson = teacher.teach()
    deployment.use(teacher.judgement(lesson.detector))
    return lesson


def columns(deployment):
    calls = deployment.calls
    texts = [[getattr(calls, name)[row] for row in range(len(calls))] for name in TEXTS]
    return *texts, calls.number.tolist(), calls.confidence.round(3).tolist()


def test_unchecked_calls_are_judged_again_without_their_recordings(site):
    shutil.rmtree(site.parent / "sound")
    deployment = reviewed(site)
    before, lesson = columns(deployment), taught(deployment)
    sources = "dolphin", "faint dolphin", "humpback", "seal", "ping"
    assert [kinds_of(deployment, source, UNSEEN) for source in sources] == [
        *[{"whistle"}] * 2,
        *({"humpback"}, {"not a whistle"}, {"fragment"}),
    ]
    assert columns(deployment)[1] == before[1]
    assert CallFilter(verdict="").passing(deployment.calls).sum() == 12
    assert lesson.comparison.endswith("precision 100% (shipped: 33%), recall 100% (shipped: 50%).")
    assert columns(open_deployment(site)) == columns(deployment)
    deployment.use(Teacher(deployment).judgement(None))
    assert columns(deployment) == columns(open_deployment(site)) == before


def test_the_table_the_calls_and_the_totals_agree(site):
    deployment = reviewed(site)
    name, calls = taught(deployment).detector.name, deployment.calls
    for row in range(len(calls)):
        call = deployment.call(row)
        assert (call.number, call.counts) == (calls.number[row], calls.counted[row])
        assert call.confidence == pytest.approx(calls.confidence[row], abs=2e-4)
        assert call.verdict or call.kind == calls.kind[row]
    follow_verdicts(site)
    files = table(site / "all-files.csv")
    assert {(row["whistles"], row["detector"][-10:]) for row in files} == {("6", name)}
    assert {row["whistles"] for row in table(site / "detector-totals/all-files.csv")} == {"9"}
    assert len((site / "3/raven.selections.txt").read_bytes().splitlines()) == 1 + 6
    assert kinds_of(open_deployment(site, blind="Ben"), "humpback") == {"whistle"}


def test_random_samples_are_never_taught_from(site):
    deployment = reviewed(site)
    sample = Sample.draw(deployment, rows_of(deployment, "humpback"), 99, "", "Ana")
    lesson = taught(deployment)
    assert (lesson.detector.taught_from, lesson.detector.labels) == ("18 verdicts", ())
    assert len(sample.rows(deployment)) == 12  # it still describes the shipped detector
    draw_minutes(deployment.index, 9)
    with pytest.raises(TooFewExamples, match="Another 24 measure the detector"):
        Teacher(deployment).teach()


def test_it_says_when_it_is_not_to_be_trusted(site):
    deployment = open_deployment(site)
    assert "Too few to teach from: 0 verdicts" in run("teach", site, "--out", site / "d").stderr
    step = Step(deployment, "Ana").judge(rows_of(deployment, "humpback", SEEN), "rejected")
    step.do()
    assert "all of one kind" in taught(deployment).notices[0]
    assert (kinds_of(deployment, "dolphin"), kinds_of(deployment, "humpback", UNSEEN)) == (
        {"whistle"},
        {"not a whistle"},
    )
    step.undo()
    Step(deployment, "Ana").judge(rows_of(deployment, "dolphin"), "accepted").do()
    assert "no better than the shipped" in str(taught(deployment))


def test_the_first_calls_to_check_are_one_of_each_source(site):
    deployment = open_deployment(site)
    teacher = Teacher(deployment)
    first = teacher.to_check(teacher.judgement(None))[:4]
    assert sorted(deployment.calls.measures["min_hz"][first]) == [3000, 5000, 9000, 12_000]


def test_a_table_teaches_with_its_labels(site, tmp_path):
    deployment, lines = open_deployment(site), ["file,start_s,end_s,min_hz,max_hz,label"]
    for source, label in (("dolphin", "Tt"), ("faint dolphin", "Tt"), ("seal", "seal")):
        for row in rows_of(deployment, source, SEEN):
            call = deployment.call(row)
            box = call.start, call.end, call.low, call.high
            lines.append(",".join(map(str, (deployment.file_of(row).name, *box, label))))
    (truth := tmp_path / "truth.csv").write_text("\n".join(lines), encoding="utf-8")
    found = workbench.teach(site, truth, out=tmp_path / "site.detector")
    assert found.scores["precision"].tolist() == [pytest.approx(1 / 3), 1]
    deployment.use(Teacher(deployment).judgement(read_detector(found.path)))
    assert kinds_of(deployment, "seal", UNSEEN) == {"seal"}
    assert "--overwrite" in run("teach", site, "--truth", truth, "--out", found.path).stderr
    assert "no taught detector" in run("teach", site, "--out", truth, "--overwrite").stderr


def test_a_file_that_cannot_be_used_is_refused(site, tmp_path):
    stored, path = json.loads(taught(reviewed(site)).detector.model_dump_json()), tmp_path / "d"
    for changes, cause in (
        ({"feature_version": 0}, "To teach it again"),
        ({"format_version": 2}, "newer version"),
        ({"mean": [0]}, "differ in length"),
        ({"scale": [float("nan")] * len(stored["scale"])}, "damaged"),
    ):
        path.write_text(json.dumps(stored | changes), encoding="utf-8")
        with pytest.raises(WorkbenchError, match=cause):
            DetectorSettings().changed({"calls.detector": str(path)})


def test_measuring_uses_a_detector_and_records_it(tmp_path):
    sweeps = [line(t, t + 0.35, 5000, 8000) for t in (0.2, 1.2, 2.2)]
    sweeps += [line(t, t + 0.35, 14_000 + 300 * t, 10_000) for t in (0.7, 1.6, 2.6)]
    sweeps = [replace(s, hertz=s.hertz + 300 * np.sin(9 * s.times)) for s in sweeps]
    noise = np.random.default_rng(0).normal(0, 0.005, 3 * RATE)
    soundfile.write(sound := tmp_path / "pod.wav", sum(map(sound_of, sweeps)) + noise, RATE)
    deployment = open_deployment(workbench.save(workbench.measure(sound), tmp_path / "first"))
    rows = deployment.calls.whistles()
    low = deployment.calls.measures["max_hz"][rows] < 9000
    assert low.tolist() == [True, False] * 3
    Step(deployment, "Ana").relabel(rows[low], "seal").judge(rows[~low], "accepted").do()
    path = workbench.teach(deployment.folder, out=tmp_path / "site.detector").path

    assert workbench.measure(sound, detector=path).whistles["min_hz"].min() > 9000
    settings = DetectorSettings().changed({"calls.detector": str(path)})
    write_settings(tmp_path / "site.toml", SavedSettings(detectors=settings))
    assert 'detector = "site.detector"' in (tmp_path / "site.toml").read_text(encoding="utf-8")
    assert read_settings(tmp_path / "site.toml").detectors == settings
    out = tmp_path / "second"
    assert run("measure", sound, "--settings", tmp_path / "site.toml", "--out", out).exit_code == 0
    assert [row["kind"] for row in table(out / "pod/others.csv")].count("seal") == 3
    assert open_deployment(out).files[0].taught == read_detector(path).name
    moved = path.rename(tmp_path / "moved.detector")
    assert run("measure", sound, "--detector", moved, "--out", out).exit_code == 0
    assert "other settings" in run("measure", sound, "--out", out).stderr
