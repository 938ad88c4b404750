#!/usr/bin/env python3
"""Tests the wide generator itself: its programs must build, and have no fault but the checked arithmetic.

A program with a race or a bad access would make a right proof look wrong. Exits with 1 if a sanitizer finds one.
"""

import argparse
import os
import re
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

from sanitizer import ToolError, clang
from wide.batch import RUNNER, make_batch

CHECKED = "signed-integer-overflow,shift,integer-divide-by-zero"
# With each, the features that the sanitizer itself cannot follow.
KINDS = {
    "address,undefined": {"coroutine", "section", "ifunc", "common variable", "printed size", "printf count with flag"},
    "thread": {"coroutine", "ifunc", "C11 join", "C11 mutex", "printed size", "printf count with flag"},
}


def check(numbers: range, kind: str, folder: Path) -> list[str]:
    batch = make_batch(numbers, 0.1, frozenset(KINDS[kind]))
    batch.write(folder)
    clang(folder, "-c", RUNNER)
    clang(folder, f"-fsanitize={kind},{CHECKED}", f"-fsanitize-trap={CHECKED}", "runner.o", *batch.build_arguments)
    environment = {
        **os.environ,
        "ASAN_OPTIONS": "detect_leaks=0:allocator_may_return_null=1",
        "TSAN_OPTIONS": "atexit_sleep_ms=0:allocator_may_return_null=1",
    }
    lines = "".join(call.line for call in batch.calls)
    done = subprocess.run(["./program"], cwd=folder, env=environment, input=lines, capture_output=True, text=True)
    faults = re.findall(r"^SUMMARY: .*|^.*runtime error.*", done.stderr, re.MULTILINE)
    statuses = re.findall(r"^# (\d+)$", done.stdout, re.MULTILINE)
    if len(statuses) != len(batch.calls):
        faults.append("the runner stopped early")
    for call, status in zip(batch.calls, statuses):
        # The checked arithmetic traps.
        if int(status) & 127 not in (0, signal.SIGILL, signal.SIGTRAP):
            faults.append(f"{call} ended with wait status {status}")
    return sorted(set(faults))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--programs", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    count = 0
    for first in range(options.seed, options.seed + options.programs, 50):
        for kind in KINDS:
            with tempfile.TemporaryDirectory() as folder:
                try:
                    faults = check(range(first, first + 50), kind, Path(folder))
                except ToolError as error:
                    faults = [str(error)]
            for fault in faults:
                print(f"batch{first}: {kind}: {fault}", flush=True)
            count += len(faults)
    print(f"{count} faults")
    return int(count > 0)


if __name__ == "__main__":
    sys.exit(main())
