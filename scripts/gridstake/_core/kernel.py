"""Compiles kernels, with a cache that is safe to share.

numba's own cache sits beside the source, keeps a callee that was edited in another file, and lets
two kinds of processor race for one file name. Here each version of the code has a folder for each
kind of processor, outside the install.
"""

import hashlib
import inspect
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TypeVar, cast

import numba
from llvmlite import binding

from gridstake._core import fingerprint
from gridstake._core.cache import cache_folder

_Function = TypeVar("_Function", bound=Callable[..., object])
_IMPORT = re.compile(r"^from gridstake\.([\w.]+) import (\([^)]*|.*)", re.MULTILINE)


def _cache_folder(source: Path) -> Path | None:
    """Where to keep the kernels of `source`. Every job pays for this, so it hashes text and does not parse it."""
    texts: dict[Path, str] = {}
    pending = {source}
    while pending:
        texts |= {path: path.read_text(encoding="utf-8") for path in pending}
        imports = (found.groups() for path in pending for found in _IMPORT.finditer(texts[path]))
        modules = (
            f"{module}.{name}".strip(".") for module, names in imports for name in ["", *re.findall(r"\w+", names)]
        )
        files = {fingerprint.PACKAGE.joinpath(*module.split(".")).with_suffix(".py") for module in modules}
        pending = {file for file in files - texts.keys() if file.is_file()}
    processor = binding.get_host_cpu_name() + binding.get_host_cpu_features().flatten()
    return cache_folder(hashlib.sha256("".join([processor, *sorted(texts.values())]).encode()).hexdigest()[:24])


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
