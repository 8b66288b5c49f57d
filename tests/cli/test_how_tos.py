"""Runs the commands of docs/how-to.md as they are printed, with the real tools, on small faulty projects."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from program import BUILD, ROOT, edit
from versions import write


def follow(heading):
    """Returns the units of the ranking that the section's first block of commands prints."""
    section = (ROOT / "docs" / "how-to.md").read_text().split(f"## {heading}\n")[1]
    commands = re.search(r"```sh\n(.*?)```", section, re.S)[1]
    path = os.pathsep.join([str(BUILD), str(Path(sys.executable).parent), os.environ["PATH"]])
    result = subprocess.run(["bash", "-c", commands], capture_output=True, text=True, env={"PATH": path}, check=False)
    assert result.returncode == 0, result.stderr
    return re.findall(r"^ +\d+  (\S+)", result.stdout.split("rank  unit")[1], re.M)


def test_pytest_with_pytest_cov():
    pytest.importorskip("pytest_cov")
    source = ["def price(count, member):", "    total = 10 * count", "    if count >= 10:", "        total -= count"]
    write(Path("shop.py"), [*source, "    if member:", "        total += 5", "    return total"])
    cases = "[(1, False, 10), (10, False, 90), (2, True, 15), (20, True, 175)]"
    test = [f"@pytest.mark.parametrize('count,member,total', {cases})", "def test_price(count, member, total):"]
    write(Path("tests/test_shop.py"), ["import pytest, shop", *test, "    assert shop.price(count, member) == total"])
    units = follow("Python, with pytest")
    assert units[0].endswith("shop.py:6") and not any("test_shop" in unit for unit in units)


def test_gcc_with_lcov():
    if not shutil.which("lcov"):
        pytest.skip("lcov is not installed")
    shutil.copytree(ROOT / "examples" / "program", "src")
    edit(Path("src/roman.c"), "*out++ = symbols[2];", "*out++ = symbols[1];")
    for number, numeral in {1: "I", 4: "IV", 9: "IX", 60: "LX", 92: "XCII", 1700: "MDCC"}.items():
        write(Path(f"tests/roman-{number}.sh"), [f'test "$(./program roman {number})" = {numeral}'])
    line = Path("src/roman.c").read_text().splitlines().index("    *out++ = symbols[1];") + 1
    assert any(unit.endswith(f"/src/roman.c:{line}") for unit in follow("C and C++, with gcov")[:3])


def test_googletest_with_parameterised_tests():
    if not shutil.which("lcov"):
        pytest.skip("lcov is not installed")
    source = ["#include <string>", "int width(const std::string& text) {", "  if (text.size() > 3)", "    return 4;"]
    write(Path("src/width.cpp"), [*source, "  return text.size();", "}"])
    test = """#include <gtest/gtest.h>
        int width(const std::string& text);
        TEST(Width, Empty) { EXPECT_EQ(width(""), 0); }
        TEST(Width, DISABLED_Long) { EXPECT_EQ(width("abcdefg"), 4); }
        struct Sizes : testing::TestWithParam<int> {};
        TEST_P(Sizes, AreCapped) { EXPECT_EQ(width(std::string(GetParam(), 'x')), std::min(GetParam(), 3)); }
        INSTANTIATE_TEST_SUITE_P(Some, Sizes, testing::Values(2, 5));"""
    write(Path("tests/width_test.cpp"), [test])
    units = follow("C++, with GoogleTest")
    assert units[0].endswith("/src/width.cpp:4") and all("/src/width.cpp:" in unit for unit in units)
