import json
import re
import shutil
import time
from pathlib import Path
from xml.etree import ElementTree

import pytest
from program import EXAMPLES, doric, rows_of
from versions import MINMAX, WRITERS


def cells(browser, table):
    script = "return [...document.querySelectorAll(arguments[0])].map(r => [...r.cells].map(c => c.textContent))"
    return browser.execute_script(script, f"#{table} tbody tr")


def find(browser, selector):
    return browser.find_elements("css selector", selector)


def choose(browser, menu, text):
    next(option for option in find(browser, f"#{menu} option") if option.get_attribute("value") == text).click()


@pytest.fixture
def visit(browser):
    """Opens a page, and afterwards checks that it logged nothing and asked for nothing."""
    browser.get("about:blank")
    browser.get_log("performance")
    opened = []
    yield lambda path: opened.append(path.resolve().as_uri()) or browser.get(opened[-1]) or browser
    assert browser.get_log("browser") == []
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    urls = {event["params"]["request"]["url"] for event in events if event["method"] == "Network.requestWillBeSent"}
    assert {url for url in urls if not url.startswith(("data:", "blob:"))} == set(opened)


def test_significance_agrees_with_scipy(example_results):
    stats = pytest.importorskip("scipy.stats")
    efforts = rows_of(example_results / "effort.csv")
    against = [float(row["cl"]) for row in efforts]
    rows = rows_of(example_results / "significance.csv")
    assert len(rows) == 216
    for row in rows:
        values = [float(each[row["method"]]) for each in efforts]
        assert int(row["wins"]) == sum(a < b for a, b in zip(values, against, strict=True))
        assert float(row["a12"]) == pytest.approx(stats.mannwhitneyu(values, against).statistic / len(values) ** 2)
        if int(row["wins"]) + int(row["losses"]) >= 10:
            assert float(row["p"]) == pytest.approx(
                stats.wilcoxon(values, against, correction=False, method="approx").pvalue
            )


def test_the_page_shows_the_numbers_of_the_summary(visit, example_results):
    page = visit(example_results / "report.html")
    summary = {(row["group"], row["method"]): row for row in rows_of(example_results / "summary.csv")}
    overall = [row for (group, _), row in summary.items() if group == "all"]
    names = [cell.text for cell in find(page, "#leaderboard td.text strong")]
    efforts = rows_of(example_results / "effort.csv")
    assert len(names) == len({tuple(row[method["method"]] for row in efforts) for method in overall})
    for name, row in zip(names, cells(page, "leaderboard"), strict=True):
        expected = [float(summary["all", name][c]) for c in ("accuracy", "median", "exam", "mrr", "n0", "n5", "n10")]
        for shown, value in zip([row[2], *row[4:10]], expected, strict=True):
            assert float(shown) == pytest.approx(value, abs=0.5001 * 10 ** -len(shown.partition(".")[2]))
        low, high = map(float, row[3].split(" – "))
        assert low <= expected[0] <= high
    assert find(page, "#winner")[0].text.startswith(min(overall, key=lambda row: float(row["accuracy"]))["method"])
    for n, row in enumerate(cells(page, "best-n")):
        assert row[2] == f"{max(float(method[f'n{n}']) for method in overall):.1f}%"
    picked = [heading.text for heading in find(page, "#by-faults th")[2:]]
    for faults, _, *values in cells(page, "by-faults"):
        expected = [float(summary[f"faults={faults}", name]["accuracy"]) for name in picked]
        assert list(map(float, values)) == pytest.approx(expected, abs=0.0051)
    tips = [tip.get_attribute("textContent") for tip in find(page, "#method-plot title")]
    assert f"cl: {float(summary['all', 'cl']['n3']):.2f}% within 3" in tips


def test_sorting_searching_picking_and_saving(visit, example_results, tmp_path):
    page = visit(example_results / "report.html")
    for falling in (True, False):
        next(button for button in find(page, "#leaderboard th button") if button.text == "MRR").click()
        shown = [float(row[6]) for row in cells(page, "leaderboard")]
        assert shown == sorted(shown, reverse=falling)
    find(page, "#search")[0].send_keys("Zoltar")
    assert ["zoltar" in row[1] for row in cells(page, "leaderboard")] == [True]

    before = len(find(page, "#method-plot .series"))
    choose(page, "add-method", "gp05")
    assert len(find(page, "#method-plot .series")) == before + 1
    find(page, "#picked button")[0].click()
    assert len(find(page, "#method-plot .series")) == before
    assert len(find(page, "#fault-plot .series")) == 4

    choose(page, "first", "constant")
    gaps = {
        row["version"]: abs(float(row["constant"]) - float(row["cl"]))
        for row in rows_of(example_results / "effort.csv")
    }
    assert gaps[cells(page, "differences")[0][0]] == max(gaps.values())

    page.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)})
    find(page, "#save-methods")[0].click()
    saved = tmp_path / "cactus-methods.svg"
    for _ in range(100):
        if not saved.exists() or not saved.stat().st_size:
            time.sleep(0.1)
    series = [group for group in ElementTree.parse(saved).iter() if group.get("class") == "series"]
    assert len({(group[0].get("stroke-dasharray"), group[1].get("d")) for group in series}) == before
    assert "var(" not in saved.read_text()


def test_names_stay_text_in_the_page_and_in_latex(visit):
    project, method = "<img src=x onerror=alert(1)>", "</script><b>{a}_%"
    WRITERS["csv"](MINMAX, Path("c", project, "1"))
    WRITERS["csv"](MINMAX, Path("c", project, "2")).with_suffix(".faults").unlink()
    doric("eval", "c", "-m", "cl", "--formula", f"{method}=-ef", "-o", "out")
    assert "too small" in doric("report", "out").stderr
    page = visit(Path("out/report.html"))
    assert not find(page, "img, b")
    assert cells(page, "benchmark")[0] == [project, "1 of 2", "3.00", "3.00", "2.00", "1.00"]
    assert cells(page, "left-out")[0][:2] == [f"{project}/2", "no-faults-given"]
    assert cells(page, "podium")[1] == ["2", method, "2.00"]
    assert (
        r"\textless{}/script\textgreater{}\textless{}b\textgreater{}\{a\}\_\% & 2.00"
        in Path("out/table.tex").read_text()
    )


def test_a_run_too_large_for_every_pair_still_shows_differences(visit):
    doric("generate", "--versions", 4000, "--units", 40, "--tests", 30, "-o", "p.doric", program="doric-bench")
    doric("eval", "p.doric", "-o", "out")
    doric("report", "out", "--against", "DStar")
    page = visit(Path("out/report.html"))
    assert not find(page, "#second")[0].is_enabled()
    largest = max(abs(float(row["ochiai"]) - float(row["d2"])) for row in rows_of(Path("out/effort.csv")))
    assert abs(float(cells(page, "differences")[0][3])) == pytest.approx(largest, abs=0.005)


@pytest.mark.parametrize("file", ["run.json", "versions.csv", "effort.csv", "summary.csv"])
@pytest.mark.parametrize("damage", ["missing", "cut", "last row lost", "garbled"])
def test_a_damaged_folder_gets_a_clear_error(file, damage, example_results):
    shutil.copytree(example_results, "out")
    path = Path("out", file)
    text = path.read_text()
    damaged = {
        "cut": text[:-3],
        "last row lost": text[: text.rindex("\n", 0, -1) + 1],
        "garbled": re.sub(r"\d", "x", text),
    }
    path.unlink()
    if damage in damaged:
        path.write_text(damaged[damage])
    assert file in doric("report", "out", status=2).stderr


@pytest.mark.parametrize(("model", "plot"), [("linear", "The model's weights"), ("formula", "Fitness by generation")])
def test_the_page_of_a_learned_model_shows_it_with_the_studies(visit, model, plot):
    options = [f"--model={model}", "--generations=5", "--folds=3", "--repeats=3"]
    doric("learn", EXAMPLES, "-m", "ochiai,cl", *options, "-o", "out")
    doric("report", "out")
    page = visit(Path("out/report.html"))
    drawn = [svg.get_attribute("aria-label") for svg in find(page, "svg.diagram") if svg.size["height"] > 50]
    assert drawn == [plot, "Spread over the repeats", "Critical-difference diagram"]
    assert find(page, "#model")[0].text == Path("out/model.txt").read_text().splitlines()[-1]
    assert {row[0] for row in cells(page, "hardest")[1:]} == {"learned", "ochiai", "cl"}
    spread = {row["method"]: f"{float(row['deviation']):.2f}" for row in rows_of(Path("out/spread.csv"))}
    assert {row[0]: row[2] for row in cells(page, "spread")[1:]} == spread
