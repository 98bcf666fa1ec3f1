"""The exact version of each copyleft library inside a wheel, and where its source is.

A wheel's metadata does not name these libraries, so each is loaded and asked.
"""

import ctypes
import re
from collections.abc import Callable, Iterable
from importlib import import_module
from importlib.metadata import Distribution
from pathlib import Path
from typing import NamedTuple

Ask = Callable[[Path], str]


class Source(NamedTuple):
    name: str
    version: str
    where: str


def _returned(function: str) -> Ask:
    def ask(file: Path) -> str:
        call = ctypes.CDLL(str(file))[function]
        call.restype = ctypes.c_char_p
        return str(call(None).decode())  # GnuTLS takes a null pointer, and the others ignore it

    return ask


def _text(variable: str) -> Ask:
    return lambda file: (
        ctypes.c_char_p.in_dll(ctypes.CDLL(str(file)), variable).value or b""
    ).decode()


def _packed(variable: str, parts: int) -> Ask:
    """For a version that is stored as one integer, with a byte for each part."""

    def ask(file: Path) -> str:
        number = ctypes.c_int.in_dll(ctypes.CDLL(str(file)), variable).value
        return ".".join(map(str, number.to_bytes(parts, "big")))

    return ask


def _nettle(file: Path) -> str:
    library = ctypes.CDLL(str(file))
    return f"{library.nettle_version_major()}.{library.nettle_version_minor()}"


def _x264(file: Path) -> str:
    """x264 has no releases, and these builds do not record their commit."""
    found = re.search(rb"x264_encoder_open_(\d+)", file.read_bytes())
    return f"build {found[1].decode()}, at the commit in PyAV's recipe" if found else ""


def _attribute(module: str, name: str) -> Ask:
    return lambda _: str(getattr(import_module(module), name))


# The start of a file's name, less "lib": the library's name, how to ask it, and its source.
_LIBRARIES: dict[str, tuple[str, Ask, str]] = {
    "Qt6?Core": ("Qt", _returned("qVersion"), "https://download.qt.io/archive/qt/"),
    "avutil": ("FFmpeg", _returned("av_version_info"), "https://ffmpeg.org/releases/"),
    "x264": ("x264", _x264, "https://code.videolan.org/videolan/x264"),
    "x265": ("x265", _text("x265_version_str"), "https://bitbucket.org/multicoreware/x265_git"),
    "gnutls": ("GnuTLS", _returned("gnutls_check_version"), "https://www.gnupg.org/ftp/gcrypt/"),
    "nettle": ("Nettle", _nettle, "https://ftp.gnu.org/gnu/nettle/"),
    "gmp": ("GMP", _text("__gmp_version"), "https://ftp.gnu.org/gnu/gmp/"),
    "unistring": (
        "libunistring",
        _packed("_libunistring_version", 3),
        "https://ftp.gnu.org/gnu/libunistring/",
    ),
    "tasn1": ("Libtasn1", _returned("asn1_check_version"), "https://ftp.gnu.org/gnu/libtasn1/"),
    "iconv": ("libiconv", _packed("_libiconv_version", 2), "https://ftp.gnu.org/gnu/libiconv/"),
    "fribidi": ("FriBidi", _text("fribidi_version_info"), "https://github.com/fribidi/fribidi"),
    "asound": (
        "alsa-lib",
        _returned("snd_asoundlib_version"),
        "https://www.alsa-project.org/files/pub/lib/",
    ),
    "sndfile": (
        "libsndfile",
        _returned("sf_version_string"),
        "https://github.com/libsndfile/libsndfile",
    ),
    "soxr_ext": (
        "libsoxr",
        _attribute("soxr", "__libsoxr_version__"),
        "the libsoxr submodule of https://github.com/dofuuz/python-soxr",
    ),
}
_BINARY = r"(lib)?{}([-_.].*\.(so[.\d]*|dll|dylib|pyd)|\.(so[.\d]*|dll|dylib|pyd))?"
UNKNOWN = "(version unknown)"


def inner_sources(files: Iterable[Path]) -> list[Source]:
    """The libraries of `_LIBRARIES` that are among the files of a wheel."""
    found: dict[str, Source] = {}
    for file in sorted(files):
        for start, (name, ask, where) in _LIBRARIES.items():
            # Qt's Python binding has the library's name, and on Windows cannot tell its version.
            unknown = name not in found or found[name].version == UNKNOWN
            if unknown and re.fullmatch(_BINARY.format(start), file.name):
                found[name] = Source(name, _version(ask, file), where)
    return list(found.values())


def package_source(package: Distribution) -> str:
    """The address that the package gives for its source, or else for its home."""
    links = [link.split(",", 1) for link in package.metadata.get_all("Project-URL", [])]
    links += [["home", address] for address in package.metadata.get_all("Home-page", [])]
    for wanted in ("source|repository|code$|github", "home"):
        for label, address in links:
            if re.match(wanted, label, re.IGNORECASE):
                return str(address.strip())
    return "its source distribution, in the Python Package Index"


def _version(ask: Ask, file: Path) -> str:
    try:
        found = re.search(r"(build )?\d.*", ask(file))
    except (OSError, AttributeError, ValueError, OverflowError):
        found = None
    return found[0] if found else UNKNOWN
