"""What a listening test is made of, as `plan.toml` states it."""

from collections.abc import Iterable
from itertools import combinations
from pathlib import Path, PureWindowsPath
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from workbench.core.versions import refuse_newer
from workbench.core.wording import counted
from workbench.listening.ratings import LOW_ANCHOR, MID_ANCHOR, REFERENCE, SORTING_KINDS, Kind
from workbench.listening.scores import SCORING
from workbench.playback.modes import MAX_SLOWDOWN, Listening, Mode
from workbench.tables.text import read_text
from workbench.tables.toml import TomlModel, parse_toml, value_of

PLAN_FILE = "plan.toml"
VERSION = 2
MOST_BYTES = 1_000_000
MOST_ITEMS = 200
MOST_TEMPLATES = 26  # each has a letter
MOST_SIGNALS = 12  # of one item; MUSHRA's own limit, which counts the reference and anchors

KINDS_WITHOUT_REFERENCE: tuple[Kind, ...] = ("abx", "ccr")

JudgeBy = Literal["ear", "picture", "both"]
AnchorType = Literal["noise", "lowpass"]
ANCHOR_CUTOFFS = {LOW_ANCHOR: 3_500, MID_ANCHOR: 7_000}  # Hz
ANCHOR_SNRS = {LOW_ANCHOR: 0, MID_ANCHOR: 15}  # dB


def _lower(value: object) -> object:
    return value.lower() if isinstance(value, str) else value


def _inside_folder(file: str) -> str:
    path = PureWindowsPath(file)  # takes either kind of slash
    if path.anchor or ".." in path.parts or not path.parts or "\0" in file:
        raise ValueError(f"“{file}” must name a file inside the test's folder")
    return path.as_posix()


def _refuse_repeats(names: Iterable[str], what: str) -> None:
    seen = set()
    for name in names:
        if name.casefold() in seen:
            raise ValueError(f"the {what} “{name}” is given twice")
        seen.add(name.casefold())


Name = Annotated[str, Field(min_length=1, max_length=200)]
File = Annotated[str, AfterValidator(_inside_folder)]
Pause = Annotated[float, Field(ge=0, le=30)]


class Presentation(TomlModel):
    """How every stimulus is brought within hearing."""

    mode: Annotated[Mode, BeforeValidator(_lower)] = Mode.DIRECT
    slowdown: int = Field(1, ge=1, le=MAX_SLOWDOWN)
    tuning: float = Field(Listening.tuning, ge=0, le=1e6)

    @property
    def listening(self) -> Listening:
        return Listening(self.mode, self.slowdown, self.tuning)

    def in_words(self) -> str:
        speed = f"slowed {self.slowdown} times" if self.slowdown > 1 else "at natural speed"
        return {
            Mode.DIRECT: speed,
            Mode.HETERODYNE: f"by heterodyne at {self.tuning / 1000:g} kHz, {speed}",
            Mode.ENVELOPE: f"as click envelopes, {speed}",
        }[self.mode]


class Item(TomlModel):
    """One sound, as each condition left it. Files are relative to the test's folder.

    In a sorting test it has one condition, the `type` that the catalogue gives it, and may be that
    type's `template`.
    """

    name: Name
    reference: File | None = None
    conditions: dict[Name, File] = Field(min_length=1, max_length=MOST_SIGNALS)
    type: Name | None = None
    template: bool = False

    @model_validator(mode="after")
    def _can_be_compared(self) -> Self:
        _refuse_repeats(self.conditions, "condition")
        for name in self.conditions:
            if name.casefold() in (REFERENCE, LOW_ANCHOR, MID_ANCHOR):
                raise ValueError(f"the test keeps the name “{name}” for itself. Choose another")
        if len(self.files) < 2 and not self.type:
            raise ValueError("there is nothing to compare. Add a reference or a second condition")
        return self

    @property
    def files(self) -> dict[str, str]:
        """By condition, the reference first."""
        return ({REFERENCE: self.reference} if self.reference else {}) | self.conditions

    def pairs(self) -> list[tuple[str, str]]:
        """Each condition with what it is heard against: the reference, or else every other."""
        if self.reference:
            return [(name, REFERENCE) for name in self.conditions]
        return list(combinations(self.conditions, 2))


class Plan(TomlModel):
    """`training` trials come first and do not count. Then all trials are given `sets` times."""

    version: int = Field(VERSION, ge=1)
    title: Name
    kind: Annotated[Kind, BeforeValidator(_lower)]
    instructions: str = Field("", max_length=10_000)
    training: int = Field(1, ge=0, le=100)
    sets: int = Field(1, ge=1, le=100)
    pause_s: tuple[Pause, Pause] = (0.0, 0.0)
    seed: int = Field(0, ge=0, lt=2**63)
    equal_rms: bool = True
    zero_phase: bool = False
    anchors: bool = True
    anchor_type: Annotated[AnchorType, BeforeValidator(_lower)] = "noise"
    judge_by: Annotated[JudgeBy, BeforeValidator(_lower)] = "both"
    presentation: Presentation = Presentation()
    items: tuple[Item, ...] = Field(min_length=1, max_length=MOST_ITEMS)
    checksums: dict[File, Annotated[str, AfterValidator(str.lower)]] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _suits_its_kind(self) -> Self:
        _refuse_repeats((item.name for item in self.items), "item")
        if self.pause_s[0] > self.pause_s[1]:
            raise ValueError("pause_s must give the shortest pause first")
        if self.kind in SORTING_KINDS:
            self._check_calls()
            return self
        for item in self.items:
            if item.type or item.template:
                raise ValueError(f"only sorting tests have types, unlike the item “{item.name}”")
            if not item.reference and self.kind not in KINDS_WITHOUT_REFERENCE:
                raise ValueError(
                    f"{SCORING[self.kind].test} needs a reference, and the item “{item.name}” has "
                    "none. Add one, or choose ABX or CCR"
                )
            if self.kind == "mushra" and len(item.files) + 2 * self.anchors > MOST_SIGNALS:
                raise ValueError(
                    f"MUSHRA takes at most {MOST_SIGNALS} sounds in a trial, counting the "
                    f"reference and anchors. Take some conditions out of “{item.name}”"
                )
        return self

    @property
    def templates(self) -> dict[str, Item]:
        """By type."""
        return {item.type: item for item in self.items if item.template and item.type}

    def _check_calls(self) -> None:
        for item in self.items:
            if not item.type or len(item.files) != 1:
                raise ValueError(f"the item “{item.name}” needs a type and exactly one sound")
        templates = [str(item.type) for item in self.items if item.template]
        _refuse_repeats(templates, "template of the type")
        if self.sets != 1 or (self.kind == "sorting" and (self.training or templates)):
            raise ValueError("sorting has one set, and free sorting no training and no templates")
        if len(self.items) - len(templates) < 2:
            raise ValueError("there must be at least two calls to sort, besides any templates")
        if self.kind == "matching":
            if missing := sorted({str(item.type) for item in self.items} - set(templates)):
                raise ValueError(f"the type “{missing[0]}” has no template")
            if not 2 <= len(templates) <= MOST_TEMPLATES:
                raise ValueError(f"matching takes 2 to {MOST_TEMPLATES} types")

    def procedure(self) -> str:
        """Sentences for a report, on how the sounds were prepared and presented."""
        if self.kind in SORTING_KINDS:
            return self._sorting_procedure()
        level = "to equal RMS" if self.equal_rms else "by one common gain"
        sentences = [
            f"The test was {SCORING[self.kind].test}, with {counted(len(self.items), 'item')}.",
            f"All sounds were presented {self.presentation.in_words()}.",
            f"Those of an item were given one length, and scaled {level} without clipping.",
        ]
        if self.zero_phase:
            sentences.append("Every sound, references included, was resynthesised with zero phase.")
        if self.kind == "mushra":
            sentences.append(self._anchors_in_words())
        if not all(item.reference for item in self.items):
            sentences.append("Where there was no reference, every pair of conditions was compared.")
        shortest, longest = self.pause_s
        if longest:
            pause = f"{shortest:g} to {longest:g}" if shortest < longest else f"{longest:g}"
            sentences.append(f"Trials were separated by {pause} s of silence.")
        if self.training:
            sentences.append(
                f"Training came first ({counted(self.training, 'trial')}, not counted)."
            )
        sentences.append(
            f"Each listener was given {counted(self.sets, 'set')} of all the trials, every set in "
            "a random order of its own."
        )
        return " ".join(sentences)

    def _sorting_procedure(self) -> str:
        calls = counted(len(self.items) - len(self.templates), "call")
        task = f"sorted {calls} into as many groups as they saw fit"
        if self.kind == "matching":
            task = (
                f"matched each of {calls} to the most similar of {len(self.templates)} "
                "templates, and rated that similarity from 1 to 5"
            )
        ways = {
            "ear": f"heard {self.presentation.in_words()}, at equal RMS",
            "picture": "shown as spectrograms on common axes",
        }
        how = ways.get(self.judge_by) or ", and ".join(ways.values())
        return (
            f"Judges {task}. Each had a random order of their own, and saw no name, time or type. "
            f"Calls were {how}."
        )

    def _anchors_in_words(self) -> str:
        if not self.anchors:
            return "There was a hidden reference, but no anchors."
        if self.anchor_type == "lowpass":
            return "The anchors were the reference as heard, low-passed at 3.5 and 7 kHz."
        return (
            "In place of the standard low-pass anchors, white noise was added to the reference as "
            f"heard, at signal-to-noise ratios of {ANCHOR_SNRS[LOW_ANCHOR]} dB ({LOW_ANCHOR}) and "
            f"{ANCHOR_SNRS[MID_ANCHOR]} dB ({MID_ANCHOR})."
        )


def read_plan(folder: Path) -> Plan:
    path = folder / PLAN_FILE
    table = parse_toml(read_text(path, MOST_BYTES), path)
    refuse_newer(path, value_of(table, "version"), VERSION)
    return Plan.from_table(table, path)
