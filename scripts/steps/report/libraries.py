import zlib

import vl_convert

from gridstake._core.atomic import write_bytes
from gridstake._core.cache import cache_folder
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake):
    folder = cache_folder(f"vl-convert-{snakemake.params.version}")
    try:
        # It is kept compressed because that brings a checksum.
        bundle = zlib.decompress((folder / "vega.js.z").read_bytes() if folder else b"")
    except (OSError, zlib.error):
        bundle = vl_convert.javascript_bundle().encode()  # type: ignore[call-arg]
        if folder:
            write_bytes(folder / "vega.js.z", zlib.compress(bundle, 1))
    write_bytes(snakemake.output[0], bundle)
