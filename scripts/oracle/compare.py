#!/usr/bin/env python3
"""Holds overproof's verdicts against clang's UBSan, by line and column.

An operation where UBSan fires is never proved. A violated one fires on its witness. The interpreter
computes what the compiled program computes. Exits with 1 if any of these fails.
"""

import argparse
import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from generator import PARAMETERS, Program, generate, inputs
from sanitizer import CLANG, HANDLERS, SANITIZERS

CSMITH = (
    "--no-safe-math --no-argc --no-checksum --max-funcs 2 --max-block-depth 3 --max-array-dim 2 --max-expr-complexity 5"
)
RUNS_PER_PROGRAM = 60

Place = tuple[int, int, str]
# A program's index, and its arguments.
Call = tuple[int, list[int]]


@dataclass
class Tally:
    counts: Counter[str] = field(default_factory=Counter)
    faults: list[str] = field(default_factory=list)


@dataclass
class Run:
    fired: set[Place]
    result: int | None


class Case:
    """One C file in a folder of its own."""

    def __init__(self, options: argparse.Namespace, folder: Path, name: str) -> None:
        self.options, self.folder, self.file, self.tally = options, folder, folder / f"{name}.c", Tally()

    def call(
        self, *command: str | Path, stdin: str = "", timeout: int | None = None
    ) -> subprocess.CompletedProcess[str]:
        words = [str(word) for word in command]
        return subprocess.run(words, cwd=self.folder, input=stdin, capture_output=True, text=True, timeout=timeout)

    def compile(self, file: Path, *flags: str) -> None:
        flags = ("-w", SANITIZERS, "-fno-sanitize-link-runtime", *flags)
        done = self.call(CLANG, *flags, file, HANDLERS, "-o", "program")
        if done.returncode:
            sys.exit(f"clang refused {file.name}: {done.stderr}")

    def fired(self, output: str) -> set[Place]:
        events = re.findall(r"^@ (\d+) (\d+) (\S+) (.*)$", output, re.MULTILINE)
        return {(int(line), int(column), rule) for line, column, rule, file in events if file.endswith(self.file.name)}

    def check(self, *flags: str) -> list[dict[str, Any]]:
        done = self.call(
            self.options.overproof, "check", "--format", "json", "--no-cache", "-j", "1", self.file.name, *flags
        )
        if done.returncode > 1:
            self.fault("error", (0, 0, done.stderr.strip()[:300]))
        checks: list[dict[str, Any]] = json.loads(done.stdout or '{"checks": []}')["checks"]
        self.tally.counts.update(check["verdict"] for check in checks)
        return checks

    def fault(self, kind: str, place: Place) -> None:
        self.tally.faults.append(f"{self.file.name}:{place[0]}:{place[1]}: {kind}: {place[2]}")
        if self.options.keep:
            shutil.copy(self.file, self.options.keep)

    def hold_proofs(self, checks: list[dict[str, Any]], fired: set[Place]) -> None:
        self.tally.counts["places where UBSan fired"] += len(fired)
        for place in sorted(fired - {place_of(check) for check in checks if check["verdict"] != "proved"}):
            self.fault("wrong proof", place)


def place_of(check: dict[str, Any]) -> Place:
    return check["line"], check["column"], check["rule"]


def driver(file: Path, programs: list[Program]) -> str:
    """Reads lines of a program's index, whether to start from its first state, and three arguments, and runs each."""
    cases = "".join(
        f"case {index}: if (fresh) {{ {program.reset} }}"
        f'printf("= %lld\\n", {program.name}({", ".join(f"v[{n}]" for n in range(len(program.parameters)))})); break;\n'
        for index, program in enumerate(programs)
    )
    return (
        f'#include "{file.name}"\n#include <setjmp.h>\n#include <stdio.h>\nextern jmp_buf *after_failure;\n'
        "int main(void) {\nstatic jmp_buf next; static int index, fresh; static unsigned long long v[3];\n"
        'after_failure = &next;\nwhile (scanf("%d %d %llu %llu %llu", &index, &fresh, v, v + 1, v + 2) == 5) {\n'
        f'if (!setjmp(next)) switch (index) {{\n{cases}}}\nputs("#");\n}}\n}}\n'
    )


def execute(case: Case, sequences: list[list[Call]]) -> list[Run]:
    """Gives the run of the last call of each sequence."""
    calls = [call for sequence in sequences for call in sequence]
    lines = []
    ends = []
    for sequence in sequences:
        for position, (index, values) in enumerate(sequence):
            is_fresh = all(index != earlier for earlier, _ in sequence[:position])
            arguments = " ".join(str(value % 2**64) for value in [*values, 0, 0, 0][:3])
            lines.append(f"{index} {int(is_fresh)} {arguments}\n")
        ends.append(len(lines) - 1)
    outputs = case.call("./program", stdin="".join(lines)).stdout.split("#\n")[:-1]
    if len(outputs) != len(calls):
        sys.exit(f"the driver of {case.file.name} stopped early")
    outputs = [outputs[end] for end in ends]
    results = (re.search(r"^= (.*)$", output, re.MULTILINE) for output in outputs)
    return [Run(case.fired(output), int(result[1]) if result else None) for output, result in zip(outputs, results)]


def calls_of(witness: dict[str, Any]) -> list[tuple[str, list[int]]]:
    """The functions that a witness calls, with their arguments."""
    if "sequence" not in witness:
        # A witness leaves out the arguments that do not matter.
        given = {it["name"]: int(it["value"]) for it in witness["inputs"]}
        return [(witness["entry"], [given.get(name, 0) for name in PARAMETERS])]
    calls = []
    for line in witness["sequence"]:
        entry, _, arguments = line.partition("(")
        # The least value of a type is written as a difference.
        terms = [re.findall(r"-?\d+", argument) for argument in arguments.replace(" ", "").split(",")]
        calls.append((entry, [sum(map(int, argument)) for argument in terms]))
    return calls


def own_programs(case: Case, seeds: range) -> None:
    programs = [generate(seed) for seed in seeds]
    text = "".join(program.text for program in programs)
    case.file.write_text(text)
    (case.folder / "driver.c").write_text(driver(case.file, programs))
    case.compile(case.folder / "driver.c")
    calls = [(index, values) for index, program in enumerate(programs) for values in inputs(program, RUNS_PER_PROGRAM)]
    runs = execute(case, [[call] for call in calls])

    # A probe divides by zero exactly if the interpreter gets the compiled program's result.
    finished = {index: (values, run.result) for (index, values), run in zip(calls, runs) if run.result is not None}
    for index, (values, result) in finished.items():
        name, arguments = programs[index].name, ", ".join(f"{value % 2**64}ULL" for value in values)
        text += f"int {name}_probe(void) {{ return 1 / ({name}({arguments}) != (long long){result % 2**64}ULL); }}\n"
    case.file.write_text(text)
    checks = case.check()
    probes = [check for check in checks if check["function"].endswith("_probe") and check["rule"] == "division-by-zero"]
    case.tally.counts["results compared"] += len(probes)
    for probe in probes:
        if probe["verdict"] != "violated":
            case.fault("different result", place_of(probe))

    witnessed = [check for check in checks if check["verdict"] == "violated" and check not in probes]
    indices = {program.name: index for index, program in enumerate(programs)}
    sequences = []
    for check in witnessed:
        sequence = []
        for entry, values in calls_of(check["witness"]):
            index = indices[entry.removesuffix("_probe")]
            sequence.append((index, finished[index][0] if entry.endswith("_probe") else values))
        sequences.append(sequence)
    replays = execute(case, sequences)
    case.tally.counts["witnesses run"] += len(replays)
    for check, run in zip(witnessed, replays):
        if place_of(check) not in run.fired:
            case.fault("witness does not replay", place_of(check))
    case.hold_proofs(checks, {place for run in runs + replays for place in run.fired})
    case.tally.counts["programs"] += len(programs)


def csmith_program(case: Case, seed: int) -> None:
    case.file.write_text(case.call("csmith", "--seed", str(seed), *CSMITH.split()).stdout)
    flags = ("-isystem", "/usr/include/csmith")
    case.compile(case.file, *flags)
    try:
        fired = case.fired(case.call("./program", timeout=2).stdout)
    except subprocess.TimeoutExpired:
        case.tally.counts["Csmith programs that never end"] += 1
        return
    checks = case.check("--entry", "main", "--", *flags)
    case.hold_proofs(checks, fired)
    for check in checks:
        if check["verdict"] == "violated":
            case.tally.counts["witnesses run"] += 1
            if place_of(check) not in fired:
                case.fault("witness does not replay", place_of(check))
    case.tally.counts["Csmith programs"] += 1


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("overproof", type=lambda path: Path(path).resolve())
    parser.add_argument("--programs", type=int, default=5000, help="how many programs of our own generator")
    parser.add_argument("--csmith", type=int, default=100, help="how many Csmith programs")
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    parser.add_argument("--per-file", type=int, default=100, help="fewer programs in a file get more effort each")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--keep", type=Path, help="a folder for the files that show a fault")
    options = parser.parse_args()

    def work(job: range | int) -> Tally:
        with tempfile.TemporaryDirectory() as folder:
            if isinstance(job, range):
                own_programs(case := Case(options, Path(folder), f"own{job.start}"), job)
            else:
                csmith_program(case := Case(options, Path(folder), f"csmith{job}"), job)
        print("".join(f"{fault}\n" for fault in case.tally.faults), end="", flush=True)
        return case.tally

    end = options.seed + options.programs
    files = [range(first, min(first + options.per_file, end)) for first in range(options.seed, end, options.per_file)]
    jobs: list[range | int] = [*files, *range(options.seed, options.seed + options.csmith)]
    with ThreadPoolExecutor(options.jobs) as pool:
        tallies = list(pool.map(work, jobs))
    counts, faults = sum((tally.counts for tally in tallies), Counter[str]()), sum(len(t.faults) for t in tallies)
    print(", ".join([*(f"{count} {name}" for name, count in sorted(counts.items())), f"{faults} faults"]))
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
