#!/usr/bin/env python3
"""Holds overproof's proofs against runs of zlib, bzip2, Lua and SQLite under UBSan, unsigned wrap included.

The drivers in drivers/ call each library with ordinary, damaged and extreme inputs, and are not scanned. No place that
fires may be proved. Exits with 1 if one is, or if it has no check.

UBSan gives all the operators of a macro one place, so as written one open check there excuses the rest. Each library
is therefore also tested with its macros expanded, where every operator has a place of its own.
"""

import argparse
import hashlib
import os
import re
import runpy
import shutil
import signal
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from sanitizer import HANDLERS, SANITIZERS, Check, Place, ToolError, clang, fired_in, scan

HERE = Path(__file__).resolve().parent
# The script that lists the programs is in the folder above, where no import looks.
SOURCES = runpy.run_path(str(HERE.parent / "programs.py"))
FORMS = ["written", "expanded"]
MARKER = re.compile(r'# (\d+) "(.*)"(.*)')


@dataclass
class Library:
    name: str
    folder: Path
    files: list[str]
    flags: list[str]


def expand(library: Library, file: str) -> str:
    """Writes the file without macros, and returns the new name.

    The line markers stay, since they tell what is a system header. They are made to give the new file's own lines.
    """
    name = file.removesuffix(".c") + ".i"
    lines = clang(library.folder, "-E", "-D__NO_CTYPE", *library.flags, file).splitlines()
    for index, line in enumerate(lines):
        if marker := MARKER.match(line):
            system = " 3" if "3" in marker[3] else ""
            lines[index] = f'# {index + 2} "{name}"{system}'
    (library.folder / name).write_text("\n".join(lines) + "\n")
    return name


def build(name: str, form: str, cache: Path) -> Library:
    """The sources and their objects, in a folder whose name tells all that they depend on."""
    package, version, inside, patterns, flags = SOURCES["PROGRAMS"][name]
    key = hashlib.sha256(repr([version, patterns, flags, SANITIZERS, clang(HERE, "--version")]).encode()).hexdigest()
    folder = cache / f"{name}-{form}-{key[:12]}"
    is_built = (folder / "built").exists()
    if not is_built:
        shutil.copytree(SOURCES["crate"](package, version) / inside, folder, dirs_exist_ok=True)
    files = sorted(file.name for pattern in patterns.split() for file in folder.glob(pattern))
    library = Library(name, folder, files, flags)
    if form == "expanded":
        library.files = [expand(library, file) for file in files]
    if not is_built:
        clang(folder, "-c", SANITIZERS, *flags, *library.files)
        (folder / "built").touch()
    return library


def drive(library: Library, counts: Counter[str]) -> set[Place]:
    driver = HERE / "drivers" / f"{library.name.lower()}.c"
    script = driver.with_suffix(".txt")
    objects = sorted(library.folder.glob("*.o"))
    with tempfile.TemporaryDirectory() as folder:
        clang(Path(folder), f"-I{library.folder}", *library.flags, driver, HANDLERS, *objects, "-lm", "-o", "driver")
        lines = script.read_text() if script.exists() else ""
        done = subprocess.run(["./driver"], cwd=folder, input=lines, capture_output=True, text=True)
    if done.returncode:
        raise ToolError(f"the driver exited with {done.returncode}: {done.stderr[:2000]}")
    for status, trial in re.findall(r"^# (\d+) (.*)$", done.stdout, re.MULTILINE):
        counts["runs"] += 1
        if int(status) == signal.SIGALRM:
            counts["runs cut short"] += 1
        elif int(status):
            raise ToolError(f"the run at {trial} ended with wait status {status}")
    return fired_in(done.stdout)


def end_of_macro(lines: list[str], place: Place) -> tuple[int, int]:
    """Where the macro's arguments end, if the place is a macro's name. Otherwise the place itself."""
    if not re.match(r"\w+\s*\(", lines[place.line - 1][place.column - 1 :]):
        return place.line, place.column
    depth = 0
    for number in range(place.line, len(lines) + 1):
        start = place.column - 1 if number == place.line else 0
        for token in re.compile(r"""'(\\.|[^'])*'|"(\\.|[^"])*"|[()]""").finditer(lines[number - 1], start):
            depth += {"(": 1, ")": -1}.get(token[0], 0)
            if depth == 0:
                return number, token.end()
    return place.line, place.column


def wrong_places(library: Library, fired: set[Place], checks: list[Check]) -> list[str]:
    groups: dict[tuple[str, str], list[Check]] = {}
    for check in checks:
        groups.setdefault((check["file"], check["rule"]), []).append(check)
    # In Latin-1 a character is a byte, as in a column.
    texts = {file: (library.folder / file).read_text("latin-1").split("\n") for file in {it.file for it in fired}}
    faults = []
    for place in sorted(fired):
        lines = texts[place.file]
        end = end_of_macro(lines, place)
        verdicts = set()
        for check in groups.get((place.file, place.rule), []):
            if (place.line, place.column) <= (check["line"], check["column"]) <= end:
                verdicts.add(check["verdict"])
        if verdicts <= {"proved"}:
            around = lines[place.line - 1][max(place.column - 60, 0) : place.column + 60].strip()
            faults.append(f"{library.folder}/{place}: {'wrong proof' if verdicts else 'no check'}: {around}")
    return faults


def compare(name: str, form: str, options: argparse.Namespace) -> int:
    counts = Counter[str]()
    try:
        library = build(name, form, options.cache)
        fired = drive(library, counts)
        settings = ["-j", str(options.jobs), "--effort", str(options.effort)]
        checks = scan(options.overproof, library.folder, *settings, *library.files, "--", *library.flags)
        counts.update(f"places of {place.rule}" for place in fired)
        counts["proved checks"] = sum(check["verdict"] == "proved" for check in checks)
        faults = wrong_places(library, fired, checks)
    except ToolError as error:
        faults = [f"{name}: error: {error}"]
    for fault in faults:
        print(fault)
    totals = [f"{count} {what}" for what, count in sorted(counts.items())]
    print(f"{name}, {form}: {', '.join([*totals, f'{len(faults)} faults'])}", flush=True)
    return len(faults)


def main() -> int:
    cache = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "overproof-oracle"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("overproof", type=lambda path: Path(path).resolve())
    parser.add_argument("--only", action="append", choices=list(SOURCES["PROGRAMS"]), help="a library; repeats")
    parser.add_argument("--form", choices=FORMS, help="by default both")
    parser.add_argument("--effort", type=int, default=1, help="passed to overproof")
    parser.add_argument("--jobs", type=int, default=2, help="passed to overproof")
    parser.add_argument("--cache", type=lambda path: Path(path).resolve(), default=cache, help="where builds are kept")
    options = parser.parse_args()
    faults = 0
    for name in options.only or SOURCES["PROGRAMS"]:
        for form in [options.form] if options.form else FORMS:
            faults += compare(name, form, options)
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
