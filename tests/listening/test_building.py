import numpy as np
import pytest
import scipy

from tests.support import level, tone, wav
from workbench.audio.sound import Clip
from workbench.core.errors import Cancelled, WorkbenchError
from workbench.listening import stimuli
from workbench.listening.building import PAPER, READY_MADE, build_test
from workbench.listening.material import Material, from_files
from workbench.listening.plan import read_plan

NOISE = np.random.default_rng(0).standard_normal(48_000, np.float32)


def material(reference, *conditions, rate=48_000):
    named = {f"c{n}": Clip(samples, rate) for n, samples in enumerate(conditions)}
    return Material("item", named, Clip(reference, rate))


def prepared(folder, material, kind="dcr6", **settings):
    plan = build_test(folder, [material], kind=kind, **settings)
    clips = stimuli.prepare(folder, plan, plan.items[0])
    assert len({(clip.rate, clip.start, clip.stop) for clip in clips.values()}) == 1
    return {name: clip.samples for name, clip in clips.items()}


def pitch(samples):
    return np.abs(np.fft.rfft(samples)).argmax() * 48_000 / len(samples)


def test_a_built_test_can_be_moved_and_its_files_tell_nothing(tmp_path):
    name = '=é "a"\\\n\x7f🐬'
    conditions = {name: Clip(NOISE, 48_000, 700), "short": Clip(NOISE[:9000], 48_000)}
    made = Material(name, conditions, wav(tmp_path / "clean.wav", NOISE, 48_000))
    plan = build_test(tmp_path / "a", [made], **READY_MADE[PAPER])
    folder = (tmp_path / "a").rename(tmp_path / "b")
    stimuli.check(folder, plan)
    assert read_plan(folder) == plan
    assert (plan.kind, plan.sets, plan.pause_s, plan.equal_rms) == ("dcr6", 5, (3, 4), True)
    assert len({(len(file.name), file.stat().st_size) for file in folder.glob("*.wav")}) == 1
    with pytest.raises(WorkbenchError, match="already holds a test"):
        build_test(folder, [made], kind="abx")


def test_a_changed_missing_or_unlike_file_is_named(tmp_path):
    plan = build_test(tmp_path, [material(NOISE, NOISE)], kind="abx")
    file = wav(tmp_path / plan.items[0].conditions["c0"], NOISE, 96_000)
    with pytest.raises(WorkbenchError, match=r"“item”, condition “c0”.*has changed"):
        stimuli.check(tmp_path, plan)
    with pytest.raises(WorkbenchError, match=r"“c0”.*96000 Hz"):
        stimuli.check(tmp_path, plan.model_copy(update={"checksums": {}}))
    file.unlink()
    with pytest.raises(WorkbenchError, match="“c0”: Cannot open"):
        stimuli.check(tmp_path, plan)


def test_a_refused_or_cancelled_build_leaves_nothing(tmp_path):
    def cancel(done):
        if done:
            raise Cancelled

    with pytest.raises(Cancelled):
        build_test(tmp_path / "a", [material(NOISE, NOISE)], cancel, kind="abx")
    with pytest.raises(WorkbenchError, match="would play for 96 s"):
        prepared(tmp_path / "a", material(NOISE, NOISE, rate=8000), presentation={"slowdown": 16})
    with pytest.raises(WorkbenchError, match="Lower the tuning"):
        prepared(tmp_path / "a", material(NOISE, NOISE), presentation={"mode": "heterodyne"})
    assert not list(tmp_path.iterdir())


def test_a_click_turns_all_down_rather_than_clip(tmp_path):
    click = np.zeros_like(NOISE)
    click[9000] = 1e-3
    heard = prepared(tmp_path, material(NOISE, click, 0 * NOISE))
    assert np.abs(heard["c0"]).max() == pytest.approx(stimuli.CEILING)
    assert level(heard["c0"], heard["reference"]) == pytest.approx(0, abs=0.01)
    assert not heard["c1"].any()


def test_levels_can_keep_their_differences(tmp_path):
    heard = prepared(tmp_path, material(NOISE, NOISE / 10), equal_rms=False)
    assert level(heard["c0"], heard["reference"]) == pytest.approx(-20, abs=0.01)


@pytest.mark.parametrize(
    ("presentation", "hertz"),
    [({"slowdown": 8}, 5_250), ({"mode": "heterodyne", "tuning": 40_000}, 2_000)],
)
def test_ultrasound_is_heard_with_anchors_of_noise(tmp_path, presentation, hertz):
    high = tone(42_000, 0.25, 192_000)
    made = material(high, high, rate=192_000)
    heard = prepared(tmp_path, made, "mushra", presentation=presentation)
    assert [pitch(samples) for samples in heard.values()] == pytest.approx([hertz] * 4, abs=4)
    for name, snr in (("anchor35", 0), ("anchor70", 15)):
        likeness = np.corrcoef(heard[name], heard["reference"])[0, 1] ** 2
        assert 10 * np.log10(likeness / (1 - likeness)) == pytest.approx(snr, abs=0.5)


def test_broadband_sound_gets_anchors_that_meet_the_standard(tmp_path):
    sound = scipy.signal.lfilter([1], [1, -0.7], NOISE).astype(np.float32)
    heard = prepared(tmp_path, material(sound, sound), "mushra", equal_rms=False)
    power = {
        name: scipy.signal.welch(x[500:-500], nperseg=4800, detrend=False)[1]
        for name, x in heard.items()
    }
    for name, scale in (("anchor35", 1), ("anchor70", 2)):
        gain = 10 * np.log10(power[name] / power["reference"])  # in steps of 10 Hz
        assert np.abs(gain[: 350 * scale]).max() < 0.1
        assert gain[400 * scale :].max() < -25
        assert gain[450 * scale :].max() < -50


def test_zero_phase_keeps_the_pitch_and_forgets_the_sign(tmp_path):
    sound = tone(5_000, 0.5, 48_000)
    heard = prepared(tmp_path, material(sound, -sound), zero_phase=True)
    np.testing.assert_allclose(heard["c0"], heard["reference"], atol=1e-6)
    assert pitch(heard["c0"]) == pytest.approx(5_000, abs=50)


def test_rows_of_files_become_items(tmp_path):
    a, b = tmp_path / "a.wav", tmp_path / "b.wav"
    assert from_files([("x", "Reference", a), ("x", "b", b)]) == [Material("x", {"b": b}, a)]
    with pytest.raises(WorkbenchError, match="“b” twice"):
        from_files([("x", "b", a), ("x", "b", b)])
