"""The memory and L3, on events and matches placed by hand, which no panel can give exactly."""

import numpy as np
import pytest

from tsnotes.immune.l3_memory import Memory
from tsnotes.immune.l3_supervisor import Supervisor


def test_the_memory_favours_a_series_that_stirs_before_breaks():
    memory, rng = Memory(3), np.random.default_rng(0)
    for turn in range(1, 11):
        events = np.zeros((3, 100), bool)
        events[1, 75:78] = events[2, 20:23] = True
        memory.watch(rng.normal(size=(3, 100)), events)
        memory.learn(100 * turn - 1, 15, 0, np.array([1, 2]))
    assert memory.favour()[1] > 1 > memory.favour()[2]
    assert memory.delay() == 15
    together = np.tile(rng.normal(size=40), (3, 1))
    memory.watch(together, np.zeros((3, 40), bool))
    assert memory.learn(1039, 40, 0, np.array([1, 2]))


@pytest.mark.parametrize("apt", [True, False])
def test_l3_replaces_the_weak_and_trusts_what_has_been_right(apt):
    crew = np.array([[0, 1]])
    supervisor = Supervisor(crew, threshold=24.0)
    for _ in range(6):
        matches = np.zeros((100, 1, 2), bool)
        matches[80:85, 0, 0] = matches[10:15, 0, 1] = True
        supervisor.watch(np.ones(100), matches[:, 0, 0 if apt else 1], matches, 10)
        supervisor.learn(10)
        supervisor.review(crew, 256, 10)
    assert crew[0, 0] == 0
    assert crew[0, 1] > 1
    assert supervisor.trust > 0.7 if apt else supervisor.trust < 0.2
