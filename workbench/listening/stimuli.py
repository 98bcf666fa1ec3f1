"""From the files of a test to what the listener hears."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from workbench.audio.recording import Recording, open_recording
from workbench.audio.sound import Clip, Sound
from workbench.core.arrays import Samples
from workbench.core.errors import WorkbenchError
from workbench.listening.plan import ANCHOR_CUTOFFS, ANCHOR_SNRS, AnchorType, Item, Plan
from workbench.listening.ratings import LOW_ANCHOR, MID_ANCHOR, REFERENCE
from workbench.pictures.region import Region
from workbench.pictures.render import Pixels
from workbench.pictures.thumbnail import thumbnail
from workbench.playback.modes import HETERODYNE_REACH, Listening, Mode, render
from workbench.transforms.filters import band_pass, ramp
from workbench.transforms.stft import Stft, fast_size

RATE = 48_000
LONGEST_S = 60
SHORTEST_S = 0.05
TARGET_RMS = 10 ** (-26 / 20)
CEILING = 10 ** (-1 / 20)

PICTURE_SIZE = (260, 160)

_FADE = ramp(RATE // 200)
_ZERO_PHASE = Stft(1024, 512)


def prepare(folder: Path, plan: Plan, item: Item) -> dict[str, Clip]:
    """An item's clips by condition, with reference and anchors, at `RATE` and of one length."""
    listening = plan.presentation.listening
    sounds = _sounds(folder, item)
    count = heard_length(item.name, sounds, listening)
    stimuli = {name: heard(sound, listening, count) for name, sound in sounds.items()}
    if plan.zero_phase:
        stimuli = {name: _without_phase(samples) for name, samples in stimuli.items()}
    if plan.kind == "mushra" and plan.anchors:
        stimuli |= _anchors(stimuli[REFERENCE], plan, sounds[REFERENCE].rate)
    for samples in stimuli.values():
        samples[: len(_FADE)] *= _FADE
        samples[-len(_FADE) :] *= _FADE[::-1]
    gains = _gains(stimuli, equal_rms=plan.equal_rms)
    return {name: Clip(samples * gains[name], RATE) for name, samples in stimuli.items()}


@dataclass(frozen=True, eq=False)
class CallStimulus:
    """What a judge gets of a call: its sound, the shades of its spectrogram, or both."""

    clip: Clip | None
    picture: Pixels | None


def prepare_calls(folder: Path, plan: Plan) -> dict[str, CallStimulus]:
    """Every item of a sorting test, by name. All pictures have the same axes."""
    sounds = {item.name: next(iter(_sounds(folder, item).values())) for item in plan.items}
    seconds = max(sound.stop / sound.rate for sound in sounds.values())
    top = min(
        1.15 * max(map(_top_frequency, sounds.values())), *(s.rate / 2 for s in sounds.values())
    )
    found = {}
    for item in plan.items:
        sound, clip, picture = sounds[item.name], None, None
        if plan.judge_by != "picture":
            (clip,) = prepare(folder, plan, item).values()
        if plan.judge_by != "ear":
            length = round(seconds * sound.rate)
            padded = Clip(
                sound.read((sound.stop - length) // 2, (sound.stop + length) // 2), sound.rate
            )
            picture = thumbnail(padded, None, Region(0, padded.stop, 0, top), PICTURE_SIZE).shades
        found[item.name] = CallStimulus(clip, picture)
    return found


def _top_frequency(sound: Sound) -> float:
    """The frequency below which 95% of the energy lies, which spares most overtones."""
    size = fast_size(sound.stop)
    summed = np.cumsum(np.abs(np.fft.rfft(sound.read(0, size))) ** 2, dtype=float)
    return max(float(np.searchsorted(summed, 0.95 * summed[-1])) * sound.rate / size, 1000.0)


def fingerprints(folder: Path, plan: Plan) -> dict[str, str]:
    """The SHA-256 of every file that the plan names."""
    return {
        file: _recording(folder, item, name).checksum
        for item in plan.items
        for name, file in item.files.items()
    }


def check(folder: Path, plan: Plan) -> None:
    """Refuse a test whose files are missing, unlike or changed."""
    for item in plan.items:
        for name, file in item.files.items():
            recorded = plan.checksums.get(file)
            if recorded and recorded != _recording(folder, item, name).checksum:
                raise WorkbenchError(
                    f"{entry(item.name, name)}: {file} has changed since the test was built. "
                    "Put the original back, or build the test again."
                )
        heard_length(item.name, _sounds(folder, item), plan.presentation.listening)


def heard_length(item: str, sounds: Mapping[str, Sound], listening: Listening) -> int:
    """The frames at `RATE` of an item's shortest sound. All are cut to it, so length is no clue."""
    (first, rate), *others = ((name, sound.rate) for name, sound in sounds.items())
    for name, other in others:
        if other != rate:
            raise WorkbenchError(
                f"{entry(item, name)}: its sample rate is {other} Hz, but that of “{first}” is "
                f"{rate} Hz. The sounds of an item must share one rate."
            )
    if listening.mode == Mode.HETERODYNE and listening.tuning - HETERODYNE_REACH >= rate / 2:
        raise WorkbenchError(
            f"Item “{item}” would be silent: its sounds end at {rate / 2000:g} kHz, and heterodyne "
            f"is tuned to {listening.tuning / 1000:g} kHz. Lower the tuning."
        )
    lengths = {name: sound.stop - sound.start for name, sound in sounds.items()}
    shortest = min(lengths, key=lengths.__getitem__)
    count = int(lengths[shortest] / listening.step(rate, RATE))
    if not SHORTEST_S <= count / RATE <= LONGEST_S:
        raise WorkbenchError(
            f"{entry(item, shortest)}: it would play for {count / RATE:.4g} s, and must play for "
            f"{SHORTEST_S:g} to {LONGEST_S} s. Change its length, or the slow-down."
        )
    return count


def heard(sound: Sound, listening: Listening, count: int) -> Samples:
    """The first `count` frames of a sound that starts at 0, without its DC offset."""
    blocks = range(0, count, RATE)
    samples = np.concatenate(
        [render(sound, listening, RATE, start, min(start + RATE, count)) for start in blocks]
    )
    samples -= samples.mean()
    return samples


def suitable_anchors(reference: Samples) -> AnchorType:
    """ "lowpass" for the standard anchors, or "noise" if filtering would remove all or nothing."""
    power = np.abs(np.fft.rfft(reference, fast_size(len(reference)))) ** 2
    hertz = np.linspace(0, RATE / 2, len(power))
    audible = power[hertz > 100].sum()
    kept = power[(hertz > 100) & (hertz < ANCHOR_CUTOFFS[LOW_ANCHOR])].sum()
    lost = power[(hertz > ANCHOR_CUTOFFS[MID_ANCHOR] + 1_000) & (hertz < 16_000)].sum()
    return "lowpass" if kept > 0.25 * audible and lost > 0.002 * audible else "noise"


def entry(item: str, condition: str) -> str:
    role = "reference" if condition == REFERENCE else f"condition “{condition}”"
    return f"Item “{item}”, {role}"


def _recording(folder: Path, item: Item, name: str) -> Recording:
    try:
        return open_recording(folder / item.files[name])
    except WorkbenchError as error:
        raise WorkbenchError(f"{entry(item.name, name)}: {error}") from error


def _sounds(folder: Path, item: Item) -> dict[str, Sound]:
    return {name: _recording(folder, item, name).channel(1) for name in item.files}


def _without_phase(samples: Samples) -> Samples:
    magnitudes = np.abs(_ZERO_PHASE.forward(samples))
    # Phase is zero at the middle of each frame. At its edge, the window would erase the sound.
    magnitudes[:, 1::2] *= -1
    return _ZERO_PHASE.inverse(magnitudes.astype(np.complex64), len(samples)).astype(np.float32)


def _anchors(reference: Samples, plan: Plan, recording_rate: int) -> dict[str, Samples]:
    if plan.anchor_type == "lowpass":
        return {name: _low_pass(reference, cutoff) for name, cutoff in ANCHOR_CUTOFFS.items()}
    top = recording_rate / 2
    if plan.presentation.mode == Mode.HETERODYNE:
        top = min(top, HETERODYNE_REACH)
    white = np.random.default_rng(plan.seed).standard_normal(len(reference), np.float32)
    noise = band_pass(white, RATE, 0, top / plan.presentation.slowdown).astype(np.float32)
    noise *= _rms(reference) / (_rms(noise) or 1)
    return {name: reference + noise * 10 ** (-snr / 20) for name, snr in ANCHOR_SNRS.items()}


def _low_pass(samples: Samples, cutoff: float) -> Samples:
    """A low-pass filter that is flat up to `cutoff`, and stops from 8/7 of it."""
    size = fast_size(len(samples) + RATE // 10)
    slope = np.clip((np.fft.rfftfreq(size, 1 / RATE) / cutoff - 1) * 7, 0, 1)
    spectrum = np.fft.rfft(samples, size) * np.cos(np.pi / 2 * slope) ** 2
    return np.fft.irfft(spectrum, size)[: len(samples)].astype(np.float32)


def _gains(stimuli: dict[str, Samples], *, equal_rms: bool) -> dict[str, float]:
    """The gain of each sound. If one would clip, all are reduced by the same factor."""
    levels = {name: _rms(samples) for name, samples in stimuli.items()}
    if not equal_rms:
        levels = dict.fromkeys(levels, max(levels.values()))
    gains = {name: TARGET_RMS / level if level > 1e-12 else 0.0 for name, level in levels.items()}
    peak = max(float(np.abs(samples).max()) * gains[name] for name, samples in stimuli.items())
    return {name: gain * CEILING / max(peak, CEILING) for name, gain in gains.items()}


def _rms(samples: Samples) -> float:
    return float(np.sqrt(np.square(samples, dtype=float).mean()))
