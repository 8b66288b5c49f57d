#!/usr/bin/env python3
"""Runs clang-tidy on every C++ source, and so on every header.

Nearly all of clang-tidy's time goes into library headers, so the sources of a folder are checked together,
each inside one translation unit that includes them all. The CUDA sources are checked as the emulator builds them.
"""

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# Highway includes these once for each instruction set, by their own names.
ALONE = re.compile(r"foreach_target\.h|emulator/device\.hpp")


def flags_of(command: str) -> list[str]:
    words = shlex.split(command)
    return [
        w
        for before, w in zip(words, words[1:], strict=False)
        if before == "-isystem" or re.match("-(I|D|isystem|std)", w)
    ]


def tidy(sources: list[Path], flags: list[str], scratch: str) -> bool:
    with tempfile.NamedTemporaryFile("w", suffix=".cpp", dir=scratch) as unit:
        unit.writelines(f'#include "{source}"  // NOLINT\n' for source in sources)
        unit.flush()
        command = ["clang-tidy-19", "--quiet", f"--config-file={ROOT}/.clang-tidy", unit.name, "--", *flags]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode != 0 and len(sources) > 1 and "clang-diagnostic-error" in result.stdout:
        # Two of them use one name for different things.
        half = len(sources) // 2
        return tidy(sources[:half], flags, scratch) & tidy(sources[half:], flags, scratch)
    print(result.stdout, end="", flush=True)
    return result.returncode == 0


def main() -> int:
    database = json.loads(Path(sys.argv[1], "compile_commands.json").read_text())
    commands = {Path(entry["file"]): entry["command"] for entry in database}
    listing = ["git", "ls-files", "--cached", "--others", "--exclude-standard", "*.cpp"]
    fallback = [*flags_of(commands[ROOT / "host/cli/main.cpp"]), f"-I{ROOT}/host/api"]
    groups: dict[tuple[Path, tuple[str, ...]], list[Path]] = {}
    for name in subprocess.check_output(listing, cwd=ROOT, text=True).splitlines():
        source = ROOT / name
        if source not in commands and "tests/emulator" in name:
            print(f"{name} is not checked: it needs the CUDA toolkit")
            continue
        flags = flags_of(commands[source]) if source in commands else fallback
        place = source if ALONE.search(source.read_text()) else source.parent
        groups.setdefault((place, tuple(flags)), []).append(source)
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(os.cpu_count()) as pool:
        passed = list(pool.map(lambda group: tidy(groups[group], list(group[1]), scratch), groups))
    print(f"clang-tidy: {sum(map(len, groups.values()))} sources, {passed.count(False)} groups with findings")
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
