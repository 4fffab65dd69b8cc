"""These lower a limit or read the private state, so a redesign may replace them."""

import pickle

import numpy as np
import pytest

from tsnotes.immune import FaultMonitor
from tsnotes.immune.fault_monitor import monitor
from tsnotes.studies.immune.field_test.study import rig

pytestmark = pytest.mark.filterwarnings("ignore:.*too few to vouch")


def test_a_huge_table_goes_in_parts_and_a_late_refusal_changes_nothing(monkeypatch):
    data = rig(900)
    fitted = FaultMonitor().fit([data[:200], data[200:400].iloc[:, ::-1]])
    expected = fitted.run(data[400:])
    monkeypatch.setattr(monitor, "_CELLS", 100)
    assert fitted.restart().run(data[400:]).equals(expected)
    assert fitted.restart().run(data[400:].to_numpy()).equals(expected.reset_index(drop=True))
    before, spoilt = pickle.dumps(fitted), data.to_numpy().copy()
    spoilt[777, 2] = np.inf
    with pytest.raises(ValueError, match="row 777, column 2"):
        fitted.run(spoilt)
    assert fitted.blame(data).shape == data.shape
    assert pickle.dumps(fitted) == before


def test_remembering_a_fault_leaves_the_state_as_it_was():
    data = rig(1400)
    fitted = FaultMonitor().fit(data[:400])
    fitted.run(data[400:410])
    state = pickle.dumps(fitted._state)
    fitted.remember("high", data[400:600].assign(s3=data["s3"] + 3))
    fitted.remember("low", data[600:800].assign(s3=data["s3"] - 3))
    assert pickle.dumps(fitted._state) == state
