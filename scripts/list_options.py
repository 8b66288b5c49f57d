#!/usr/bin/env python3
"""list_options.py DORIC: writes the list in docs/commands.md from the program's help, and so from the option table."""

import re
import subprocess
import sys
from pathlib import Path

PAGE = Path(__file__).resolve().parent.parent / "docs" / "commands.md"
MARK = "<!-- scripts/list_options.py writes all that follows. -->\n"


def help_of(*words: str) -> str:
    return subprocess.check_output([*words, "--help"], text=True)


def row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |\n"


def make_page(program: str) -> str:
    """An option that several commands take is listed once, with their names."""
    commands = re.findall(r"^  (\w+)  +([A-Z].*)", help_of(program), re.MULTILINE)
    helps = {name: help_of(program, name) for name, _ in commands}
    takers: dict[tuple[str, str], list[str]] = {}
    for name, text in helps.items():
        for option in re.findall(r"^  +((?:-\w, )?--.+?)  +(.*)", text, re.MULTILINE):
            takers.setdefault(option, []).append(name)

    page = PAGE.read_text().split(MARK)[0] + MARK + "\n## Commands\n\n| Command | What it does |\n|---|---|\n"
    for name, summary in commands:
        usage = helps[name].split("Usage: ")[1].split(" [options]")[0].strip()
        page += row(f"`{usage}`", summary)
    page += "\n## Options\n\n| Option | Meaning | Commands |\n|---|---|---|\n"
    for (flag, meaning), names in sorted(
        takers.items(), key=lambda item: re.sub(r".*?--(\[no-])?", "", item[0][0], count=1)
    ):
        if "--help" not in flag:
            page += row(f"`{flag}`", meaning, ", ".join(names))
    return page


if __name__ == "__main__":
    PAGE.write_text(make_page(sys.argv[1]))
