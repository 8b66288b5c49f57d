import random
import shutil

import pytest
from program import EXAMPLES, MUTANTS, doric
from versions import WRITERS, random_version


@pytest.fixture(autouse=True)
def work_in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def corpus(tmp_path):
    """Two versions in each format."""
    rng = random.Random(7)
    for name, writer in WRITERS.items():
        for number in ("1", "2"):
            writer(random_version(rng, 20, 9), tmp_path / "corpus" / name / number)
    return tmp_path / "corpus"


@pytest.fixture(scope="session")
def example_results(tmp_path_factory):
    out = tmp_path_factory.mktemp("examples") / "out"
    doric("eval", EXAMPLES, "-o", out)
    doric("report", out)
    return out


@pytest.fixture(scope="session")
def mutants(tmp_path_factory):
    pack = tmp_path_factory.mktemp("mutants") / "mutants.doric"
    doric("pack", MUTANTS, "-o", pack)
    return pack


@pytest.fixture(scope="session")
def browser():
    webdriver = pytest.importorskip("selenium.webdriver")
    if not shutil.which("chromedriver"):
        pytest.skip("Chromium and its driver are not installed")
    options = webdriver.ChromeOptions()
    for flag in (
        "headless=new",
        "no-sandbox",
        "disable-dev-shm-usage",
        "window-size=1280,900",
        "no-proxy-server",
        "disable-background-networking",
        "host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    driver = webdriver.Chrome(service=webdriver.chrome.service.Service(shutil.which("chromedriver")), options=options)
    yield driver
    driver.quit()
