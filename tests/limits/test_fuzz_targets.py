"""The fuzzer's targets on their seeds and a few changes of them, without atheris."""

import random

import pytest

from fuzz.seeds import seeds
from fuzz.targets import TARGETS
from tests.limits.mutations import mutate_tree


@pytest.mark.parametrize("target", TARGETS)
def test_a_target_holds_on_its_seeds(target):
    """Each target asserts for itself."""
    chance, inputs = random.Random(5), seeds(target)
    assert inputs
    trees = [data for data in inputs if data.startswith(b"<")]
    for data in inputs + [mutate_tree(tree, chance) for tree in trees * 10]:
        TARGETS[target](data)
