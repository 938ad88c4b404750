"""The real programs that the scripts scan, and what one run of a command costs."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

BZIP2_LIBRARY = "blocksort.c bzlib.c compress.c crctable.c decompress.c huffman.c randtable.c"
# A crate, its version, the folder in it, the files, and the flags.
PROGRAMS = {
    "zlib": ("libz-sys", "1.1.33", "src/zlib", "*.c", ["-DZ_HAVE_UNISTD_H"]),
    "bzip2": ("bzip2-sys", "0.1.13", "bzip2-1.0.8", BZIP2_LIBRARY, []),
    "Lua": ("lua-src", "551.1.1", "lua-5.4.9", "*.c", []),
    "SQLite": ("libsqlite3-sys", "0.41.0", "sqlite3", "sqlite3.c", []),
}


@dataclass
class Cost:
    cpu: float
    wall: float
    megabytes: float
    output: str


def measure(command: list[str], folder: Path) -> Cost:
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        child = subprocess.Popen(command, cwd=folder, stdout=output, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        wall, child.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
        if child.returncode not in (0, 1):
            print(f"{command[0]} exited with {child.returncode} in {folder}", file=sys.stderr)
        output.seek(0)
        return Cost(usage.ru_utime + usage.ru_stime, wall, usage.ru_maxrss / 1024, output.read())


def crate(name: str, version: str) -> Path:
    sources = Path(os.environ.get("CARGO_HOME", Path.home() / ".cargo")) / "registry/src"
    if not any(sources.glob(f"*/{name}-{version}*")):
        subprocess.run(["cargo", "info", f"{name}@{version}"], check=True, stdout=subprocess.DEVNULL)
    return next(sources.glob(f"*/{name}-{version}*"))
