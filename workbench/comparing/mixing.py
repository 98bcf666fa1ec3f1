"""Adding clean clips into a mixture, and saving it with its sources."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soxr

from workbench.audio.recording import open_recording
from workbench.audio.sound import MOST_SAMPLES, Clip, Sound, Sum
from workbench.audio.writing import write_wav
from workbench.comparing.mixture import (
    RECORD_NAME,
    MixtureRecord,
    SavedSound,
    SavedSource,
    read_record,
)
from workbench.core.errors import SettingError, WorkbenchError
from workbench.core.files import atomic_folder, display_name, safe_names
from workbench.core.progress import Progress, no_progress, portion
from workbench.core.result_folders import ResultFolder
from workbench.separation.model.excerpt import Excerpt, check_bounds
from workbench.separation.model.recipe import MOST_SOURCES

MIXTURE_NAME = "mixture.wav"
RATES = (1000, 2_000_000)
WIDEST_LEVEL = 60.0
_PEAK = 0.5


class MixtureExists(WorkbenchError):
    """The folder holds an earlier mixture, and overwriting was not asked for."""


@dataclass(frozen=True)
class Ingredient:
    """Seconds `start` to `end` of a file, placed `offset` seconds into the mixture.

    Clips at the same `level`, in dB, have the same RMS, each over its own length.
    """

    path: Path
    level: float = 0.0
    offset: float = 0.0
    start: float = 0.0
    end: float | None = None
    channel: int = 1

    def __post_init__(self) -> None:
        check_bounds(self.start, self.end, None)
        if not abs(self.level) <= WIDEST_LEVEL:
            raise SettingError(f"A level must be within {WIDEST_LEVEL:g} dB of 0.")
        if not 0 <= self.offset < math.inf:
            raise SettingError("An offset must be 0 s or more.")

    def excerpt(self) -> Excerpt:
        return Excerpt.of(open_recording(self.path).channel(self.channel), self.start, self.end)


def save_mixture(
    ingredients: Sequence[Ingredient],
    folder: Path,
    rate: int | None = None,
    *,
    overwrite: bool = False,
    progress: Progress = no_progress,
) -> Path:
    """Write the mixture, its sources and their record, all or none. Returns the mixture's file.

    The rate is by default the highest among the clips.
    """
    if not 2 <= len(ingredients) <= MOST_SOURCES:
        raise SettingError(f"Mix 2 to {MOST_SOURCES} clips, not {len(ingredients)}.")
    if rate is not None and not RATES[0] <= rate <= RATES[1]:
        raise SettingError(f"The rate must be from {RATES[0]} to {RATES[1]} Hz.")
    excerpts = [ingredient.excerpt() for ingredient in ingredients]
    outdated = _FOLDER.files_to_replace(folder, overwrite=overwrite)
    _refuse_to_replace_clips(folder, outdated, ingredients)
    rate = rate or max(excerpt.rate for excerpt in excerpts)
    clips: list[Clip] = []
    for ingredient, excerpt in zip(ingredients, excerpts, strict=True):
        progress(len(clips) / len(ingredients) / 2)
        clips.append(_placed(ingredient, excerpt, rate))
    mixture = Sum(clips, rate)
    sounds = [mixture, *clips]
    peak = max(np.abs(chunk).max() for sound in sounds for chunk in sound.chunks(0, sound.stop))
    for clip in clips:
        clip.samples *= _PEAK / peak

    stems = (Path(display_name(ingredient.path)).stem for ingredient in ingredients)
    names = safe_names([Path(MIXTURE_NAME).stem, *stems])
    with atomic_folder(folder, replacing=outdated) as draft:
        whole, *parts = (
            _save(draft / f"{name}.wav", sound, mixture.stop, portion(progress, 0.5, 1))
            for name, sound in zip(names, sounds, strict=True)
        )
        sources = [
            SavedSource(
                **part.model_dump(),
                name=name,
                clip=display_name(ingredient.path),
                channel=ingredient.channel,
                span_s=(excerpt.start / excerpt.rate, excerpt.stop / excerpt.rate),
                level_db=ingredient.level,
                offset_s=ingredient.offset,
            )
            for part, name, ingredient, excerpt in zip(
                parts, names[1:], ingredients, excerpts, strict=True
            )
        ]
        record = MixtureRecord(format_version=1, sample_rate=rate, mixture=whole, sources=sources)
        (draft / RECORD_NAME).write_text(record.model_dump_json(indent=2) + "\n", encoding="utf-8")
    return folder / MIXTURE_NAME


def _placed(ingredient: Ingredient, excerpt: Excerpt, rate: int) -> Clip:
    """The clip at its rate, level and offset. DC is removed, as it would count towards RMS."""
    name, longest = ingredient.path.name, MOST_SAMPLES / max(rate, excerpt.rate)
    if ingredient.offset + excerpt.frames / excerpt.rate > longest:
        raise WorkbenchError(
            f"At this rate a mixture lasts at most {longest:.0f} s. "
            f"Give {name} a shorter span or a smaller offset."
        )
    samples = excerpt.sound.read(excerpt.start, excerpt.stop).astype(float)
    samples -= samples.mean()
    if excerpt.rate != rate:
        samples = soxr.resample(samples, excerpt.rate, rate)
    if not samples.any():
        raise WorkbenchError(f"{name} is silent there, so it cannot be brought to a level.")
    samples *= 10 ** (ingredient.level / 20) / np.sqrt(np.mean(samples**2))
    return Clip(samples.astype(np.float32), rate, round(ingredient.offset * rate))


def _save(path: Path, sound: Sound, length: int, progress: Progress) -> SavedSound:
    write_wav(path, sound, 0, length, progress)
    return SavedSound(file=path.name, sha256=open_recording(path).checksum)


def _listed_files(folder: Path) -> list[Path]:
    record = read_record(folder)
    names = RECORD_NAME, *(saved.file for saved in (record.mixture, *record.sources))
    return [folder / name for name in names]


_FOLDER = ResultFolder(RECORD_NAME, "a mixture", MixtureExists, _listed_files)


def _refuse_to_replace_clips(
    folder: Path, files: Sequence[Path], ingredients: Sequence[Ingredient]
) -> None:
    for ingredient in ingredients:
        if any(file.samefile(ingredient.path) for file in files):
            raise WorkbenchError(
                f"Overwriting {folder} would replace {ingredient.path.name}, one of the clips. "
                "Choose another folder."
            )
