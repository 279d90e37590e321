"""`colgen`, `generate` and `pricing`, and what they leave in the store."""

import csv
import io
import json
import shutil
import signal
from pathlib import Path

import duckdb
import processes
import pytest
from commands import explorer, parsed
from repository import ROOT

import explorer as library
from explorer import StoreError, colgen
from explorer.colgen.loop import Generation
from explorer.colgen.running import run
from explorer.colgen.settings import Settings
from explorer.model.master.problem import rows_of
from explorer.store.reading import query

DB = "explorer.duckdb"


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    """Runs 1 to 3 are LPs of one problem, 4 goes on to a dive and a MIP, 5 is infeasible, 6 is optimal."""
    folder = tmp_path_factory.mktemp("colgen")
    shifts = shutil.copy(ROOT / "fixtures" / "shifts.json", folder)
    (folder / "short.json").write_text(Path(shifts).read_text().replace("[0, 2]", "[0, 1]"))
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        explorer("generate vehicles --tasks 24 --window 200 --seed 5 -o vehicles.json")
        for pricing in ("apd", "apd-nd", "apd-nd --pricing 'adbs-d from=5 max-iterations=2'"):
            explorer(f"colgen vehicles.json --lp-only --pricing {pricing}")
        for line in ("vehicles.json --branch-time 0", "short.json", "shifts.json"):
            explorer(f"colgen {line}")
    return folder


@pytest.fixture(autouse=True)
def six_runs(prepared, tmp_path, monkeypatch):
    shutil.copytree(prepared, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def rows(sql):
    return query(DB, sql).rows


def test_colgen_prints_what_the_manual_says_and_show_prints_it_later():
    printed = explorer("colgen shifts.json --no-store").stdout
    assert printed.rpartition("proved")[0] in (ROOT / "docs" / "colgen.md").read_text("utf-8")
    solved, shown = parsed("colgen shifts.json"), parsed("show 7")
    assert solved.items() >= {"run": 7, "status": "optimal", "objective": 30, "lp_objective": 30}.items()
    assert shown.items() >= solved.items() and len(shown["history"]) == solved["iterations"]
    assert solved["schedules"][1]["resources"] == [{"time": 0}, {"time": 3}, {"time": 7}, {"time": 7}]
    assert "b > c" in explorer("show 7").stdout
    lines = list(csv.DictReader(io.StringIO(explorer("colgen shifts.json --csv --no-store").stdout)))
    assert [json.loads(line["tasks"]) for line in lines] == [["a"], ["b", "c"], ["d"]]


def test_the_verdict_says_what_is_proved():
    assert "not proved optimal; no lower bound" in explorer("show 2").stdout
    assert "% above the optimum" in explorer("show 4").stdout
    assert "infeasible: no solution exists; the nearest falls short on task" in explorer("show 5").stdout
    assert (
        "unknown: no solution was found (stopped by --time-limit)"
        in explorer("colgen shifts.json --time-limit 0").stdout
    )


def test_the_store_holds_every_iteration():
    generation, history = Generation(colgen.read("shifts.json"), Settings()), []
    number = run(generation, DB, history.append).run
    assert rows(
        f"SELECT objective, columns, labels FROM colgen_iterations WHERE run = {number} ORDER BY iteration"
    ) == [(step.objective, len(step.columns), sum(each.labels for each in step.networks)) for step in history]
    duals = query(DB, f"FROM colgen_duals WHERE run = {number} AND iteration = 1").dicts()
    assert {(row["kind"], row["name"]): row["dual"] for row in duals} == dict(
        zip(rows_of(generation.problem).names, history[1].duals.tolist(), strict=True)
    )
    assert rows(f"SELECT tasks, path FROM colgen_columns WHERE run = {number} AND cost = 9") == [
        (["d"], ["out", "late", "in"])
    ]


def test_a_pricing_problem_of_each_phase_is_rebuilt():
    phases = rows(
        "SELECT DISTINCT ON (phase, network) phase, run, iteration, network, p.reduced_cost"
        " FROM colgen_pricings p JOIN colgen_iterations USING (run, iteration)"
        " WHERE run IN (4, 5) AND pricing = 'exact' ORDER BY iteration"
    )
    assert {row[0] for row in phases} == {"lp", "feasibility"}
    ((number, dive),) = rows("SELECT run, iteration FROM colgen_iterations WHERE phase = 'dive' LIMIT 1")
    assert library.solve(colgen.pricing_instance(DB, number, dive), "apd").status == "optimal"
    for _, number, iteration, network, least in phases:
        assert library.solve(colgen.pricing_instance(DB, number, iteration, network), "apd").cost == least


def test_pricing_stores_a_run_that_can_be_proved_and_replayed():
    ((least,),) = rows("SELECT reduced_cost FROM colgen_iterations WHERE run = 3 AND iteration = 6")
    again = parsed("pricing 3 --iteration 6")
    assert (again["algorithm"], again["cost"]) == ("adbs-d", least)
    exact = parsed("pricing 3 --iteration 6 -a adbs")
    assert library.open(DB).check(exact["run"]).proved
    explorer(f"replay {exact['run']} --verify")
    explorer("pricing 3 --iteration 6 -o network.json")
    assert parsed("solve network.json")["cost"] == exact["cost"]
    assert "it has 0 to" in explorer("pricing 3 --iteration 999", 2).stderr
    assert "known: depot 1, depot 2" in explorer("pricing 3 --network 'depot 3'", 2).stderr
    assert "not one of column generation" in explorer(f"pricing {exact['run']}", 2).stderr


def test_compare_prints_the_thesis_s_table():
    with duckdb.connect(DB) as connection:
        connection.execute(
            "UPDATE _colgen_pricings SET cpu_seconds = (iteration = 0)::INT * [9, 1, 3, 5][run] WHERE run < 5"
        )
    exact, plain, between = (
        value for (value,) in rows("SELECT lp_objective FROM colgen_runs WHERE run < 4 ORDER BY run")
    )
    table = parsed("compare 1 2 3 4")
    assert [row["t_percent"] for row in table] == [100, 0, 25, 50]
    assert [row["am_percent"] for row in table] == [
        100,
        0,
        round(100 * (plain - between) / (plain - exact), 1),
        100,
    ]
    alone = explorer("compare 5 6")
    assert "--pricing apd-nd" in alone.stderr


@pytest.mark.parametrize(
    ("number", "damage", "checks"),
    [
        (4, "UPDATE _colgen_columns SET arcs = list_reverse(arcs) WHERE column_id = 0", "columns"),
        (4, "UPDATE _colgen_columns SET reduced_cost = reduced_cost - 1 WHERE column_id = 0", "columns"),
        (
            4,
            "DELETE FROM _colgen_schedules WHERE solution = 'integer' AND schedule = 1",
            "integrity schedules",
        ),
        (4, "UPDATE _colgen_runs SET objective = objective - 1", "schedules status"),
        (4, "UPDATE _runs SET status = 'optimal'", "duals status"),
        (4, "UPDATE _runs SET lower_bound = lower_bound + 1", "duals"),
        (2, "UPDATE _colgen_runs SET lp_status = 'optimal'", "duals status"),
        (6, "UPDATE _runs SET status = 'infeasible'", "duals status"),
    ],
)
@pytest.mark.slow
def test_check_finds_damage(number, damage, checks):
    with duckdb.connect(DB) as connection:
        connection.execute(damage)
    failed = [each.name for each in library.open(DB).check(number).findings if each.outcome == "failed"]
    assert failed == checks.split()


@pytest.mark.slow
def test_sound_runs_pass_check_and_are_deleted_whole():
    explorer("check --all")
    explorer("delete 1 2 3 5 6")
    assert rows("SELECT count(*) FROM _instances") == [(2,)]
    assert rows("SELECT DISTINCT run FROM _colgen_duals") == [(4,)]
    explorer("pricing 4")


def test_bad_input_leaves_the_database_as_it_was():
    text = Path("shifts.json").read_text()
    Path("lost.json").write_text(text.replace('["a", ', '["z", "a", '))
    assert "lost.json: no network can cover task 'z'" in explorer("colgen lost.json", 2).stderr
    loop = '{"tail": "late", "head": "late", "cost": 0}, {"tail": "late", "head": "in"'
    Path("endless.json").write_text(text.replace('{"tail": "late", "head": "in"', loop))
    assert "lowers the cost for ever" in explorer("colgen endless.json", 2).stderr
    assert rows("SELECT max(run), count(*) FROM runs") == [(6, 6)]


def test_the_answer_survives_a_store_that_fails():
    with pytest.raises(StoreError) as error:
        colgen.solve(colgen.read("shifts.json"), store="shifts.json/runs.duckdb")
    assert error.value.result.objective == 30


def test_names_stay_text():
    Path("odd.json").write_text(
        Path("shifts.json").read_text().replace("north", "=x'\\u001b[2J").replace('"a"', '"a\'\\u001b"')
    )
    assert "\x1b" not in explorer("colgen odd.json").stdout + explorer("show 7").stdout
    assert ",'=x'" in explorer("colgen odd.json --csv --no-store").stdout
    assert colgen.pricing_instance(DB, 7, 0, "=x'\x1b[2J").resources == ("time",)


def test_generate_writes_one_pricing_network():
    for kind in ("vehicles", "pairing"):
        explorer(f"generate {kind} --tasks 40 --network -o network.json")
        assert parsed("solve network.json --no-store")["cost"] < 0
    assert "does not apply" in explorer("generate pairing --depots 2", 2).stderr
    assert "would replace" in explorer(f"generate pairing -o {DB}", 2).stderr


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs POSIX signals")
def test_ctrl_c_keeps_what_was_stored():
    explorer("generate vehicles --tasks 300 -o large.json")
    with processes.started("colgen", "large.json", "--json", "--columns", 3) as process:
        processes.wait_for(lambda: processes.holds(DB, "FROM runs WHERE run = 7 AND iterations > 1"))
        process.send_signal(signal.SIGINT)
        code, out, _ = processes.ended(process)
    answer = json.loads(out)
    assert (code, answer["stopped_by"]) == (0, "interrupt")
    assert rows("SELECT count(*) FROM colgen_iterations WHERE run = 7") == [(answer["iterations"],)]


def test_a_closed_arc_is_as_good_as_none(tmp_path):
    problem = json.loads((ROOT / "fixtures/shifts.json").read_text())
    best = colgen.solve(colgen.read(ROOT / "fixtures/shifts.json"))
    arcs = next(each for each in problem["networks"] if each["name"] == best.schedules[0].network)["arcs"]
    arcs[at := best.schedules[0].arcs[1]]["cost"] = "inf"
    closed = colgen.solve(colgen.read(io.StringIO(json.dumps(problem))), store=tmp_path / "db")
    del arcs[at]
    assert closed.objective == colgen.solve(colgen.read(io.StringIO(json.dumps(problem)))).objective
    assert closed.objective > best.objective and library.open(tmp_path / "db").check(1).passed
