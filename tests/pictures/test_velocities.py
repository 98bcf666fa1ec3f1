import numpy as np
import pytest

from workbench.audio.sound import Clip
from workbench.pictures.analyses import Scalogram
from workbench.pictures.display import DisplaySettings
from workbench.pictures.region import Region
from workbench.pictures.render import Layer, Scene
from workbench.pictures.tiles import Budget
from workbench.pictures.velocities import render_velocities

RATE = 48_000


def call(hertz, glide, swell=0.0, rate=RATE, seconds=0.4):
    """It passes `hertz` half way through."""
    time = np.arange(round(seconds * rate)) / rate - seconds / 2
    cycles = hertz * (np.expm1(glide * time) / glide if glide else time)
    return (0.05 * np.exp(swell * time) * np.sin(2 * np.pi * cycles)).astype(np.float32)


def middle(scene, length, width=101):
    """The colour, Vξ and Va of the loudest pixel in the middle of the sound."""
    rate, centre = scene.sound.rate, scene.sound.stop // 2
    region = Region(centre - length // 2, centre + length // 2, 0, rate / 2)
    analysis = Scalogram.covering(region, rate, 32)
    picture = render_velocities(scene, analysis, region, (width, 200), DisplaySettings(), Budget())
    place = picture.levels[:, width // 2].argmax(), width // 2
    return picture.pixels[place][:3].astype(int), picture.glides[place], picture.swells[place]


@pytest.mark.parametrize(("length", "width"), [(64, 101), (4000, 101), (19_200, 101), (19_200, 5)])
@pytest.mark.parametrize(("glide", "swell"), [(3, 0), (-3, 5), (0.4, -5)])
def test_velocities_keep_their_sign_and_size_at_any_zoom(glide, swell, length, width):
    _, *found = middle(Scene(Clip(call(8000, glide, swell), RATE)), length, width)
    assert found[0] == pytest.approx(glide, rel=0.1)
    assert found[1] == pytest.approx(swell, abs=2)


@pytest.mark.parametrize(("rate", "hertz"), [(8000, 900), (576_000, 30_000)])
def test_glides_are_measured_at_any_rate(rate, hertz):
    _, glide, _ = middle(Scene(Clip(call(hertz, -1, rate=rate), rate)), 128)
    assert glide == pytest.approx(-1, rel=0.1)


@pytest.mark.parametrize("height", [0, 1])
def test_silence_and_a_click_are_grey_and_have_no_velocity(height):
    click = np.pad(np.float32([height]), 5000)
    colour, glide, swell = middle(Scene(Clip(click, RATE)), 4000)
    assert np.ptp(colour) == 0
    assert np.isnan([glide, swell]).all()


def test_a_muted_stem_is_left_out():
    loud, faint = Clip(call(8000, 2), RATE), Clip(call(8000, -2) / 4, RATE)
    layers = Layer(loud, "#ff0000", gain=0), Layer(faint, "#00ff00")
    scene = Scene(Clip(loud.samples + faint.samples, RATE), layers, (0, loud.stop))
    assert middle(scene, 4000)[1] == pytest.approx(-2, rel=0.1)
