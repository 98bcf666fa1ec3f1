"""Markers for tests that some system cannot run. Each gives its reason."""

import ctypes
import sys

import pytest

WINDOWS = sys.platform == "win32"
WINE = WINDOWS and hasattr(ctypes.CDLL("ntdll"), "wine_get_version")


def only_on_linux(reason):
    return pytest.mark.skipif(sys.platform != "linux", reason=f"only on Linux: {reason}")


def only_on_windows(reason):
    return pytest.mark.skipif(not WINDOWS, reason=f"only on Windows: {reason}")


def not_on_windows(reason):
    return pytest.mark.skipif(WINDOWS, reason=f"not on Windows: {reason}")


def not_under_wine(reason):
    """For what real Windows is expected to pass."""
    return pytest.mark.skipif(WINE, reason=f"not under Wine: {reason}")
