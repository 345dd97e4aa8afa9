"""The chart libraries that the page carries, so that it needs no network."""

import zlib
from importlib import metadata

from gridstake._core.atomic import write_bytes
from gridstake._core.compute.cache import cache_folder


def bundle() -> bytes:
    """Bundling takes seconds, so the result is kept: compressed, because that brings a checksum."""
    folder = cache_folder(f"vl-convert-{metadata.version('vl-convert-python')}")
    try:
        return zlib.decompress((folder / "embed.js.z").read_bytes() if folder else b"")
    except (OSError, zlib.error):
        import vl_convert

        made = vl_convert.javascript_bundle("window.vegaEmbed = vegaEmbed;").encode()
    if folder:
        write_bytes(folder / "embed.js.z", zlib.compress(made, 1))
    return made
