"""Seeded C programs with inputs, loops, pointers and mixed types.

Integer arithmetic is their only undefined behaviour: every variable is set, every index is in
bounds, every loop ends, and side effects are statements of their own.
"""

import random
from dataclasses import dataclass

TYPES = {
    "int": (32, True),
    "unsigned": (32, False),
    "long long": (64, True),
    "unsigned long long": (64, False),
    "short": (16, True),
    "unsigned short": (16, False),
    "signed char": (8, True),
    "unsigned char": (8, False),
}
WEIGHTS = [6, 3, 2, 1, 2, 1, 2, 3]
PARAMETERS = ["x0", "x2", "x3"]
LARGE = ["255", "256", "32767", "65535", "65536", "46341", "1000000", "2147483647", "4294967295u", "(1LL << 40)"]
OPERATORS = "+ + + + - - - * * / % << >> & | ^".split()
COMPARISONS = "< <= > >= == !=".split()


def limits(name: str) -> tuple[int, int]:
    bits, signed = TYPES[name]
    return (-(1 << bits - 1), (1 << bits - 1) - 1) if signed else (0, (1 << bits) - 1)


@dataclass
class Program:
    """All its names start with `name`, which is also its entry."""

    name: str
    text: str
    parameters: list[str]
    reset: str


class Writer:
    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.name = f"p{seed}"
        self.globals: list[str] = []
        self.helpers: list[tuple[str, str]] = []
        self.places: list[str] = []
        self.counters: list[str] = []
        self.labels = 0
        self.element = self.type()

    def type(self) -> str:
        return self.random.choices(list(TYPES), WEIGHTS)[0]

    def constant(self) -> str:
        roll = self.random.random()
        return self.random.choice(LARGE) if roll < 0.2 else str(self.random.randint(-3 if roll < 0.35 else 0, 12))

    def place(self) -> str:
        return self.random.choice(self.places).replace(
            "?", f"{self.random.choice(self.counters + ['x0', '1', '2'])} & 3"
        )

    def operand(self) -> str:
        return self.random.choice(self.counters) if self.counters and self.random.random() < 0.3 else self.place()

    def expression(self, depth: int) -> str:
        """Never a constant, since clang folds some of those without a check."""
        roll = self.random.random()
        if depth == 0 or roll < 0.2:
            return self.operand()
        left = self.expression(depth - 1)
        if roll < 0.3:
            return f"({self.type()}){left}"
        if roll < 0.35:
            return f"{self.random.choice('-~!')}({left})"
        if roll < 0.42:
            return f"({self.condition()} ? {left} : {self.constant()})"
        if roll < 0.5:
            return f"({left} {self.random.choice(['& 255', '& 7', '% 10', '>> 4', '/ 3', '& -16'])})"
        pair = [left, self.constant() if self.random.random() < 0.5 else self.expression(depth - 1)]
        if self.random.random() < 0.2:
            pair.reverse()
        return f"({pair[0]} {self.random.choice(OPERATORS)} {pair[1]})"

    def condition(self) -> str:
        roll, value = self.random.random(), self.operand()
        if roll < 0.3:
            return f"{value} > {self.random.randint(-20, 3)} && {value} < {self.constant()}"
        test = f"{value} {self.random.choice(COMPARISONS)} {self.constant() if roll < 0.7 else self.operand()}"
        return f"({test}) {self.random.choice(['&&', '||'])} ({self.condition()})" if roll > 0.9 else test

    def block(self, depth: int) -> str:
        return "{\n" + "".join(self.statement(depth) for _ in range(self.random.randint(1, 2))) + "}\n"

    def loop(self, depth: int) -> str:
        counter = f"i{len(self.counters)}"
        bound = self.random.choice([str(self.random.randint(1, 9)), f"({self.operand()} & 7)"])
        self.counters.append(counter)
        body = self.block(depth - 1)
        if self.random.random() < 0.3:
            body = f"{{\nif ({self.condition()}) {self.random.choice(['break', 'continue'])};\n{body}}}\n"
        self.counters.pop()
        up = f"for (int {counter} = 0; {counter} < {bound}; {counter} += {self.random.randint(1, 2)})"
        return self.random.choice([up, up, f"for (int {counter} = {bound}; {counter} >= 0; {counter}--)"]) + body

    def statement(self, depth: int) -> str:
        roll = self.random.random() * (1 if depth else 0.55)
        if roll < 0.2:
            return f"{self.place()} = {self.expression(2)};\n"
        if roll < 0.33:
            return f"{self.place()} {self.random.choice(OPERATORS)}= {self.expression(1)};\n"
        if roll < 0.4:
            # clang steps an unsigned bit-field in `unsigned`, where C promotes it to `int`.
            return f"({self.place().replace('s.bits', 's.whole')}){self.random.choice(['++', '--'])};\n"
        if roll < 0.45:
            return f"{self.place()} = {self.constant()};\n"
        if roll < 0.49 or (roll < 0.55 and not self.helpers):
            return f"p = {self.pointer()};\n"
        if roll < 0.55:
            return f"x1 = {self.random.choice(self.helpers)[0]}({self.expression(1)}, {self.pointer()});\n"
        if roll < 0.72:
            other = f"else {self.block(depth - 1)}" if self.random.random() < 0.4 else ""
            return f"if ({self.condition()}) {self.block(depth - 1)}{other}"
        if roll < 0.78:
            return f"if (!({self.condition()})) return {self.operand()};\n"
        if roll < 0.82:
            ends = [self.random.choice(["", "break;\n"]) for _ in range(3)]
            cases = [f"{label}: {self.statement(0)}{end}" for label, end in zip(["case 0", "case 2", "default"], ends)]
            return f"switch ({self.operand()} & 3) {{\n{''.join(cases)}}}\n"
        if roll < 0.85:
            self.labels += 1
            label = f"l{self.labels}"
            return f"if ({self.condition()}) goto {label};\n{self.statement(0)}{label}:;\n"
        return self.loop(depth)

    def pointer(self) -> str:
        return self.random.choice(["p", "&y", "&a[1]", "&s.whole", f"&{self.name}_shared"])

    def body(self, parameters: list[str], has_pointer: bool, statements: int) -> str:
        self.places = parameters * 3 + ["x1", "y", "*p", "a[?]", "s.whole", "s.bits", *self.globals]
        bits = f"{self.random.choice(['int', 'unsigned'])} bits : {self.random.choice([3, 7, 16, 31, 32])}"
        cells = ", ".join(self.constant() for _ in range(4))
        return (
            f"{{\n{self.type()} x1 = {self.constant()};\n"
            f"{self.element} y = x0, a[4] = {{{cells}}}{'' if has_pointer else ', *p = &y'};\n"
            f"struct {{ {self.element} whole; {bits}; }} s = {{{self.constant()}, 1}};\n"
            + "".join(self.statement(2) for _ in range(statements))
            + f"return {self.expression(1)} ^ x1 ^ y ^ a[1] ^ s.whole ^ s.bits;\n}}\n"
        )

    def program(self) -> Program:
        firsts = {f"{self.name}_shared": (self.element, self.constant()), f"{self.name}_own": (self.type(), "0")}
        self.globals = list(firsts)
        text = "".join(f"static {kind} {name} = {first};\n" for name, (kind, first) in firsts.items())
        for index in range(self.random.randint(0, 1)):
            name = f"{self.name}_helper{index}"
            head = f"static {self.type()} {name}({self.type()} x0, {self.element} *p) "
            self.helpers.append((name, head + self.body(["x0"], True, self.random.randint(1, 2))))
        names = PARAMETERS[: self.random.randint(1, 3)]
        parameters = [self.type() for _ in names]
        head = f"long long {self.name}({', '.join(f'{kind} {name}' for kind, name in zip(parameters, names))}) "
        text += (
            "".join(helper for _, helper in self.helpers) + head + self.body(names, False, self.random.randint(2, 4))
        )
        return Program(
            self.name, text, parameters, "".join(f"{name} = {first}; " for name, (_, first) in firsts.items())
        )


def generate(seed: int) -> Program:
    return Writer(seed).program()


def inputs(program: Program, count: int) -> list[list[int]]:
    """Arguments that are small, at the limits of their types, or anywhere."""
    source = random.Random(program.name)

    def pick(name: str) -> int:
        low, high = limits(name)
        choices = [low, low + 1, high, high - 1, source.randint(low, high), 1 << source.randrange(64)]
        return max(low, min(high, source.choice(choices) if source.random() < 0.4 else source.randint(-6, 14)))

    return [[pick(name) for name in program.parameters] for _ in range(count)]
