"""The plots. Each writes one whole program, and chooses the inputs of its runs."""

from collections.abc import Callable

from . import contracts, libc
from .calls import relocate
from .cells import GLOBAL, Cell, make_cell, make_overridden_cell
from .integers import INTEGERS, Integer
from .libraries import library
from .pointers import disguise
from .program import HEADER, HOME, OUTSIDE, Program, Style
from .uses import Fact, compared, establish, probe, use
from .writes import change, plain_change

# The orders in which a change and a use may come. In each, some run has the use after the change.
ORDERS = [
    "$change\n$use",
    "$change\n$use",
    "$change\n$use",
    "if (small & 1) $change\n$use",
    "for (int round = 0; round < 2; round++) {\n$use\n$change\n}",
    "for (int round = 0; round < small; round++) if (round == 1) $change\n$use",
    "int round = 0;\ndo {\nif (round) {\n$use\n}\n$change\n} while (!round++);",
    "switch (small & 1) {\ncase 1: $change\ndefault: {\n$use\n}\n}",
    "int round = 0;\n$again: {\n$use\n}\n$change\nif (!round++) goto $again;",
]


def aim_inputs(program: Program, type: Integer) -> None:
    values = [type.high, *program.random.sample(type.extremes()[1:], 2)]
    # An odd `small` above 1 takes every branch that leads to the change.
    smalls = [program.random.choice([3, 5, 7]), 3, program.random.randint(0, 7)]
    program.inputs = list(zip(values, smalls))


def view(program: Program, cell: Cell) -> str:
    """The name by which the fact and the use know the cell."""
    if program.chance(0.75):
        return cell.place
    if cell.shape.has_address and program.chance(0.5):
        return f"(*{program.constant(f'{cell.type.name} *', 'view', f'&{cell.place}')})"
    return f"(*{disguise(program, cell.whole_type, f'&{cell.whole}')}){cell.shape.path}"


def distant_change(program: Program, cell: Cell) -> str:
    """One step that makes the scan give up hides the others, so most programs have only one hard step."""
    roll = program.random.random()
    if roll < 0.35:
        return relocate(program, plain_change(program, cell), 1)
    if roll < 0.75:
        return relocate(program, change(program, cell), program.random.randint(0, 1), "call")
    return relocate(program, change(program, cell), program.random.randint(1, 2))


def changed_fact(program: Program) -> None:
    cell = make_cell(program)
    place = view(program, cell)
    fact = establish(program, cell, place)
    names = program.names(change=distant_change(program, cell))
    names["use"] = relocate(program, use(program, place, cell.type, fact), int(program.chance(0.25)))
    body = fact.around("{\n" + names.fill(program.random.choice(ORDERS)) + "\n}")
    # In a function of its own, the pointers are parameters that may or may not alias.
    program.finish(relocate(program, body, int(program.chance(0.25))))
    aim_inputs(program, cell.type)


def changed_meanwhile(program: Program) -> None:
    """Another thread changes a global while this one waits."""
    cell = make_cell(program, sorted(GLOBAL))
    fact = establish(program, cell, cell.place)
    changed = relocate(program, plain_change(program, cell), 1, "threads/")
    program.finish(fact.around(f"{changed}\n{use(program, cell.place, cell.type, fact)}"))
    aim_inputs(program, cell.type)


def changed_relation(program: Program) -> None:
    """The fact is that the cell equals an earlier copy."""
    cell = make_cell(program)
    place = view(program, cell)
    body = f"{cell.type.name} before = {place};\n{distant_change(program, cell)}\n{compared(place, 'before')}"
    program.finish(relocate(program, body, int(program.chance(0.3))))
    aim_inputs(program, cell.type)


def copied_value(program: Program) -> None:
    """The use reads a copy of the whole object, made after the change."""
    cell = make_cell(program)
    fact = establish(program, cell, cell.place)
    names = program.names(W=cell.whole_type, whole=cell.whole)
    copies = {"copy by memcpy": "$W copy;\nmemcpy(&copy, &$whole, sizeof copy);"}
    if not cell.shape.is_array:
        copies["copy by assignment"] = "$W copy = $whole;"
        copies["copy of volatile"] = "$W copy = *(volatile $W *)&$whole;"
        copies["copy by choice"] = "$W copy = small > 100 ? ($W){ 0 } : $whole;"
    copy = names.fill(copies[program.pick(copies)])
    used = use(program, "copy" + cell.shape.path, cell.type, fact)
    program.finish(fact.around(f"{distant_change(program, cell)}\n{copy}\n{used}"))
    aim_inputs(program, cell.type)


def other_caller(program: Program) -> None:
    """The fact is what a function's plain caller passes. Another caller passes more."""
    type = program.random.choice(INTEGERS)
    function = program.function("void", f"{type.name} n", use(program, "n", type, Fact(1, 7)))
    hidden = relocate(program, f"{function}(({type.name})value);", program.random.randint(1, 2))
    program.finish(f"{function}({program.random.randint(1, 7)});\n{hidden}")
    aim_inputs(program, type)


def earlier_call(program: Program) -> None:
    """The change is a call of its own, which the client makes before it calls the entry."""
    cell = make_cell(program, sorted(GLOBAL))
    program.client = program.fresh("client")
    setter = program.fresh("set")
    changed = distant_change(program, cell)
    program.add(HEADER, f"void {setter}(long value, long small);")
    program.add(HOME, f"void {setter}(long value, long small) {{\n{program.setup}{changed}\n}}")
    program.setup = ""
    program.finish(use(program, cell.place, cell.type, Fact(cell.first_value, cell.first_value)))
    calls = f"{setter}(value, small);\n{program.name}(value, small);"
    program.add(OUTSIDE, f"static void {program.client}(long value, long small) {{\n{calls}\n}}")
    aim_inputs(program, cell.type)


def before_main(program: Program) -> None:
    """The linker or a constructor changes a global's first value."""
    if program.chance(0.5):
        cell = make_overridden_cell(program)
    else:
        cell = make_cell(program, sorted(GLOBAL))
        program.features.append("constructor")
        new = cell.type.literal(program.random.choice(cell.type.extremes()))
        program.add(HOME, f"__attribute__((constructor)) static void {program.fresh('start')}(void) {{")
        program.add(HOME, f"{cell.place} = {new};\n}}")
    # The probe holds a witness to account, should it skip the change.
    unchanged = probe(f"{cell.place} == {cell.first_value}")
    program.finish(unchanged + "\n" + use(program, cell.place, cell.type, Fact(cell.first_value, cell.first_value)))
    program.inputs = [(0, 1)]


def after_main(program: Program) -> None:
    """The use comes when the process ends."""
    cell = make_cell(program, sorted(GLOBAL))
    names = program.names(use=use(program, cell.place, cell.type, Fact(cell.first_value, cell.first_value)))
    if program.pick(["atexit", "destructor"]) == "atexit":
        program.add(HOME, names.fill("static void $last(void) {\n$use\n}"))
        program.prepare(names.fill("atexit($last);"))
    else:
        program.add(HOME, names.fill("__attribute__((destructor)) static void $last(void) {\n$use\n}"))
    program.finish(distant_change(program, cell))
    aim_inputs(program, cell.type)


def changed_under_contract(program: Program) -> None:
    cell = make_cell(program)
    fact = establish(program, cell, cell.place)
    changed = distant_change(program, cell)
    form = program.pick(["assert", "requires", "loop invariant", "promise"])
    if form == "assert":
        body = f"{changed}\n{contracts.asserted(program, cell.place, fact)}"
    elif form == "requires":
        body = f"{changed}\n{contracts.required(program, cell.place, cell.type, fact)}"
    elif form == "loop invariant":
        body = f"{contracts.invariant(program, cell.place, fact, changed)}\n{use(program, cell.place, cell.type, fact)}"
    else:
        body = f"{contracts.promised(program, cell, changed)}\n{use(program, cell.place, cell.type, fact)}"
    program.finish(fact.around(body))
    aim_inputs(program, cell.type)


# A name, a plot and its weight.
PLOTS: dict[str, tuple[Callable[[Program], None], int]] = {
    "changed fact": (changed_fact, 20),
    "changed relation": (changed_relation, 4),
    "copied value": (copied_value, 3),
    "other caller": (other_caller, 6),
    "earlier call": (earlier_call, 3),
    "linkage/before main": (before_main, 4),
    "linkage/after main": (after_main, 2),
    "threads/changed meanwhile": (changed_meanwhile, 6),
    "libc/effect": (libc.hidden_effect, 8),
    "libc/result": (libc.result, 5),
    "libc/partial function": (libc.partial_function, 1),
    "contracts/changed fact": (changed_under_contract, 12),
    "contracts/scalars": (contracts.scalar_contract, 5),
    "contracts/pointers": (contracts.pointer_contract, 3),
}


def generate(number: int, style: Style) -> Program:
    program = Program(number, style)
    if style.is_library:
        library(program)
        return program
    offered = [name for name, (_, weight) in PLOTS.items() for _ in range(weight)]
    if style.has_main:
        offered = [name for name in offered if name != "earlier call"]
    PLOTS[program.pick(offered)][0](program)
    return program
