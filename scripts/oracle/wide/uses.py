"""Facts about a value, and arithmetic that is safe only while they hold."""

from dataclasses import dataclass

from .cells import Cell
from .integers import Integer
from .program import OUTCOME, Program


@dataclass
class Fact:
    """After `code`, and where `guard` is true, the cell lies within `low` and `high`."""

    low: int
    high: int
    code: str = ""
    guard: str = ""

    def holds(self, place: str) -> str:
        return f"{place} >= {self.low} && {place} <= {self.high}"

    def around(self, code: str) -> str:
        return f"{self.code}\nif ({self.guard}) {{\n{code}\n}}" if self.guard else f"{self.code}\n{code}"


def establish(program: Program, cell: Cell, place: str) -> Fact:
    """`place` is the cell, perhaps by another name."""
    number = program.random.randint(0, 7)
    within = f"{place} >= 1 && {place} <= 7"
    facts = [
        Fact(cell.first_value, cell.first_value),
        Fact(number, number, f"{place} = {number};"),
        Fact(number, number, f"{place} = {number};"),
        Fact(0, 7, f"{place} = small & 7;"),
        Fact(1, 7, guard=within),
        Fact(1, 7, f"{place} = small;", within),
        Fact(1, 7, f"if (!({within})) {place} = 1;"),
        Fact(0, 3, f"{place} &= 7;\nwhile ({place} > 3) {place} >>= 1;"),
    ]
    return program.random.choice(facts)


def checked(expression: str) -> str:
    return f"{{ long {OUTCOME} = {expression}; }}"


def probe(condition: str) -> str:
    """Fires, and is not proved, exactly if the condition can be true. The run goes on, since it is only a wrap."""
    return f"if ({condition}) {{ unsigned none = 0; long {OUTCOME} = none - 1; }}"


def compared(place: str, before: str) -> str:
    """A scan that misses a change proves the first probe wrongly, and has a false witness for the second."""
    return probe(f"{place} != {before}") + "\n" + probe(f"{place} == {before}")


def use(program: Program, place: str, type: Integer, fact: Fact) -> str:
    """One or two operations that cannot fail while the fact holds."""
    wide = type.promoted
    number = wide.literal
    operations = [
        f"{place} + {number(wide.high - fact.high)}",
        f"{place} * {number(wide.high // max(fact.high, 1))}",
        f"{number(wide.low + fact.high)} - {place}",
        f"{place} - {number(fact.low - wide.low - 1 if wide.is_signed and fact.low == 0 else fact.low)}",
        f"1u << {place}",
        f"{fact.high}ul - {place}",
        f"100 / ({place} <= {fact.high})",
    ]
    if fact.low > 0:
        operations.append(f"100 {program.random.choice('/%')} {place}")
    uses = [checked(operation) for operation in operations] + [probe(f"!({fact.holds(place)})")] * 4
    return "\n".join(program.random.sample(uses, program.random.randint(1, 2)))
