"""Writing a listening test as one portable folder."""

import os
import secrets
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from workbench.audio.recording import open_recording
from workbench.audio.sound import Sound
from workbench.audio.writing import write_wav
from workbench.core.errors import WorkbenchError
from workbench.core.files import atomic_folder
from workbench.core.progress import Progress, no_progress, portion
from workbench.listening import stimuli
from workbench.listening.material import Material
from workbench.listening.plan import PLAN_FILE, Plan
from workbench.listening.ratings import REFERENCE, Kind

PAPER = "DCR as in Mika, Budzik and Józwik"
READY_MADE: dict[str, dict[str, Any]] = {
    "DCR on six points": {"kind": "dcr6", "training": 1, "sets": 1, "pause_s": (1, 1)},
    PAPER: {"kind": "dcr6", "training": 3, "sets": 5, "pause_s": (3, 4)},
    "DCR on five points": {"kind": "dcr5", "training": 3, "sets": 2, "pause_s": (1, 1)},
    "MUSHRA": {"kind": "mushra", "training": 1, "sets": 1},
    "ABX": {"kind": "abx", "training": 2, "sets": 16},
    "CCR": {"kind": "ccr", "training": 2, "sets": 4, "pause_s": (1, 1)},
    "Matching to templates": {"kind": "matching", "training": 1, "sets": 1},
    "Free sorting": {"kind": "sorting", "training": 0, "sets": 1},
}
"""Settings for `build_test`."""

_DCR = "You will hear a reference, and then a version of it. Rate how "
INSTRUCTIONS: dict[Kind, str] = {
    "dcr6": _DCR + "distorted the second is, from 1 (very distorted) to 6 (inaudibly distorted).",
    "dcr5": _DCR + "degraded the second is, from 1 (very annoying) to 5 (inaudible).",
    "mushra": "Compare each sound with the reference, and rate it from 0 to 100. One of them is "
    "the reference itself, and deserves 100. Switch between them as often as you like.",
    "abx": "X is the same as either A or B. Listen to all three, and say which. If unsure, guess.",
    "ccr": "You will hear two versions of a sound. Rate how much better or worse the second is.",
    "matching": "For each call, choose the template that is most like it, and rate how alike "
    "they are. Go by the shape of the call, and not by its loudness or its noise.",
    "sorting": "Sort the calls into groups of like shape, as many as you see fit. A group may "
    "hold one call. You can move any call until the last is sorted.",
}


def build_test(
    folder: Path, materials: Sequence[Material], progress: Progress = no_progress, **settings: Any
) -> Plan:
    """Write all of a test or none of it. `settings` are the keys of a plan, but for its items."""
    if os.path.lexists(folder / PLAN_FILE):
        raise WorkbenchError(f"{folder} already holds a test. Choose another folder.")
    items = [_item(material) for material in materials]
    defaults = {"title": folder.name, "seed": secrets.randbits(31)}
    plan = Plan.from_table(defaults | settings | {"items": items}, "The test")
    sounds = [_sounds(material) for material in materials]
    listening = plan.presentation.listening
    counts = [
        stimuli.heard_length(item.name, own, listening)
        for item, own in zip(plan.items, sounds, strict=True)
    ]
    with atomic_folder(folder) as draft:
        for index, (item, own) in enumerate(zip(plan.items, sounds, strict=True)):
            step = portion(progress, index / len(items), (index + 1) / len(items))
            length = min(sound.stop - sound.start for sound in own.values())
            # In the order of their names, so that modification times reveal nothing.
            for done, name in enumerate(sorted(own, key=item.files.__getitem__)):
                step(done / len(own))
                sound = own[name]
                write_wav(draft / item.files[name], sound, sound.start, sound.start + length)
        found: dict[str, Any] = {
            "instructions": plan.instructions or INSTRUCTIONS[plan.kind],
            "checksums": dict(sorted(stimuli.fingerprints(draft, plan).items())),
        }
        if plan.kind == "mushra" and "anchor_type" not in settings:
            references = (open_recording(draft / item.files[REFERENCE]) for item in plan.items)
            suitable = {
                stimuli.suitable_anchors(stimuli.heard(reference.channel(1), listening, count))
                for reference, count in zip(references, counts, strict=True)
            }
            found["anchor_type"] = "noise" if "noise" in suitable else "lowpass"
        plan = plan.model_copy(update=found)
        (draft / PLAN_FILE).write_text(_toml(plan), encoding="utf-8", errors="replace")
        progress(1)
    return plan


def _item(material: Material) -> dict[str, Any]:
    """An item's entry in the plan, with file names that do not reveal the condition."""

    def file() -> str:
        return f"{secrets.token_hex(6)}.wav"

    return {
        "name": material.name,
        "reference": file() if material.reference else None,
        "conditions": {name: file() for name in material.conditions},
        "type": material.type,
        "template": material.template,
    }


def _sounds(material: Material) -> dict[str, Sound]:
    given = {REFERENCE: material.reference} if material.reference else {}
    sounds = {}
    for name, source in (given | dict(material.conditions)).items():
        try:
            sounds[name] = open_recording(source).channel(1) if isinstance(source, Path) else source
        except WorkbenchError as error:
            raise WorkbenchError(f"{stimuli.entry(material.name, name)}: {error}") from error
    return sounds


def _toml(plan: Plan) -> str:
    import tomlkit

    table = plan.model_dump(mode="json", exclude_none=True)
    table["items"] = [item.model_dump(exclude_defaults=True) for item in plan.items]
    return f"# A listening test for Dolphin Workbench\n{tomlkit.dumps(table)}"
