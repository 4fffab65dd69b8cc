"""MATLAB's ``.fis`` files, in and out."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from tsnotes.core import checks
from tsnotes.soft.mamdani import Mamdani
from tsnotes.soft.sets import SHAPES, FuzzySet, Variable
from tsnotes.soft.system import OPERATORS, Rule, System, check_rule
from tsnotes.soft.tsk import TSK

_KEYS = dict(
    zip(OPERATORS, ("AndMethod", "OrMethod", "ImpMethod", "AggMethod", "DefuzzMethod"), strict=True)
)
_SHAPES = {matlab: shape for shape, (matlab, _) in SHAPES.items()}
_ALIASES = {"algebraic_product": "prod", "algebraic_sum": "probor"}  # Octave's names
_MEMBER = re.compile(r"'(.*)'\s*:\s*'(\w+)'\s*,\s*(\[.*\]|[^\s\[\]]+)")
_RULE = re.compile(r"([^,]*),([^(]*)\((.*)\)\s*:\s*([12])")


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
    operators: dict[str, Any] = {}
    for name, key in _KEYS.items():
        with file.entry("System", key) as text:
            ours = {matlab: word for word, matlab in OPERATORS[name].items()}
            if name == "defuzzifier":
                ours = {k: word for k, word in ours.items() if k.startswith("wt") == sugeno}
            operators[name] = ours[checks.choice(key, _ALIASES.get(text, text), ours)]
    inputs = [file.variable(f"Input{i + 1}")[0] for i in range(file.count("System", "NumInputs"))]
    outputs = [
        file.variable(f"Output{i + 1}", len(inputs) if sugeno else None)
        for i in range(file.count("System", "NumOutputs"))
    ]
    names = [variable.name for variable, _ in outputs]
    chosen = (
        0
        if output is None and len(names) == 1
        else names.index(checks.choice("output", output, names) or "")
    )
    rules = file.rules(inputs, *outputs[chosen], chosen, len(outputs))
    with file.entry("System", "NumRules"):
        system = System(tuple(inputs), outputs[chosen][0], tuple(rules), **operators)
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
    sugeno, target = not system.output.sets, Path(path)
    methods = {key: OPERATORS[name][getattr(system, name)] for name, key in _KEYS.items()}
    methods |= {"ImpMethod": "prod", "AggMethod": "sum"} if sugeno else {}
    lines = [
        "[System]",
        f"Name={_quoted(target.stem)}",
        f"Type='{'sugeno' if sugeno else 'mamdani'}'",
        "Version=2.0",
    ]
    lines += [f"NumInputs={len(system.inputs)}", "NumOutputs=1", f"NumRules={len(system.rules)}"]
    lines += [f"{key}='{value}'" for key, value in methods.items()]
    for number, variable in enumerate(system.inputs, start=1):
        lines += _section(f"Input{number}", variable)
    members = [(f"line{i + 1}", "linear", rule.conclusion) for i, rule in enumerate(system.rules)]
    lines += [*_section("Output1", system.output, members if sugeno else None), "", "[Rules]"]
    for number, rule in enumerate(system.rules, start=1):
        premise = rule.premise if any(rule.premise) else (1, *rule.premise[1:])
        then = number if sugeno else rule.conclusion
        lines.append(f"{' '.join(map(str, premise))}, {then} ({rule.weight!r}) : {1 + rule.either}")
    target.write_text("\n".join(lines) + "\n", "utf-8")


def _quoted(name: str) -> str:
    return "'" + re.sub(r"['\s]", "_", name) + "'"


def _vector(values: Any) -> str:
    return f"[{' '.join(repr(float(value)) for value in values)}]"


def _section(title: str, variable: Variable, members: list[Any] | None = None) -> list[str]:
    low, high = np.clip([variable.low, variable.high], -1e100, 1e100)
    pad, sets = max(high - low, abs(low), 1), variable.sets
    if low == high and len(sets) < 2:  # MATLAB wants a range of some width
        low, high, sets = low - pad, high + pad, ()
    sets = sets or [
        FuzzySet("anything", "trapezoid", (low - 2 * pad, low - pad, high + pad, high + 2 * pad))
    ]
    members = members or [(one.name, SHAPES[one.shape][0], one.parameters) for one in sets]
    head = [
        "",
        f"[{title}]",
        f"Name={_quoted(variable.name)}",
        f"Range={_vector([low, high])}",
        f"NumMFs={len(members)}",
    ]
    return head + [
        f"MF{i + 1}={_quoted(n)}:'{kind}',{_vector(p)}" for i, (n, kind, p) in enumerate(members)
    ]


def _numbers(text: str) -> list[float]:
    try:
        values = [float(word) for word in text.strip("[] ").replace(",", " ").split()]
    except ValueError:
        values = [np.nan]
    if not np.isfinite(values).all():
        raise ValueError(f"{text.strip()!r} is not a list of numbers.")
    return values


class _File:
    """A file cut into sections of numbered lines."""

    def __init__(self, path: Path) -> None:
        self.path, data = path, path.read_bytes()
        try:
            text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        except UnicodeDecodeError:
            text = data.decode("cp1252", "replace")
        self.sections: dict[str, list[tuple[int, str]]] = {}
        lines, current = text.splitlines(), None
        self.end = max(len(lines), 1)
        for number, line in enumerate(map(str.strip, lines), start=1):
            with self.at(number):
                if re.fullmatch(r"\[\w+\]", line):
                    if line[1:-1] in self.sections:
                        raise ValueError(f"{line} comes twice.")
                    current = self.sections[line[1:-1]] = [(number, line)]
                elif line and line[0] not in "#%":
                    if current is None:
                        raise ValueError("a .fis file starts with [System].")
                    current.append((number, line))

    @contextmanager
    def at(self, number: int) -> Iterator[None]:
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
        """Lend an entry's text, and blame its line for any error."""
        lines = self.lines(section)
        found = [
            (n, line.partition("=")[2].strip())
            for n, line in lines
            if line.split("=")[0].strip() == key
        ]
        with self.at((found or lines[:1])[-1][0]):
            if len(found) != 1:
                raise ValueError(f"[{section}] must have one entry {key}, and has {len(found)}.")
            yield re.sub(r"^'([^']*)'$", r"\1", found[0][1])

    def refuse_type_2(self) -> None:
        for number, line in self.lines("System"):
            with self.at(number):
                if line.startswith("TypeReductionMethod"):
                    raise ValueError("this is a type-2 system. Convert it with convertToType1.")

    def count(self, section: str, key: str) -> int:
        with self.entry(section, key) as text:
            return checks.integer(
                key, int(text) if text.isdecimal() else text, 0 if key == "NumMFs" else 1
            )

    def variable(self, section: str, inputs: int | None = None) -> tuple[Variable, list[Any]]:
        """A variable; and for a Sugeno output on so many `inputs`, its lines."""
        sets, lines = [], []
        for i in range(self.count(section, "NumMFs")):
            with self.entry(section, f"MF{i + 1}") as text:
                if (match := _MEMBER.fullmatch(text)) is None:
                    raise ValueError("write a set as 'name':'function',[numbers].")
                values = _numbers(match[3])
                if inputs is None:
                    sets.append(
                        FuzzySet(
                            match[1],
                            _SHAPES[checks.choice("The function", match[2], _SHAPES)],
                            values,
                        )
                    )
                    continue
                wanted = 1 + inputs * (
                    checks.choice("The function", match[2], ("constant", "linear")) == "linear"
                )
                if len(values) != wanted:
                    raise ValueError(
                        f"a {match[2]} output needs {wanted} numbers, not {len(values)}."
                    )
                lines.append((0.0,) * (inputs + 1 - wanted) + tuple(values))
        with self.entry(section, "Name") as name:
            pass
        with self.entry(section, "Range") as text:
            if len(ends := _numbers(text)) != 2:
                raise ValueError("a range is two numbers.")
            return Variable(name, ends[0], ends[1], sets), lines

    def rules(
        self, inputs: list[Variable], output: Variable, lines: list[Any], chosen: int, outputs: int
    ) -> list[Rule]:
        """The rules that say something of the `chosen` output."""
        rules, written = [], self.lines("Rules")[1:]
        for number, line in written:
            with self.at(number):
                if (match := _RULE.fullmatch(line)) is None:
                    raise ValueError("write a rule as in '1 2, 1 (1) : 1'.")
                premise, then, weight = (_numbers(match[i]) for i in (1, 2, 3))
                if len(then) != outputs or len(weight) != 1 or any(n % 1 for n in premise + then):
                    raise ValueError(
                        f"a rule needs whole numbers, {outputs} after the comma, and one weight."
                    )
                if not (place := int(then[chosen])):
                    continue
                if not output.sets and not 0 < place <= len(lines):
                    raise ValueError(f"{output.name} has no function {place}.")
                conclusion = place if output.sets else lines[place - 1]
                rules.append(Rule(tuple(map(int, premise)), conclusion, weight[0], match[4] == "2"))
                check_rule(rules[-1], inputs, output)
        promised = self.count("System", "NumRules")
        with self.entry("System", "NumRules"):
            if promised != len(written):
                raise ValueError(f"it promises {promised} rules, but the file has {len(written)}.")
        return rules
