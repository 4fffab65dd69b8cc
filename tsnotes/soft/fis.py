"""MATLAB's ``.fis`` files, in and out."""

import codecs
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tsnotes.core import checks
from tsnotes.soft.mamdani import Mamdani
from tsnotes.soft.sets import SHAPES, FuzzySet, Variable
from tsnotes.soft.system import OPERATORS, UNMENTIONED, Rule, System, check_rule
from tsnotes.soft.tsk import TSK

_KEYS = {
    "t_norm": "AndMethod",
    "s_norm": "OrMethod",
    "implication": "ImpMethod",
    "aggregation": "AggMethod",
    "defuzzifier": "DefuzzMethod",
}
_SUGENO_DEFUZZIFIERS = "wtaver", "wtsum"
_AND, _OR = "1", "2"  # how a rule's last field says what joins its premise
_WIDEST = 1e100  # stands for the end of an infinite range
_SHAPES = {matlab: shape for shape, (matlab, _) in SHAPES.items()}
_ALIASES = {"algebraic_product": "prod", "algebraic_sum": "probor"}  # Octave's names
_MEMBER = re.compile(r"'(.*)'\s*:\s*'(\w+)'\s*,\s*(\[.*\]|[^\s\[\]]+)")
_RULE = re.compile(r"(?P<premise>[^,]*),(?P<then>[^(]*)\((?P<weight>.*)\)\s*:\s*(?P<joint>[12])")


class _Member(NamedTuple):
    """A set, or the line of a Sugeno output, as the file has it."""

    name: str
    function: str
    parameters: Any


class _Output(NamedTuple):
    """An output, and the lines that its rules choose from if it is Sugeno's."""

    variable: Variable
    lines: list[tuple[float, ...]]


def read_fis(path: str | os.PathLike[str], output: str | None = None) -> Mamdani | TSK:
    """Read a type-1 Mamdani or Sugeno system, as a regressor that is ready to predict.

    If the file has several outputs, name the `output` that you want. Inputs beyond a variable's
    range fire the rules as its nearer end does, where MATLAB would warn. Centroids use 1,001 points
    to MATLAB's 101, so they differ in about the third digit.

    Raises
    ------
    ValueError
        Naming the line, if the file is broken or uses a function of its author's own.
    """
    file = _File(Path(path))
    with file.entry("System", "Type") as text:
        sugeno = checks.choice("Type", text.lower(), ("mamdani", "sugeno")) == "sugeno"
    file.refuse_type_2()
    operators: dict[str, Any] = {name: file.operator(name, sugeno) for name in _KEYS}
    inputs = [file.variable(f"Input{i + 1}") for i in range(file.count("System", "NumInputs"))]
    sections = (f"Output{i + 1}" for i in range(file.count("System", "NumOutputs")))
    if sugeno:
        outputs = [file.sugeno_output(section, len(inputs)) for section in sections]
    else:
        outputs = [_Output(file.variable(section), []) for section in sections]
    names: list[str | None] = [variable.name for variable, _ in outputs]
    if output is None and len(names) == 1:
        output = names[0]
    chosen = names.index(checks.choice("output", output, names))
    rules = file.rules(inputs, outputs, chosen)
    with file.entry("System", "NumRules"):
        system = System(tuple(inputs), outputs[chosen].variable, tuple(rules), **operators)
    return (TSK if sugeno else Mamdani).from_system(system)


def write_fis(model: Any, path: str | os.PathLike[str]) -> None:
    """Write a fitted regressor, or a `System`, for MATLAB or Octave.

    The format has no place for the answer where no rule fires, which becomes the middle of the
    output's range. An input that no premise mentions gets one set that covers its range.
    """
    system = model if isinstance(model, System) else getattr(model, "system_", None)
    if system is None:
        raise ValueError(
            f"{model!r} has no fuzzy system to write. Fit a Mamdani, TSK or ANFIS first."
        )
    sections = [_system_section(system, Path(path).stem)]
    for number, variable in enumerate(system.inputs, start=1):
        sections.append(_variable_section(f"Input{number}", variable))
    lines = [
        _Member(f"line{number}", "linear", rule.conclusion)
        for number, rule in enumerate(system.rules, start=1)
        if isinstance(rule.conclusion, tuple)
    ]
    sections.append(_variable_section("Output1", system.output, lines))
    sections.append(_rules_section(system))
    Path(path).write_text("\n\n".join("\n".join(section) for section in sections) + "\n", "utf-8")


def _system_section(system: System, name: str) -> list[str]:
    sugeno = not system.output.sets
    methods = {key: OPERATORS[ours][getattr(system, ours)] for ours, key in _KEYS.items()}
    if sugeno:
        methods |= {"ImpMethod": "prod", "AggMethod": "sum"}
    return [
        "[System]",
        f"Name={_quoted(name)}",
        "Type='sugeno'" if sugeno else "Type='mamdani'",
        "Version=2.0",
        f"NumInputs={len(system.inputs)}",
        "NumOutputs=1",
        f"NumRules={len(system.rules)}",
        *(f"{key}='{method}'" for key, method in methods.items()),
    ]


def _rules_section(system: System) -> list[str]:
    section = ["[Rules]"]
    for number, rule in enumerate(system.rules, start=1):
        # MATLAB wants a clause, so a rule with none names the first input's set, "anything".
        premise = rule.premise if any(rule.premise) else (1, *rule.premise[1:])
        then = rule.conclusion if system.output.sets else number
        joint = _OR if rule.either else _AND
        section.append(f"{' '.join(map(str, premise))}, {then} ({rule.weight!r}) : {joint}")
    return section


def _quoted(name: str) -> str:
    return "'" + re.sub(r"['\s]", "_", name) + "'"


def _vector(values: Any) -> str:
    return f"[{' '.join(repr(float(value)) for value in values)}]"


def _variable_section(
    title: str, variable: Variable, members: list[_Member] | None = None
) -> list[str]:
    """A variable with its sets, or with these `members` in their place."""
    low, high = np.clip([variable.low, variable.high], -_WIDEST, _WIDEST)
    pad = max(high - low, abs(low), 1)
    sets = variable.sets
    if low == high and len(sets) < 2:  # MATLAB wants a range of some width
        low, high = low - pad, high + pad
        sets = ()
    if not sets:
        corners = low - 2 * pad, low - pad, high + pad, high + 2 * pad
        sets = [FuzzySet("anything", "trapezoid", corners)]
    if not members:
        members = [_as_member(fuzzy_set) for fuzzy_set in sets]
    section = [
        f"[{title}]",
        f"Name={_quoted(variable.name)}",
        f"Range={_vector([low, high])}",
        f"NumMFs={len(members)}",
    ]
    for number, (name, function, parameters) in enumerate(members, start=1):
        section.append(f"MF{number}={_quoted(name)}:'{function}',{_vector(parameters)}")
    return section


def _as_member(fuzzy_set: FuzzySet) -> _Member:
    function, _ = SHAPES[fuzzy_set.shape]
    return _Member(fuzzy_set.name, function, fuzzy_set.parameters)


def _numbers(text: str) -> list[float]:
    try:
        values = [float(word) for word in text.strip("[] ").replace(",", " ").split()]
    except ValueError:
        values = [np.nan]
    if not np.isfinite(values).all():
        raise ValueError(f"{text.strip()!r} is not a list of numbers.")
    return values


def _decoded(data: bytes) -> str:
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return data.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def _parse_member(text: str) -> _Member:
    match = _MEMBER.fullmatch(text)
    if match is None:
        raise ValueError("write a set as 'name':'function',[numbers].")
    name, function, numbers = match.groups()
    return _Member(name, function, _numbers(numbers))


def _parse_set(text: str) -> FuzzySet:
    name, function, parameters = _parse_member(text)
    return FuzzySet(name, _SHAPES[checks.choice("The function", function, _SHAPES)], parameters)


def _parse_line(text: str, inputs: int) -> tuple[float, ...]:
    """The slopes and the constant of one function of a Sugeno output."""
    _, function, values = _parse_member(text)
    checks.choice("The function", function, ("constant", "linear"))
    wanted = inputs + 1 if function == "linear" else 1
    if len(values) != wanted:
        raise ValueError(f"a {function} output needs {wanted} numbers, not {len(values)}.")
    if function == "constant":
        values = [0.0] * inputs + values
    return tuple(values)


def _parse_rule(text: str, outputs: list[_Output], chosen: int) -> Rule | None:
    """A rule for the `chosen` output; None if it says nothing of that one."""
    match = _RULE.fullmatch(text)
    if match is None:
        raise ValueError("write a rule as in '1 2, 1 (1) : 1'.")
    premise, then, weight = map(_numbers, match.group("premise", "then", "weight"))
    whole = all(number.is_integer() for number in premise + then)
    if len(then) != len(outputs) or len(weight) != 1 or not whole:
        raise ValueError(
            f"a rule needs whole numbers, {len(outputs)} after the comma, and one weight."
        )
    number = int(then[chosen])
    if number == UNMENTIONED:
        return None
    output, lines = outputs[chosen]
    if not output.sets and not 0 < number <= len(lines):
        raise ValueError(f"{output.name} has no function {number}.")
    conclusion = number if output.sets else lines[number - 1]
    return Rule(tuple(map(int, premise)), conclusion, weight[0], match["joint"] == _OR)


class _File:
    """A file cut into sections of numbered lines. The first line of each is its heading."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.sections: dict[str, list[tuple[int, str]]] = {}
        lines = _decoded(path.read_bytes()).splitlines()
        self.end = max(len(lines), 1)
        section = None
        for number, line in enumerate(map(str.strip, lines), start=1):
            if not line or line.startswith(("#", "%")):
                continue
            with self.at(number):
                if re.fullmatch(r"\[\w+\]", line):
                    section = line.strip("[]")
                    if section in self.sections:
                        raise ValueError(f"{line} comes twice.")
                if section is None:
                    raise ValueError("a .fis file starts with [System].")
            self.sections.setdefault(section, []).append((number, line))

    @contextmanager
    def at(self, number: int) -> Iterator[None]:
        """Blame this line for any error."""
        try:
            yield
        except ValueError as error:
            raise ValueError(f"{self.path}, line {number}: {error}") from None

    def lines(self, section: str) -> list[tuple[int, str]]:
        with self.at(self.end):
            if section not in self.sections:
                raise ValueError(f"the file ends without a section [{section}].")
        return self.sections[section]

    @contextmanager
    def entry(self, section: str, key: str) -> Iterator[str]:
        """Lend an entry's text, and blame its line for any error. If absent, blame the heading."""
        lines = self.lines(section)
        blamed, _ = lines[0]
        texts = []
        for number, line in lines:
            name, _, text = line.partition("=")
            if name.strip() == key:
                blamed = number
                texts.append(text.strip())
        with self.at(blamed):
            if len(texts) != 1:
                raise ValueError(f"[{section}] must have one entry {key}, and has {len(texts)}.")
            yield re.sub(r"^'([^']*)'$", r"\1", texts[0])  # without its quotes

    def refuse_type_2(self) -> None:
        for number, line in self.lines("System"):
            with self.at(number):
                if line.startswith("TypeReductionMethod"):
                    raise ValueError("this is a type-2 system. Convert it with convertToType1.")

    def operator(self, name: str, sugeno: bool) -> str:
        """Our word for the file's choice of one of the `OPERATORS`."""
        words = {matlab: word for word, matlab in OPERATORS[name].items()}
        options = list(words)
        if name == "defuzzifier":
            options = [matlab for matlab in words if (matlab in _SUGENO_DEFUZZIFIERS) == sugeno]
        with self.entry("System", _KEYS[name]) as text:
            return words[checks.choice(_KEYS[name], _ALIASES.get(text, text), options)]

    def count(self, section: str, key: str, least: int = 1) -> int:
        with self.entry(section, key) as text:
            return checks.integer(key, int(text) if text.isdecimal() else text, least)

    def variable(self, section: str) -> Variable:
        """An input, or a Mamdani output."""
        return self._with_name_and_range(section, self._members(section, _parse_set))

    def sugeno_output(self, section: str, inputs: int) -> _Output:
        lines = self._members(section, lambda text: _parse_line(text, inputs))
        return _Output(self._with_name_and_range(section, []), lines)

    def _members(self, section: str, parse: Callable[[str], Any]) -> list[Any]:
        members = []
        for i in range(self.count(section, "NumMFs", least=0)):
            with self.entry(section, f"MF{i + 1}") as text:
                members.append(parse(text))
        return members

    def _with_name_and_range(self, section: str, sets: list[FuzzySet]) -> Variable:
        with self.entry(section, "Name") as text:
            name = text
        with self.entry(section, "Range") as text:
            ends = _numbers(text)
            if len(ends) != 2:
                raise ValueError("a range is two numbers.")
            return Variable(name, ends[0], ends[1], sets)

    def rules(self, inputs: list[Variable], outputs: list[_Output], chosen: int) -> list[Rule]:
        """The rules that say something of the `chosen` output."""
        _, *written = self.lines("Rules")
        rules = []
        for number, line in written:
            with self.at(number):
                rule = _parse_rule(line, outputs, chosen)
                if rule is not None:
                    check_rule(rule, inputs, outputs[chosen].variable)
                    rules.append(rule)
        promised = self.count("System", "NumRules")
        with self.entry("System", "NumRules"):
            if promised != len(written):
                raise ValueError(f"it promises {promised} rules, but the file has {len(written)}.")
        return rules
