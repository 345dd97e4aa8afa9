"""The chart libraries that the page carries, so that it needs no network."""

import zlib
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from gridstake._core.atomic import write_bytes
from gridstake._core.compute.cache import cache_folder


def _kept() -> Path | None:
    folder = cache_folder(f"vl-convert-{metadata.version('vl-convert-python')}")
    return folder and folder / "embed.js.z"


def bundle() -> bytes:
    """Bundling takes seconds, so the result is kept: compressed, because that brings a checksum."""
    kept = _kept()
    try:
        return zlib.decompress(kept.read_bytes() if kept else b"")
    except (OSError, zlib.error):
        import vl_convert

        made = vl_convert.javascript_bundle("window.vegaEmbed = vegaEmbed;").encode()
    if kept:
        write_bytes(kept, zlib.compress(made, 1))
    return made


def prepare() -> None:
    """Bundle ahead of need, if the result can be kept. Any fault is left for the job that needs it to report."""
    if (kept := _kept()) and not kept.exists():
        with suppress(Exception):
            bundle()
