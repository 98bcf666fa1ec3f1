import json

import numpy as np
import pytest
import soundfile
import soxr
from PySide6.QtCore import QPoint, Qt

from tests.gui.driving import pixels
from tests.playback.fakes import pitch
from tests.support import level, shared_file, si_sdr, wav
from workbench.separation.model.grouping import BACKGROUND, Grouping

RATE = 16_000
REAL = ("sources/baby_cry_1.ogg", "sources/phone_bell.wav")


def open_tab(user, path, sources=2):
    user.open(path)
    user.click(user.window.method.methods["ica"], QPoint(8, 8))
    user.choose(user.window.method.sources, str(sources))
    user.separate(preset="general")
    tab = user.group()
    user.wait(lambda: tab.settled and tab.model.similarity)
    return tab


@pytest.fixture
def tab(user, tmp_path):
    """Four tones, each of which swells at a rate of its own."""
    time = np.arange(2 * RATE) / RATE
    tones = [
        np.sin(2 * np.pi * hertz * time) * np.sin(2 * np.pi * swells * time) ** 4
        for hertz, swells in ((500, 1.5), (900, 3.1), (1500, 0.8), (3000, 2.3))
    ]
    return open_tab(user, wav(tmp_path / "tones.wav", 0.2 * sum(tones), RATE))


def labels(user):
    return user.document.grouped.grouping.labels


def place(tab, index):
    return QPoint(*tab.map.places(tab.model.similarity)[index].round().astype(int).tolist())


def card(tab, index):
    item = tab.thumbnails.item(tab.thumbnails.listed.index(index))
    tab.thumbnails.scrollToItem(item)
    return tab.thumbnails.visualItemRect(item).center()


def chip_from(widget, tab, group):
    chip = tab.stem_buttons.buttons[group]
    return widget.mapFromGlobal(chip.mapToGlobal(chip.rect().center()))


def drag_cut(user, tab, height):
    tree, view = tab.model.similarity.tree, tab.dendrogram
    ends = (view.cut_height(tree), height)
    user.drag(view, *(QPoint(view.width() - 12, round(view.y_of(end, tree))) for end in ends))


def real_sound(name, seconds=1.2):
    samples, rate = soundfile.read(shared_file(name))
    samples = soxr.resample(samples, rate, RATE)[: int(seconds * RATE)]
    return 0.05 * samples / samples.std()


def test_a_spoilt_grouping_is_mended_by_cut_line_lasso_and_drag(user, tmp_path):
    sources = [real_sound(name) for name in REAL]
    tab = open_tab(user, wav(tmp_path / "mix.wav", sum(sources), RATE))
    suggested, tree = labels(user), tab.model.similarity.tree

    def score(stems):
        return np.mean([max(si_sdr(stem, source) for stem in stems) for source in sources])

    def score_now():
        return score([stem.samples for stem in user.document.stems if stem.samples.any()])

    good = score_now()
    assert good > 8

    drag_cut(user, tab, 1.08 * tree.height)
    assert len(set(labels(user))) == 1
    assert score_now() < good - 6
    drag_cut(user, tab, (tree.height + max(child.height for child in tree.children)) / 2)
    assert score_now() == pytest.approx(good, abs=0.01)
    mended = labels(user)
    user.wait()
    assert len(set(zip(mended, suggested, strict=True))) == len(set(suggested))

    loudest = int(tab.model.similarity.shares.argmax())
    home, other = mended[loudest], next(iter(set(mended) - {mended[loudest]}))
    user.click(tab.thumbnails, card(tab, loudest))
    user.click(tab.stem_buttons.buttons[other])
    spoilt = labels(user)
    assert spoilt[loudest] == other
    assert score_now() < good - 1

    square = ((-14, -14), (14, -14), (14, 14), (-14, 14))
    corners = [place(tab, loudest) + QPoint(*xy) for xy in square]
    user.drag(tab.map, QPoint(corners[0].x(), 2), *corners, corners[0])  # from beside every dot
    lassoed = user.document.focus.value.picked
    assert loudest in lassoed
    assert len(lassoed) < len(mended)
    user.drag(tab.map, place(tab, loudest), chip_from(tab.map, tab, home))
    final = tuple(home if index in lassoed else label for index, label in enumerate(spoilt))
    assert labels(user) == final

    user.press("Ctrl+Z")
    assert labels(user) == spoilt
    user.press("Ctrl+Y")
    assert labels(user) == final

    user.will_choose(tmp_path)
    user.press("Ctrl+E")
    user.wait()
    listed = json.loads((tmp_path / "mix/separation.json").read_text())["stems"]
    exported = [soundfile.read(tmp_path / "mix" / stem["file"])[0] for stem in listed[:2]]
    components = [sound.read(0, len(sources[0])) for sound in user.document.grouped.sounds]
    predicted = [np.array(components)[np.array(final) == id].sum(axis=0) for id in (home, other)]
    assert score(exported) == pytest.approx(score(predicted), abs=0.01)
    assert score(exported) > good - 1


def test_hovering_in_one_view_lights_the_component_in_the_others_and_in_the_pictures(user, tab):
    user.wait()
    views = (tab.dendrogram, tab.thumbnails, user.window.views.spectrogram)
    before = [pixels(view) for view in views]
    user.hover(tab.map, place(tab, 0))
    user.wait()
    assert user.document.focus.value.hovered == {0}
    assert all(np.any(pixels(view) != old) for view, old in zip(views, before, strict=True))


def test_a_click_on_a_branch_selects_its_leaves_everywhere(user, tab):
    tree = tab.model.similarity.tree
    branch = max(tree.children, key=lambda child: len(child.leaves))
    stalk = tab.dendrogram.lines(tab.model.similarity)[tree.table.branches.index(branch), 1]
    user.click(tab.dendrogram, QPoint(round(stalk[2]), round(stalk[3])))
    assert user.document.focus.value.picked == set(branch.leaves)
    cards = tab.thumbnails
    assert {cards.listed[index.row()] for index in cards.selectedIndexes()} == set(branch.leaves)


def test_one_key_plays_just_the_selected_component(user, tab, output):
    sounds = [sound.read(0, 2 * RATE) for sound in user.document.grouped.sounds]
    high = max(range(len(sounds)), key=lambda n: (pitch(sounds[n], RATE) > 2000, sounds[n].std()))
    user.press("L")
    user.click(tab.thumbnails, card(tab, high))
    user.press("A")
    user.wait(lambda: len(output.heard()) > output.rate)
    assert pitch(output.heard(), output.rate) == pytest.approx(3000, abs=30)
    user.press("A")
    assert not user.window.transport.playing


def test_all_of_it_works_by_keyboard_while_the_loop_plays(user, tab):
    suggested = user.document.grouped.grouping
    user.press("L")
    user.press("Space")
    user.press("Alt+1")
    user.press(".")
    user.press("Right")
    first, second, *_, last = tab.thumbnails.listed
    assert user.document.focus.value.picked == {second}
    user.press("N")
    assert labels(user)[second] == 3
    user.press(".")
    user.press("3")
    user.press(",")
    user.press("0")
    assert (labels(user)[first], labels(user)[last]) == (3, BACKGROUND)
    whole = user.document.sound.read(0, 2 * RATE)
    assert level(sum(stem.samples for stem in user.document.stems) - whole, whole) < -80
    user.menu("Return to the suggestion")
    assert user.document.grouped.grouping == suggested
    tab.dendrogram.setFocus()
    user.press("Down")
    assert len(set(labels(user))) == len(set(suggested.labels)) + 1
    tab.map.setFocus()
    user.press("Left")
    assert len(user.document.focus.value.picked) == 1
    assert user.window.transport.playing


def test_a_thumbnail_is_dragged_to_a_stem_and_control_adds_to_the_selection(user, tab):
    user.click(tab.thumbnails, card(tab, 0))
    user.click(tab.thumbnails, card(tab, 1), Qt.KeyboardModifier.ControlModifier)
    surface = tab.thumbnails.viewport()
    user.drag(tab.thumbnails, card(tab, 1), chip_from(surface, tab, BACKGROUND))
    assert labels(user)[:2] == (BACKGROUND, BACKGROUND)


def test_another_number_of_groups_keeps_the_components_and_their_places(user, tab):
    before, points = user.document.grouped, tab.model.similarity.points
    user.choose(tab.suggestion_panel.groups, "3")
    user.wait(lambda: len(user.document.stems) == 4 and tab.settled)
    after = user.document.grouped
    assert after.sounds == before.sounds
    assert after.grouping == Grouping.suggested(after.suggestion)
    assert np.allclose(tab.model.similarity.points, points, atol=1e-6)
    user.press("Ctrl+Z")
    assert user.document.grouped is before


def test_the_loudest_lead_captions_stay_clear_and_groups_follows_the_cut(user, tab):
    shares = tab.model.similarity.shares[tab.thumbnails.listed]
    assert list(shares) == sorted(shares, reverse=True)
    groups, tree = tab.suggestion_panel.groups, tab.model.similarity.tree
    captions = pixels(tab.map)[np.r_[1:20, -16:-1], 1:-1]
    assert np.ptp(captions, axis=2).max() < 20  # grey words, and no stem's colour
    suggested = labels(user)
    drag_cut(user, tab, tree.height * 1.05)
    assert (groups.currentIndex(), groups.placeholderText()) == (-1, "1, by hand")
    user.choose(groups, "2")
    assert (labels(user), groups.currentText()) == (suggested, "2")


@pytest.mark.parametrize("name", ["dendrogram", "map"])
def test_the_wheel_zooms_about_the_mouse_and_the_right_button_drags(user, tab, name):
    canvas, similarity = getattr(tab, name), tab.model.similarity

    def centres():
        return canvas.placement(similarity).centres

    before, point = centres(), QPoint(*centres()[0].round().astype(int).tolist())
    user.wheel(canvas, point, 8)
    assert centres()[0] == pytest.approx(before[0], abs=5)
    assert np.ptp(centres()[:, 0]) == pytest.approx(1.3**8 * np.ptp(before[:, 0]))
    frame = canvas.placement(similarity).frames[0]
    user.click(canvas, frame.center().toPoint())
    assert user.document.focus.value.picked == {0}
    zoomed = centres()
    user.drag(canvas, QPoint(200, 99), QPoint(230, 99), button=Qt.MouseButton.RightButton)
    assert centres() == pytest.approx(zoomed + np.array([30, 0]))
    farthest = int(abs(before[:, 0] - before[0, 0]).argmax())
    user.click(tab.thumbnails, card(tab, farthest))
    assert farthest in canvas.in_view(centres())
    user.wheel(canvas, point, -20)
    assert centres() == pytest.approx(before)


def test_moving_over_components_plays_each_and_leaves_the_selection(user, tab, output):
    sounds = [sound.read(0, 2 * RATE) for sound in user.document.grouped.sounds]
    loudest = tab.thumbnails.listed[:4]
    user.click(tab.thumbnails, card(tab, loudest[3]))
    user.press("Shift+A")
    for index in loudest[:2]:
        user.hover(tab.thumbnails, card(tab, index))
        expected = pytest.approx(pitch(sounds[index], RATE), abs=30)
        user.wait(
            lambda e=expected: pitch(np.append(output.heard(), [0] * 99)[-9999:], output.rate) == e
        )
    assert user.document.focus.value.picked == {loudest[3]}
    assert user.document.playhead.value == 0


def test_a_box_around_a_tone_selects_its_components_and_one_key_takes_it_away(user, tab):
    view = user.window.views.spectrogram
    user.drag(view, user.at(view, 0.005, 2400), user.at(view, 1.995, 3600))
    user.wait(lambda: user.window.box_picker.worker.idle)
    user.press("0")
    *sources, background = (stem.samples for stem in user.document.stems)
    assert pitch(background, RATE) == pytest.approx(3000, abs=30)
    spectrum = abs(np.fft.rfft(sum(sources)))  # two bins to a hertz
    assert spectrum[6000] < 0.05 * spectrum[1000]
