"""Compiles kernels, with a cache that is safe to share.

numba's own cache sits beside the source, keeps a callee that was edited in another file, and lets
two kinds of processor race for one file name. Here each version of the code has a folder for each
kind of processor, outside the install.
"""

import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TypeVar, cast

import numba
from llvmlite import binding

from gridstake._core.compute.cache import cache_folder
from gridstake._core.fingerprint import fingerprint

_Function = TypeVar("_Function", bound=Callable[..., object])


@cache
def _cache_folder(source: Path) -> Path | None:
    """Where to keep the kernels of `source`."""
    processor = binding.get_host_cpu_name() + binding.get_host_cpu_features().flatten()
    return cache_folder(fingerprint(f"{processor}\n{source.read_text(encoding='utf-8')}"))


def kernel(function: _Function) -> _Function:
    """Compile `function`. Sums keep their order, so a result does not depend on how work is split."""
    folder = _cache_folder(Path(inspect.getfile(function)))
    compile_ = numba.njit(cache=folder is not None, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        return cast(_Function, compile_(function))
    finally:
        numba.config.CACHE_DIR = usual


def inner(function: _Function, *, inline: bool = False) -> _Function:
    """Compile a function that only kernels call, and that makes no array. That is quicker than a kernel."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False, "forceinline": inline}
    return cast(_Function, numba.njit(error_model="numpy", **options)(function))


def inlined(function: _Function) -> _Function:
    """As `inner`, but copied into each caller. For a function of many arrays that is called every hour."""
    return inner(function, inline=True)
