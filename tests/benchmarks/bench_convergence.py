"""The ready study of the Gibbs paper's Tables I and II."""

from tests.benchmarks.measuring import Measurement, seconds
from tests.workflow.running import run


def measure(scratch):
    yield Measurement("the whole study", seconds(lambda: run(scratch, "convergence")), "s", at_most=120)
