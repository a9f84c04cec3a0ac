"""Decides when compiled code is used, and where it is kept. Importing this is cheap.

An engine has two parts. Its kernel (see `numba_support`) is the same for every model: numba compiles it once, which
takes seconds. The model's own arithmetic (see `llvm_codegen`) reaches the kernel as function pointers, made in
milliseconds.
"""

import contextlib
import hashlib
import os
import sys
import threading
from collections import defaultdict
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from sirtui.storage import user_directory

_SECONDS_TO_LOAD, _SECONDS_TO_COMPILE, _SLOW_SECONDS = 0.7, 6.0, 3.0
_SHARED_SOURCES = ("numba_support.py", "schedule.py")
_loaded: dict[str, ModuleType] = {}
_loading: dict[str, threading.Thread] = {}
_forgone: dict[str, float] = defaultdict(float)
_never_wait, _hinted = threading.Event(), threading.Event()


def available() -> bool:
    return os.environ.get("SIRTUI_NO_NUMBA", "0") in ("", "0") and _installed()


@cache
def _installed() -> bool:
    return find_spec("numba") is not None


def never_wait() -> None:
    """For the app's worker: from now on kernels are compiled in the background, while jobs take the plain route."""
    _never_wait.set()


def compiled(module: str, plain_seconds: float = float("inf")) -> ModuleType | None:
    """A module of kernels, or None if a job that takes so long without it should take the plain route.

    The time of the jobs turned away is added up, so that many small ones come to repay the wait too.
    """
    if not available():
        return None
    if module not in _loaded:
        _forgone[module] += plain_seconds
        if _never_wait.is_set():
            if module not in _loading:
                _loading[module] = threading.Thread(target=_load, args=(module,), daemon=True)
                _loading[module].start()
        elif _forgone[module] > (_SECONDS_TO_LOAD if is_cached(module) else _SECONDS_TO_COMPILE):
            _load(module)
    return _loaded.get(module)


def _load(module: str) -> None:
    with contextlib.suppress(ImportError):  # numba refuses to load beside a numpy that is too new for it.
        _loaded[module] = import_module(module)


def is_cached(module: str) -> bool:
    spec = find_spec(module)
    folder = kernel_folder(Path(spec.origin)) if spec and spec.origin else None
    return bool(folder and any(folder.glob("*/*.nbc")))


def kernel_folder(source: Path) -> Path | None:
    """Named for all the sources beside the kernel's own, since numba would miss a change in a function it calls."""
    files = [*map(Path(__file__).with_name, _SHARED_SOURCES), *sorted(source.parent.glob("*.py"))]
    return cache_folder(f"{source.stem}-{fingerprint(sys.version.encode(), *map(Path.read_bytes, files))}")


def fingerprint(*parts: bytes) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:32]


def cache_folder(name: str) -> Path | None:
    """None where the home cannot be written to; code is then compiled afresh in each process."""
    folder = user_directory("cache") / "compiled" / name
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return folder if os.access(folder, os.W_OK) else None


def speed_hint(plain_seconds: float) -> str | None:
    """How to speed up a job that takes this long, if it is slow for want of numba. Given once in a process."""
    if available() or plain_seconds < _SLOW_SECONDS or _hinted.is_set():
        return None
    _hinted.set()
    remedy = "without SIRTUI_NO_NUMBA" if _installed() else "with the fast extra, which is: pip install numba"
    return f"This would run many times faster {remedy}."
