"""Joins programs into one set of files, so that they share one build and one scan."""

import random
from dataclasses import dataclass
from pathlib import Path

from .integers import LONG
from .program import FILES, HEADER, HOME, OTHER, OUTSIDE, Program, Style, words
from .scenarios import generate

# A header is included only if one of its words is used, since parsing headers is most of a small batch's cost.
INCLUDES = {
    "stddef.h": "size_t offsetof",
    "stdint.h": "uintptr_t uint16_t uint32_t PTRDIFF_MAX",
    "limits.h": "INT_MIN LONG_MIN",
    "stdarg.h": "va_list",
    "stdlib.h": "",
    "string.h": "",
    "stdio.h": "FILE EOF snprintf sprintf sscanf fopen remove",
    "arpa/inet.h": "htons ntohl",
    "ctype.h": "toupper tolower isdigit isalpha isprint",
    "dlfcn.h": "dlsym",
    "errno.h": "errno",
    "inttypes.h": "imaxdiv imaxabs",
    "math.h": "sqrt log frexp lgamma",
    "pthread.h": "pthread_t pthread_key_t pthread_once",
    "sched.h": "sched_yield",
    "search.h": "lfind",
    "semaphore.h": "sem_t",
    "setjmp.h": "setjmp",
    "signal.h": "raise",
    "stdatomic.h": "atomic_load atomic_int atomic_bool atomic_flag",
    "sys/mman.h": "mmap",
    "sys/uio.h": "readv",
    "threads.h": "thrd_t mtx_t",
    "time.h": "tm tzset gmtime",
    "ucontext.h": "ucontext_t",
    "unistd.h": "pipe usleep close dup isatty lseek getopt sysconf ftruncate",
}

CHECKS = """\
#ifdef RUN
void expectation_failed(const char *rule, const char *mark);
#define EXPECT(rule, mark, condition) if (!(condition)) expectation_failed(rule, #mark);
#define GHOST(...) __VA_ARGS__
#else
#define EXPECT(rule, mark, condition)
#define GHOST(...)
#endif
"""
INCLUDE = '#include "include/shared.h"\n'
RUNNER = Path(__file__).resolve().with_name("runner.c")
OUTSIDE_HEAD = """\
void seed_choices(long seed);
int choose(int count);
long extreme(long top);
int scanned_main(int argc, char **argv);
"""


@dataclass(frozen=True)
class Call:
    """What `run` in OUTSIDE is given. Under a scanned `main` the index is `argc`, which also picks the arguments."""

    index: int
    value: int = 0
    small: int = 0

    @property
    def line(self) -> str:
        return f"{self.index} {self.value} {self.small}\n"


class Batch:
    def __init__(self, style: Style, programs: list[Program]) -> None:
        self.style = style
        self.programs = programs
        self.calls: list[Call] = []
        self.texts = {HEADER: self.includes() + CHECKS, HOME: INCLUDE, OTHER: INCLUDE, OUTSIDE: INCLUDE + OUTSIDE_HEAD}
        # The program that each line belongs to.
        self.owners: dict[tuple[str, int], Program] = {}
        # The line that each mark ends.
        self.marks: dict[str, tuple[str, int]] = {}
        for file in FILES:
            self.join(file)
        if style.has_main:
            self.add_main()
        else:
            self.add_dispatch()

    @property
    def flags(self) -> list[str]:
        return ["-D_GNU_SOURCE"] + ([] if self.style.has_strict_aliasing else ["-fno-strict-aliasing"])

    @property
    def build_arguments(self) -> list[str]:
        """For clang, together with RUNNER."""
        return [*self.flags, "-DRUN", "-Dmain=scanned_main", HOME, OTHER, OUTSIDE, "-lm", "-o", "program"]

    def includes(self) -> str:
        used = words("".join(text for program in self.programs for text in program.files.values()))
        needed = [header for header, names in INCLUDES.items() if not names or used & set(names.split())]
        return "".join(f"#include <{header}>\n" for header in needed)

    def join(self, file: str) -> None:
        lines = self.texts[file].splitlines()
        for program in self.programs:
            for line in indented(program.files[file]):
                lines.append(line)
                self.owners[file, len(lines)] = program
                if "// " in line:
                    self.marks[line.rpartition("// ")[2]] = (file, len(lines))
        self.texts[file] = "\n".join(lines) + "\n"

    def add_main(self) -> None:
        cases = ""
        for program in self.programs:
            for value, small in program.inputs:
                self.calls.append(Call(len(self.calls) + 1))
                cases += f"  case {len(self.calls)}: {program.name}({LONG.literal(signed(value))}, {small}); break;\n"
        self.texts[HOME] += f"int main(int argc, char **argv) {{\n  switch (argc) {{\n{cases}  }}\n  return 0;\n}}\n"
        self.texts[OUTSIDE] += "void run(int index, long value, long small) { scanned_main(index, 0); }\n"

    def add_dispatch(self) -> None:
        cases = ""
        for index, program in enumerate(self.programs):
            self.calls += [Call(index, signed(value), small) for value, small in program.inputs]
            cases += f"  case {index}: {program.client or program.name}(value, small); break;\n"
        self.texts[OUTSIDE] += f"void run(int index, long value, long small) {{\n  switch (index) {{\n{cases}  }}\n}}\n"

    def call_of(self, entry: str, inputs: dict[str, str]) -> Call | None:
        """The run that a witness describes, unless it chooses more than a run can."""
        if entry == "main" and inputs.keys() <= {"argc", "argv"}:
            return Call(int(inputs.get("argc", 1)))
        if self.style.has_main or inputs.keys() != {"value", "small"}:
            return None
        for index, program in enumerate(self.programs):
            if program.name == entry:
                return Call(index, int(inputs["value"]), int(inputs["small"]))
        return None

    def write(self, folder: Path) -> None:
        for file, text in self.texts.items():
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            (folder / file).write_text(text)


def signed(value: int) -> int:
    return value - (1 << 64) if value > LONG.high else value


def indented(text: str) -> list[str]:
    lines = []
    depth = 0
    for line in filter(None, text.splitlines()):
        lines.append("  " * (depth - line.startswith("}")) + line)
        depth += line.count("{") - line.count("}")
    return lines


def make_batch(numbers: range, library_share: float, banned: frozenset[str]) -> Batch:
    source = random.Random(numbers.start)
    is_library = source.random() < library_share
    has_main = not is_library and source.random() < 0.5
    style = Style(numbers.start, has_main, source.random() < 0.85, is_library, banned)
    return Batch(style, [generate(number, style) for number in numbers])
