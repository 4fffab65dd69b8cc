"""The last rows of a stream, in a fixed amount of memory."""

from typing import Any

import numpy as np


def extend(tape: Any, rows: Any) -> Any:
    """Join `rows` on along the last axis and return the whole; `tape` keeps the end of it."""
    whole = np.concatenate([tape, rows], axis=-1)
    tape[...] = whole[..., -tape.shape[-1] :]
    return whole
