import shutil

import pytest

from tests.support import ROOT

REPORT = """
import json, os, sys
print(json.dumps({"arguments": sys.argv[1:], "folder": os.getcwd(), "prefix": sys.prefix}))
sys.exit(3)
"""


@pytest.fixture
def checkout(tmp_path):
    """The real launcher beside a product that needs no library, and says how it was called."""
    folder = tmp_path / "Zoë's checkout"
    shutil.copytree(ROOT / "installer", folder / "installer")
    for name, text in {
        "requirements/run.txt": "",
        "requirements/test.txt": "",
        "workbench/__init__.py": "",
        "workbench/__main__.py": REPORT,
        "pytest.py": REPORT,
    }.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    return folder
