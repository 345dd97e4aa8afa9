"""Ten variants of costs alone, against the one study. Both are cold."""

from functools import partial

from tests.benchmarks.bench_line import by_turns, cold, ready
from tests.benchmarks.measuring import Measurement

VARIANTS = {f"line {millions}": {"line": {"line_cost": millions * 1e6}} for millions in range(140, 340, 20)}


def measure(scratch):
    study = ready("config")
    one, all_of_them = by_turns(
        *(partial(cold, scratch / "run", each) for each in (study, study | {"variants": VARIANTS}))
    )
    what = f"the quick example with {len(VARIANTS)} variants, {all_of_them:.0f} s against {one:.0f} s"
    yield Measurement(what, all_of_them / one, "times as long", at_most=2)
