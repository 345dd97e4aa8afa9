"""`make benchmark`, or `make benchmark ONLY="line inputs"`. Run it on an otherwise idle machine.

Each `bench_<name>.py` has `measure(scratch)`, which yields Measurements. A time is judged only as a
ratio to a baseline timed in the same run.
"""

import importlib
import sys
import tempfile
from pathlib import Path

names = sys.argv[1:] or sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
missed = 0
for name in names:
    with tempfile.TemporaryDirectory() as scratch:
        for measurement in importlib.import_module(f"tests.benchmarks.bench_{name}").measure(Path(scratch)):
            print(f"{name}: {measurement}", flush=True)
            missed += not measurement.met
sys.exit(f"{missed} targets missed" if missed else 0)
