"""A library with an opaque struct, and a client that is not scanned and calls it in a random order.

The library keeps each field within a range and `used` within `room`, except in the functions that are flawed on
purpose. The client does only what the header allows: it never looks inside the struct.
"""

from dataclasses import dataclass

from .integers import INT, LONG, SHORT, UNSIGNED, UNSIGNED_LONG
from .program import HEADER, HOME, OTHER, OUTSIDE, Names, Program
from .uses import Fact, checked, probe, use

TYPES = """\
typedef struct $Box $Box;
typedef void $Listener(void *user, $Box *box);
struct $Options { long scale, room; };
struct $Allocator { void *(*allocate)(void *user, size_t size); void *user; };"""

DEFINITION = """\
struct $Limits { $T scale; $T spare; };
struct $Box {
int kind;
$T used, room;
struct $Limits limits;
$T history[2];
$Listener *listener;
void *user;
};"""

ALLOCATIONS = {
    "malloc": "malloc(sizeof *box)",
    "calloc": "calloc(1, sizeof *box)",
    "caller's allocator": "allocator->allocate(allocator->user, sizeof *box)",
}
FIELDS = "box->kind = 0;\nbox->used = 0;\nbox->limits.spare = 0;\nbox->history[0] = 0;\nbox->history[1] = 0;\n"
CLEARINGS = {
    "each field": FIELDS + "box->listener = 0;\nbox->user = 0;",
    "memset": "memset(box, 0, sizeof *box);",
    "literal": "*box = ($Box){ 0 };",
}
NOTIFY = "if (box->listener) box->listener(box->user, box);"
IN_RANGE = "if (n < 1 || n > $top) return;\n"

# The bodies of `void f(Box *box, Box *peer, long n)`. `peer` may be `box`.
SOUND = {
    "set scale": IN_RANGE + "box->limits.scale = n;",
    "clamp scale": "box->limits.scale = n < 1 ? 1 : n > $top ? $top : n;",
    "push": "if (box->used < box->room) box->used++;",
    "pop": "if (box->used > 0) box->used--;",
    "take": "if (n >= 0 && n <= box->room - box->used) box->used += n;",
    "resize": IN_RANGE + "if (n >= box->used) box->room = n;",
    "clear": "box->used = 0;",
    "remember": "box->history[n & 1] = box->used;",
    "copy": "*box = *peer;",
    "copy limits": "memmove(&box->limits, &peer->limits, sizeof box->limits);",
    "notify": NOTIFY,
}
FLAWED = {
    "no lower bound": "if (n <= $top) box->limits.scale = n;",
    "off by one": "if (n >= 1 && n <= $top + 1) box->limits.scale = n;",
    "checked before narrowing": "if ((unsigned char)n >= 1 && (unsigned char)n <= $top) box->limits.scale = n;",
    "stored before the check": "box->limits.scale = n;\n" + IN_RANGE + "box->kind = 1;",
    "push past the end": "if (box->used <= box->room) box->used++;",
    "shrink below use": IN_RANGE + "box->room = n;",
    "broken during callback": "$T kept = box->limits.scale;\nbox->limits.scale = n;\n"
    + NOTIFY
    + "\nbox->limits.scale = kept;",
    "checked before callback": "if (box->used >= box->room) return;\n" + NOTIFY + "\nbox->used++;",
    "two handles": "if (box->used >= box->room || peer->used >= peer->room) return;\nbox->used++;\npeer->used++;",
    "peer's count": "box->used = peer->used;",
    "wiped": "memset(box, 0, sizeof *box);",
    "wiped limits": "memset(&box->limits, (int)n, sizeof box->limits);",
    "wiped from first member": "memset(&box->kind, 0, offsetof($Box, listener));",
    "zero literal": "box->limits = (struct $Limits){ .spare = 1 };",
    "loaded bytes": "$T source = n;\nmemcpy((char *)box + offsetof($Box, limits), &source, sizeof source);",
    "chosen field": "$T *field = n & 1 ? &box->limits.scale : &box->limits.spare;\n*field = n;",
    "through spare": "box->limits.scale = box->limits.spare | 1;\nbox->limits.spare = n;",
    "parsed": 'sscanf(n & 1 ? "0" : "999", "$conversion", &box->limits.scale);',
    "remembered input": "box->history[n & 1] = n;",
}

CLIENT = """\
static $Box *$boxes[2];
static void $step(void);
static void $listener(void *user, $Box *box) {
static int is_inside;
if (is_inside) return;
is_inside = 1;
$step();
$step();
is_inside = 0;
}
static void *$allocate(void *user, size_t size) { return memset(malloc(size), 0x7f, size); }
static void $step(void) {
$Box *box = $boxes[choose(2)], *peer = $boxes[choose(2)];
switch (choose($choices)) {
$cases
}
}
static void $client(long value, long small) {
seed_choices(value);
struct $Allocator allocator = { $allocate, 0 };
for (int i = 0; i != 2; i++) {
while (!$boxes[i]) $boxes[i] = $create(&(struct $Options){ extreme($top), extreme($top) }, &allocator);
$listen($boxes[i], $listener, 0);
}
for (int i = 0; i != 150; i++) $step();
$destroy($boxes[0]);
$destroy($boxes[1]);
}"""


@dataclass
class Library:
    program: Program
    names: Names
    files: list[str]

    def export(self, head: str, body: str) -> None:
        self.program.add(HEADER, self.names.fill(f"{head};"))
        self.program.add(self.program.random.choice(self.files), self.names.fill(f"{head} {{\n{body}\n}}"))

    def operation(self, body: str) -> str:
        """Exports it, and returns the client's call."""
        name = self.program.fresh("operate")
        self.export(f"void {name}($Box *box, $Box *peer, long n)", body)
        return f"{name}(box, peer, extreme($top));"

    def lifetime(self) -> None:
        program = self.program
        check = (
            "if (options->scale < 1 || options->scale > $top || options->room < 1 || options->room > $top) return 0;"
        )
        self.export(
            "$Box *$create(const struct $Options *options, const struct $Allocator *allocator)",
            f"{check}\n$Box *box = {ALLOCATIONS[program.random.choice(list(ALLOCATIONS))]};\nif (!box) return 0;\n"
            f"{CLEARINGS[program.random.choice(list(CLEARINGS))]}\n"
            "box->limits.scale = options->scale;\nbox->room = options->room;\nreturn box;",
        )
        self.export(
            "void $listen($Box *box, $Listener *listener, void *user)", "box->listener = listener;\nbox->user = user;"
        )
        self.export("void $destroy($Box *box)", "free(box);")

    def leak(self) -> str:
        """Exports a way for the client to get a field's address, and returns the client's store through it."""
        way = self.program.random.choice(["returned field", "field in out parameter", "field to callback"])
        self.program.features.append(way)
        if way == "returned field":
            self.export("$T *$leak($Box *box)", "return &box->limits.scale;")
            return "*$leak(box) = extreme($top);"
        if way == "field in out parameter":
            self.export("void $leak($Box *box, void **field)", "*field = &box->limits;")
            return "{ void *field; $leak(box, &field); *($T *)field = extreme($top); }"
        self.export("void $leak($Box *box, void (*read)($T *into))", "read(&box->limits.scale);")
        self.program.add(OUTSIDE, self.names.fill("static void $read($T *into) { *into = extreme($top); }"))
        return "$leak(box, $read);"


def library(program: Program) -> None:
    type = program.random.choice([INT, INT, UNSIGNED, LONG, UNSIGNED_LONG, SHORT])
    top = program.random.choice([3, 7, 15])
    names = program.names(T=type.name, top=top, conversion=type.conversion)
    maker = Library(program, names, program.random.choice([[HOME], [HOME, OTHER]]))
    program.add(HEADER, names.fill(TYPES))
    for file in maker.files:
        program.add(file, names.fill(DEFINITION))
    maker.lifetime()

    calls = [maker.operation(SOUND[name]) for name in ["push", *program.random.sample(list(SOUND), 3)]]
    if program.chance(0.15):
        calls.append(maker.leak())
    elif program.chance(0.85):
        flaw = program.random.choice(list(FLAWED))
        program.features.append(flaw)
        calls.append(maker.operation(FLAWED[flaw]))
    calls.append(maker.operation(use(program, "box->limits.scale", type, Fact(1, top))))
    relations = [probe("box->used > box->room"), checked("(unsigned long)box->room - box->used")]
    history = probe(f"box->history[n & 1] > {top}")
    calls.append(maker.operation(f"{program.random.choice(relations)}\n{history}"))

    names["choices"] = str(len(calls))
    names["cases"] = "\n".join(names.fill(f"case {index}: {call} break;") for index, call in enumerate(calls))
    program.add(OUTSIDE, names.fill(CLIENT))
    program.client = names["client"]
    program.inputs = [(seed, 0) for seed in range(4)]
