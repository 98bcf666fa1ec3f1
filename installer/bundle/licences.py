"""The licences of all that the bundle holds, found from where each of its files came from."""

import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from importlib.metadata import Distribution, distributions
from pathlib import Path

from bundle import BUILD, CHECKOUT, NAME, RECIPES
from bundle.sources import UNKNOWN, Source, inner_sources, package_source
from workbench.core.version import VERSION

_LICENCE_FILE = re.compile(r"(licen[cs]e|copying|notice|authors)[^/]*(?<!\.py)(?<!\.pyc)$", re.I)
_COMMON_TEXTS = ("Apache-2.0", "GPL-2", "GPL-3", "LGPL-2.1", "LGPL-3")
_PYTHON_SOURCES = "https://www.python.org/ftp/python/"
_COMMON_FOLDERS = (BUILD / "common-licenses", Path("/usr/share/common-licenses"))


@dataclass(frozen=True)
class Part:
    name: str
    version: str
    terms: str
    texts: list[Path]
    libraries: tuple[str, ...] = ()
    source: str = "not known"
    inner: tuple[Source, ...] = ()  # copyleft libraries that a wheel holds


def collect(sources: Iterable[str], folder: Path) -> None:
    """Fill `folder` for a bundle made of the files `sources`."""
    parts = list(_parts({Path(source).resolve() for source in sources}))
    shutil.rmtree(folder, ignore_errors=True)
    for part in parts:
        _copy(part.texts, folder / part.name)
    _copy(_common_texts(), folder / "common")
    notice = (RECIPES / "notice.txt").read_text(encoding="utf-8")
    for part in parts:
        notice += f"{part.name} {part.version}: {part.terms}\n"
        notice += "".join(f"    {library}\n" for library in part.libraries)
    (folder / "README.txt").write_text(notice, encoding="utf-8")
    (folder / "SOURCES.txt").write_text(_list_sources(parts), encoding="utf-8")


def _list_sources(parts: list[Part]) -> str:
    text = (RECIPES / "sources.txt").read_text(encoding="utf-8")
    for part in parts:
        text += f"{part.name} {part.version}: {part.source}\n"
        for name, version, where in part.inner:
            text += f"    {name} {version}: {where}\n"
            if version == UNKNOWN:
                _warn(f"{name}, in {part.name}, does not tell its version.")
    return text


def _parts(sources: set[Path]) -> Iterator[Part]:
    own = "the checkout from which this bundle was built"
    yield Part(NAME, VERSION, "BSD-3-Clause", list(CHECKOUT.glob("LICENSE*")), source=own)
    homes = (sysconfig.get_path("stdlib"), sys.base_prefix)
    texts = [text for home in homes for text in Path(home).glob("LICENSE*")]
    python = platform.python_version()
    yield Part("python", python, "PSF-2.0", texts, source=f"{_PYTHON_SOURCES}{python}/")
    for package in sorted(distributions(), key=lambda package: package.name.casefold()):
        home = Path(str(package.locate_file(""))).resolve()  # once, since it is slow on Windows
        files = {Path(os.path.normpath(home / file)) for file in package.files or ()}
        if taken := files & sources:
            yield _python_package(package, files, taken)
            sources = sources - taken
    if sys.platform == "linux":
        yield from _system_packages(sorted(filter(_is_library, sources)))


def _python_package(package: Distribution, files: set[Path], taken: set[Path]) -> Part:
    about = package.metadata
    classified = [line for line in about.get_all("Classifier", []) if line.startswith("License")]
    stated = [
        *about.get_all("License-Expression", []),
        *(line.rpartition(" :: ")[2] for line in classified),
        *(text.partition("\n")[0] for text in about.get_all("License", [])),
        "see its folder",
    ]
    texts = [file for file in sorted(files) if _LICENCE_FILE.search(file.as_posix())]
    # Qt's wheels carry no licence file, only a description that names the terms.
    texts = texts or [file for file in files if file.name == "METADATA"]
    libraries = sorted(file.name for file in taken if _is_library(file))
    source, inner = package_source(package), tuple(inner_sources(taken))
    return Part(package.name, package.version, stated[0], texts, tuple(libraries), source, inner)


def _system_packages(libraries: list[Path]) -> Iterator[Part]:
    owned: dict[str, list[str]] = {}
    for library in libraries:
        if not library.name.startswith("libpython"):
            # Debian lists some under /lib that are found under /usr/lib.
            owner = _ask_dpkg("--search", f"*/{library.parent.name}/{library.name}")
            owned.setdefault(owner.partition(":")[0], []).append(library.name)
    if strays := owned.pop("", None):
        _warn(f"No licence was found for {', '.join(strays)}.")
        yield Part("other", "libraries", "licences not found", [], tuple(strays))
    for name, files in sorted(owned.items()):
        version = _ask_dpkg("--show", r"--showformat=${Version}\n", name)
        texts = list(Path("/usr/share/doc", name).glob("copyright"))
        origin = _ask_dpkg("--show", r"--showformat=${source:Package}=${source:Version}\n", name)
        source = f"apt-get source {origin}, on {platform.freedesktop_os_release()['PRETTY_NAME']}"
        yield Part(name, version, "see its folder", texts, tuple(files), source)


def _ask_dpkg(*question: str) -> str:
    if not shutil.which("dpkg-query"):
        return ""
    answer = subprocess.run(["dpkg-query", *question], capture_output=True, text=True)
    return answer.stdout.partition("\n")[0]


def _is_library(file: Path) -> bool:
    return bool(re.fullmatch(r"lib.*\.so[.\d]*|.*\.(dll|dylib)", file.name))


def _common_texts() -> list[Path]:
    folder = next((folder for folder in _COMMON_FOLDERS if folder.is_dir()), None)
    return [folder / name for name in _COMMON_TEXTS] if folder else []


def _copy(texts: list[Path], folder: Path) -> None:
    if not texts:
        _warn(f"The bundle lacks the licence texts of “{folder.name}”.")
    folder.mkdir(parents=True)
    for count, text in enumerate(texts, 1):
        taken = (folder / text.name).exists()
        shutil.copyfile(text, folder / (f"{count}-{text.name}" if taken else text.name))


def _warn(message: str) -> None:
    print(f"{message} See docs/installing.md before passing it on.", file=sys.stderr)
