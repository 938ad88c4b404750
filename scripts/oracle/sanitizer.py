"""What the comparisons share: running clang and overproof, and reading what handlers.c prints."""

import json
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HANDLERS = Path(__file__).resolve().with_name("handlers.c")
SANITIZERS = "-fsanitize=signed-integer-overflow,unsigned-integer-overflow,shift,integer-divide-by-zero"
CLANG = next(filter(shutil.which, ["clang", *(f"clang-{n}" for n in range(39, 16, -1))]), "clang")

Check = dict[str, Any]


class ToolError(Exception):
    """A build or a scan failed, so there is nothing to compare."""


class TimedOut(ToolError):
    pass


@dataclass(frozen=True, order=True)
class Place:
    file: str
    line: int
    column: int
    rule: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}: {self.rule}"


def clang(folder: Path, *arguments: str | Path) -> str:
    done = subprocess.run([CLANG, "-w", *arguments], cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise ToolError(f"clang failed: {done.stderr[:2000]}")
    return done.stdout


def scan(overproof: Path, folder: Path, *arguments: str) -> list[Check]:
    command = [str(overproof), "check", "--format", "json", "--no-cache", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if not done.stdout:
        raise ToolError(f"overproof exited with {done.returncode}: {done.stderr[:2000]}")
    report = json.loads(done.stdout)
    if done.returncode not in (0, 1):
        errors = [problem for problem in report["problems"] if problem["severity"] == "error"]
        if errors and all("after the timeout" in error["message"] for error in errors):
            raise TimedOut(errors[0]["message"])
        raise ToolError(f"overproof exited with {done.returncode}: {json.dumps(errors)[:2000]}")
    checks: list[Check] = report["checks"]
    return checks


def place_of(check: Check) -> Place:
    return Place(check["file"], check["line"], check["column"], check["rule"])


def fired_in(output: str) -> set[Place]:
    events = re.findall(r"^@ (\d+) (\d+) (\S+) (.*)$", output, re.MULTILINE)
    return {Place(file.removeprefix("./"), int(line), int(column), rule) for line, column, rule, file in events}
