"""Draws charts as SVG, in a process of its own, and copies each as a PNG.

The renderer's JavaScript engine reserves tens of gigabytes of address space, and aborts its process if it cannot, as
under the `ulimit -v` of many clusters. It is also slow to start and to warm up, so one serves all of a job's chapters.
"""

import atexit
import json
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import Any

_PNG_SCALE = 1.5


def images(specs: dict[str, Any]) -> dict[str, bytes] | None:
    """The files of each chart, by their names; or None if the renderer cannot run here."""
    drawn: dict[str, bytes] = {}
    try:
        for name, svg in _svgs(specs):  # The renderer is on to the next chart while this one is copied.
            import vl_convert

            drawn |= {f"{name}.svg": svg.encode(), f"{name}.png": vl_convert.svg_to_png(svg, scale=_PNG_SCALE)}
    except BaseException as error:
        _stop()
        if not isinstance(error, EOFError | BrokenPipeError):
            raise
        return None
    return drawn


def _svgs(specs: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if not specs:
        return
    renderer = _renderer()
    assert renderer.stdin
    assert renderer.stdout
    print(json.dumps(list(map(json.dumps, specs.values()))), file=renderer.stdin, flush=True)
    for name in specs:
        if not (line := renderer.stdout.readline()).endswith("\n"):
            raise EOFError
        svg, fault = json.loads(line)
        if fault:
            raise RuntimeError(f"the chart '{name}' cannot be drawn: {fault}")
        yield name, svg


@cache
def _renderer() -> subprocess.Popen[str]:
    pipe = subprocess.PIPE
    return subprocess.Popen(
        [sys.executable, "-P", __file__], stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, text=True
    )


@atexit.register
def _stop() -> None:
    if _renderer.cache_info().currsize:
        with suppress(BrokenPipeError), _renderer() as renderer:
            renderer.kill()
        _renderer.cache_clear()


def _serve() -> None:
    """Each line in has some charts, and each line out has one's SVG or its fault."""
    import vl_convert

    vl_convert.vegalite_to_svg({"mark": "point"})  # If this fails, the machine is at fault and not a chart.
    for line in sys.stdin:
        for spec in json.loads(line):
            try:
                reply = vl_convert.vegalite_to_svg(spec, allowed_base_urls=[]), ""
            except ValueError as error:
                reply = "", str(error)
            print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    _serve()
