"""A database with a run of every sort that a report must show."""

import json
from pathlib import Path

import duckdb
from commands import explorer
from networks import layered, timed
from repository import TEACHING

SCRIPT = "</script><b>"
RESOURCE = "<i>$x^$%{y}&amp;"


def _hostile():
    """The teaching example with a second resource, a cycle worth taking, and names that are markup."""
    network = json.loads(TEACHING.read_text().replace('"garage"', json.dumps(SCRIPT)))
    network |= {"name": "<!--<script>{{ 1 }}", "elementary": True, "windows": {RESOURCE: [0, 6.5]}}
    network["resources"].append(RESOURCE)
    network["arcs"].append({"tail": "hotel", "head": "florist", "cost": -9, "use": {"time": 1}})
    for arc in network["arcs"]:
        arc["use"][RESOURCE] = 0.1 * (12 - abs(arc["cost"]) % 12)
    return network


def _late():
    network = json.loads(TEACHING.read_text())
    network["nodes"][-1]["windows"]["time"] = [0, 3]
    return network


def _plain():
    arcs = [(0, 1, 1), (0, 1, 2), (1, 1, 1), (1, 2, 1), (2, 1, 1), (0, 2, 5), (2, 3, 0)]
    arcs = [dict(zip(("tail", "head", "cost"), arc, strict=True)) for arc in arcs]
    return {"resources": [], "source": 0, "sink": 3, "nodes": [{"id": n} for n in range(4)], "arcs": arcs}


NETWORKS = {
    "hostile.json": _hostile,
    "late.json": _late,
    "plain.json": _plain,
    "layered.json": lambda: timed(layered(4)),
}
COMMANDS = {
    "adbs": "solve teaching.json -a adbs",
    "adbs-l": "solve teaching.json --presplit",
    "apd": "solve teaching.json -a apd",
    "apd-b": "solve teaching.json -a apd-b",
    "ns": "solve teaching.json -a ns --max-iterations 3",
    "hostile": "solve hostile.json",
    "infeasible": "solve late.json -a adbs",
    "no resource": "solve plain.json",
    "summary": "solve teaching.json --trace summary",
    "interrupted": "solve teaching.json -a adbs --max-iterations 2",
    "no iteration": "solve teaching.json --trace summary",
    "damaged": "solve teaching.json -a apd-nd",
    "target": "solve layered.json --lagrangian-steps 8",
    "colgen apd": "colgen vehicles.json --lp-only --pricing apd",
    "colgen apd-nd": "colgen vehicles.json --lp-only --pricing apd-nd",
    "colgen": "colgen vehicles.json --lp-only --pricing adbs-d --max-iterations 6",
}
RUNS = {name: run for run, name in enumerate(COMMANDS, 1)}


def build():
    """explorer.duckdb, in the current folder."""
    Path("teaching.json").write_text(TEACHING.read_text())
    for name, network in NETWORKS.items():
        Path(name).write_text(json.dumps(network()))
    explorer("generate vehicles --tasks 16 --window 180 -o vehicles.json")
    for command in COMMANDS.values():
        explorer(command)
    with duckdb.connect("explorer.duckdb") as connection:
        dead = (RUNS["interrupted"], RUNS["no iteration"])
        connection.execute(f"""
            UPDATE _runs SET status = 'interrupted', stopped_by = NULL, proof = NULL WHERE run IN {dead};
            UPDATE _runs SET iterations = 0, cost = NULL, lower_bound = NULL WHERE run = {dead[1]};
            DELETE FROM _iterations WHERE run = {dead[1]};
            DELETE FROM _paths WHERE run = {dead[1]};
            UPDATE _labels SET cost = cost - 1 WHERE run = {RUNS["damaged"]} AND label = 3;
        """)
        # Times this short are noise, and %T needs apd to be the slower.
        for name, seconds in (("colgen apd-nd", 1), ("colgen", 2), ("colgen apd", 5)):
            rows = f"(SELECT count(*) FROM _colgen_pricings WHERE run = {RUNS[name]})"
            connection.execute(
                f"UPDATE _colgen_pricings SET cpu_seconds = {seconds} / {rows} WHERE run = {RUNS[name]}"
            )
