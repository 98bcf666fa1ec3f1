"""Every benchmark, or those that are named, each in a process of its own. It takes over an hour.

`python -m tests.benchmarks [NAME...]` needs `../shared`, the `benchmarks` extra and a display.
"""

import subprocess
import sys
from pathlib import Path

from tests.support import ROOT

if __name__ == "__main__":
    files = sorted(Path(__file__).parent.glob("[a-z]*.py"))
    names = [file.stem for file in files if '"__main__"' in file.read_text(encoding="utf-8")]
    failed = []
    for name in sys.argv[1:] or names:
        print(f"\n{name}", flush=True)
        done = subprocess.run([sys.executable, "-m", f"tests.benchmarks.{name}"], cwd=ROOT)
        failed += [name] * bool(done.returncode)
    sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)
