"""Random mixtures of two known sources. Sounds that are set aside serve only to judge."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations, product

import numpy as np
import soundfile
import soxr

from training.data import SHARED
from training.ica import synthetic
from training.ica.synthetic import log_uniform
from workbench.core.arrays import Floats, Samples
from workbench.transforms.filters import band_pass


@dataclass(frozen=True)
class Recorded:
    """The sound between two times of the file that `pattern` matches in the shared data."""

    kind: str
    pattern: str
    first: float = 0.0
    last: float | None = None
    speed: float = 1.0  # below 1 it is slowed, which brings it into the audible band

    @property
    def name(self) -> str:
        return self.pattern.replace("*", "")

    def draw(
        self, seconds: float, rate: int, random: np.random.Generator, speed: float = 1.0
    ) -> Floats:
        """A random passage. A shorter sound lies at a random place in silence."""
        samples, own_rate = _read(self.pattern, self.first, self.last)
        own_rate *= speed * self.speed
        needed, count = round(seconds * own_rate), round(seconds * rate)
        start = random.integers(max(len(samples) - needed, 0) + 1)
        passage = soxr.resample(samples[start : start + needed], own_rate, rate)[:count]
        before = random.integers(count - len(passage) + 1)
        return np.pad(passage, (before, count - len(passage) - before))


@dataclass(frozen=True)
class Simulated:
    kind: str
    make: Callable[[Floats, int, np.random.Generator], Floats]
    hiss: float = 0.3  # the most, as a share of the sound's amplitude

    @property
    def name(self) -> str:
        return self.make.__name__

    def draw(
        self, seconds: float, rate: int, random: np.random.Generator, speed: float = 1.0
    ) -> Floats:
        sound = self.make(np.arange(round(seconds * rate)) / rate, rate, random)
        hiss = log_uniform(random, self.hiss / 100, self.hiss) * sound.std()
        return sound + hiss * random.standard_normal(len(sound))


Source = Recorded | Simulated


@dataclass(frozen=True, eq=False)
class Scene:
    names: tuple[str, ...]
    rate: int
    sources: np.ndarray

    @property
    def mixture(self) -> Floats:
        return self.sources.sum(axis=0)


EVERYDAY: tuple[Source, ...] = (
    Recorded("speech", "sources/speech_female_198*"),
    Recorded("speech", "sources/speech_male_aew_1*", 0.2),
    Recorded("speech", "sources/speech_male_aew_2*", 0.2),
    Recorded("speech", "sources/speech_male_sms*", 0.2),
    Recorded("singing", "sources/singing*", 0.2, 5.8),
    Recorded("baby", "sources/baby_cry_1*"),
    Recorded("baby", "sources/baby_cry_2*"),
    Recorded("bell", "sources/phone_bell*", 0, 1.5),
    Recorded("ringer", "sources/phone_electronic*", 0, 1.3),
    Recorded("drum", "sources/tom_low*", 0, 0.9),
    Recorded("drum", "sources/tom_mid*", 0, 0.9),
    Recorded("water", "sources/bubbles*", 0.5),
    Recorded("ping", "sea/*MFAsonar*", 0.5),
    Recorded("ping", "sea/*PM01_01_sonar*", 1, 8),
    Recorded("ping", "sea/*OC02_02_echosounder*", 0.5, 4.5, speed=0.2),
    Recorded("ping", "sea/*MB02_04_echosounder*", 0, 8, speed=0.2),
    Recorded("noise", "sea/*GR01_01_vessel*"),
    Recorded("noise", "sea/*FK02_03_rain*"),
    Recorded("noise", "sea/*ScubaDivers*"),
    Recorded("noise", "sea/*GR02_02*"),
    Recorded("noise", "sea/*PM05_01_fishchorus*"),
    Recorded("whale", "wild/*killerwhale*", 0.3, 3.5, speed=0.6),
    Recorded("whale", "wild/*SpermWhale*", speed=0.5),
    Simulated("melody", synthetic.melody),
    Simulated("melody", synthetic.melody),
    Simulated("melody", synthetic.melody),
    Simulated("strokes", synthetic.strokes),
    Simulated("strokes", synthetic.strokes),
    Simulated("beeps", synthetic.beeps),
    Simulated("chirps", synthetic.chirps),
)
EVERYDAY_ASIDE = (
    Recorded("speech", "sources/speech_male_3436*", 0.5),
    Recorded("speech", "sources/speech_female_axb_4*", 0.15),
    Recorded("trumpet", "sources/trumpet*", 0, 3.5),
    Recorded("cello", "sources/cello*", 0.5, 7.5),
    Recorded("water", "sources/water_glugs*", 0.2),
    Recorded("ping", "sea/*HI04_02_sonar*", 1, 6),
    Recorded("ping", "sea/*HI03_02_Pinger*", 1.9, 4),
    Recorded("noise", "sea/*smallboat*"),
    Recorded("noise", "sea/*snappingshrimp*"),
    Recorded("noise", "sea/*FK02_01*FishChorus*"),
)

ANIMALS: tuple[Source, ...] = (
    Recorded("animal", "wild/*SB03_09_dolphins*"),
    Recorded("animal", "wild/*GR01_01_dolphins*"),
    Recorded("animal", "wild/*killerwhale*", 0.3, 3.5),
    Recorded("animal", "wild/*PM05_01_dolphin*"),
    Recorded("animal", "wild/*SpermWhale*"),
    Recorded("animal", "dolphin/bottlenose_signature_A_*"),
    Recorded("animal", "dolphin/bottlenose_signature_B_*"),
    Recorded("animal", "dolphin/pilotwhale_tonal_only*"),
    Recorded("animal", "dolphin/beluga_pulse_train*"),
    Recorded("animal", "dolphin/common_clicks_then_whistle*"),
    Recorded("animal", "dolphin/spotted_whistles_clicks*"),
    Recorded("animal", "dolphin/osmose_overlapping_whistles*"),
    *[Simulated("animal", synthetic.whistles)] * 4,
)
ANIMALS_ASIDE = (
    Recorded("animal", "wild/*CI01_03_dolphins*"),
    Recorded("animal", "wild/*SB03_05*"),
    Recorded("animal", "wild/*HI03_02_dolphin*"),
    Recorded("animal", "wild/*OC02_02_Odontocetes_*"),
)
MACHINES: tuple[Source, ...] = (
    Recorded("pinger", "sea/*fishingpinger*", 2.2, 4),
    Recorded("pinger", "sea/*HI03_02_echosounder*", 0, 1.5),
    Recorded("sonar", "sea/*CI05_03_echosounder*", 0.3, 4),
    Recorded("sonar", "sea/*MB02_04_echosounder*", 0, 8),
    Recorded("sonar", "sea/*HI04_02_sonar*", 1, 6),
    Recorded("sonar", "sea/*PM01_01_sonar*", 1, 8),
    Recorded("engine", "sea/*GR01_01_vessel*"),
    *[Simulated("pinger", synthetic.pings)] * 5,
    Simulated("engine", synthetic.engine),
)
MACHINES_ASIDE = (
    Recorded("pinger", "sea/*HI03_02_Pinger*", 1.5, 4.5),
    Recorded("pinger", "sea/*OC02_02_echosounder*", 0.3, 4.5),
    Recorded("sonar", "sea/*MFAsonar*", 0.5),
    Recorded("engine", "sea/*SB03_09_vessel*"),
    Recorded("engine", "sea/*smallboat*"),
)
# Animals that are easily taken for machines, and a machine that is easily taken for clicks.
HARD_ANIMALS: tuple[Source, ...] = (
    Recorded("animal", "dolphin/common_clicks_only_167k.wav"),
    Recorded("animal", "dolphin/hiceas_clicktrain*.wav"),
    *[Simulated("animal", synthetic.click_trains)] * 3,
    *[Simulated("animal", synthetic.stepped_whistles)] * 2,
)
NEAR_PINGS = Simulated("pinger", synthetic.near_pings, hiss=0.001)
NAVAL_SONAR = Simulated("sonar", synthetic.naval_sonar)
LOWEST_EVERYDAY, LOWEST_AT_SEA = 50, 1500  # Hz


def everyday_training(count: int) -> Iterator[Scene]:
    """Two sounds of different kinds, at varied speeds, levels, lengths and rates."""
    for seed in range(count):
        random = np.random.default_rng(seed)
        pair = _one_of(EVERYDAY, random), _one_of(EVERYDAY, random)
        while pair[0].kind == pair[1].kind:
            pair = _one_of(EVERYDAY, random), _one_of(EVERYDAY, random)
        seconds, rate = log_uniform(random, 1, 3.5), int(random.choice([8000, 8000, 16_000]))
        yield _scene(pair, seconds, rate, LOWEST_EVERYDAY, random, varied=True)


def everyday_aside() -> Iterator[Scene]:
    """Every pair of different kinds at equal level: 1.2 s at 8 kHz, and 2 s at 16 kHz."""
    random = np.random.default_rng(0)
    pairs = [pair for pair in combinations(EVERYDAY_ASIDE, 2) if pair[0].kind != pair[1].kind]
    for pair, (seconds, rate) in product(pairs, [(1.2, 8000), (2, 16_000)]):
        yield _scene(pair, seconds, rate, LOWEST_EVERYDAY, random)


def sea_training(count: int) -> Iterator[Scene]:
    """An animal, then a machine. Every third scene has a second animal instead."""
    for seed in range(count):
        random = np.random.default_rng(seed)
        pair = _one_of(ANIMALS, random), _one_of(MACHINES if seed % 3 else ANIMALS, random)
        seconds, rate = log_uniform(random, 0.6, 4), int(random.choice([48_000] * 4 + [96_000]))
        yield _scene(pair, seconds, rate, LOWEST_AT_SEA, random, varied=True)


def hard_sea_training(count: int) -> Iterator[Scene]:
    """In turn: a hard animal with another, with a machine, and any animal under very loud pings."""
    for seed in range(count):
        random = np.random.default_rng([1, seed])
        hard, animal, machine = (_one_of(one, random) for one in (HARD_ANIMALS, ANIMALS, MACHINES))
        pair = [(hard, animal), (hard, machine), (animal, NEAR_PINGS)][seed % 3]
        scene = _scene(pair, log_uniform(random, 1, 3), 48_000, LOWEST_AT_SEA, random, varied=True)
        if pair[1] is NEAR_PINGS:
            scene.sources[1] *= log_uniform(random, 1, 100)
        yield scene


def sonar_training(count: int) -> Iterator[Scene]:
    """An animal, then a naval sonar, of which there are few recordings."""
    for seed in range(count):
        random = np.random.default_rng([2, seed])
        pair = _one_of(ANIMALS + HARD_ANIMALS, random), NAVAL_SONAR
        yield _scene(pair, log_uniform(random, 1.2, 3), 48_000, LOWEST_AT_SEA, random, varied=True)


def sea_aside() -> Iterator[Scene]:
    """Every animal with every machine, at equal level: 3 s at 48 kHz."""
    random = np.random.default_rng(0)
    for pair in product(ANIMALS_ASIDE, MACHINES_ASIDE):
        yield _scene(pair, 3, 48_000, LOWEST_AT_SEA, random)


def _one_of(sounds: Sequence[Source], random: np.random.Generator) -> Source:
    return sounds[random.choice(len(sounds))]


def _scene(
    sounds: Sequence[Source],
    seconds: float,
    rate: int,
    lowest: float,
    random: np.random.Generator,
    varied: bool = False,
) -> Scene:
    sources = []
    for sound in sounds:
        speed, decibels = (log_uniform(random, 0.7, 1.4), random.normal(0, 3)) if varied else (1, 0)
        samples = band_pass(sound.draw(seconds, rate, random, speed), rate, lowest, rate / 2)
        sources.append(0.01 * 10 ** (decibels / 20) * samples / (samples.std() + 1e-30))
    return Scene(tuple(sound.name for sound in sounds), rate, np.array(sources, float))


@cache
def _read(pattern: str, first: float, last: float | None) -> tuple[Samples, float]:
    (path,) = (SHARED / "data").glob(pattern)
    samples, rate = soundfile.read(path, always_2d=True, dtype="float32")
    return samples[round(first * rate) : last and round(last * rate), 0], rate
