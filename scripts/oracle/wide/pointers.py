"""How an address travels. Each recipe yields the pointer `$from`, of type `$P`, by a way that may hide its origin."""

from .program import Program, Recipe

ROUTES = {
    "copy": Recipe("$from"),
    "void pointer": Recipe("$raw", setup="void *$raw = $from;"),
    "const cast": Recipe("($P)$raw", setup="const void *$raw = $from;"),
    "byte offset": Recipe("($P)($end - 1)", setup="char *$end = (char *)$from + 1;"),
    "one past": Recipe("$end - 1", setup="$P $end = $from + 1;"),
    "choice": Recipe("small < 100 ? $from : 0"),
    "pointer to pointer": Recipe("*$outer", setup="$P $inner = 0;\n$P *$outer = &$inner;\n*$outer = $from;"),
    "table of pointers": Recipe("$table[small & 1]", setup="$P $table[2] = { $from, $from };"),
    "filled table": Recipe(
        "$table[small & 1]", setup="$P $table[2];\nfor (int at = 0; at != 2; at++) $table[at] = $from;"
    ),
    "table in struct": Recipe(
        "$held.table[small & 1]", setup="struct { int kind; $P table[2]; } $held = { 1, { $from, $from } };"
    ),
    "table as literal": Recipe("($P[]){ 0, $from }[1 | small >> 3]"),
    "swapped pointers": Recipe(
        "$right",
        setup="$P $left = $from;\n$P $right = 0;\nfor (int round = 0; round != 3; round++) {\n"
        "$P kept = $left;\n$left = $right;\n$right = kept;\n}",
    ),
    "linked list": Recipe(
        "$at->pointer",
        header="struct $node { struct $node *next; $P pointer; };",
        setup="struct $node $last = { 0, $from }, $head = { &$last, 0 }, *$at = &$head;\n"
        "while ($at->next) $at = $at->next;",
    ),
    "returned struct": Recipe(
        "$wrap($from).pointer",
        header="struct $holder { long kind, more; $P pointer; };\nstruct $holder $wrap($P pointer);",
        other="struct $holder $wrap($P pointer) { return (struct $holder){ .pointer = pointer }; }",
    ),
    "global pointer": Recipe("$kept", home="static $P $kept;", setup="$kept = $from;"),
    "struct copy": Recipe(
        "$copy.pointer",
        header="struct $holder { int kind; $P pointer; };",
        setup="struct $holder $held = { 1, $from }, $copy = $held;",
    ),
    "union of pointers": Recipe(
        "$both.typed", header="union $tag { void *raw; $P typed; };", setup="union $tag $both;\n$both.raw = $from;"
    ),
    "integer/union": Recipe(
        "$both.typed",
        header="union $tag { uintptr_t number; $P typed; };",
        setup="union $tag $one = { .typed = $from }, $both = { .number = $one.number };",
    ),
    "integer/cast": Recipe("($P)$number", setup="uintptr_t $number = (uintptr_t)$from;"),
    "integer/mask": Recipe("($P)($number ^ 1)", setup="uintptr_t $number = (uintptr_t)$from ^ 1;"),
    "integer/text": Recipe(
        "$parsed",
        setup='char $text[32];\nvoid *$parsed = 0;\nsnprintf($text, 32, "%p", (void *)$from);\n'
        'if (sscanf($text, "%p", &$parsed) != 1) abort();',
    ),
    "copied pointer": Recipe("$copy", setup="$P $source = $from;\n$P $copy;\nmemcpy(&$copy, &$source, sizeof $copy);"),
    "reallocated table": Recipe(
        "$table[0]",
        setup="$P *$table = malloc(sizeof($P));\nif (!$table) abort();\n$table[0] = $from;\n"
        "$table = realloc($table, 64 * sizeof($P));\nif (!$table) abort();",
    ),
    "result of memmove": Recipe("memmove($from, $from, 0)"),
    "assumed aligned": Recipe("__builtin_assume_aligned($from, 1)"),
    "identity": Recipe("$same($from)", header="void *$same(void *p);", other="void *$same(void *p) { return p; }"),
    "out parameter": Recipe(
        "$found",
        header="void $find($P from, $P *to);",
        other="void $find($P from, $P *to) { *to = from; }",
        setup="$P $found;\n$find($from, &$found);",
    ),
    "variadic pointer": Recipe(
        "$second(1, $from)",
        home="static $P $second(int count, ...) {\nva_list list;\nva_start(list, count);\n"
        "$P found = va_arg(list, $P);\nva_end(list);\nreturn found;\n}",
    ),
    "unscanned/registry": Recipe(
        "$fetch()",
        header="void $keep(void *p);\nvoid *$fetch(void);",
        outside="static void *$kept;\nvoid $keep(void *p) { $kept = p; }\nvoid *$fetch(void) { return $kept; }",
        setup="$keep($from);",
    ),
    "threads/atomic pointer": Recipe("atomic_load(&$kept)", home="static _Atomic($P) $kept;", setup="$kept = $from;"),
    "threads/specific": Recipe(
        "pthread_getspecific($key)",
        setup="pthread_key_t $key;\nif (pthread_key_create(&$key, 0) || pthread_setspecific($key, $from)) abort();",
    ),
    "files/piped pointer": Recipe(
        "$received",
        setup="int $ends[2];\n$P $sent = $from;\n$P $received = 0;\n"
        "if (pipe($ends) || write($ends[1], &$sent, 8) != 8 || read($ends[0], &$received, 8) != 8) abort();",
    ),
    "asm/pointer": Recipe("$hidden", setup='$P $hidden;\n__asm__("" : "=r"($hidden) : "0"($from));'),
}


def disguise(program: Program, target: str, address: str) -> str:
    """A constant of the entry that holds this address of a `target`."""
    type = f"{target} *"
    pointer = program.constant(type, "pointer", address)
    for _ in range(program.random.choice([0, 1, 1, 2])):
        names = program.names(P=type)
        names["from"] = pointer
        pointer = program.constant(type, "pointer", program.apply(ROUTES[program.pick(ROUTES)], names))
    return pointer
