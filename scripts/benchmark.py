#!/usr/bin/env python3
"""Reproduces the figures of docs/performance.md, each beside its peer in the same run.

Needs a build, GNU time, a Defects4J corpus with its fault files in CORPUS/faults, and about 8 GB of scratch space.
"""

import argparse
import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from timing import BENCH, BUILD, DORIC, Command, formulas, generated, medians, run

MUTANTS = BUILD.parent / "examples" / "mutants.tar.xz"


def evaluate(path: object, *options: object, threads: int = 1) -> Command:
    return [DORIC, "eval", path, "--backend", "cpu", "-j", threads, "-o", "out", *options]


def copies(count: int) -> Path:
    folder = Path(f"copies-{count}")
    if not folder.exists():
        folder.mkdir()
        (folder / "faults").symlink_to(Path("corpus/faults").resolve())
        for number in range(count):
            (folder / f"copy{number}").symlink_to(Path("corpus").resolve())
    return folder


def pack_of(folder: Path) -> Path:
    pack = folder.with_suffix(".doric")
    if not pack.exists():
        run(DORIC, "pack", folder, "-o", pack)
    return pack


def mutants() -> Path:
    if not Path("mutants").exists():
        run("tar", "-xf", MUTANTS)
    return Path("mutants")


def against_numpy(arguments: argparse.Namespace) -> None:
    (before,) = medians(evaluate(pack_of(copies(20))))
    peer = json.loads(run(sys.executable, "-B", arguments.baseline, copies(20)))
    ours = (before + medians(evaluate(pack_of(copies(20))))[0]) / 2
    scoring = peer["score_seconds"]
    print(f"pack of 20 copies: {ours:.3f} s; NumPy scores in {scoring:.1f} s, {scoring / ours:.0f}x")
    (first,) = medians(evaluate(pack_of(copies(20)), "--ties", "first"))
    print(f"  with the peer's rule, --ties first: {first:.3f} s, {scoring / first:.0f}x")
    (text,) = medians(evaluate(copies(20)), rounds=3)
    whole = peer["read_seconds"] + peer["score_seconds"]
    print(f"text of 20 copies: {text:.2f} s; NumPy reads and scores in {whole:.1f} s, {whole / text:.0f}x")


def against_release(arguments: argparse.Namespace) -> None:
    for name, folder, options in (
        ("the mutants", mutants(), []),
        ("10,000 formulas", copies(1), ["--formulas", formulas(10_000)]),
        ("20 copies", copies(20), []),
        ("20 copies on two threads", copies(20), ["-j", 2]),
        ("400 copies", copies(400), []),
        ("400 copies on two threads", copies(400), ["-j", 2]),
    ):
        options = [*options, "--ties", "first"]  # which every release takes to mean the same
        run(arguments.release, "pack", folder, "-o", "release.doric")
        theirs = [arguments.release, *evaluate("release.doric", *options)[1:]]
        ours, peer = medians(evaluate(pack_of(folder), *options), theirs, rounds=9 if folder == copies(400) else 41)
        print(f"{name}, from a pack: {ours:.3f} s; the release {peer:.3f} s, {peer / ours:.2f}x")


def against_sampler(arguments: argparse.Namespace) -> None:
    for folder in (mutants(), copies(1)):
        peer = run(sys.executable, "-B", arguments.sampler, folder, "-m", "blend").splitlines()[-1].split(",")
        seconds = int(peer[1]) * float(peer[4])
        (ours,) = medians(evaluate(pack_of(folder), "-m", "blend"), rounds=5)
        print(f"blend on {folder}: {ours:.3f} s; NumPy scores in {seconds:.1f} s, {seconds / ours:.0f}x")


def against_xz(_: argparse.Namespace) -> None:
    ours, peer = medians(evaluate(MUTANTS), ["xz", "-dc", MUTANTS], rounds=9)
    print(f"the mutants' archive: {ours:.3f} s; xz -dc {peer:.3f} s, {ours / peer:.2f}x")


def against_wc(arguments: argparse.Namespace) -> None:
    for folder, patterns in ((Path("corpus"), ["matrix*", "spectra*", "tests*"]), (mutants(), ["*.tcm"])):
        files = [file for pattern in patterns for file in folder.rglob(pattern)]
        size = sum(file.stat().st_size for file in files) / 1e9
        release = [[arguments.release, *evaluate(folder)[1:]]] if arguments.release else []
        ours, peer, *released = medians(evaluate(folder), ["wc", "-l", *files], *release, rounds=25)
        stages = json.loads(run(BENCH, folder, "--stages-only", "--backend", "cpu", "--format", "json"))["stages"]
        print(f"{folder}, {size:.3f} GB: {ours:.3f} s, {size / ours:.2f} GB/s; wc -l {peer:.3f} s, {ours / peer:.2f}x")
        for seconds in released:
            print(f"  the release: {seconds:.3f} s, {seconds / peer:.2f}x")
        print(f"  the read stage alone: {stages[0]['gb_per_s']:.2f} GB/s")


def against_flitsr(_: argparse.Namespace) -> None:
    sample = Path("sample")  # a copy, as FLITSR writes and deletes files beside its input
    sample.mkdir()
    files = [shutil.copy(file, sample / f"{n}.tcm") for n, file in enumerate(sorted(mutants().rglob("*.tcm"))[::61])]
    for method, flags in (("flitsr", []), ("flitsr-star", ["--multi"])):
        (ours,) = medians(evaluate(sample, "-m", method))
        start = time.perf_counter()
        for file in files:
            run("flitsr", file, "-m", "ochiai", *flags)
        peer = time.perf_counter() - start
        print(f"{method} on {len(files)} mutants: {ours:.3f} s; FLITSR {peer:.1f} s, {peer / ours:.0f}x")


def instruction_sets(_: argparse.Namespace) -> None:
    for name, work in (
        ("Defects4J", [pack_of(copies(1))]),
        ("the mutants", [pack_of(mutants())]),
        ("10,000 formulas", [pack_of(copies(1)), "--formulas", formulas(10_000)]),
    ):
        stages = json.loads(run(BENCH, *work, "--stages-only", "--backend", "cpu", "--format", "json"))["stages"]
        seconds = {row["backend"]: row["seconds"] for row in stages if row["stage"] == "score"}
        slowest = max(seconds.values())
        ratios = (f"{backend} {seconds.get('cpu/avx2', slowest) / own:.2f}x" for backend, own in seconds.items())
        print(f"the score stage on {name}: {', '.join(ratios)}")


def side_by_side(first: Command, second: Command) -> Command:
    """Fails if either does, which a bare `wait` would hide."""
    return ["sh", "-c", f"{shlex.join(map(str, first))} & {shlex.join(map(str, second))} && wait $!"]


def uneven(name: str, small: int, tests: int, units: int) -> list[Path]:
    """The giant is last by name."""
    giant = ["--versions", 1, "--tests", tests, "--units", units, "--failing-tests", 200]
    return [generated(f"{name}-first.doric", "--versions", small), generated(f"{name}-last.doric", *giant)]


def threads(_: argparse.Namespace) -> None:
    for name, paths in (
        ("pack of 400 copies", [pack_of(copies(400))]),
        ("text of 20 copies", [copies(20)]),
        ("15,000 small versions and a giant", uneven("long", 15000, 20000, 200000)),
    ):
        alone = evaluate(*paths)
        # Two processes that share nothing show what the machine's second core is worth just now.
        pair = side_by_side(alone, [*alone, "-o", "other"])
        one, two, both = medians(alone, evaluate(*paths, threads=2), pair, rounds=7)
        print(f"{name}: {one:.3f} s on one thread, {two:.3f} s on two, {one / two:.2f}x")
        print(f"  two processes: {2 * one / both:.2f}x")


def growth(_: argparse.Namespace) -> None:
    def tenfold(name: str, small: Command, large: Command) -> None:
        short, long = medians(small, large, rounds=5)
        print(f"{name}: {short:.3f} s and {long:.3f} s, {long / short:.1f}x")

    few, many = (generated(f"{count}.doric", "--versions", count) for count in (5000, 50000))
    tenfold("5,000 and 50,000 synthetic versions on two threads", evaluate(few, threads=2), evaluate(many, threads=2))
    (seconds,) = medians([DORIC, "report", "out"], rounds=1)
    print(f"  their report: {seconds:.1f} s, {Path('out/report.html').stat().st_size / 1e6:.1f} MB")
    shape = ["--versions", 1, "--tests", 20000, "--failing-tests", 500, "--units"]
    tenfold(
        "20,000 tests by 10,000 and 100,000 units",
        *(evaluate(generated(f"u{n}.doric", *shape, n)) for n in (10000, 100000)),
    )
    tenfold(
        "1,000 and 10,000 formulas",
        *(evaluate(pack_of(copies(1)), "-m", "cl", "--formulas", formulas(n)) for n in (1000, 10000)),
    )


def peak_mib(command: Command) -> float:
    run("time", "-f", "%M", "-o", "peak", *command)
    return int(Path("peak").read_text()) / 1024


def memory(_: argparse.Namespace) -> None:
    for count in (1, 20, 400):
        packed, text = (peak_mib(evaluate(path, threads=2)) for path in (pack_of(copies(count)), copies(count)))
        print(f"{count} copies on two threads: {packed:.0f} MiB from a pack, {text:.0f} MiB from text")


def readers(_: argparse.Namespace) -> None:
    program = (
        "import random, sys, pathlib, versions\n"
        "for name, write in versions.WRITERS.items():\n"
        "    for tests in (200, 2000):\n"
        "        version = versions.random_version(random.Random(1), 1000, tests)\n"
        "        write(version, pathlib.Path(sys.argv[1], name, str(tests), 'v'))"
    )
    subprocess.run(
        [sys.executable, "-B", "-c", program, Path("readers").resolve()], cwd=BUILD.parent / "tests/cli", check=True
    )
    for folder in sorted(Path("readers").iterdir()):
        commands = [evaluate(folder / tests) for tests in ("200", "2000")]
        times, peaks = medians(*commands, rounds=3), list(map(peak_mib, commands))
        print(
            f"{folder.name}, 1x and 10x: {times[0]:.3f} s and {times[1]:.3f} s, {peaks[0]:.0f} and {peaks[1]:.0f} MiB"
        )


def techniques(_: argparse.Namespace) -> None:
    shape = ["--versions", 1, "--tests", 20000, "--failing-tests", 500, "--units"]
    for method in ("flitsr", "flitsr-star", "barinel-bayes", "blend"):
        commands = [evaluate(generated(f"u{n}.doric", *shape, n), "-m", method) for n in (10000, 100000)]
        times, peaks = medians(*commands, rounds=3), list(map(peak_mib, commands))
        print(f"{method}, 1x and 10x: {times[0]:.3f} s and {times[1]:.3f} s, {peaks[0]:.0f} and {peaks[1]:.0f} MiB")


def protocols(_: argparse.Namespace) -> None:
    """Each against a run by the paper's rules, and in memory against a corpus of a tenth the size."""
    small = pack_of(mutants())
    large = [shutil.copy(small, f"mutants-{number}.doric") for number in range(10)]
    for option in ("--ties expected", "--protocol top-k", "--level method", "--protocol top-k --level method"):
        changed, base = medians(evaluate(small, *option.split()), evaluate(small, "--ties", "first"), rounds=15)
        peaks = [peak_mib(evaluate(*paths, *option.split())) for paths in ([small], large)]
        print(
            f"{option}: {changed:.3f} s, {changed / base:.1f}x; {peaks[0]:.0f} MiB, and {peaks[1]:.0f} for ten copies"
        )


def options(_: argparse.Namespace) -> None:
    """Each against the plain run, to find cliffs."""
    for folder in (copies(1), mutants()):
        plain = evaluate(pack_of(folder))
        for option in (
            *(f"--level {level}" for level in ("line", "method", "class", "file")),
            *(f"--ties {ties}" for ties in ("average", "first", "best", "worst")),
            *(f"--to {to} --ties {ties}" for to in ("average", "last") for ties in ("first", "expected")),
            *(f"--weight {weight}" for weight in ("0", "1/4", "1/999999937", "1000")),
            *(f"-m {name}" for name in ("flitsr", "flitsr-star", "flitsr:sbfl", "barinel-bayes", "blend", "clues")),
            *("--needs all --ties expected", "--smoothing 0", "--update-bound 100000", "--with-candidates"),
            *("--exclude-units Util|utils", "--exclude-tests 1$", "--failing 1", "--ranking none={version}"),
        ):
            command = [*plain, *option.split()]
            if subprocess.run(list(map(str, command)), capture_output=True, check=False).returncode < 2:
                changed, base = medians(command, plain, rounds=5, check=False)
                print(f"{folder} {option}: {changed:.3f} s, {changed / base:.1f}x")


def repeats(_: argparse.Namespace) -> None:
    plain = evaluate(pack_of(mutants()))
    commands = [[*plain, "--sample-passing", 0.5, "--repeats", count] for count in (100, 1000)]
    hundred, one = medians(commands[0], plain, rounds=3)
    peaks = ", ".join(f"{peak_mib(command):.0f}" for command in (plain, *commands))
    print(f"a repeat: {hundred / 100 / one:.2f}x a plain run; {peaks} MiB for none, 100 and 1,000")


def recording(arguments: argparse.Namespace) -> None:
    plain = ["env", "-C", arguments.suite, arguments.python, "-B", "-m", "pytest", "-q"]
    programs = [DORIC, *([arguments.release] if arguments.release else [])]
    alone, *recorded = medians(plain, *([*plain[:3], each, "run", "--", *plain[3:]] for each in programs), rounds=3)
    for program, seconds in zip(programs, recorded, strict=True):
        print(f"{program} run: {seconds:.2f} s; pytest alone {alone:.2f} s, {seconds / alone:.2f}x")


def others(_: argparse.Namespace) -> None:
    pack = [DORIC, "pack", "corpus", "-o", "nightly.doric"]
    full, update = medians(pack, [*pack, "--update"])
    print(f"pack: {full:.3f} s; --update with nothing changed: {update:.3f} s, {update / full:.3f} of it")
    version = ["corpus/Time/2"]
    widest = sorted(json.loads(run(DORIC, "rank", *version, "--format", "json")), key=lambda row: -row["ef"])
    a, b, c, d, e, f, g, h = (f'("{row["unit"]}")' for row in widest[:400:50])
    query = f"P(H{a} and f{b} or f{c} and not f{d} or h{e} and f{f} given (f{g} or f{a}) and not (f{h} and f{e}))"
    whole, quarter = medians(*([DORIC, "query", *version, query, "--weight", w] for w in ("1", "1/4")), rounds=3)
    print(f"a query of 8 units on Time/2: {whole:.2f} s, and {quarter:.2f} s at weight 1/4")
    print(run(BENCH, pack_of(copies(1)), "--stages-only"))
    if (BUILD / "doric-bench-emulated").exists():
        options = ["--stages-only", "--backend", "cuda", "--seconds", 0, "--format", "json"]
        print(
            "counted on the emulator:",
            json.loads(run(BUILD / "doric-bench-emulated", pack_of(copies(1)), *options))["gpu_traffic"],
        )


PARTS: dict[str, Callable[[argparse.Namespace], None]] = {
    part.__name__: part
    for part in (
        *(against_numpy, against_release, against_sampler, against_xz, against_wc, against_flitsr),
        *(instruction_sets, threads, growth, memory, readers, techniques, protocols, options),
        *(repeats, recording, others),
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=os.path.abspath)
    parser.add_argument("--baseline", type=os.path.abspath, help="a NumPy script of the 217 methods")
    parser.add_argument("--sampler", type=os.path.abspath, help="a NumPy script of blend")
    parser.add_argument("--release", type=os.path.abspath, help="the doric program of an earlier release")
    parser.add_argument("--suite", type=os.path.abspath, help="a project whose pytest suite passes")
    parser.add_argument("--python", default=sys.executable, help="the Python that runs that suite")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    arguments = parser.parse_args()
    lacking = {
        "against_numpy": not arguments.baseline,
        "against_sampler": not arguments.sampler,
        "recording": not arguments.suite,
        "against_release": not arguments.release,
        "against_flitsr": not shutil.which("flitsr"),
    }
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        Path("corpus").symlink_to(arguments.corpus)
        for name in arguments.only:
            print(f"\n== {name}{': skipped, as its peer is not there' if lacking.get(name) else ''}", flush=True)
            if not lacking.get(name):
                PARTS[name](arguments)


if __name__ == "__main__":
    main()
