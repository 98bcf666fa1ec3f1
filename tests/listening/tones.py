"""Small test folders, in which each sound is a tone that tells which it is."""

import numpy as np
import soundfile

RATE = 48_000
TONES = {"reference": 1_000, "wiener": 2_000, "median": 3_000}


def tone_test(folder, kind, *, items=("whistle",), seconds=0.06, reference=True, **settings):
    folder.mkdir(parents=True, exist_ok=True)
    time = np.arange(round(seconds * RATE)) / RATE
    for name, hertz in TONES.items():
        soundfile.write(folder / f"{name}.wav", 0.1 * np.sin(2 * np.pi * hertz * time), RATE)
    settings = {"title": '"Tones"', "kind": f'"{kind}"', "training": 0} | settings
    lines = [f"{key} = {value}" for key, value in settings.items()]
    for item in items:
        lines += ["[[items]]", f'name = "{item}"', 'reference = "reference.wav"' * reference]
        lines.append('conditions = { wiener = "wiener.wav", median = "median.wav" }')
    (folder / "plan.toml").write_text("\n".join(lines), encoding="utf-8")
    return folder


def spoil(file):
    samples, rate = soundfile.read(file)
    soundfile.write(file, samples[1:] / 2, rate)
