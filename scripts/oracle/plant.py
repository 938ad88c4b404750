#!/usr/bin/env python3
"""Shows that the comparison with UBSan can fail: plants unsound changes in a copy, and expects each caught."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
COPY = ROOT / "target/planted"

# A name, a file, a text in it, and what replaces it. `ON` is true while that change is under test.
PLANTS = [
    (
        "a loop does not forget the memory it writes",
        "src/verify/loops.rs",
        "state.memory = memory.unwrap_or(state.memory);",
        "state.memory = memory.filter(|_| !ON).unwrap_or(state.memory);",
    ),
    (
        "a join keeps the first way's value",
        "src/logic/path.rs",
        "if values.iter().all(|value| *value == values[0]) {",
        "if ON || values.iter().all(|value| *value == values[0]) {",
    ),
    (
        "a conversion never wraps",
        "src/logic/bounds.rs",
        "let (range, limits) = (self.range(path, term), Range::of(ty));",
        "if ON { return term; } let (range, limits) = (self.range(path, term), Range::of(ty));",
    ),
    (
        "the interpreter takes `|` for `^`",
        "src/interp/expressions.rs",
        "self.bits(*op, *ty, a, b)",
        "self.bits(if ON && *op == BitOp::Xor { BitOp::Or } else { *op }, *ty, a, b)",
    ),
]


def build() -> Path:
    """One binary holds all the changes, and `PLANT` in the environment picks one."""
    for folder in ("src", "specs-headers"):
        shutil.rmtree(COPY / folder, ignore_errors=True)
        shutil.copytree(ROOT / folder, COPY / folder)
    for name in ("Cargo.toml", "Cargo.lock", "build.rs", "README.md"):
        shutil.copy(ROOT / name, COPY)
    for index, (name, file, old, new) in enumerate(PLANTS):
        text = (COPY / file).read_text()
        if text.count(old) != 1:
            sys.exit(f"{file} no longer has the place for: {name}")
        (COPY / file).write_text(
            text.replace(old, new.replace("ON", f'std::env::var("PLANT").is_ok_and(|it| it == "{index}")'))
        )
    subprocess.run(
        ["cargo", "build", "--quiet", "--locked", "--config", "profile.dev.package.overproof.opt-level=0"],
        cwd=COPY,
        check=True,
    )
    return COPY / "target/debug/overproof"


def main() -> int:
    binary, missed = build(), 0
    for index, (name, *_) in enumerate(PLANTS):
        command = [str(Path(__file__).with_name("compare.py")), str(binary), "--programs", "200", "--csmith", "0"]
        done = subprocess.run(command, env={**os.environ, "PLANT": str(index)}, capture_output=True, text=True)
        faults = [line for line in done.stdout.splitlines() if ".c:" in line and ": error:" not in line]
        print(f"{'caught' if faults else 'MISSED'}: {name}: {len(faults)} faults", flush=True)
        missed += not faults
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
