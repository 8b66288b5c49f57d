"""For a person with one bug: inspect, rank --clear, and the page of shaded source."""

import os
import pty
import select
import shlex
import signal
import subprocess
from pathlib import Path

import pytest
from program import BUILD, doric, ranked
from versions import MINMAX, Version, write, write_table

SECOND_SCENARIO = Version([[0, 0, 1, 1], [1, 1, 0, 0]], [True, True], [1])


def suspects_shown(text):
    return [line.split(": ")[1] for line in text.splitlines() if line.startswith("Suspect")]


def test_the_ranking_updates_with_each_answer():
    path = write_table(SECOND_SCENARIO, Path("a/1"))
    write(Path("src/cart.c"), ["one", "two", "three", "four"])
    text = doric("inspect", path, "-m", "cl", "--source", "src", input="s\nundo\nwhat\ninnocent\ni\nu\nfaulty\n").stdout
    assert suspects_shown(text) == [f"cart.c:{line}" for line in (1, 2, 1, 2, 3, 2, 3)]
    assert "likelihood 0.333333, tied with 3 others" in text and "likelihood 1;" in text
    assert "failing: t1" in text and ">     2 | two" in text and "'what' is not one of the answers" in text
    assert text.count("cart.c:2 is certain") == 2 and text.count("t1 has no possible cause left") == 1
    assert "Fault found: cart.c:2, after 1 innocent unit" in text and text.endswith("  --clear cart.c:1\n")


def test_the_printed_options_resume_the_search_whatever_the_names():
    version = Version([[1, 1, 1, 1, 1]], [True], [4])
    path = write_table(version, Path("a/1"), names=["a$B#it's(x, y):1", "twin", "twin", "u2", "last"])
    options = doric("inspect", path, input="i\n" * 4).stdout.splitlines()[-1]
    assert [row["unit"] for row in ranked(path, *shlex.split(options))] == ["last"]
    assert suspects_shown(doric("inspect", path, *shlex.split(options), input="").stdout) == ["last"]


@pytest.mark.parametrize("no_colour", ["", "1"])
def test_on_a_terminal_an_interrupt_still_prints_how_to_resume(no_colour):
    ours, theirs = pty.openpty()
    command = [BUILD / "doric", "inspect", "-m", "cl", write_table(SECOND_SCENARIO, Path("a/1"))]
    environment = {"TERM": "xterm", "NO_COLOR": no_colour}
    process = subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, env=environment)

    def read_until(text):
        seen = b""
        while text not in seen:
            assert select.select([ours], [], [], 20)[0], seen
            seen += os.read(ours, 4096)
        return seen

    assert (b"\x1b[1m" in read_until(b"[q]uit? ")) == (not no_colour)
    os.write(ours, b"i\n")
    read_until(b"[q]uit? ")
    process.send_signal(signal.SIGINT)
    read_until(b"--clear cart.c:1")
    assert process.wait(20) == 0


def test_the_source_page_shades_and_links_suspects(browser):
    write(Path("src/cart.c"), ["a", "b", "if (x < 1) </td><img src=x>", "d"])
    doric("rank", write_table(MINMAX, Path("a/1")), "--source", "src", "--html", "page.html")
    browser.get(Path("page.html").resolve().as_uri())
    browser.find_element("link text", "cart.c:3").click()
    assert browser.find_element("css selector", "tr:target .line").text == "if (x < 1) </td><img src=x>"
    script = "return [...document.querySelectorAll('.source tr')].map(r => Number(r.style.getPropertyValue('--shade')))"
    unshaded, second, first, fourth = browser.execute_script(script)
    assert unshaded == 0 < second == fourth < first
    assert browser.get_log("browser") == []


def test_no_file_outside_the_source_folder_is_read(tmp_path):
    secret = write(tmp_path / "outside" / "secret.c", ["TOP SECRET"])
    Path("src").mkdir()
    Path("src/link.c").symlink_to(secret)
    Path("src/folder").symlink_to(secret.parent)
    names = ["../outside/secret.c:1", f"{secret}:1", "link.c:1", "folder/secret.c:1"]
    path = write_table(Version([[1, 1, 1, 1]], [True], [0]), Path("a/1"), names=names)
    assert "no line for 4 of 4" in doric("rank", path, "--source", "src", "--html", "page.html").stderr
    assert (
        "SECRET"
        not in Path("page.html").read_text() + doric("inspect", path, "--source", "src", input="s\n" * 4).stdout
    )
