"""Where the value lives: a shape, such as a field or an element, in a storage, such as a global or the heap."""

from dataclasses import dataclass

from .integers import INTEGERS, Integer
from .program import HEADER, HOME, OTHER, OUTSIDE, Program, Recipe


@dataclass(frozen=True)
class Shape:
    definition: str
    type: str
    # From the whole object to the cell.
    path: str
    # From the whole object to a member at its start, other than the cell.
    first: str = ""
    # Members of a union that share bytes with the cell.
    overlaps: tuple[str, ...] = ()
    has_address: bool = True
    is_array: bool = False


SHAPES = {
    "scalar": Shape("", "$T", ""),
    "field": Shape("struct $tag { int kind; $T cell; long rest; };", "struct $tag", ".cell", ".kind"),
    "first field": Shape("struct $tag { $T cell; $T rest; };", "struct $tag", ".cell"),
    "field after base": Shape(
        "struct $base { int kind; };\nstruct $tag { struct $base base; $T cell; };", "struct $tag", ".cell", ".base"
    ),
    "field after array": Shape("struct $tag { char magic[8]; $T cell; };", "struct $tag", ".cell", ".magic"),
    "inner field": Shape(
        "struct $inner { short kind; $T cell; };\nstruct $tag { struct $inner inner; int rest; };",
        "struct $tag",
        ".inner.cell",
        ".inner",
    ),
    "anonymous field": Shape("typedef struct { int kind; struct { $T cell; }; } $tag;", "$tag", ".cell", ".kind"),
    "element": Shape("typedef $T $tag[4];", "$tag", "[2]", is_array=True),
    "element of rows": Shape("typedef $T $tag[2][3];", "$tag", "[1][1]", is_array=True),
    "element in field": Shape("struct $tag { int kind; $T cells[3]; };", "struct $tag", ".cells[1]", ".kind"),
    "field in element": Shape(
        "struct $item { char kind; $T cell; };\ntypedef struct $item $tag[2];", "$tag", "[1].cell", is_array=True
    ),
    "union member": Shape(
        "union $tag { $T cell; unsigned long wide; unsigned char bytes[8]; struct { short low, high; } halves; };",
        "union $tag",
        ".cell",
        overlaps=(".wide", ".bytes[0]", ".halves.low"),
    ),
    "union of structs": Shape(
        "struct $one { int kind; $T cell; };\nstruct $two { int kind; $T twin; };\n"
        "union $tag { struct $one one; struct $two two; };",
        "union $tag",
        ".one.cell",
        ".two",
        overlaps=(".two.twin",),
    ),
    "union in field": Shape(
        "struct $tag { int kind; union { $T cell; long wide; unsigned bits : 7; }; };",
        "struct $tag",
        ".cell",
        ".kind",
        overlaps=(".wide", ".bits"),
    ),
    "packed union": Shape(
        "union $tag { struct { $T pad, cell; } plain;\n"
        "  struct __attribute__((packed)) { char kind; unsigned long wide; unsigned long more; } packed; };",
        "union $tag",
        ".plain.cell",
        overlaps=(".packed.wide",),
    ),
    "packed field": Shape(
        "struct __attribute__((packed)) $tag { char kind; $T cell; };",
        "struct $tag",
        ".cell",
        ".kind",
        has_address=False,
    ),
    "bit-field": Shape("struct $tag { $T low : 1, cell : 7; };", "struct $tag", ".cell", has_address=False),
}

# `code` is the whole object. `$block` is a pointer to it, which other functions can be given.
STORAGES = {
    "static": Recipe("$whole", home="static $W $whole = $initializer;"),
    "extern": Recipe("$whole", header="extern $W $whole;", home="$W $whole = $initializer;"),
    "extern elsewhere": Recipe("$whole", header="extern $W $whole;", other="$W $whole = $initializer;"),
    "thread-local": Recipe("$whole", home="static _Thread_local $W $whole = $initializer;"),
    "static local": Recipe("$whole", setup="static $W $whole = $initializer;"),
    "local": Recipe("$whole", setup="$W $whole = $initializer;"),
    "local by pointer": Recipe("(*$block)", setup="$W $whole = $initializer;\n$W *$block = &$whole;"),
    "compound literal": Recipe("(*$block)", setup="$W *$block = &($W)$initializer;"),
    "malloc": Recipe(
        "(*$block)", setup="$W *$block = malloc(sizeof($W));\nif (!$block) abort();\n(*$block)$path = $first;"
    ),
    "calloc": Recipe(
        "(*$block)", setup="$W *$block = calloc(1, sizeof($W));\nif (!$block) abort();\n(*$block)$path = $first;"
    ),
    "allocated elsewhere": Recipe(
        "(*$block)",
        header="void *$allocate(size_t size);",
        other="void *$allocate(size_t size) {\nvoid *block = calloc(size, 1);\nif (!block) abort();\nreturn block;\n}",
        setup="$W *$block = $allocate(sizeof($W));\n(*$block)$path = $first;",
    ),
}
AUTOMATIC = {"local", "local by pointer", "compound literal"}
GLOBAL = {"static", "extern", "extern elsewhere"}


@dataclass
class Cell:
    type: Integer
    shape: Shape
    storage: str
    whole_type: str
    whole: str
    first_value: int

    @property
    def place(self) -> str:
        return self.whole + self.shape.path

    def initializer(self, value: object) -> str:
        return initializer(self.shape, value)


def initializer(shape: Shape, value: object) -> str:
    return f"{{ {shape.path} = {value} }}" if shape.path else f"{{ {value} }}"


def make_cell(program: Program, storages: list[str] | None = None) -> Cell:
    type = program.random.choice(INTEGERS)
    shape = SHAPES["scalar" if program.chance(0.2) else program.pick(SHAPES)]
    storage = program.pick(storages or STORAGES)
    first = program.random.randint(1, 5)
    names = program.names(T=type.name, path=shape.path, first=first, initializer=initializer(shape, first))
    program.add(HEADER, names.fill(shape.definition))
    names["W"] = names.fill(shape.type)
    whole = program.apply(STORAGES[storage], names)
    if "block" in names:
        program.constants[names["block"]] = f"{names['W']} *"
    program.has_automatic_cell |= storage in AUTOMATIC
    return Cell(type, shape, storage, names["W"], whole, first)


def make_overridden_cell(program: Program) -> Cell:
    """A global whose definition in HOME says one value, while the linker takes another."""
    type = program.random.choice(INTEGERS)
    shape = SHAPES[program.pick(SHAPES)]
    strong = initializer(shape, type.literal(program.random.choice(type.extremes())))
    names = program.names(T=type.name, weak=initializer(shape, 0), strong=strong)
    program.add(HEADER, names.fill(shape.definition))
    names["W"] = names.fill(shape.type)
    defaults = {
        "weak variable": "__attribute__((weak)) $W $whole = $weak;",
        "weak variable by pragma": "#pragma weak $whole\n$W $whole = $weak;",
        "weak constant": "__attribute__((weak)) const $W $whole = $weak;",
        "common variable": "__attribute__((common)) $W $whole;",
    }
    choice = program.pick(defaults)
    names["const"] = "const " if choice == "weak constant" else ""
    program.add(HEADER, names.fill("extern $const$W $whole;"))
    program.add(HOME, names.fill(defaults[choice]))
    file = OUTSIDE if program.allows("unscanned") and program.chance(0.3) else OTHER
    program.add(file, names.fill("$const$W $whole = $strong;"))
    return Cell(type, shape, "extern", names["W"], names["whole"], 0)
