import re

import pytest

from workbench.core.errors import WorkbenchError
from workbench.listening.plan import read_plan

PLAN = """title = "Sifflé"
kind = "dcr6"
pause_s = [3, 4]
[presentation]
mode = "heterodyne"
[[items]]
name = "Whistle"
reference = "clean.wav"
[items.conditions]
ICA = 'sounds\\a.wav'
Other = "b.wav"
"""


def read(folder, text, encoding="utf-8"):
    (folder / "plan.toml").write_bytes(text.encode(encoding))
    return read_plan(folder)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_plan_reads_alike_however_it_was_saved(tmp_path, encoding):
    text = re.sub("title|kind|dcr6|items|conditions|mode|hetero", lambda m: m[0].upper(), PLAN)
    plan = read(tmp_path, text.replace("\n", "\r\n"), encoding)
    assert (plan.title, plan.kind, plan.presentation.mode) == ("Sifflé", "dcr6", "heterodyne")
    assert plan.items[0].conditions == {"ICA": "sounds/a.wav", "Other": "b.wav"}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("reference", "refrence", "item “Whistle”: .*'refrence'. Did you mean 'reference'"),
        ("mode =", "mdoe =", "presentation: .*Did you mean 'mode'"),
        ('kind = "dcr6"', "", "kind: it is missing"),
        ('kind = "dcr6"', "version = 99\nnew = 1", "newer"),
        ("[3, 4]", "[4, 3]", "shortest pause first"),
        ("[3, 4]", "[3, 4", "not valid TOML.*line 4"),
        ("b.wav", "../b.wav", "Other: .*inside the test's folder"),
        ("b.wav", "C:/b.wav", "inside the test's folder"),
        ("Other", "Anchor35", "keeps the name"),
        ("Other", "ica", "given twice"),
        ('reference = "clean.wav"', "", "needs a reference.*“Whistle”"),
    ],
)
def test_a_fault_is_named(tmp_path, old, new, message):
    with pytest.raises(WorkbenchError, match=message):
        read(tmp_path, PLAN.replace(old, new))


def test_without_a_reference_the_conditions_meet_each_other(tmp_path):
    text = PLAN.replace("dcr6", "ccr")
    assert read(tmp_path, text).items[0].pairs() == [("ICA", "reference"), ("Other", "reference")]
    plan = read(tmp_path, text.replace('reference = "clean.wav"', ""))
    assert plan.items[0].pairs() == [("ICA", "Other")]
    for words in ("every pair of conditions", "heterodyne at 40 kHz", "3 to 4 s"):
        assert words in plan.procedure()
