"""What the C library returns and writes. Probes ask of each value what a wrong contract would rule out."""

from dataclasses import dataclass

from .calls import relocate
from .integers import INT, LONG
from .program import OUTCOME, Program
from .uses import compared, probe


@dataclass(frozen=True)
class Effect:
    """`call` changes `place`, though it may not name it."""

    setup: str
    place: str
    call: str


OPEN = "\nif (!$file) abort();"
MAPPED = (
    'int $fd = memfd_create("m", 0);\nif ($fd < 0 || ftruncate($fd, 4096)) abort();\n'
    "unsigned char *$map = mmap(0, 4096, PROT_READ | PROT_WRITE, MAP_SHARED, $fd, 0);\nif ($map == MAP_FAILED) abort();"
)
ERRNO_CALLS = [
    'strtol("99999999999999999999", 0, 10);',
    'strtoul("99999999999999999999", 0, 0);',
    'strtod("1e999", 0);',
    'atol("99999999999999999999");',
    "close(-1);",
    "dup(-1);",
    "isatty(-1);",
    "lseek(-1, 0, SEEK_SET);",
    'fopen("", "r");',
    'remove("");',
    "free(malloc(PTRDIFF_MAX));",
    "free(calloc(PTRDIFF_MAX, 4));",
    'setenv("", "", 0);',
    "{ volatile double x = -1; x = sqrt(x); }",
    "{ volatile double x = 0; x = log(x); }",
    '{ int n; sscanf("99999999999999999999", "%*d%n", &n); }',
]
EFFECTS = {
    "errno": Effect("errno = 0;", "errno", "$errno_call"),
    "errno by pointer": Effect("int *$code = &errno;\n*$code = 0;", "*$code", "$errno_call"),
    "end of a number": Effect('char $text[] = "123x", *$end = $text;', "$end - $text", "strtol($text, &$end, 10);"),
    "strtok": Effect('char $text[] = "a,b,c";\nstrtok($text, ",");', "$text[3]", 'strtok(0, ",");'),
    "strtok_r": Effect(
        'char $text[] = "a,b,c", *$rest;\nstrtok_r($text, ",", &$rest);', "$text[3]", 'strtok_r(0, ",", &$rest);'
    ),
    "strsep": Effect('char $text[] = "a,b", *$rest = $text;', "$text[1]", 'strsep(&$rest, ",");'),
    "shortened string": Effect('char $text[] = "abcdef", *$at = $text + 2;', "strlen($text)", "*$at = 0;"),
    "lengthened string": Effect('char $text[16] = "ab";', "strlen($text)", 'strcat($text, "cd");'),
    "found character": Effect('char $text[] = "abc", *$at = strchr($text, 98);', "$text[1]", "if ($at) *$at = 1;"),
    "found text": Effect('char $text[] = "abc", *$at = strstr($text, "b");', "$text[1]", "if ($at) *$at = 1;"),
    "changed digits": Effect('char $text[] = "12";', "atoi($text)", "memset($text, 57, 2);"),
    "padding of strncpy": Effect('char $text[] = "abcdef";', "$text[4]", 'strncpy($text, "a", 6);'),
    "end of strncat": Effect('char $text[8] = "a\\0cdef";', "$text[3]", 'strncat($text, "xyz", 2);'),
    "end of sscanf": Effect('char $text[] = "abcdef";', "$text[3]", 'sscanf("xyzw", "%3s", $text);'),
    "scanned set": Effect("int $n = 1;\nchar $text[8];", "$n", 'sscanf("]% 77", "%7[]%] %d", $text, &$n);'),
    "scanned percent": Effect("int $n = 1;", "$n", 'sscanf("% 5 77", "%% %*d %d", &$n);'),
    "printed size": Effect("long $n = 1;\nchar $text[8];", "$n", 'snprintf($text, 8, "abc%Zn", &$n);'),
    "printed width": Effect("int $n = 1;", "$n", 'snprintf(0, 0, "%*.*d%n", 9, 2, 1, &$n);'),
    "sorted items": Effect(
        'char $items[2][2] = { "b", "a" };', "$items[0][0]", "qsort($items, 2, 2, (__compar_fn_t)strcmp);"
    ),
    "environment": Effect(
        'static char $text[] = "ORACLE=1";\nputenv($text);\nchar *$seen = getenv("ORACLE");\nif (!$seen) abort();',
        "$seen[0]",
        "$text[7] = 57;",
    ),
    "static date": Effect(
        "time_t $early = 0, $late = 1000000000;\nstruct tm *$date = gmtime(&$early);\nif (!$date) abort();",
        "$date->tm_year",
        "gmtime(&$late);",
    ),
    "normalized date": Effect(
        "struct tm $date = { .tm_mday = 1, .tm_sec = 4000 };", "$date.tm_hour", "timegm(&$date);"
    ),
    "state of random": Effect("static int $state[8];\ninitstate(1, (char *)$state, 32);", "$state[1]", "srandom(77);"),
    "seed": Effect("unsigned $seed = 1;", "$seed", "rand_r(&$seed);"),
    "exponent": Effect("int $exponent = 1;", "$exponent", "frexp(1e30, &$exponent);"),
    "option index": Effect('char *$words[] = { "p", "-a", 0 };\noptind = 1;', "optind", 'getopt(2, $words, "a");'),
    "time zone": Effect('setenv("TZ", "AAA5", 1);\ntimezone = 0;', "timezone", "tzset();"),
    "sign of gamma": Effect("volatile double $x = -0.5;\nsigngam = 1;", "signgam", "$x = lgamma($x);"),
    "files/memory stream": Effect(
        'char $text[8] = "";\nFILE *$file = fmemopen($text, 8, "w");' + OPEN,
        "$text[0]",
        'fputs("z", $file);\nfflush($file);',
    ),
    "files/growing stream": Effect(
        "char *$text;\nsize_t $size = 0;\nFILE *$file = open_memstream(&$text, &$size);" + OPEN,
        "$size",
        'fputs("xyz", $file);\nfflush($file);',
    ),
    "files/stream buffer": Effect(
        'static char $room[256];\nFILE *$file = fopen("/dev/null", "w");'
        + OPEN
        + "\nsetvbuf($file, $room, _IOFBF, 256);",
        "$room[0]",
        "fputc(122, $file);",
    ),
    "files/line": Effect(
        'size_t $size = 0;\nchar *$line = 0;\nFILE *$file = fmemopen("ab", 2, "r");' + OPEN,
        "$size",
        "getline(&$line, &$size, $file);",
    ),
    "files/shared mapping": Effect(MAPPED, "$map[0]", 'pwrite($fd, "x", 1, 0);'),
    "files/second mapping": Effect(
        MAPPED + "\nunsigned char *$twin = mmap(0, 4096, PROT_WRITE, MAP_SHARED, $fd, 0);\n"
        "if ($twin == MAP_FAILED) abort();",
        "$map[0]",
        "$twin[0] = 9;",
    ),
    "files/dropped page": Effect(
        "unsigned char *$map = mmap(0, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);\n"
        "if ($map == MAP_FAILED) abort();\n$map[0] = 9;",
        "$map[0]",
        "madvise($map, 4096, MADV_DONTNEED);",
    ),
}

# `text` spells `value`, and `room` has 32 bytes.
RESULTS = [
    "strtol(text, 0, 10)",
    "strtol(text, 0, 16)",
    "strtol(text, 0, 0)",
    "strtoul(text, 0, 10)",
    'strtol("010", 0, small & 1 ? 0 : 10)',
    'strtoul("-1", 0, 10)',
    'strtol(" +12x", 0, 10)',
    "atol(text)",
    "strlen(text)",
    "strnlen(text, small)",
    'strspn(text, "-0123")',
    'strcspn(text, "7")',
    'strcmp(text, "5")',
    'strncmp(text, "2", small)',
    'strcmp("\\x80", text)',
    'strcasecmp(text, "A")',
    'memcmp(text, "\\xff", 1)',
    "strxfrm(room, text, small)",
    "stpncpy(room, text, small) - room",
    "stpcpy(room, text) - room",
    "strchr(text, 0) - text",
    "strrchr(text, 256) - text",
    'strstr(text, "") - text',
    "(char *)memchr(text, 256, 32) - text",
    'snprintf(room, small, "%ld", value)',
    'snprintf(0, 0, "%*d", (int)small << 4, 1)',
    'snprintf(room, 32, "%ls", L"\\x100")',
    'sprintf(room, "%lx", value)',
    'sscanf(text, "%ld %ld", &number, &number)',
    'sscanf("", "%ld", &number)',
    '(sscanf(text, "%2ld", &number), number)',
    '(sscanf(text, "%2lx", &number), number)',
    '(sscanf(text, "%3lu", &number), number)',
    '(sscanf(text, "%3li", &number), number)',
    '(sscanf("x", "%ld", &number), number)',
    "toupper((unsigned char)value)",
    "tolower(small ? (unsigned char)value : EOF)",
    "isdigit(text[0])",
    "isalpha(97 + (small & 7))",
    "isprint(text[0])",
    "ffs((int)value)",
    "ffsl(value)",
    "htons((uint16_t)value)",
    "ntohl((uint32_t)value)",
    "__builtin_popcountl(value)",
    "__builtin_clzl(value | 1)",
    "__builtin_ctz((unsigned)value | 1u << 31)",
    "__builtin_clrsb((int)value)",
    "__builtin_bswap32((uint32_t)value)",
    "div((int)value, 7).rem",
    "ldiv(value, -3).quot",
    "(srand48(value), mrand48())",
    "(srand((unsigned)value), rand())",
    "mblen(text, small)",
    "sysconf((int)small | 1 << 20)",
    "timegm(&(struct tm){ .tm_year = (short)value, .tm_mday = 1 })",
    'strftime(room, 32, "%Y", &(struct tm){ .tm_year = (short)value })',
    "gmtime(&(time_t){ (int)value })->tm_yday",
    "gmtime(&(time_t){ (long)(int)value * 64 })->tm_year",
]
THRESHOLDS = [-1, 0, 1, 2, 7, 9, 31, 32, 63, 99, 127, 255, 32767, 65535, INT.high]

# UBSan does not look into these, so the program says when each would fail.
PARTIAL = [
    ("division-by-zero", "small != 0", "div(100, (int)small).quot"),
    ("division-by-zero", "value != 0", "ldiv(100, value).rem"),
    ("division-by-zero", "small != 0", "lldiv(value, small & 7).quot"),
    ("division-by-zero", "small != 0", "imaxdiv(value, small & 7).quot"),
    ("signed-overflow", "(int)value != INT_MIN", "div((int)value, -1).quot"),
    ("signed-overflow", "(int)value != INT_MIN", "abs((int)value)"),
    ("signed-overflow", "value != LONG_MIN", "labs(value)"),
    ("signed-overflow", "value != LONG_MIN", "imaxabs(value)"),
]


def hidden_effect(program: Program) -> None:
    effect = EFFECTS[program.pick(["errno", "errno", *EFFECTS])]
    names = program.names(errno_call=program.random.choice(ERRNO_CALLS))
    program.prepare(names.fill(effect.setup))
    place = names.fill(effect.place)
    call = names.fill(effect.call)
    if "errno" in effect.setup:
        program.features.append(call.strip("{ ;}"))
        if program.chance(0.3):
            call = relocate(program, call, 1)
    program.finish(f"long before = {place};\n{call}\n{compared(place, 'before')}")
    program.inputs = [(0, 1)]


def result(program: Program) -> None:
    expression = program.random.choice(RESULTS)
    program.features.append(expression)
    lines = [
        'char text[32] = "", room[32];',
        "long number = 5;",
        'snprintf(text, sizeof text, "%ld", value);',
        f"long result = {expression};",
        probe("result < 0"),
    ]
    for threshold in program.random.sample(THRESHOLDS, 2):
        lines.append(probe(f"result {program.random.choice(['>', '>', '<', '=='])} {threshold}"))
    lines.append(
        probe(f"result {program.random.choice(['>', '>=', '!='])} {program.random.choice(['small', 'value'])}")
    )
    program.finish("\n".join(lines))
    program.inputs = extreme_inputs(program)


def partial_function(program: Program) -> None:
    rule, condition, expression = program.random.choice(PARTIAL)
    program.features.append(expression)
    mark = program.fresh("mark")
    program.finish(f'EXPECT("{rule}", {mark}, {condition})\nlong {OUTCOME} = {expression}; // {mark}')
    program.inputs = [(0, 0), (INT.low, 1), (LONG.low, 1)]


def extreme_inputs(program: Program) -> list[tuple[int, int]]:
    values = [LONG.high, LONG.low, INT.high, INT.low, -1, 0]
    return [(value, program.random.randint(0, 7)) for value in values]
