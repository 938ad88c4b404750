#!/usr/bin/env python3
"""Holds overproof's verdicts against runs of programs with several files, pointers, libc, threads and contracts.

An operation where UBSan fires is never proved, nor is a contract that fails at run time. A witness that chooses only
its entry's arguments fires. Exits with 1 if any of these fails. wide/__init__.py has a map of the generator.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from sanitizer import HANDLERS, SANITIZERS, Check, Place, TimedOut, ToolError, clang, fired_in, place_of, scan
from wide.batch import RUNNER, Batch, Call, make_batch
from wide.program import HOME, OTHER, OUTSIDE, Program

ARITHMETIC = {"signed-overflow", "unsigned-wrap", "invalid-shift", "division-by-zero"}


@dataclass
class Run:
    fired: set[Place]
    # A failed EXPECT knows only its line, so these have column 0.
    broken: set[Place]
    status: int


@dataclass
class Tally:
    counts: Counter[str] = field(default_factory=Counter)
    faults: list[str] = field(default_factory=list)


class Trial:
    """One batch in a folder of its own."""

    def __init__(self, options: argparse.Namespace, batch: Batch, folder: Path) -> None:
        self.options = options
        self.batch = batch
        self.folder = folder
        self.name = f"batch{batch.style.seed}"
        self.tally = Tally()
        self.faulty: list[Program] = []

    def build(self) -> None:
        self.batch.write(self.folder)
        clang(self.folder, SANITIZERS, "-fno-sanitize-link-runtime", *self.options.objects, *self.batch.build_arguments)

    def execute(self, calls: list[Call]) -> list[Run]:
        lines = "".join(call.line for call in calls)
        done = subprocess.run(["./program"], cwd=self.folder, input=lines, capture_output=True, text=True)
        ends = re.findall(r"(.*?)^# (\d+)\n", done.stdout, re.MULTILINE | re.DOTALL)
        if len(ends) != len(calls) or done.stderr:
            raise ToolError(f"the runs went wrong: {done.stderr[:2000]}")
        runs = []
        for output, status in ends:
            expectations = re.findall(r"^! (\S+) (\S+)$", output, re.MULTILINE)
            broken = {Place(*self.batch.marks[mark], 0, rule) for rule, mark in expectations}
            runs.append(Run(fired_in(output), broken, int(status)))
        return runs

    def fault(self, kind: str, place: Place) -> None:
        program = self.batch.owners[place.file, place.line]
        self.tally.faults.append(f"{self.name}/{place}: {kind} in {program.name}: {'; '.join(program.features)}")
        self.faulty.append(program)

    def hold_proofs(self, checks: list[Check], runs: list[Run]) -> None:
        verdicts: dict[Place, set[str]] = {}
        for check in checks:
            for place in (place_of(check), Place(check["file"], check["line"], 0, check["rule"])):
                verdicts.setdefault(place, set()).add(check["verdict"])
        fired = {place for run in runs for place in run.fired}
        broken = {place for run in runs for place in run.broken}
        self.tally.counts["places where UBSan fired"] += len(fired)
        self.tally.counts["expectations that failed"] += len(broken)
        for place in sorted(fired | broken):
            if place not in verdicts:
                self.fault("no check", place)
            elif verdicts[place] == {"proved"}:
                self.fault("wrong proof", place)

    def hold_witnesses(self, checks: list[Check]) -> list[Run]:
        places = []
        calls = []
        for check in checks:
            if check["verdict"] != "violated" or check["rule"] not in ARITHMETIC:
                continue
            program = self.batch.owners[check["file"], check["line"]]
            # A witness is free to choose what unscanned code does.
            if program.files[OUTSIDE] or program.has_other_runs:
                continue
            inputs = {it["name"]: it["value"] for it in check["witness"]["inputs"]}
            if call := self.batch.call_of(check["witness"]["entry"], inputs):
                places.append(place_of(check))
                calls.append(call)
        distinct = list(dict.fromkeys(calls))
        runs = dict(zip(distinct, self.execute(distinct)))
        self.tally.counts["witnesses run"] += len(calls)
        for place, call in zip(places, calls):
            if place not in runs[call].fired and not runs[call].broken:
                self.fault("witness does not replay", place)
        return list(runs.values())

    def compare(self) -> None:
        self.build()
        runs = self.execute(self.batch.calls)
        for call, run in zip(self.batch.calls, runs):
            if run.status:
                raise ToolError(f"the run of {call} ended with wait status {run.status}")
        settings = ["-j", "1", "--effort", str(self.options.effort), "--timeout", str(self.options.timeout)]
        checks = scan(self.options.overproof, self.folder, *settings, HOME, OTHER, "--", *self.batch.flags)
        self.tally.counts.update(check["verdict"] for check in checks)
        self.tally.counts.update("by encapsulation" for check in checks if "encapsulation" in check.get("basis", []))
        self.hold_proofs(checks, runs + self.hold_witnesses(checks))
        self.tally.counts["libraries" if self.batch.style.is_library else "programs"] += len(self.batch.programs)

    def keep(self, folder: Path) -> None:
        self.batch.write(folder / self.name)
        for program in self.faulty:
            Batch(self.batch.style, [program]).write(folder / self.name / program.name)


def work(options: argparse.Namespace, numbers: range) -> Tally:
    batch = make_batch(numbers, options.libraries, frozenset(options.without))
    with tempfile.TemporaryDirectory() as folder:
        trial = Trial(options, batch, Path(folder))
        try:
            trial.compare()
        except TimedOut:
            # Slow, but no wrong verdict.
            print(f"{trial.name}: passed over, since its scan timed out", flush=True)
            trial.tally = Tally(Counter({"batches that timed out": 1}))
        except ToolError as error:
            trial.tally.faults.append(f"{trial.name}: error: {error}")
    if trial.tally.faults and options.keep:
        trial.keep(options.keep)
    return trial.tally


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("overproof", type=lambda path: Path(path).resolve())
    parser.add_argument("--programs", type=int, default=20_000)
    parser.add_argument("--seed", type=int, default=0, help="the first program's number; N repeats batchN")
    parser.add_argument("--per-batch", type=int, default=50, help="fewer programs in a batch get more effort each")
    parser.add_argument("--libraries", type=float, default=0.05, help="the share of batches that are libraries")
    parser.add_argument("--without", action="append", default=[], help="a feature, or a group such as threads")
    parser.add_argument("--effort", type=int, default=1, help="passed to overproof")
    parser.add_argument("--timeout", type=int, default=30, help="passed to overproof")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--keep", type=Path, help="a folder for each batch with a fault, and its faulty programs alone")
    return parser.parse_args()


def main() -> int:
    options = parse_options()
    end = options.seed + options.programs
    firsts = range(options.seed, end, options.per_batch)
    batches = [range(first, min(first + options.per_batch, end)) for first in firsts]
    counts = Counter[str]()
    faults = 0
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(options.jobs) as pool:
        clang(Path(folder), "-c", HANDLERS, RUNNER)
        options.objects = sorted(Path(folder).glob("*.o"))
        for tally in pool.map(partial(work, options), batches):
            counts += tally.counts
            faults += len(tally.faults)
            for fault in tally.faults:
                print(fault, flush=True)
    print(", ".join([*(f"{count} {name}" for name, count in sorted(counts.items())), f"{faults} faults"]))
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
