"""Annotations, each with a check at run time.

`EXPECT(rule, mark, condition)` is empty in the scan. If its condition fails in a run, the line that ends in
`// mark` must have a check of that rule which is not proved. `GHOST` holds code for those conditions alone.
"""

from dataclasses import dataclass

from .cells import Cell
from .integers import INT, LONG, SHORT, UNSIGNED, UNSIGNED_CHAR, Integer
from .program import OUTCOME, Program, declarations
from .uses import Fact, probe, use


@dataclass
class Formula:
    """One meaning in two languages. The C computes in 128 bits, since a contract's arithmetic is exact."""

    spec: str
    c: str


def term(program: Program, names: list[str], depth: int) -> Formula:
    if depth == 0 or program.chance(0.4):
        name = program.random.choice(names)
        return Formula(name, f"(__int128){name}")
    left = term(program, names, depth - 1)
    operator = program.random.choice("++--*/%")
    number = str(program.random.randint(1, 9))
    right = term(program, names, 0) if operator in "+-" and program.chance(0.5) else Formula(number, number)
    return Formula(f"({left.spec} {operator} {right.spec})", f"({left.c} {operator} {right.c})")


def comparison(program: Program, left: Formula, names: list[str]) -> Formula:
    number = str(program.random.choice([0, 0, 1, 7, 100, 255, INT.high]))
    right = term(program, names, 1) if program.chance(0.6) else Formula(number, number)
    operator = program.random.choice(["<", "<=", "<=", ">", ">=", ">=", "==", "!="])
    return Formula(f"{left.spec} {operator} {right.spec}", f"{left.c} {operator} {right.c}")


def claim(program: Program, names: list[str]) -> Formula:
    """A formula about the result, which may well be false."""
    first = comparison(program, Formula("res", "(__int128)res"), names)
    if program.chance(0.5):
        return first
    second = comparison(program, term(program, ["res", *names], 1), names)
    forms = [
        Formula(f"{first.spec} && {second.spec}", f"{first.c} && {second.c}"),
        Formula(f"{first.spec} || {second.spec}", f"{first.c} || {second.c}"),
        Formula(f"{first.spec} or {second.spec}", f"{first.c} || {second.c}"),
        Formula(f"{second.spec} ==> {first.spec}", f"!({second.c}) || {first.c}"),
        Formula(f"({second.spec}) <==> ({first.spec})", f"({second.c}) == ({first.c})"),
    ]
    return program.random.choice(forms)


def expect(rule: str, mark: str, condition: str) -> str:
    return f'EXPECT("{rule}", {mark}, {condition})'


def marked_call(program: Program, function: str, parameters: str, arguments: str, requires: str) -> str:
    """A call whose result goes to `res`. It may be through a pointer, and owes the precondition all the same."""
    mark = program.fresh("mark")
    lines = [expect("precondition", mark, requires)]
    way = program.pick(["direct call", "call by pointer", "call by field"])
    if way == "call by pointer":
        lines.append(f"long (*function)({parameters}) = {function};")
        function = "function"
    elif way == "call by field":
        lines.append(f"struct {{ long (*run)({parameters}); }} methods = {{ {function} }};")
        function = "methods.run"
    lines.append(f"long res = {function}({arguments}); // {mark}")
    return "\n".join(lines)


def scalar_contract(program: Program) -> None:
    """A function of two numbers with a random contract, and a caller whose guard may be off by one."""
    type = program.random.choice([INT, INT, UNSIGNED, SHORT, UNSIGNED_CHAR, LONG])
    low = program.random.choice([0, 1, max(type.low, -5)])
    high = program.random.choice([7, 100, min(type.high, INT.high) - 1])
    ensures = claim(program, ["n", "k"])
    bodies = [
        f"res = {term(program, ['n', 'k'], 2).spec};",
        f"res = n > k ? n : {term(program, ['n', 'k'], 1).spec};",
        f"res = ({program.random.choice([SHORT, UNSIGNED, UNSIGNED_CHAR]).name}){term(program, ['n', 'k'], 1).spec};",
        "res = n;\nfor (int i = 0; i < k; i++) res += i;",
        # In `ensures`, a parameter means its value on entry.
        "n /= 2;\nres = n;",
    ]
    mark = program.fresh("mark")
    contract = f"/*@ requires {low} <= n <= {high} && 0 <= k <= 7;\n    ensures {ensures.spec}; @*/ // {mark}\n"
    body = (
        f"GHOST(__int128 first_n = n;)\nlong res;\n{program.random.choice(bodies)}\n"
        f"GHOST({{ __int128 n = first_n; {expect('postcondition', mark, ensures.c)} }})\nreturn res;"
    )
    parameters = f"{type.name} n, int k"
    function = program.function("long", parameters, body, contract)
    slack = program.random.choice([0, 0, 1])
    call = marked_call(program, function, parameters, "n, k", f"n >= {low} && n <= {high}")
    # The caller relies on the claim wherever it can be said in plain C.
    reliance = probe(f"res {program.random.choice('<>')} {program.random.choice(['n', 'k', '0', '100'])}")
    program.finish(
        f"if (value < {low} || value > {high + slack}) return;\n{type.name} n = value;\nint k = small & 7;\n"
        f"{call}\n{reliance}"
    )
    values = [low, low + 1, 3, high - 1, high, high + 1]
    program.inputs = [(value, program.random.randint(0, 7)) for value in values]


def pointer_contract(program: Program) -> None:
    """A function of two pointers that may be one, or null, or point to too little."""
    separate = "p && q && p != q"
    contracts = [
        ("\\valid(p) && \\valid(q)", "p && q", "*p == 1", "*p == 1"),
        ("\\valid(p) && \\valid(q) && \\separated(p, q)", separate, "*p == 1", "*p == 1"),
        ("\\valid(p) && \\valid(q)", "p && q", "*q == 2 && res == *p", "*q == 2 && res == *p"),
        ("p::int<_> * q::int<_>", separate, "p::int<1> * q::int<2>", "*p == 1 && *q == 2"),
        ("p::int<_> * q::int<v>", separate, "p::int<1> * q::int<v>", "*p == 1 && *q == first"),
        (
            "dom(p, 0, 2) && \\valid(q)",
            "p && q && p != items + 2",
            "\\forall integer i; 0 <= i < 2 ==> p[i] <= 1",
            "p[0] <= 1 && p[1] <= 1",
        ),
        (
            "dom(p, 0, 2) && \\valid(q) && (\\forall integer i; 0 <= i < 2 ==> p[i] <= 1)",
            "p && q && p != items + 2 && p[0] <= 1 && p[1] <= 1",
            "p[1] <= 1",
            "p[1] <= 1",
        ),
    ]
    requires, requires_c, ensures, ensures_c = program.random.choice(contracts)
    program.features.append(requires)
    mark = program.fresh("mark")
    contract = f"/*@ requires {requires};\n    ensures {ensures}; @*/ // {mark}\n"
    body = (
        f"GHOST(int first = *q;)\n*p = 1;\n*q = 2;\nlong res = *p;\n{expect('postcondition', mark, ensures_c)}\n"
        "return res;"
    )
    function = program.function("long", "int *p, int *q", body, contract)
    pointers = ["items", "items + 1", "items + 2", "items + (small & 1)", "small & 2 ? items + 1 : 0"]
    first = program.random.choice(pointers)
    second = program.random.choice(pointers)
    program.finish(
        f"int items[3] = {{ 0, {program.random.randint(0, 2)}, 0 }};\nint *p = {first};\nint *q = {second};\n"
        f"{marked_call(program, function, 'int *, int *', 'p, q', requires_c)}\n"
        f"{probe('*p != 1')}\n{probe('items[1] > 1')}"
    )
    program.inputs = [(0, small) for small in range(4)]


def asserted(program: Program, place: str, fact: Fact) -> str:
    mark = program.fresh("mark")
    check = expect("assertion", mark, fact.holds(place))
    return f"/*@ assert {fact.low} <= {place} <= {fact.high}; @*/ // {mark}\n;{check}"


def required(program: Program, place: str, type: Integer, fact: Fact) -> str:
    """A call of a function that requires the fact."""
    contract = f"/*@ requires {fact.low} <= n <= {fact.high}; @*/\n"
    function = program.function("long", f"{type.name} n", use(program, "n", type, fact) + "\nreturn 0;", contract)
    return "{\n" + marked_call(program, function, type.name, place, fact.holds(place)) + "\n}"


def invariant(program: Program, place: str, fact: Fact, change: str) -> str:
    """A loop that claims to keep the fact."""
    mark = program.fresh("mark")
    return (
        f"/*@ loop invariant {fact.low} <= {place} <= {fact.high}; @*/ // {mark}\n"
        f"for (int round = 0; round < 2; round++) {{\n{change}\n{expect('invariant', mark, fact.holds(place))}\n}}"
    )


def promised(program: Program, cell: Cell, change: str) -> str:
    """A call of a function that makes the change, and promises that the cell stays as it was."""
    if not program.can_move(cell.place + change):
        return change
    mark = program.fresh("mark")
    promises = {"ensures unchanged": f"ensures {cell.place} == \\old({cell.place})", "assigns": "assigns \\nothing"}
    contract = f"/*@ {promises[program.pick(promises)]}; @*/ // {mark}\n"
    body = (
        f"GHOST(__int128 {OUTCOME} = {cell.place};)\n{change}\n"
        f"{expect('postcondition', mark, f'{cell.place} == {OUTCOME}')}"
    )
    needed = program.needs(body)
    return f"{program.function('void', declarations(needed), body, contract)}({', '.join(needed)});"
