from tests.separation.running.test_blocks import HIGH, LOW, fickle
from tests.separation.stand_in import RATE
from tests.support import level, wav
from workbench.separation.methods.registry import METHODS


def test_a_long_result_states_its_limit_and_its_tracks_can_be_swapped(user, tmp_path, monkeypatch):
    consistent = METHODS["consistent"]
    for step in ("decompose", "suggest"):
        monkeypatch.setitem(vars(consistent), step, getattr(fickle().method, step))
    monkeypatch.setitem(vars(consistent), "fixed_stems", False)
    user.open(wav(tmp_path / "long.wav", LOW + HIGH, RATE))
    user.separate("consistent")
    tab = user.group()
    user.wait(lambda: tab.settled and tab.model.similarity)
    assert "up to 20 s" in tab.suggestion_panel.limit.text()
    assert not tab.suggestion_panel.groups.isVisible()
    assert tab.thumbnails.model().rowCount() == 2

    view = user.window.views.spectrogram
    user.click(view, user.at(view, 25, 2500))
    user.press("Shift+W")
    user.wait()
    samples = user.document.stems[0].samples
    for span, source in ((slice(RATE, 24 * RATE), LOW), (slice(26 * RATE, -RATE), HIGH)):
        assert level(samples[span] - source[span], source[span]) < -60
