"""Rules written as sentences."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from tsnotes.core.display import listing
from tsnotes.soft.sets import Variable
from tsnotes.soft.system import UNMENTIONED, Rule, System

_SENTENCE = re.compile(
    r"(?:if (?P<premise>.+) then|always) (?P<conclusion>.+?)(?: \(weight (?P<weight>[\d.e-]+)\))?",
    re.IGNORECASE,
)
#: What may stand before an input's name in a sum, such as "- 0.5 *". All of it is optional.
_FACTOR = re.compile(
    r"\s*(?P<sign>[+-]?)\s*(?P<number>\d*\.?\d+(?:e[+-]?\d+)?)?\s*\*?\s*", re.IGNORECASE
)


def system_from_rules(
    inputs: Sequence[Variable], output: Variable, rules: Iterable[str] | str, **operators: Any
) -> System:
    """Build a system from sentences, in the form in which a system prints them.

    A premise is clauses such as ``x is low`` or ``x is not low``, all joined by "and" or all by
    "or". The conclusion is such a clause if `output` has sets, and else a line such as
    ``y = 2 + 0.5 x``. Other keywords are the operators of `System`.

    Examples
    --------
    >>> from tsnotes.soft import partition
    >>> x, y = partition("x", 0, 10, 2), Variable("y", 0, 30)
    >>> system_from_rules([x], y, ["if x is low then y = 1 + 2 x", "if x is high then y = 30"])
    if x is low then y = 1 + 2 x
    if x is high then y = 30
    """
    sentences = rules.splitlines() if isinstance(rules, str) else rules
    parsed = []
    for sentence in filter(str.strip, sentences):
        try:
            parsed.append(_rule(" ".join(sentence.split()), inputs, output))
        except ValueError as error:
            raise ValueError(f"In the rule {sentence.strip()!r}: {error}") from None
    operators.setdefault("defuzzifier", "centroid" if output.sets else "average")
    return System(tuple(inputs), output, tuple(parsed), **operators)


def _rule(sentence: str, inputs: Sequence[Variable], output: Variable) -> Rule:
    match = _SENTENCE.fullmatch(sentence)
    if match is None:
        raise ValueError("write it as 'if ... then ...'.")
    premise, either = _premise(match["premise"], inputs)
    conclusion: int | tuple[float, ...]
    if output.sets:
        _, conclusion = _clause(match["conclusion"], [output])
    else:
        conclusion = _line(match["conclusion"], inputs, output)
    return Rule(premise, conclusion, float(match["weight"] or 1), either)


def _premise(text: str | None, inputs: Sequence[Variable]) -> tuple[tuple[int, ...], bool]:
    """The number of each input's set, and whether the clauses are joined by "or"."""
    pieces = re.split(r" (and|or) ", text, flags=re.IGNORECASE) if text else []
    clauses = pieces[::2]
    joints = {word.lower() for word in pieces[1::2]}
    if len(joints) > 1:
        raise ValueError("it mixes 'and' with 'or'. Split it into two rules.")
    numbers = [UNMENTIONED] * len(inputs)
    for clause in clauses:
        place, number = _clause(clause, inputs)
        if numbers[place] != UNMENTIONED:
            raise ValueError(f"it names {inputs[place].name} twice. Split it into two rules.")
        numbers[place] = number
    return tuple(numbers), "or" in joints


def _clause(text: str, variables: Sequence[Variable]) -> tuple[int, int]:
    """The place of the variable that a clause names, and its set's number as in a `Rule`."""
    text = re.sub(r" IS( NOT)? ", lambda verb: verb[0].lower(), text)
    name, _, word = text.partition(" is ")
    names = [variable.name for variable in variables]
    if name not in names:
        raise ValueError(f"{name!r} is not one of {listing(names)}.")
    place = names.index(name)
    words = [fuzzy_set.name for fuzzy_set in variables[place].sets]
    negated = word.startswith("not ") and word not in words
    if negated:
        word = word.removeprefix("not ")
    if word not in words:
        raise ValueError(f"{name} has no set {word!r}, only {listing(words, 9)}.")
    number = words.index(word) + 1
    return place, -number if negated else number


def _line(text: str, inputs: Sequence[Variable], output: Variable) -> tuple[float, ...]:
    """The slopes and then the constant of a conclusion such as "y = 2 + 0.5 x"."""
    left_side, _, unread = text.partition("=")
    if left_side.strip() != output.name or not unread.strip():
        raise ValueError(f"the conclusion must be '{output.name} = ...'.")
    names = [variable.name for variable in inputs]
    slopes = [0.0] * len(inputs)
    constant = 0.0
    while unread.strip():
        factor: Any = _FACTOR.match(unread)
        unread = unread[factor.end() :]
        name = max(filter(unread.startswith, names), key=len, default="")
        unread = unread.removeprefix(name)
        is_term = name or factor["number"]
        term_ends = unread.strip()[:1] in ("", "+", "-")
        if not is_term or not term_ends:
            raise ValueError(
                f"the conclusion must be a sum of numbers and multiples of {listing(names)}."
            )
        value = float(factor["sign"] + (factor["number"] or "1"))
        if name:
            slopes[names.index(name)] += value
        else:
            constant += value
    return (*slopes, constant)
