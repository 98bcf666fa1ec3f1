"""The help of the public functions is complete, and its examples give what they show."""

import doctest
import inspect
import re
import shutil
import subprocess
import sys

import numpy

import workbench
from tests.support import ROOT
from workbench.audio.recording import Recording

PUBLIC = [getattr(workbench, name) for name in workbench.__all__]
FUNCTIONS = [one for one in PUBLIC if inspect.isfunction(one) and ".api." in one.__module__]


def test_every_parameter_is_described_and_every_example_runs(scene):
    shutil.copytree(ROOT / "tests/stored/1/test", "test")
    known = {"workbench": workbench, "numpy": numpy, **vars(scene)}
    known["separation"] = workbench.separate("recording.wav")
    assert len(FUNCTIONS) > 10
    for function in (*FUNCTIONS, Recording.read):
        name, text = function.__name__, inspect.getdoc(function)
        described = " ".join(re.findall(r"^([\w, *]+?)(?: : .*)?$", text, re.MULTILINE))
        assert inspect.signature(function).parameters.keys() - {"self"} <= set(
            re.findall(r"\w+", described)
        ), name
        example = doctest.DocTestParser().get_doctest(text, dict(known), name, None, 0)
        failed, tried = doctest.DocTestRunner().run(example)
        assert tried and not failed, name


def test_importing_loads_nothing_slow():
    program = (
        "import sys, workbench; assert 'numpy' not in sys.modules; "
        "workbench.separate, workbench.measure, workbench.save, workbench.score; "
        "print(*{'PySide6', 'matplotlib', 'pandas', 'scipy.signal'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", program], cwd=ROOT).strip() == b""
