"""How control gets to a piece of code. The code moves into a function, and a recipe calls that.

Some recipes call `$target`, of type `$Function`, with `$arguments`. The others call `void $task(void *)` with the
address of a struct: `$pack` declares one named `$context`, and `$lasting_pack` one named `$lasting` for the setup.
"""

from .linkage import LINKED_CALLS
from .program import HEADER, Program, Recipe, declarations
from .threads import KEEP, THREAD_CALLS

TARGET_CALLS = {
    "call": Recipe("$target($arguments);"),
    "function pointer": Recipe("$Function *function = $target;\nfunction($arguments);"),
    "chosen function": Recipe("(small < 100 ? $target : $idle)($arguments);", home="static void $idle($parameters) {}"),
    "function table": Recipe(
        "$table[small < 100]($arguments);",
        home="static void $idle($parameters) {}\nstatic $Function *const $table[] = { $idle, $target };",
    ),
    "method": Recipe(
        "const struct $methods *methods = &$table;\nmethods->run($arguments);",
        header="struct $methods { int kind; $Function *run; };",
        home="static const struct $methods $table = { .run = $target };",
    ),
    "replaced hook": Recipe(
        "$hook($arguments);",
        home="static void $idle($parameters) {}\nstatic $Function *$hook = $idle;",
        setup="$hook = $target;",
    ),
    "copied hook": Recipe(
        "$hook($arguments);",
        home="static void $idle($parameters) {}\nstatic $Function *$hook = $idle;",
        setup="$Function *$source = $target;\nmemcpy(&$hook, &$source, sizeof $hook);",
    ),
    "function by other type": Recipe(
        "(($Function *)$hook)($arguments);", home="static int (*$hook)(char, char) = (int (*)(char, char))$target;"
    ),
    "function by void pointer": Recipe("(($Function *)$hook)($arguments);", home="static void *$hook = $target;"),
    "function by union": Recipe(
        "$hook.typed($arguments);",
        home="static union { void (*any)(int); $Function *typed; } $hook = { (void *)$target };",
    ),
    "integer/function": Recipe("uintptr_t number = (uintptr_t)$target;\n(($Function *)number)($arguments);"),
    "returned function": Recipe("$get()($arguments);", home="static $Function *$get(void) { return $target; }"),
    "recursion": Recipe(
        "$descend(2$more_arguments);",
        home="static void $descend(int depth$more_parameters) {\n"
        "if (depth) $descend(depth >> 1$more_arguments);\nelse $target($arguments);\n}",
    ),
    "size of an array": Recipe("char room[($target($arguments), 1 + (small & 1))];"),
    "sizeof an array": Recipe("(void)sizeof(char[($target($arguments), 1 + (small & 1))]);"),
    "statement expression": Recipe("(void)(small < 100 && ({ $target($arguments); 1; }));"),
    "generic selection": Recipe("_Generic(small, long: $target, default: abort)($arguments);"),
    "omitted operand": Recipe("(void)((small >> 8) ?: ($target($arguments), 1));"),
    "expected value": Recipe("(void)__builtin_expect(($target($arguments), small), 0);"),
    "computed goto": Recipe(
        "__label__ run, done;\nvoid *next = small < 100 ? &&run : &&done;\ngoto *next;\n"
        "run: $target($arguments);\ndone:;"
    ),
    "jumps/longjmp": Recipe(
        "if (!setjmp($back)) $leave($arguments);",
        home="static jmp_buf $back;\nstatic void $leave($parameters) {\n$target($arguments);\nlongjmp($back, 1);\n}",
    ),
    "unscanned/callback": Recipe(
        "$apply($target$more_arguments);",
        header="void $apply($Function *function$more_parameters);",
        outside="void $apply($Function *function$more_parameters) { function($arguments); }",
    ),
    "unscanned/kept callback": Recipe(
        "$fire($arguments);",
        header="void $keep($Function *function);\nvoid $fire($parameters);",
        outside="static $Function *$kept;\nvoid $keep($Function *function) { $kept = function; }\n"
        "void $fire($parameters) { $kept($arguments); }",
        setup="$keep($target);",
    ),
    "unscanned/exported table": Recipe(
        "$fire($arguments);",
        header="extern $Function *const $table[];\nvoid $fire($parameters);",
        home="$Function *const $table[] = { $target };",
        outside="void $fire($parameters) { $table[0]($arguments); }",
    ),
    **LINKED_CALLS,
}

COMPARE = "static int $compare(const void *a, const void *b) {\n$task($kept);\nreturn 0;\n}"
KEPT = "static void *$kept;\n"

TASK_CALLS = {
    "context": Recipe("$pack\n$task(&$context);"),
    "cleanup": Recipe(
        "$pack\n{ void *guard __attribute__((cleanup($leave))) = &$context; }",
        home="static void $leave(void **guard) { $task(*guard); }",
    ),
    "qsort": Recipe("int items[2] = { 1, 2 };\nqsort(items, 2, sizeof(int), $compare);", KEEP, home=KEPT + COMPARE),
    "qsort_r": Recipe(
        "$pack\nint items[2] = { 1, 2 };\nqsort_r(items, 2, sizeof(int), $compare, &$context);",
        home="static int $compare(const void *a, const void *b, void *context) {\n$task(context);\nreturn 0;\n}",
    ),
    "bsearch": Recipe(
        "$pack\nint item = 1;\n(void)bsearch(&$context, &item, 1, sizeof item, $compare);",
        home="static int $compare(const void *key, const void *item) {\n$task((void *)key);\nreturn 0;\n}",
    ),
    "lfind": Recipe(
        "int item = 1;\nsize_t count = 1;\n(void)lfind(&item, &item, &count, sizeof item, $compare);",
        KEEP,
        home=KEPT + COMPARE,
    ),
    "files/cookie stream": Recipe(
        "$flush",
        '$lasting_pack\n$stream = fopencookie(&$lasting, "w", (cookie_io_functions_t){ .write = $write });\n'
        "if (!$stream) abort();\nsetvbuf($stream, 0, _IONBF, 0);",
        home="static FILE *$stream;\n"
        "static ssize_t $write(void *context, const char *text, size_t size) {\n$task(context);\nreturn size;\n}",
    ),
    "jumps/raised signal": Recipe(
        "raise(SIGUSR1);",
        KEEP + "signal(SIGUSR1, $handle);",
        home=KEPT + "static void $handle(int number) { $task($kept); }",
    ),
    "jumps/sigaction": Recipe(
        "raise(SIGUSR2);",
        KEEP + "struct sigaction $action = { .sa_handler = $handle };\nsigaction(SIGUSR2, &$action, 0);",
        home=KEPT + "static void $handle(int number) { $task($kept); }",
    ),
    "jumps/coroutine": Recipe(
        "swapcontext(&$outer, &$inner);",
        KEEP + "getcontext(&$inner);\n$inner.uc_stack.ss_sp = $stack;\n$inner.uc_stack.ss_size = sizeof $stack;\n"
        "makecontext(&$inner, $resume, 0);",
        home=KEPT + "static ucontext_t $outer, $inner;\nstatic char $stack[1 << 16];\n"
        "static void $resume(void) {\nfor (;;) {\n$task($kept);\nswapcontext(&$inner, &$outer);\n}\n}",
    ),
    **THREAD_CALLS,
}


def relocate(program: Program, code: str, steps: int, group: str = "") -> str:
    """Code that runs `code`, through this many calls. `group` is how their names start."""
    for _ in range(steps):
        if program.can_move(code):
            code = "{\n" + call(program, code, group) + "\n}"
    return code


def can_use(program: Program, feature: str) -> bool:
    if feature == "jumps/longjmp" and program.has_automatic_cell:
        # A local that changes between setjmp and longjmp has no defined value.
        return False
    if feature.startswith("threads/client/") and (program.style.has_main or program.client):
        return False
    # A signal is blocked within its own handler.
    return feature == "call" or feature not in program.features


def call(program: Program, code: str, group: str) -> str:
    offered = [feature for feature in [*TARGET_CALLS, *TASK_CALLS] if feature.startswith(group)]
    feature = program.pick(feature for feature in ["call", *offered] if can_use(program, feature))
    # C leaves open which of the two definitions is called.
    program.has_other_runs |= feature == "linkage/inline definition"
    if feature in TARGET_CALLS:
        return call_target(program, code, TARGET_CALLS[feature])
    return call_task(program, code, TASK_CALLS[feature])


def call_target(program: Program, code: str, recipe: Recipe) -> str:
    needed = program.needs(code)
    parameters = declarations(needed)
    arguments = ", ".join(needed)
    names = program.names(parameters=parameters or "void", arguments=arguments)
    names["more_parameters"] = f", {parameters}" if needed else ""
    names["more_arguments"] = f", {arguments}" if needed else ""
    names["target"] = program.function("void", parameters, code)
    if "$Function" in repr(recipe):
        program.add(HEADER, names.fill("typedef void $Function($parameters);"))
    return program.apply(recipe, names)


def call_task(program: Program, code: str, recipe: Recipe) -> str:
    needed = program.needs(code) or {"small": "long"}
    names = program.names(entry=program.name, context="packed", arguments=", ".join(needed))
    names["fields"] = " ".join(f"{type} {name};" for name, type in needed.items())
    program.add(HEADER, names.fill("struct $Context { $fields };"))
    unpack = "".join(f"{type} {name} = given->{name};\n" for name, type in needed.items())
    names["task"] = program.function("void", "void *raw", names.fill("struct $Context *given = raw;\n") + unpack + code)
    names["pack"] = names.fill("struct $Context $context = { $arguments };")
    names["lasting_pack"] = names.fill("struct $Context $lasting = { $arguments };")
    # A wait without any call burns a whole time slice if both threads share a core.
    names["pause"] = "" if program.chance(0.25) else "sched_yield()"
    flushes = ["fputc(1, $stream);", 'fputs("a", $stream);', 'fprintf($stream, "%ld", small);']
    names["flush"] = names.fill(program.random.choice(flushes))
    moved = program.apply(recipe, names)
    if "client" in names:
        program.client = names["client"]
    return moved
