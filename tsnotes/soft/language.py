"""Rules written as sentences."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from tsnotes.core.display import listing
from tsnotes.soft.sets import Variable
from tsnotes.soft.system import Rule, System

_SENTENCE = re.compile(r"(?:if (.+) then|always) (.+?)(?: \(weight ([\d.e-]+)\))?", re.IGNORECASE)
_TERM = re.compile(r"\s*([+-]?)\s*(\d*\.?\d+(?:e[+-]?\d+)?)?\s*\*?\s*", re.IGNORECASE)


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
    if (match := _SENTENCE.fullmatch(sentence)) is None:
        raise ValueError("write it as 'if ... then ...'.")
    pieces = re.split(r" (and|or) ", match[1], flags=re.IGNORECASE) if match[1] else []
    joins, premise = {word.lower() for word in pieces[1::2]}, [0] * len(inputs)
    if len(joins) > 1:
        raise ValueError("it mixes 'and' with 'or'. Split it into two rules.")
    for clause in pieces[::2]:
        place, number = _clause(clause, inputs)
        if premise[place]:
            raise ValueError(f"it names {inputs[place].name} twice. Split it into two rules.")
        premise[place] = number
    conclusion = _clause(match[2], [output])[1] if output.sets else _line(match[2], inputs, output)
    return Rule(tuple(premise), conclusion, float(match[3] or 1), "or" in joins)


def _clause(text: str, variables: Sequence[Variable]) -> tuple[int, int]:
    name, _, word = re.sub(r" IS( NOT)? ", lambda m: m[0].lower(), text).partition(" is ")
    names = [variable.name for variable in variables]
    if name not in names:
        raise ValueError(f"{name!r} is not one of {listing(names)}.")
    words = [one.name for one in variables[names.index(name)].sets]
    negated = word not in words and word.startswith("not ")
    if (word := word[4 * negated :]) not in words:
        raise ValueError(f"{name} has no set {word!r}, only {listing(words, 9)}.")
    return names.index(name), (words.index(word) + 1) * (-1 if negated else 1)


def _line(text: str, inputs: Sequence[Variable], output: Variable) -> tuple[float, ...]:
    name, _, rest = text.partition("=")
    if name.strip() != output.name or not rest.strip():
        raise ValueError(f"the conclusion must be '{output.name} = ...'.")
    line, names = [0.0] * (len(inputs) + 1), [variable.name for variable in inputs]
    while rest.strip():
        term: Any = _TERM.match(rest)
        named = max((n for n in names if rest.startswith(n, term.end())), key=len, default="")
        rest = rest[term.end() + len(named) :]
        if not (named or term[2]) or rest.strip()[:1] not in ("", "+", "-"):
            raise ValueError(
                f"the conclusion must be a sum of numbers and multiples of {listing(names)}."
            )
        line[names.index(named) if named else -1] += float(term[1] + (term[2] or "1"))
    return tuple(line)
