"""`solve`, `runs`, `show`, `sql`, `delete`, `db` and `demo`."""

import csv
import io
import json
import shlex
import shutil
from pathlib import Path

import pytest
from commands import explorer, parsed
from repository import ROOT

from explorer.model.options import ALGORITHMS, NAMES, flag

HOSTILE = {
    "resources": ["time"],
    "source": "=1+1",
    "sink": 7,
    "nodes": [{"id": "=1+1"}, {"id": "\x1b[2J[bold]"}, {"id": 7}],
    "arcs": [
        {"tail": "=1+1", "head": "\x1b[2J[bold]", "cost": -1.5, "use": {"time": 0.1}},
        {"tail": "\x1b[2J[bold]", "head": 7, "cost": 1, "use": {"time": 0.2}},
    ],
}


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cli")
    shutil.copy(ROOT / "fixtures" / "teaching.json", folder)
    (folder / "hostile.json").write_text(json.dumps(HOSTILE))
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        explorer("solve teaching.json -a adbs --paths 2")
        explorer("solve hostile.json")
    return folder


@pytest.fixture(autouse=True)
def two_runs(prepared, tmp_path, monkeypatch):
    shutil.copytree(prepared, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def test_solve_prints_what_show_prints_later():
    solved, shown = parsed("solve hostile.json"), parsed("show 3")
    expected = {"run": 3, "status": "optimal", "cost": -0.5, "lower_bound": -0.5, "resources": {"time": 0.3}}
    assert solved.items() >= expected.items() and solved["path"] == ["=1+1", "\x1b[2J[bold]", 7]
    assert shown.items() >= solved.items() and len(shown["history"]) == solved["iterations"]
    lines = explorer("solve teaching.json --paths 2").stdout.splitlines()
    assert set(lines) <= set(explorer("show 4").stdout.splitlines())


def test_a_limit_is_an_answer():
    text = explorer("solve teaching.json -a adbs --max-iterations 1").stdout
    assert text.startswith("feasible: cost") and "(stopped by --max-iterations)" in text
    assert explorer("runs").stdout.splitlines()[-1].endswith("--max-iterations 1")


def test_infeasible_is_an_answer():
    text = explorer("solve hostile.json --limit time=0.25").stdout
    assert text.startswith("infeasible: no path is feasible")
    cause = "cause: the earliest arrival at 7 has time 0.3, against a limit of 0.25\n"
    assert text.endswith(cause) and cause in explorer("show").stdout
    assert parsed("show 3").items() >= {"status": "infeasible", "cost": None, "path": None}.items()


@pytest.mark.parametrize(
    ("line", "named"),
    [("show", "2"), ("check", "2"), ("query bounds", "--run 2"), ("replay", "2"), ("why --arcs 0", "2")],
)
@pytest.mark.slow
def test_the_latest_run_is_the_default(line, named):
    latest = explorer(line)
    assert latest.stdout == explorer(f"{line} {named}").stdout
    assert latest.stderr == "the latest run is 2 (hostile, adbs-l)\n"


def test_a_query_over_all_runs_stays_so_and_an_empty_database_has_no_latest():
    explorer("solve teaching.json")
    assert {row["run"] for row in parsed("query growth")} == {1, 2, 3}
    explorer("delete 1 2 3")
    assert "holds no run" in explorer("show", code=2).stderr


def test_check_lists_what_passed_on_request():
    (verdict,) = explorer("check 2").stdout.splitlines()
    listed = explorer("check 2 --list").stdout
    assert listed.endswith(f"\n{verdict}\n") and f"{listed.count('  passed  ')} checks passed" in verdict


def test_help_groups_the_commands():
    solving, _, rest = explorer("--help").stdout.partition("Look into runs:")
    assert "\n  colgen " in solving and "\n  why " in rest and "..." not in rest


def test_no_store():
    assert parsed("solve teaching.json --no-store --db other.duckdb")["run"] is None
    assert not Path("other.duckdb").exists()


def test_every_option_is_a_flag():
    usage = explorer("solve --help").stdout
    assert [name for name in NAMES if f"{flag(name)} " not in usage] == []


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve missing.json", "missing.json"),
        ("solve cycle.csv --source s --sink t", "cycle.csv: the cycle"),
        (f"solve '{ROOT / 'fixtures' / 'shifts.json'}'", "`explorer colgen`"),
        ("solve teaching.json -a adsb", "did you mean 'adbs'"),
        ("solve teaching.json -a apd --gap 1", "--gap does not apply to apd"),
        ("solve teaching.json -a all --relax nothing", "unknown resource"),
        ("solve teaching.json --time-limit nan", "--time-limit must be"),
        ("solve teaching.json --db hostile.json", "Error: hostile.json: this is not a DuckDB database"),
        ("runs --db missing.duckdb", "no such database"),
        ("delete 1 --db missing.duckdb", "no such database"),
        ("runs --json --csv", "not both"),
        ("show 99999999999999999999", "latest first: 2, 1"),
        ("sql 'SELEC 1'", "syntax error"),
        ("sql 'SELECT cots FROM runs'", "cost"),
        ("sql ''", "no SQL statement"),
        ("slove", "did you mean 'solve'"),
    ],
)
def test_bad_input(line, message):
    Path("cycle.csv").write_text("from,to,cost\ns,a,1\na,b,-2\nb,a,1\nb,t,1\n")
    before = parsed("runs"), sorted(Path().iterdir())
    result = explorer(line, code=2)
    assert message in result.stderr and result.stdout == ""
    assert (parsed("runs"), sorted(Path().iterdir())) == before


@pytest.mark.parametrize(
    "sql",
    [
        "DELETE FROM _runs",
        "CREATE TABLE mine AS SELECT 1",
        "FROM 'hostile.json'",
        "FROM read_text('hostile.json')",
        "COPY runs TO 'out.csv'",
        "COPY runs TO '{db}' (FORMAT csv, USE_TMP_FILE false)",
        "SELECT 1; COPY runs TO '{db}.wal' (FORMAT csv)",
        "EXPLAIN ANALYZE COPY runs TO '{db}.wal' (FORMAT csv)",
        "/* why */ EXPLAIN (ANALYZE) COPY runs TO '{db}.wal' (FORMAT csv)",
        "WITH made AS (COPY runs TO '{db}.wal' (FORMAT csv)) SELECT 1",
        "WITH made AS (COPY runs TO '{db}.wal.recovery' (FORMAT csv)) SELECT 1",
        "WITH made AS (COPY runs TO '{db}.wal.checkpoint' (FORMAT csv)) SELECT 1",
        "EXPORT DATABASE '{db}.tmp/'",
        "EXPLAIN ANALYZE COPY (SELECT 1) TO '{db}.tmp' (use_tmp_file false)",
        "SELECT 'é'; explain (analyze)\u00a0copy/**/(SELECT ';)') TO '{db}.tmp' (use_tmp_file false)",
        "PREPARE later AS COPY runs TO '{db}.tmp' (use_tmp_file false); EXECUTE later",
        "WITH made AS MATERIALIZED (COPY runs TO '{db}.tmp' (use_tmp_file false)) FROM made",
        "FROM json_execute_serialized_sql(json_serialize_sql("
        "'WITH made AS (COPY runs TO ''{db}.tmp'' (use_tmp_file false)) FROM made'))",
        "ATTACH '{db}.tmp' AS mine (READ_WRITE)",
        "ATTACH 'other.duckdb'",
        "SET enable_external_access = true",
    ],
)
def test_sql_changes_nothing_and_reads_no_file(sql):
    before = {file: file.read_bytes() for file in Path().iterdir()}
    explorer(f'sql "{sql.format(db=Path("explorer.duckdb").resolve().as_posix())}"', code=2)
    assert {file: file.read_bytes() for file in Path().iterdir()} == before


@pytest.mark.parametrize(
    "sql",
    [
        "DESCRIBE runs",
        "SUMMARIZE iterations",
        "PIVOT runs ON algorithm",
        "EXPLAIN ANALYZE FROM runs",
        "SELECT run AS copy, 'COPY runs TO x' AS export, (copy) FROM runs -- COPY runs TO 'x'",
    ],
)
def test_sql_that_only_reads(sql):
    assert json.loads(explorer("sql - --json", input=sql).stdout)


def test_json_is_strict_and_loses_nothing():
    sql = "SELECT 'inf'::DOUBLE AS a, ['nan'::DOUBLE] AS a, 999999999999.000001 AS b, DATE '2007-05-01' AS c"
    expected = '{"a": null, "a_1": [null], "b": 999999999999.000001, "c": "2007-05-01"}'
    assert expected in explorer(f'sql "{sql}" --json').stdout
    assert parsed("sql 'FROM runs WHERE false'") == []


def test_names_stay_text():
    table = list(csv.reader(io.StringIO(explorer("sql 'FROM arcs WHERE run = 2 ORDER BY arc' --csv").stdout)))
    assert table[1] == ["2", "0", "'=1+1", "\x1b[2J[bold]", "-1.5", "[0.1]"]
    assert "optimal,1,-0.5,'=1+1,0" in explorer("solve hostile.json --csv").stdout
    for line in ("show 2", "sql 'FROM nodes'"):
        assert "\\x1b[2J[bold]" in explorer(line, color=True).stdout


def test_delete():
    assert explorer("delete 1").stdout == "deleted run 1\n"
    assert [run["run"] for run in parsed("runs")] == [2]


def test_db_upgrade():
    assert "already has schema" in explorer("db upgrade").stdout
    assert "created" in explorer("db upgrade --db new.duckdb").stdout
    assert parsed("runs --db new.duckdb") == []


def test_demo():
    text = explorer("demo").stdout
    assert "upper bound" in text and "optimal: cost" in text and "stored as run 3" in text
    assert "<html" in Path(text.split()[-1]).read_text(encoding="utf-8")


@pytest.mark.parametrize("store", ["--trace summary", "--no-store"])
@pytest.mark.slow
def test_all_variants(store):
    result = explorer(f"solve teaching.json -a all --arcs-per-node 1 --max-iterations 6 {store} --json")
    compared = {row["algorithm"]: row for row in json.loads(result.stdout)}
    assert list(compared) == list(ALGORITHMS[1:]) and "stops after 10 s" in result.stderr
    assert compared["apd"]["cost"] == compared["adbs-l"]["cost"] < compared["apd-nd"]["cost"]
    capped = [run["algorithm"] for run in parsed("runs") if "arcs_per_node" in run["options"]]
    assert capped == ([] if store == "--no-store" else ["adbs", "adbs-i", "adbs-d"])


def test_a_slow_exact_run_suggests_auto():
    duty = shlex.quote(str(ROOT / "fixtures" / "duty.json"))
    assert "-a auto" in explorer(f"solve {duty} --no-store --max-labels 2").stderr
    assert "-a auto" not in explorer(f"solve {duty} --no-store --max-labels 2 -a auto").stderr
    assert "-a auto" not in explorer(f"solve {duty} --no-store").stderr
