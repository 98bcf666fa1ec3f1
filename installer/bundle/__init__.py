"""The desktop bundle. `launch.py --bundle` builds it, in an environment of its own."""

from pathlib import Path

TITLE = "Dolphin Workbench"
NAME = "dolphin-workbench"  # of the bundle's folder, and of the program that has no console

RECIPES = Path(__file__).resolve().parent
CHECKOUT = RECIPES.parents[1]
BUILD = CHECKOUT / "build"
DIST = CHECKOUT / "dist"
