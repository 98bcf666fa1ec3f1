import re

import workbench
from tests.support import ROOT, si_sdr, tone, wav
from workbench.separation.methods.registry import METHODS


def test_the_method_in_the_docs_separates(tmp_path, monkeypatch):
    page = (ROOT / "docs/adding-a-method.md").read_text(encoding="utf-8")
    module = {}
    exec(re.search("```python\n(.*?)```", page, re.DOTALL)[1], module)
    monkeypatch.setitem(METHODS, "bands", module["METHOD"])
    low, high = tone(1500, 0.5, 32_000), tone(11_000, 0.5, 32_000)
    recording = workbench.open(wav(tmp_path / "tones.wav", low + high, 32_000))
    stems = workbench.separate(recording, method="bands").stems
    assert min(si_sdr(stems[0].samples, low), si_sdr(stems[1].samples, high)) > 25
