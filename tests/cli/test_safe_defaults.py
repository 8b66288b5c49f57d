"""No wrong, mixed or lost result under the default settings."""

import gzip
import json
import os
import shutil
import sqlite3
import tarfile
import zipfile
from pathlib import Path

import pytest
from program import EXAMPLES, FIXTURES, csv_bytes, doric, ranked, rows_of, statuses
from versions import write

TRACE = 'Traceback (most recent call last):\n  File "b.py", line 9, in g\nValueError'


def version(path, mark=" | 0", row="0 1 1 1 2 1"):
    """Three lines that the failing test runs, of which the last is the fault."""
    units = ["a.py:f:1", "a.py:f:2", f"b.py:g:9{mark}"]
    return write(Path(path), ["#tests", "t FAILED", "ok PASSED", "#uuts", *units, "#matrix", row, ""])


def report(path, trace=TRACE):
    cases = f'<testcase name="t"><failure>{trace}</failure></testcase><testcase name="ok"/>'
    return write(Path(path), [f"<testsuite>{cases}</testsuite>"])


def record(*arguments, status=0):
    doric("eval", *arguments, "-o", "out", status=status)
    return json.loads(Path("out/run.json").read_text())


def pack_tar(name, *paths, mode="w"):
    with tarfile.open(name, mode, format=tarfile.USTAR_FORMAT) as archive:
        for path in paths:
            archive.add(path)
    return Path(name)


@pytest.mark.parametrize("name", ["v1", "1", "mut1", "x1y2z3"])
@pytest.mark.parametrize(("folder", "options"), [("c", []), ("truth", ["--faults", "truth"])])
def test_a_bare_id_matches_only_within_its_project(name, folder, options):
    for project in ("Lang", "Math"):
        version(f"c/{project}/{name}.tcm", mark="")
    write(Path(folder, "Lang", f"{name}.faults"), ["a.py:1"])
    assert statuses("c", *options) == {f"Lang/{name}": "ok", f"Math/{name}": "no-faults-given"}
    if options:
        assert "nothing for any version" in doric("eval", "c/Math", *options, status=2).stderr


def test_a_bare_id_with_no_project_serves_only_where_it_is_not_shared():
    for name in ("Lang/v1", "Math/v1", "Math/v2"):
        version(f"c/{name}.tcm", mark="")
    Path("f.json").write_text('{"v1": ["a.py:1"], "v2": ["a.py:1"]}')
    assert list(statuses("c", "--faults", "f.json").values()) == ["no-faults-given", "no-faults-given", "ok"]


def test_outcomes_of_another_project_are_not_taken():
    for project in ("Lang", "Math"):
        version(f"c/{project}/v1.tcm")
    report("logs/Lang/v1.xml")
    assert statuses("c", "--outcomes", "logs", status=1) == {"Lang/v1": "ok", "Math/v1": "unreadable"}


@pytest.mark.parametrize("packed", [False, True])
def test_given_faults_are_the_only_source(packed):
    version("p/1.tcm")
    version("p/2.tcm")
    doric("pack", "p", "-o", "p.doric")
    corpus = "p.doric" if packed else "p"
    write(Path("truth/1.txt"), ["a.py:1"])
    assert statuses(corpus, "--faults", "truth/{id}.txt") == {"p/1": "ok", "p/2": "no-faults-given"}
    Path("empty").mkdir()
    Path("other.json").write_text('{"other-1": ["a.py:1"]}')
    for faults in ("truht/{id}.txt", "empty", "other.json"):
        assert "nothing for any version" in doric("eval", corpus, "--faults", faults, status=2).stderr


def test_one_version_is_ranked_by_clues_and_eval_names_the_better_methods():
    path = version("p/1.tcm")
    assert ranked(path) == ranked(path, "-m", "clues") != ranked(path, "-m", "cl")
    assert "Ranked by clues" in doric("rank", path).stderr
    assert "Ranked by clues" in doric("inspect", path, input="q").stderr
    assert "-m all" in doric("eval", path).stderr and "-m all" not in doric("eval", path, "-m", "cl").stderr
    said = [name for name in ("clues", "blend", "posterior") if "probably" in doric("rank", path, "-m", name).stderr]
    assert said == ["posterior"]


@pytest.mark.parametrize("name", ["1/coverage", "1"])
def test_the_line_that_throws_counts_on_every_path(name):
    version(f"p/{name}.tcm", row="0 1 1 1")
    report("p/1/junit.xml" if "/" in name else "p/1.xml")
    doric("pack", "p", "-o", "p.doric")
    doric("pack", "p", "--no-cover-frames", "-o", "bare.doric")
    for corpus in ("p", "p.doric", pack_tar("p.tar", "p")):
        assert statuses(corpus) == {"p/1": "ok"}
    assert statuses("p", "--no-cover-frames", status=2) == statuses("bare.doric", status=2)
    assert rows_of(Path("statuses/versions.csv"))[0]["status"] == "fault-not-executed"
    assert "pack again" in doric("eval", "p.doric", "--no-cover-frames", status=2).stderr


def test_a_trace_inside_a_tcm_file_counts():
    path = version("p/1.tcm", row="0 1 1 1")
    path.write_text(path.read_text().replace("t FAILED", 't FAILED File "b.py", line 9, in g'))
    assert statuses("p") == statuses(pack_tar("p.tar", "p")) == {"p/1": "ok"}


@pytest.mark.parametrize("smoothing", [0, 0.1, 0.5, 1 / 3])
def test_a_condition_sees_the_raw_counts(smoothing):
    formula = "x=if(nf == 0, 100, 0) + if(ef == 1, 10, 0) + if(N == 2, 1000, 0) + if(F + P < 2.05, ef, 0)"
    rows = ranked(version("p/1.tcm"), "--formula", formula, "--smoothing", smoothing)
    assert float(rows[0]["score"]) == pytest.approx(1111 + smoothing)


def test_scores_give_the_order_of_cl_u():
    path = EXAMPLES / "mixed" / "4-faults-01.tcm"
    rows = rows_of(doric("scores", path, "-m", "cl-u", "--update-bound", 5))
    by_score = [row["unit"] for row in sorted(rows, key=lambda row: -float(row["cl-u"]))]
    assert by_score == [row["unit"] for row in ranked(path, "-m", "cl-u", "--update-bound", 5)]


def test_history_knows_aliases():
    doric("eval", version("p/1.tcm"), "-m", "d2", "-o", "night")
    assert rows_of(doric("history", "night", "-m", "dstar", "--format", "csv"))[0]["method"] == "d2"


def test_lifting_is_advised_only_for_methods():
    write(Path("p/1.faults"), ["a.py:5"])
    path = version("p/1.tcm", mark="")
    assert "--lift-faults" not in doric("rank", path).stderr
    path.write_text(path.read_text().replace("f:2", "h:20"))
    assert "--lift-faults" in doric("rank", path).stderr


def test_a_formula_cannot_shadow_a_method():
    assert "is taken" in doric("eval", version("p/1.tcm"), "--formula", "clues=ef", status=2).stderr


@pytest.mark.parametrize(
    "command",
    [
        "scores p.doric -o p.doric",
        "scores p -o p/1.tcm",
        "scores p --ranking r=r/{id}.txt -o link",
        "pack p.doric --level file -o p.doric",
        "history out -o out/effort.csv",
        "rank p/1.tcm --source src --html p/1.tcm",
        "rank p/1.tcm --source src --html src/a.py",
        "merge out -o out",
    ],
)
def test_an_output_is_never_an_input(command):
    version("p/1.tcm")
    write(Path("src/a.py"), ["x", "y"])
    Path("link").symlink_to(write(Path("r/1.txt"), ["a.py:1"]))
    doric("pack", "p", "-o", "p.doric")
    doric("eval", "p", "-m", "cl", "--shard", "0/1", "-o", "out")
    before = {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}
    assert "input of the command" in doric(*command.split(), status=2).stderr
    assert {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()} == before


def test_an_output_beside_the_inputs_is_replaced_with_its_mode():
    version("p/1.tcm")
    for command in (["scores", "p", "-o", "p/scores.csv"], ["pack", "p", "--update", "-o", "p/p.doric"]):
        doric(*command)
        Path(command[-1]).chmod(0o600)
        version("p/1.tcm", row="2 1")
        doric(*command)
        assert Path(command[-1]).stat().st_mode & 0o777 == 0o600


def test_a_pack_records_its_options_and_refuses_what_it_cannot_give():
    version("p/1.tcm")
    doric("pack", "p", "--level", "method", "--exclude-tests", "zz", "-o", "m.doric")
    doric("pack", "m.doric", "-o", "again.doric")
    for pack in ("m.doric", "again.doric"):
        settings = record(pack, "-m", "cl")["settings"]
        assert [settings[name] for name in ("level", "aggregate", "exclude_tests")] == ["method", "join", "zz"]
    for options in (["--level=line"], ["--level=method"], ["--level=file", "--aggregate=max"]):
        assert "joined its lines" in doric("eval", "m.doric", *options, status=2).stderr
    assert record("m.doric", "--level=file", "--aggregate=join")["settings"]["level"] == "file"
    assert "one --level" in doric("eval", "m.doric", version("q/1.tcm"), status=2).stderr


def test_the_fingerprint_covers_traces_where_a_method_reads_them():
    def fingerprints():
        return [record("p", "-m", method)["fingerprint"] for method in ("cl", "clues")]

    version("p/1/coverage.tcm")
    plain, bare = fingerprints()
    report("p/1/junit.xml")
    first = fingerprints()
    report("p/1/junit.xml", TRACE.replace('"b.py", line 9', '"a.py", line 1'))
    second = fingerprints()
    assert plain == bare == first[0] == second[0] and len({plain, first[1], second[1]}) == 3


def test_a_plain_run_keeps_the_fingerprint_of_release_1_3():
    stored = json.loads((FIXTURES / "results-1-effort/run.json").read_text())
    assert record(FIXTURES / "format-4.doric")["fingerprint"] == stored["fingerprint"]


@pytest.mark.parametrize(
    ("options", "changed", "text"),
    [
        (["p", "-m", "cl", "--ranking", "r=r/{id}.txt"], "r/1.txt", "a.py:2\nb.py:9"),
        (["p", "-m", "clues", "--source", "src"], "src/a.py", "longer\nlines"),
        (["--protocol=top-k", "--faults=f.json", "--ranking=r=r/{id}.txt"], "f.json", '{"p-1": [], "p-2": ["a.py:1"]}'),
    ],
)
def test_merge_refuses_shards_whose_other_inputs_changed(options, changed, text):
    for number in (1, 2):
        version(f"p/{number}.tcm")
        write(Path(f"r/{number}.txt"), ["a.py:1"])
    write(Path("src/a.py"), ["x", "y"])
    Path("f.json").write_text('{"p-1": ["a.py:1"], "p-2": ["a.py:1"]}')
    for shard in (0, 1):
        doric("eval", *options, "--shard", f"{shard}/2", "-o", f"s{shard}")
    doric("merge", "s0", "s1", "-o", "merged")
    Path(changed).write_text(text)
    doric("eval", *options, "--shard", "1/2", "-o", "s1")
    assert "changed in between" in doric("merge", "s0", "s1", "-o", "merged", status=2).stderr


@pytest.mark.parametrize("name", ["versions.csv", "effort.csv", "ties.csv", "summary.csv"])
def test_every_reader_of_a_folder_notices_a_changed_digit(name):
    doric("eval", version("p/1.tcm"), "-m", "cl", "--shard", "0/1", "-o", "good")
    path = shutil.copytree(Path("good"), Path("bad")) / name
    head, _, tail = path.read_text().rpartition("1")
    path.write_text(f"{head}0{tail}")
    for command in (["report", "bad"], ["compare", "good", "bad"], ["merge", "bad", "-o", "m"]):
        assert name in doric(*command, status=2).stderr
    assert "left out" in doric("history", "good", "bad", status=1).stderr


def test_a_result_file_of_zeros_is_replaced():
    doric("eval", version("p/1.tcm"), "-o", "out")
    before = csv_bytes(Path("out"))
    Path("out/effort.csv").write_bytes(bytes(40))
    doric("eval", "p", "-o", "out")
    assert csv_bytes(Path("out")) == before


def test_a_broken_report_is_named():
    version("p/1/coverage.tcm")
    os.truncate(report("p/1/junit.xml"), 60)
    for command in (["eval", "p", "-m", "clues"], ["pack", "p", "-o", "p.doric"], ["eval", "p.doric"]):
        assert "stack traces are lost, in p/1: p/1/junit.xml" in doric(*command).stderr


def test_a_tar_that_is_cut_between_members_is_reported():
    os.truncate(pack_tar("c.tar", *(version(f"p/{number}.tcm") for number in range(1, 5))), 2048)
    assert sorted(statuses("c.tar", status=1).values()) == ["ok", "ok", "unreadable"]


@pytest.mark.parametrize("compression", ["", "gz", "xz", "bz2"])
def test_concatenated_archives_are_read_to_the_end(compression):
    parts = [pack_tar("part", version(f"p/{number}.tcm"), mode=f"w:{compression}").read_bytes() for number in (1, 2)]
    whole = Path(f"c.tar.{compression}".rstrip("."))
    whole.write_bytes(b"".join(parts))
    assert statuses(whole) == {"p/1": "ok", "p/2": "ok"}


def test_concatenated_zip_files_are_refused():
    for number in (1, 2):
        with zipfile.ZipFile(f"{number}.zip", "w") as archive:
            archive.write(version(f"p/{number}.tcm"))
    Path("c.zip").write_bytes(Path("1.zip").read_bytes() + Path("2.zip").read_bytes())
    assert "several zip files" in doric("eval", "c.zip", status=2).stderr


def test_a_ranking_may_be_a_pipe_but_not_missing():
    version("p/1.tcm")
    piped = doric("eval", "p", "-m", "user", "--ranking", "r=/dev/stdin", "--format=csv", input="b.py:9\n")
    assert rows_of(piped)[0]["accuracy"] == "0"
    assert "nope.txt" in doric("eval", "p", "--ranking", "r=nope.txt", status=2).stderr


def test_the_largest_integer_is_a_miss():
    write(Path("r.csv"), ["version,unit,rank", f"p-1,a.B.f(),{2**63 - 1}", "p-2,a.B.f(),1"])
    doric("eval", "--protocol=top-k", "--ranks=x=r.csv", "-o", "out")
    doric("report", "out")
    assert [row["rank"] for row in rows_of(Path("out/ranks.csv"))] == ["", "1"]


def test_a_versions_name_cannot_lead_out_of_a_pattern():
    write(Path("secret/a.py"), ["SECRET"])
    Path("src").mkdir()
    assert "lead out" in doric("rank", version("p/...tcm"), "--source", "src/{id}", "--format=text", status=2).stderr


def test_users_text_stays_text():
    path = version("p/a;=1+1.tcm")
    path.write_text(path.read_text().replace("a.py:f:1", "::error::boom").replace("a.py:f:2", "\x9b2J\u202ex"))
    write(Path("src/b.py"), [*[""] * 8, "var a=1;" * 10000])
    assert not any(line.startswith("::") for line in doric("rank", path, "--format=gnu").stdout.splitlines())
    text = doric("rank", path, "--format=json").stdout
    assert text.isascii() and "\x9b2J\u202ex" in [row["unit"] for row in json.loads(text)]
    assert 400 < len(doric("rank", path, "--source=src", "--format=markdown").stdout) < 2000
    doric("eval", path, "-m", "cl", "-o", "out")
    assert '"p/a;=1+1",' in Path("out/effort.csv").read_text()


def test_long_lists_and_names_meet_a_limit():
    version("p/1.tcm")
    Path("list.txt.gz").write_bytes(gzip.compress(b"u:1\n" * 2**20) * 4)
    assert "list.txt.gz:1000001: past the limit" in doric("rank", "p", "--faults", "list.txt.gz", status=2).stderr
    names = gzip.compress(b"u" * 2**20 + b"\n") * 257
    Path("big.tcm.gz").write_bytes(gzip.compress(b"#tests\na FAILED\n#uuts\n") + names)
    assert "big.tcm.gz: the names of one version are past" in doric("rank", "big.tcm.gz", status=2).stderr


def coverage_database(schema, journal):
    """The tables are those of coverage.py's documented schema."""
    Path("p/1").mkdir(parents=True)
    write(Path("p/1/failing_tests"), ["t"])
    database = sqlite3.connect("p/1/.coverage")
    database.executescript(f"""
        pragma journal_mode = {journal};
        create table coverage_schema (version); insert into coverage_schema values ({schema});
        create table file (id, path); insert into file values (1, 'a.py');
        create table context (id, context); insert into context values (1, 't|run'), (2, 'ok|run');
        create table line_bits (file_id, context_id, numbits);
        insert into line_bits values (1, 1, x'06'), (1, 2, x'02');
        create table arc (file_id, context_id, fromno, tono);""")
    return database


@pytest.mark.parametrize("is_open", [False, True])
def test_a_coverage_database_may_be_in_wal_mode(is_open):
    database = coverage_database(7, "wal")
    if not is_open:
        database.close()
    assert [(row["unit"], row["ep"]) for row in ranked("p/1", "-m", "cl")] == [("a.py:2", "0"), ("a.py:1", "1")]


def test_a_coverage_database_of_another_schema_is_refused():
    coverage_database(8, "delete").close()
    assert "schema has version 8" in doric("rank", "p/1/.coverage", status=2).stderr


def test_pythons_json_may_hold_a_lone_surrogate():
    contexts = {"1": ["t|run", "x\udcff|run", "x\udcfe|run", "\U0001f600|run"]}
    text = json.dumps(
        {"meta": {}, "files": {"a.py": {"executed_lines": [1], "missing_lines": [], "contexts": contexts}}}
    )
    write(Path("p/1/coverage.json"), [text])
    write(Path("p/1/failing_tests"), ["t"])
    assert ranked("p/1")[0]["ep"] == "3"
