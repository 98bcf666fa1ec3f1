"""Where the recordings that are trained on lie."""

from pathlib import Path

SHARED = Path(__file__).resolve().parents[2] / "shared"
