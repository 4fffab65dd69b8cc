"""Whether effects add or multiply, or something between."""

from typing import NamedTuple

import numpy as np

from tsnotes.core.tables import Floats


class Scale(NamedTuple):
    """The scale on which effects add: a line near 0, and a logarithm well beyond the `bend`."""

    bend: float = np.inf

    def to(self, values: Floats) -> Floats:
        """Values on this scale."""
        return values if np.isinf(self.bend) else np.arcsinh(values / self.bend)

    def back(self, scaled: Floats) -> Floats:
        """Values in their own units."""
        return scaled if np.isinf(self.bend) else self.bend * np.sinh(np.clip(scaled, -40, 40))

    def stretch(self, values: Floats) -> Floats:
        """How many of their own units make one of this scale, at these values."""
        return np.ones_like(values) if np.isinf(self.bend) else np.hypot(values, self.bend)
