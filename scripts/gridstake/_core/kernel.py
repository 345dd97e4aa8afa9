"""Compiles kernels, with a cache that is safe to share.

numba's own cache sits beside the source, keeps a callee that was edited in another file, and lets
two kinds of processor race for one file name. Here each version of the code has a folder for each
kind of processor, outside the install.
"""

import hashlib
import inspect
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TypeVar, cast

import numba
from llvmlite import binding

from gridstake._core.fingerprint import fingerprint

_Function = TypeVar("_Function", bound=Callable[..., object])


def _cache_folder(source: Path) -> Path | None:
    """Where to keep the kernels of `source`, or None if that place cannot be written."""
    processor = binding.get_host_cpu_name() + binding.get_host_cpu_features().flatten()
    name = f"{fingerprint(source)}-{hashlib.sha256(processor.encode()).hexdigest()[:8]}"
    try:
        root = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
        folder = Path(root, "gridstake", name)
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        return None
    return folder


_module_folder = cache(_cache_folder)


def kernel(function: _Function) -> _Function:
    """Compile `function`. Sums keep their order, so a result does not depend on how work is split."""
    folder = _module_folder(Path(inspect.getfile(function)))
    compile_ = numba.njit(cache=folder is not None, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        return cast(_Function, compile_(function))
    finally:
        numba.config.CACHE_DIR = usual


def inner(function: _Function) -> _Function:
    """Compile a function that only kernels call, and that makes no array. That is quicker than a kernel."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(_Function, numba.njit(error_model="numpy", **options)(function))
