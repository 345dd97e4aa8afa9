"""Draws charts as SVG and PNG, in a process of its own.

The renderer's JavaScript engine reserves tens of gigabytes of address space, and aborts its process if it cannot, as
under the `ulimit -v` of many clusters.
"""

import json
import pickle
import subprocess
import sys
from typing import Any

_PNG_SCALE = 1.5


def images(specs: dict[str, Any]) -> dict[str, bytes] | None:
    """The files of each chart, by their names; or None if the renderer cannot run here."""
    if not specs:
        return {}
    done = subprocess.run([sys.executable, "-P", __file__], input=json.dumps(specs).encode(), capture_output=True)
    if done.returncode > 0:
        raise RuntimeError(done.stderr.decode(errors="replace").strip().splitlines()[-1])
    return None if done.returncode else dict(pickle.loads(done.stdout))


def _draw(specs: dict[str, Any]) -> dict[str, bytes]:
    import vl_convert

    drawn: dict[str, bytes] = {}
    for name, spec in specs.items():
        svg = vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])
        drawn |= {f"{name}.svg": svg.encode(), f"{name}.png": vl_convert.svg_to_png(svg, scale=_PNG_SCALE)}
    return drawn


if __name__ == "__main__":
    pickle.dump(_draw(json.load(sys.stdin)), sys.stdout.buffer)
