"""How a cell is changed. Most recipes store `$new`; the others store something else that breaks the fact."""

from dataclasses import replace

from .cells import GLOBAL, Cell
from .pointers import disguise
from .program import Program, Recipe

# These fill `$size` bytes at `$to` from a variable `source`.
COPIES = {
    "memcpy": "memcpy($to, &source, $size);",
    "memmove": "memmove($to, &source, $size);",
    "builtin memcpy": "__builtin_memcpy($to, &source, $size);",
    "bcopy": "bcopy(&source, $to, $size);",
    "mempcpy": "mempcpy($to, &source, $size);",
    "memccpy": "memccpy($to, &source, 77, $size);",
    "memset": "memset($to, (int)value, $size);",
    "bzero": "explicit_bzero($to, $size);",
    "strncpy": 'strncpy((char *)$to, "zzzzzzzzzzzzzzzzzzzzzzzz", $size);',
    "snprintf": 'snprintf((char *)$to, $size, "%24ld", value);',
    "byte loop": "for (size_t at = 0; at != $size; at++) ((unsigned char *)$to)[at] = ((unsigned char *)&source)[at];",
    "byte walk": "for (char *at = (char *)$to, *from = (char *)&source; at != (char *)$to + $size;) *at++ = *from++;",
    "files/fread": 'FILE *file = fmemopen(&source, $size, "r");\n'
    "if (!file || fread($to, $size, 1, file) != 1) abort();\nfclose(file);",
    "files/read": "int ends[2];\n"
    "if (pipe(ends) || write(ends[1], &source, $size) < 0 || read(ends[0], $to, $size) < 0) abort();",
    "files/readv": "int ends[2];\nstruct iovec part = { $to, $size };\n"
    "if (pipe(ends) || write(ends[1], &source, $size) < 0 || readv(ends[0], &part, 1) < 0) abort();",
    "files/memory stream": 'FILE *file = fmemopen($to, $size, "r+");\n'
    "if (!file) abort();\nfwrite(&source, $size, 1, file);\nfclose(file);",
    "dlsym/memcpy": 'void *(*copy)(void *, const void *, size_t) = dlsym(RTLD_DEFAULT, "memcpy");\n'
    "if (!copy) abort();\ncopy($to, &source, $size);",
    "pointer to memcpy": "void *(*copy)(void *, const void *, size_t) = memcpy;\ncopy($to, &source, $size);",
}

# `$to` points to the cell.
STORES = {
    "store": "*$to = $new;",
    "indexed store": "$to[small >> 8] = $new;",
    "compound store": "*$to ^= $new;",
    "other sign": "*($other_sign *)$to = $new;",
    "volatile store": "*(volatile $T *)$to = $new;",
    "one byte": "((unsigned char *)$to)[sizeof($T) - 1] = (unsigned char)value;",
    "may_alias": "typedef $alien __attribute__((may_alias)) any;\n*(any *)$to = (any)value;",
    "overflow builtin": "(void)__builtin_add_overflow(value, 0, $to);",
    "sscanf": 'char text[32];\nsnprintf(text, sizeof text, "$conversion", $new);\nsscanf(text, "$conversion", $to);',
    "sscanf by position": 'sscanf("100", "%1$$${length}d", $to);',
    "sscanf count": 'sscanf("abcdefghijklmnop", "%*s%${length}n", $to);',
    "printf count": 'char text[32];\nsnprintf(text, sizeof text, "%20d%${length}n", 1, $to);',
    "printf count by position": 'char text[32];\nsnprintf(text, sizeof text, "%2$$20d%1$$${length}n", $to, 1);',
    "printf count with flag": 'char text[32];\nsnprintf(text, sizeof text, "%20d%$flag${length}n", 1, $to);',
    "printf count in variable": 'char text[32], format[] = "%20d%${length}n";\nsnprintf(text, 32, format, 1, $to);',
    "threads/atomic store": "__atomic_store_n($to, $new, __ATOMIC_SEQ_CST);",
    "threads/atomic exchange": "(void)__sync_lock_test_and_set($to, $new);",
    "threads/failed exchange": "$T actual = $new;\n"
    "__atomic_compare_exchange_n(&actual, $to, 0, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);",
    "threads/atomic load into": "$T source = $new;\n__atomic_load(&source, $to, __ATOMIC_SEQ_CST);",
    "asm/output": '__asm__("" : "=r"(*$to) : "0"($new));',
}

# `$to` points to the whole object.
WHOLE_STORES = {
    "member store": "(*$to)$path = $new;",
    "offset store": "$T source = $new;\n"
    "memcpy((char *)$to + ((char *)&(*$to)$path - (char *)$to), &source, sizeof source);",
    "whole assignment": "*$to = ($W)$initializer;",
    "copy out and back": "$W copy = *$to;\ncopy$path = $new;\n*$to = copy;",
    "assignment by wrapper": "struct wrapper { $W inner; } source = { $initializer };\n*$to = source.inner;",
}

# Each gives the global `$whole` the further name `$second`.
SECOND_NAMES = {
    "linkage/asm label": Recipe(home='extern $W $second __asm__("$whole");'),
    "linkage/alias": Recipe(home='extern $W $second __attribute__((alias("$whole")));'),
    "linkage/exported alias": Recipe(
        header="extern $W $second;", home='extern $W $second __attribute__((alias("$whole")));'
    ),
    "linkage/weakref": Recipe(home='static $W $second __attribute__((weakref("$whole")));'),
    "linkage/renamed by pragma": Recipe(home="#pragma redefine_extname $second $whole\nextern $W $second;"),
}


def change(program: Program, cell: Cell) -> str:
    """Code that breaks what was known of the cell."""
    constant = cell.type.literal(program.random.choice(cell.type.extremes()))
    new = f"({cell.type.name}){'value' if program.chance(0.7) else constant}"
    ways = [by_name, through_whole, copy_over_whole, copy_over_whole]
    if cell.shape.has_address:
        ways += [through_pointer, through_pointer, copy_over_cell]
    if cell.shape.first:
        ways += [from_first_member] * 2
    if cell.shape.overlaps:
        ways += [through_overlap] * 5
    if cell.storage in GLOBAL:
        ways.append(through_initialized_pointer)
    if cell.storage == "extern" and program.allows("linkage"):
        ways += [by_second_name] * 4
    if cell.shape.has_address and not program.style.has_strict_aliasing:
        ways += [through_other_type] * 4
    return "{\n" + program.random.choice(ways)(program, cell, new) + "\n}"


def plain_change(program: Program, cell: Cell) -> str:
    """A change that the scan surely understands, and that can move to another function."""
    whole = cell.whole
    if not program.can_move(whole):
        whole = f"(*{program.constant(f'{cell.whole_type} *', 'pointer', f'&{whole}')})"
    return f"{{ {whole}{cell.shape.path} = ({cell.type.name})value; }}"


def fill(program: Program, template: str, cell: Cell, new: str, to: str) -> str:
    names = program.names(to=to, new=new, T=cell.type.name, W=cell.whole_type, path=cell.shape.path)
    names["initializer"] = cell.initializer(new)
    names["other_sign"] = cell.type.other_sign
    names["alien"] = {8: "_Bool", 16: "char", 32: "short", 64: "int"}[cell.type.bits]
    names["conversion"] = cell.type.conversion
    names["length"] = cell.type.length
    names["flag"] = program.random.choice(["I", "'", "-", "0", "#", " ", "+", "3", ".2"])
    return names.fill(template)


def copy(program: Program, to: str, type: str, initializer: str) -> str:
    names = program.names(to=to, size=f"sizeof({type})")
    return f"{type} source = {initializer};\n" + names.fill(COPIES[program.pick(COPIES)])


def by_name(program: Program, cell: Cell, new: str) -> str:
    return f"{cell.place} = {new};"


def through_pointer(program: Program, cell: Cell, new: str) -> str:
    to = disguise(program, cell.type.name, f"&{cell.place}")
    return fill(program, STORES[program.pick(STORES)], cell, new, to)


def through_whole(program: Program, cell: Cell, new: str) -> str:
    to = disguise(program, cell.whole_type, f"&{cell.whole}")
    offered = ["member store"]
    if cell.shape.has_address:
        offered.append("offset store")
    if not cell.shape.is_array:
        offered += ["whole assignment", "copy out and back"]
    if not cell.shape.is_array and cell.shape.path:
        offered.append("assignment by wrapper")
    return fill(program, WHOLE_STORES[program.pick(offered)], cell, new, to)


def copy_over_cell(program: Program, cell: Cell, new: str) -> str:
    return copy(program, disguise(program, "char", f"(char *)&{cell.place}"), cell.type.name, new)


def copy_over_whole(program: Program, cell: Cell, new: str) -> str:
    to = disguise(program, cell.whole_type, f"&{cell.whole}")
    return copy(program, to, cell.whole_type, cell.initializer(new))


def from_first_member(program: Program, cell: Cell, new: str) -> str:
    """A pointer to a struct's first member is a pointer to the struct (C17 6.7.2.1)."""
    program.features.append("first member")
    first = disguise(program, "char", f"(char *)&{cell.whole}{cell.shape.first}")
    if program.chance(0.4):
        return f"(*({cell.whole_type} *){first}){cell.shape.path} = {new};"
    # The source has no struct type, so that nothing but the first member leads to the field.
    size = f"sizeof({cell.whole_type})"
    template = COPIES[program.pick(COPIES)]
    return f"char source[{size}];\nmemset(source, (int)value, {size});\n" + program.names(to=first, size=size).fill(
        template
    )


def through_overlap(program: Program, cell: Cell, new: str) -> str:
    program.features.append("overlap")
    whole = cell.whole
    if program.chance(0.5):
        whole = f"(*{disguise(program, cell.whole_type, f'&{cell.whole}')})"
    return f"{whole}{program.random.choice(cell.shape.overlaps)} = {new};"


def through_initialized_pointer(program: Program, cell: Cell, new: str) -> str:
    program.features.append("initialized pointer")
    # A client may point an exported pointer elsewhere.
    program.has_other_runs = True
    pointer = program.variable(f"{cell.whole_type} *", "pointer", f"&{cell.whole}")
    return f"(*{pointer}){cell.shape.path} = {new};"


def by_second_name(program: Program, cell: Cell, new: str) -> str:
    names = program.names(W=cell.whole_type, whole=cell.whole)
    program.apply(SECOND_NAMES[program.pick(SECOND_NAMES)], names)
    return by_name(program, replace(cell, whole=names["second"]), new)


def through_other_type(program: Program, cell: Cell, new: str) -> str:
    """Only for -fno-strict-aliasing."""
    program.features.append("other type")
    alien = {8: "char", 16: "char", 32: "short", 64: "long long"}[cell.type.bits]
    if program.chance(0.5):
        return f"*{disguise(program, alien, f'({alien} *)&{cell.place}')} = ({alien})value;"
    tag = program.fresh("view")
    program.apply(Recipe(header=f"struct {tag} {{ {alien} part; }};"), program.names())
    return f"{disguise(program, f'struct {tag}', f'(struct {tag} *)&{cell.place}')}->part = ({alien})value;"
