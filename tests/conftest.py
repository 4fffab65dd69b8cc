import os
import shutil

import matplotlib
import numpy as np
import pandas as pd
import pytest
from hypothesis import settings

matplotlib.use("Agg")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture
def walks():
    """Three related random walks near 100, on trading days."""
    rng = np.random.default_rng(0)
    steps = rng.normal(size=(400, 3)) + rng.normal(size=(400, 1))
    days = pd.bdate_range("2020-01-01", periods=400, name="date")
    return pd.DataFrame(100 + steps.cumsum(axis=0) / 2, days, ["a", "b", "c"])


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright  # `make lowest` does without it

    program = (
        os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    )
    assert program, "Install Chromium, or name it in CHROMIUM."
    flags = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=flags)
