"""The text of one program while it is written, and its seeded choices."""

import random
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from string import Template

HEADER = "include/shared.h"
HOME = "home.c"
OTHER = "other.c"
# Compiled and linked, but not scanned.
OUTSIDE = "outside.c"
FILES = [HEADER, HOME, OTHER, OUTSIDE]

# Every checked operation is stored in a variable of this name, which keeps it out of OUTSIDE.
OUTCOME = "outcome"


@dataclass
class Style:
    """What the programs of one batch share.

    One thread or one unscanned call can cost the scan a fact about the whole batch, and so hide a wrong proof.
    Each batch therefore leaves most features out. A feature `a/b` needs the group `a` to be on as well.
    """

    seed: int
    has_main: bool
    has_strict_aliasing: bool
    is_library: bool
    # Features and groups that are never used.
    banned: frozenset[str]
    decided: dict[str, bool] = field(default_factory=dict)

    def allows(self, feature: str) -> bool:
        if feature not in self.decided:
            self.decided[feature] = random.Random(f"{self.seed} {feature}").random() < 0.5
        return self.decided[feature] and all(self.allows(group) for group in feature.split("/")[:-1])

    def bans(self, feature: str) -> bool:
        return feature in self.banned or not self.banned.isdisjoint(feature.split("/"))


@dataclass(frozen=True)
class Recipe:
    """Templates of C: `code` goes where the recipe is used, `setup` first in the entry, and the rest in files."""

    code: str = ""
    setup: str = ""
    header: str = ""
    home: str = ""
    other: str = ""
    outside: str = ""


class Names(dict[str, str]):
    """Fills templates. A `$word` that has no value gets a name that is new in the batch."""

    def __init__(self, program: "Program", given: dict[str, str]) -> None:
        super().__init__(given)
        self.program = program

    def __missing__(self, word: str) -> str:
        self[word] = self.program.fresh(word)
        return self[word]

    def fill(self, template: str) -> str:
        return Template(template).substitute(self)


class Program:
    """Its entry is `void NAME(long value, long small)`, and all its global names start with NAME.

    Code is plain text. The names in it tell where it may stand, and what it must be passed if it moves.
    """

    def __init__(self, number: int, style: Style) -> None:
        self.name = f"p{number}"
        self.style = style
        self.random = random.Random(f"{style.seed} {number}")
        self.files = dict.fromkeys(FILES, "")
        self.setup = ""
        self.features: list[str] = []
        self.count = 0
        # The entry's variables that never change after the setup, so that a copy is as good. With their types.
        self.constants = {"value": "long", "small": "long"}
        # The cell lives in the entry's frame.
        self.has_automatic_cell = False
        # C, or a client, may also run it in ways that the build does not, so a witness need not replay.
        self.has_other_runs = False
        # The function that a run calls, if that is not the entry.
        self.client: str | None = None
        self.inputs: list[tuple[int, int]] = []

    def fresh(self, word: str) -> str:
        self.count += 1
        return f"{self.name}_{word}{self.count}"

    def names(self, **given: object) -> Names:
        return Names(self, {word: str(text) for word, text in given.items()})

    def chance(self, share: float) -> bool:
        return self.random.random() < share

    def allows(self, feature: str) -> bool:
        return self.style.allows(feature) and not self.style.bans(feature)

    def pick(self, features: Iterable[str]) -> str:
        """One that the batch allows. If there is none, the first, which should be the plainest."""
        offered = list(features)
        allowed = [feature for feature in offered if self.allows(feature)]
        choice = self.random.choice(allowed) if allowed else offered[0]
        self.features.append(choice)
        return choice

    def add(self, file: str, text: str) -> None:
        if text:
            self.files[file] += text + "\n"

    def prepare(self, text: str) -> None:
        if text:
            self.setup += text + "\n"

    def apply(self, recipe: Recipe, names: Names) -> str:
        self.add(HEADER, names.fill(recipe.header))
        self.add(HOME, names.fill(recipe.home))
        self.add(OTHER, names.fill(recipe.other))
        self.add(OUTSIDE, names.fill(recipe.outside))
        self.prepare(names.fill(recipe.setup))
        return names.fill(recipe.code)

    def constant(self, type: str, word: str, value: str) -> str:
        name = self.fresh(word)
        self.prepare(f"{type} {name} = {value};")
        self.constants[name] = type
        return name

    def needs(self, code: str) -> dict[str, str]:
        """The entry's constants that the code reads."""
        found = words(code)
        return {name: type for name, type in self.constants.items() if name in found}

    def private_names(self, code: str) -> set[str]:
        own = {word for word in words(code) if word.startswith(f"{self.name}_")}
        return own - self.constants.keys() - words(self.files[HEADER])

    def needs_home(self, code: str) -> bool:
        return bool(self.private_names(code) & words(self.files[HOME]))

    def can_move(self, code: str) -> bool:
        """False if the code names a variable that only the entry sees."""
        return not (self.private_names(code) - words(self.files[HOME])) & words(self.setup)

    def function(self, result: str, parameters: str, body: str, contract: str = "") -> str:
        """Defines a function in any file that can hold its body, and returns its name."""
        name = self.fresh("function")
        head = f"{result} {name}({parameters or 'void'})"
        places = ["static", "static", "extern"]
        if not self.needs_home(body + contract):
            places += ["other", "other", "inline"]
            if OUTCOME not in words(body) and not contract and self.allows("unscanned"):
                places.append("unscanned")
        place = self.random.choice(places)
        definition = f"{head} {{\n{body}\n}}"
        if place == "static":
            self.add(HOME, f"{contract}static {definition}")
        elif place == "inline":
            self.add(HEADER, f"{contract}static inline {definition}")
        else:
            self.add(HEADER, f"{head};")
            self.add({"extern": HOME, "other": OTHER, "unscanned": OUTSIDE}[place], contract + definition)
        if place == "unscanned":
            self.features.append(place)
        return name

    def variable(self, type: str, word: str, initializer: str = "") -> str:
        """Defines a global, static or not, and returns its name."""
        name = self.fresh(word)
        definition = f"{type} {name} = {initializer};" if initializer else f"{type} {name};"
        if self.chance(0.6):
            self.add(HOME, f"static {definition}")
        else:
            self.add(HEADER, f"extern {type} {name};")
            self.add(HOME if self.needs_home(initializer) or self.chance(0.5) else OTHER, definition)
        return name

    def finish(self, body: str) -> None:
        head = f"void {self.name}(long value, long small)"
        self.add(HEADER, f"{head};")
        # A witness may pass any `small`, and its run must be short and in bounds all the same.
        self.add(HOME, f"{head} {{\nsmall &= 7;\n{self.setup}{body}\n}}")


def words(code: str) -> set[str]:
    return set(re.findall(r"\w+", code))


def declarations(variables: dict[str, str]) -> str:
    return ", ".join(f"{type} {name}" for name, type in variables.items())
