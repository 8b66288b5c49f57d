"""Runs the recipes of docs/other-tools.md as they are printed, with the real tools, on small faulty projects."""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from program import BUILD, ROOT, ranked
from versions import write

needs_toolkits = pytest.mark.skipif(not os.environ.get("DORIC_TEST_TOOLKITS"), reason="CI sets DORIC_TEST_TOOLKITS")


def follow(heading, folders=(), **environment):
    """Returns the units of the ranking that the section's first block of commands prints."""
    section = (ROOT / "docs" / "other-tools.md").read_text().split(f"## {heading}\n")[1]
    commands = re.search(r"```sh\n(.*?)```", section, re.S)[1]
    environment["PATH"] = os.pathsep.join([str(BUILD), *folders, str(Path(sys.executable).parent), os.environ["PATH"]])
    result = subprocess.run(["bash", "-c", commands], capture_output=True, text=True, env=environment, check=False)
    assert result.returncode == 0, result.stderr
    return re.findall(r"^ +\d+  (\S+)", result.stdout.split("rank  unit")[1], re.M)


def test_pytest_cov():
    pytest.importorskip("pytest_cov")
    source = ["def price(count, member):", "    total = 10 * count", "    if count >= 10:", "        total -= count"]
    write(Path("shop.py"), [*source, "    if member:", "        total += 5", "    return total"])
    cases = "[(1, False, 10), (10, False, 90), (2, True, 15), (20, True, 175)]"
    test = [f"@pytest.mark.parametrize('count,member,total', {cases})", "def test_price(count, member, total):"]
    write(Path("tests/test_shop.py"), ["import pytest, shop", *test, "    assert shop.price(count, member) == total"])
    units = follow("pytest-cov")
    assert units[0].endswith("shop.py:6") and not any("test_shop" in unit for unit in units)


@needs_toolkits
def test_clang():
    source = ["#include <stdlib.h>", "int main(int count, char** words) {", "  int n = atoi(words[count - 1]);"]
    write(Path("src/cap.c"), [*source, "  if (n > 3)", "    n = 4;", "  return n;", "}"])
    for number in (1, 2, 7):
        write(Path(f"tests/cap-{number}.sh"), [f"./program {number}; test $? = {min(number, 3)}"])
    assert follow("Clang's coverage", ["/usr/lib/llvm-19/bin"])[0].endswith("src/cap.c:5")


@needs_toolkits
@pytest.mark.skipif(not shutil.which("node"), reason="Node 20 is not installed")
def test_node():
    write(Path("src/cap.js"), ["exports.cap = (n) => {", "  if (n > 3) {", "    return 4;", "  }", "  return n;", "};"])
    for number in (1, 2, 7):
        check = f"require('node:assert').equal(require('../src/cap').cap({number}), {min(number, 3)})"
        write(Path(f"test/cap-{number}.js"), [f"require('node:test')('caps', () => {check});"])
    # Node counts the brace that closes the faulty branch as a line of it.
    assert follow("Node")[0] in ("src/cap.js:3", "src/cap.js:4")
    rows = ranked("coverage", "--outcomes", "failing.txt", "--exclude-units", "test/")
    assert {row["unit"] for row in rows if row["ep"] == "0"} == {"src/cap.js:3", "src/cap.js:4"}


@needs_toolkits
def test_jacoco():
    jars = Path("/usr/share/java")
    zipfile.ZipFile(jars / "org.jacoco.agent.jar").extract("jacocoagent.jar")
    source = [
        "class Cap {",
        "  static int cap(int n) {",
        "    if (n > 3)",
        "      return 4 / (n - n);",
        "    return n;",
    ]
    write(Path("src/Cap.java"), [*source, "  }", "}"])
    for name, number in {"SmallTest": 1, "LargeTest": 7}.items():
        test = f"@org.junit.Test public void caps() {{ Cap.cap({number}); }}"
        write(Path(f"test/{name}.java"), [f"public class {name} {{ {test} }}"])
    names = ["junit4", "hamcrest", "ant", "ant-launcher", "org.jacoco.ant", "org.jacoco.core", "org.jacoco.report"]
    classpath = ":".join(
        str(jars / f"{name}.jar") for name in [*names, "asm", "asm-commons", "asm-tree", "asm-analysis"]
    )
    assert follow("JaCoCo", CLASSPATH=classpath)[0].endswith("Cap.java:4")
