import csv

import numpy as np
import pytest

from tests.support import excerpt_of, level, tone, wav
from workbench.audio.sound import Clip
from workbench.document import regrouping
from workbench.document.document import Document
from workbench.document.opened import OpenedChannel
from workbench.separation.model.grouping import BACKGROUND, Grouping
from workbench.separation.model.method import Component, Decomposition, Suggestion, Track
from workbench.separation.model.recipe import Recipe
from workbench.separation.model.result import Separation
from workbench.separation.model.similarity import Similarity
from workbench.separation.model.tracks import (
    other_group,
    stem_tracks,
    swapped_from,
    write_tracks,
)

RATE = 8000
LOW, HIGH = tone(500, 1, RATE), tone(1500, 1, RATE)


@pytest.fixture
def separation(tmp_path):
    times = np.arange(0.0, RATE, 80)
    components = tuple(
        Component(name, wave, track=Track(times, 0 * times + hertz, 1, 32, series={"v": times}))
        for name, wave, hertz in (("low", LOW, 500), ("high", HIGH, 1500))
    )
    suggestion = Suggestion(("=one", "two"), (1, 2))
    return Separation(
        excerpt_of(wav(tmp_path / "two.wav", LOW + HIGH, RATE)),
        Recipe.named(),
        Decomposition(components),
        (Clip(LOW, RATE), Clip(HIGH, RATE)),
        suggestion,
        Grouping.suggested(suggestion),
    )


def test_a_cut_changes_no_stem_and_shares_out_the_track(separation):
    cut = separation.regrouped(separation.grouping.cut(0, 3000).cut(2, 6000))
    assert level(cut.stems[0].samples - LOW, LOW) < -120
    assert [len(stretch.track.times) for stretch in stem_tracks(cut)] == [38, 100, 37, 25]
    assert sorted(Similarity.of(cut).tree.leaves) == [0, 1, 2, 3]


def test_a_swap_exchanges_the_stems_from_there_on(separation):
    one, two, background = separation.regrouped(swapped_from(separation, 4000, 1, 2)).stems
    assert np.allclose(one.samples[:3980], LOW[:3980])
    assert np.allclose(one.samples[4020:], HIGH[4020:])
    assert np.allclose(two.samples[4020:], LOW[4020:])
    assert level(background.samples, LOW) < -120


def test_opposite_a_lone_stem_is_the_background(separation):
    grouping = separation.grouping
    assert [other_group(grouping, id).id for id in (1, 2, BACKGROUND)] == [2, 1, 1]
    assert other_group(grouping.merged(2, 1), 1).id == BACKGROUND


def test_the_table_has_each_point_and_keeps_names_as_text(separation, tmp_path):
    write_tracks(tmp_path / "tracks.csv", separation)
    rows = list(csv.reader((tmp_path / "tracks.csv").read_text().splitlines()))
    assert rows[0] == ["stem", "track", "time_s", "frequency_hz", "v"]
    assert rows[2] == ["'=one", "low", "0.01", "500", "80"]
    assert len(rows) == 201


def test_a_cut_of_a_component_that_is_not_there_is_refused(separation):
    stored = separation.grouping.cut(1, 10).model_dump() | {"cuts": [(2, 10)]}
    with pytest.raises(ValueError, match="each cut"):
        Grouping.model_validate(stored)


def test_of_a_broken_track_only_the_selected_part_is_moved(separation):
    separation.decomposition.components[0].track.hertz[[30, 60]] = np.nan
    document = Document()
    document.open(OpenedChannel.of(separation.excerpt.channel))
    document.add_separation(separation)
    document.pick(call for call in document.calls.calls if 0.3 < call.start < 0.4)
    regrouping.move(document, (), 2)
    kept = document.stems[0].samples
    assert not kept[2420:4780].any()
    assert np.allclose(kept[:2380], LOW[:2380])
    assert np.allclose(kept[4820:], LOW[4820:])


def test_the_table_gives_the_full_names_of_nested_stems(separation, tmp_path):
    nested = separation.with_level((2,), separation).with_level((BACKGROUND,), separation)
    write_tracks(tmp_path / "tracks.csv", nested)
    names = {row[0] for row in csv.reader((tmp_path / "tracks.csv").read_text().splitlines())}
    assert {"two - two", "background - two"} < names
