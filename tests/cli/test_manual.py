"""The manual's commands run as they are printed, and print what it shows.

A block of commands may follow a comment that gives its exit status, or that names what else runs it.
"""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from program import BUILD, ROOT, doric

GUIDES = ["score-a-benchmark", "compare-your-technique", "combine-and-learn", "find-a-fault", "nightly", "likelihoods"]
BLOCK = re.compile(r"(?:<!-- ([^\n]*) -->\n)?```sh\n(.*?)```\n(?:\n```text\n(.*?)```)?", re.S)
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), ROOT / "examples/README.md"]


def run_blocks(text):
    """Yields each block's match and what it printed. A `cd` lasts until the end of the page."""
    for folder in "examples", "docs":
        shutil.copytree(ROOT / folder, folder)
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}
    path = [str(BUILD), str(Path(sys.executable).parent), os.environ["PATH"]]
    environment.update(PATH=os.pathsep.join(path), COMMIT="abc")
    folder = "."
    for block in BLOCK.finditer(text):
        comment = block[1] or "status: 0"
        if comment.startswith("status"):
            result = subprocess.run(
                ["bash", "-ec", block[2]], capture_output=True, text=True, env=environment, cwd=folder
            )
            assert result.returncode == int(comment.split()[1]), block[2] + result.stderr
            folder = moved[1] if (moved := re.match(r"cd (\S+)", block[2])) else folder
            yield block, result.stdout


@pytest.mark.parametrize("page", ["README.md", *(f"docs/{name}.md" for name in GUIDES)])
def test_commands_run_and_print_what_is_shown(page):
    ran = list(run_blocks((ROOT / page).read_text()))
    assert ran
    for block, printed in ran:
        for part in (block[3] or "").split("...\n"):
            assert part in printed


def test_the_list_of_options_is_current():
    page = runpy.run_path(ROOT / "scripts/list_options.py")["make_page"](BUILD / "doric")
    assert page == (ROOT / "docs/commands.md").read_text() and "| `--ties POLICY` |" in page


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    for target, anchor in re.findall(r"\]\((?!https:)([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
        file = page.parent / target if target else page
        headings = re.findall(r"^#+ (.*)", file.read_text().lower(), re.M)
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings], anchor


def test_the_demo_prints_what_the_readme_shows():
    (command,) = re.findall(r"^build/doric (eval .*)", (ROOT / "scripts/demo").read_text(), re.M)
    printed = doric(*command.replace("examples", str(ROOT / "examples")).split()).stdout
    shown = BLOCK.search((ROOT / "README.md").read_text())[3]
    assert all(line.split() in map(str.split, printed.splitlines()) for line in shown.splitlines() if line != "...")
