"""On macOS: what the application tells the Finder, and the disk image that carries it."""

import platform
import subprocess
import tempfile
from pathlib import Path

from bundle import NAME, TITLE
from supported import OLDEST_MACOS
from workbench.audio.recording import EXTENSIONS
from workbench.core.version import VERSION
from workbench.project import EXTENSION

APPLICATION = f"{TITLE}.app"
IDENTIFIER = f"org.{NAME}.workbench"
_PROJECT = f"org.{NAME}.project"

INFO = {
    # PyInstaller would take these two from the console program.
    "CFBundleExecutable": NAME,
    "LSBackgroundOnly": False,
    "CFBundleShortVersionString": VERSION,
    "CFBundleVersion": VERSION,
    "LSMinimumSystemVersion": OLDEST_MACOS,
    "NSHighResolutionCapable": True,
    "CFBundleDocumentTypes": [
        {
            "CFBundleTypeName": f"{TITLE} project",
            "CFBundleTypeRole": "Editor",
            "LSHandlerRank": "Owner",
            "LSItemContentTypes": [_PROJECT],
        },
        {
            "CFBundleTypeName": "Recording",
            "CFBundleTypeRole": "Viewer",
            "LSHandlerRank": "Alternate",
            "CFBundleTypeExtensions": [ending[1:] for ending in EXTENSIONS],
        },
    ],
    "UTExportedTypeDeclarations": [
        {
            "UTTypeIdentifier": _PROJECT,
            "UTTypeDescription": f"{TITLE} project",
            "UTTypeConformsTo": ["public.data"],
            "UTTypeTagSpecification": {"public.filename-extension": [EXTENSION[1:]]},
        }
    ],
}


def wrap(dist: Path) -> Path:
    image = dist / f"{NAME}-{VERSION}-macos-{platform.machine()}.dmg"
    with tempfile.TemporaryDirectory() as volume:
        # Unlike a plain copy, ditto keeps the signatures.
        subprocess.run(["ditto", dist / APPLICATION, Path(volume, APPLICATION)], check=True)
        Path(volume, "Applications").symlink_to("/Applications")
        create = ["hdiutil", "create", "-ov", "-format", "UDZO", "-volname", TITLE]
        subprocess.run([*create, "-srcfolder", volume, image], check=True)
    return image
