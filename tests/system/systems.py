"""The inputs of a market run, made with no server."""

from sandbox.ercot.inputs import Inputs
from sandbox.ercot.outages.effects import Effects
from sandbox.world.registry import load_fixture
from sandbox.world.scenarios import scenario_named


def inputs(fixture="default", *, seed=0, scenario=None, derates=(), lines_out=()):
    registry, outages = load_fixture(fixture).registry, Effects(derates, lines_out)
    return Inputs(registry, seed, scenario_named(scenario), "auto", outages, {})
