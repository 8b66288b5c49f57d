#!/usr/bin/env python3
"""Runs clang-tidy on every C++ source, and so on every header.

Nearly all of clang-tidy's time goes into library headers, so sources are checked in groups, each inside one
translation unit that includes them all.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
GROUP_SIZE = 20
PUBLIC_FOLDERS = ["host/api", "host/plan", "io/base"]
# A function, type or constant at file scope. Two sources that define the same name cannot share a group.
DEFINITION = re.compile(
    r"^(?!namespace|TEST|DORIC|template)[A-Za-z][^(={\n]*?[ &*](\w+)(?: final)?(?: ?[({=]| :)", re.M
)
# Highway includes a source again by its own name.
ALONE = re.compile(r"foreach_target\.h")


def flags_of(command: str) -> list[str]:
    words = shlex.split(command)
    return [
        w
        for before, w in zip(words, words[1:], strict=False)
        if before == "-isystem" or re.match("-(I|D|isystem|std)", w)
    ]


def as_cuda(flags: list[str]) -> list[str]:
    include = next(Path(flag) for flag in flags if Path(flag, "cuda_runtime_api.h").exists())
    toolkit = Path(shutil.which("nvcc") or include / "../bin/nvcc").resolve().parent.parent
    return ["-x", "cuda", "--cuda-host-only", "-nocudalib", f"--cuda-path={toolkit}", f"-isystem{include}/cccl", *flags]


@dataclass
class Group:
    flags: list[str]
    sources: list[Path]
    names: set[str]
    closed: bool


def add_to_group(groups: list[Group], source: Path, flags: list[str]) -> None:
    text = source.read_text()
    names, alone = set(DEFINITION.findall(text)), bool(ALONE.search(text))
    for group in groups:
        if not (alone or group.closed or group.flags != flags or group.names & names):
            group.sources.append(source)
            group.names |= names
            group.closed = len(group.sources) == GROUP_SIZE
            return
    groups.append(Group(flags, [source], names, alone))


def tidy(sources: list[Path], flags: list[str], scratch: str) -> bool:
    with tempfile.NamedTemporaryFile("w", suffix=".cpp", dir=scratch) as unit:
        unit.writelines(f'#include "{source}"  // NOLINT\n' for source in sources)
        unit.flush()
        command = [
            "clang-tidy-19",
            "--quiet",
            f"--config-file={ROOT}/.clang-tidy",
            unit.name,
            "--",
            "-w",
            f"-I{scratch}",
            *flags,
        ]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
    print(result.stdout, end="", flush=True)
    return result.returncode == 0


def main() -> int:
    """tidy.py BUILD_FOLDER [PATTERN...]"""
    database = json.loads(Path(sys.argv[1], "compile_commands.json").read_text())
    commands = {Path(entry["file"]): entry["command"] for entry in database}
    listing = ["git", "ls-files", "--cached", "--others", "--exclude-standard", *(sys.argv[2:] or ["*.cpp", "*.cu"])]
    shared = [*flags_of(commands[ROOT / "io/base/hash.cpp"]), *(f"-I{ROOT}/{folder}" for folder in PUBLIC_FOLDERS)]
    groups: list[Group] = []
    for name in subprocess.check_output(listing, cwd=ROOT, text=True).splitlines():
        source = ROOT / name
        if name.startswith("host/python/"):
            add_to_group(groups, source, flags_of(commands[source]))
        elif not re.match("tests/emulator/|kernels/cuda/(?!absent)", name):
            add_to_group(groups, source, shared)
        elif emulated := commands.get(ROOT / "tests/emulator/mock.cpp"):
            add_to_group(groups, source, as_cuda(flags_of(emulated)) if name.endswith(".cu") else flags_of(emulated))
        else:
            print(f"{name} is not checked: it needs the CUDA toolkit")
    groups.sort(key=lambda group: -len(group.sources))
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(os.cpu_count()) as pool:
        Path(scratch, "texture_fetch_functions.h").touch()  # clang still wants this header, which CUDA 13 dropped
        passed = list(pool.map(lambda group: tidy(group.sources, group.flags, scratch), groups))
    print(f"clang-tidy: {passed.count(False)} of {len(groups)} groups of sources have findings")
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
