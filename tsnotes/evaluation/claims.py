"""A paper's claims, each with a verdict that a stated rule computes."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from enum import StrEnum

import pandas as pd


class Verdict(StrEnum):
    """What became of a claim."""

    REPRODUCED = "reproduced"
    PARTLY = "partly reproduced"
    NOT_REPRODUCED = "not reproduced"
    NOT_TESTABLE = "not testable"


@dataclass(frozen=True)
class Claim:
    """One claim and its test.

    Attributes
    ----------
    statement : str
        What the paper says, in our words.
    paper : str
        The paper's figure or evidence.
    ours : str
        Our figure.
    rule : str
        The conditions that were given to `judge`.
    verdict : Verdict
        What `judge` returned.
    """

    statement: str
    paper: str
    ours: str
    rule: str
    verdict: Verdict


def judge(*conditions: bool) -> Verdict:
    """Reproduced if all conditions hold, partly if some do, not if none; without any, untestable.

    Examples
    --------
    >>> print(judge(1 < 2, 2 < 1))
    partly reproduced
    """
    if not conditions:
        return Verdict.NOT_TESTABLE
    if all(conditions):
        return Verdict.REPRODUCED
    return Verdict.PARTLY if any(conditions) else Verdict.NOT_REPRODUCED


def claims_table(claims: Iterable[Claim]) -> pd.DataFrame:
    """One row a claim."""
    return pd.DataFrame([asdict(claim) for claim in claims]).astype(str)
