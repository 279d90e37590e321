"""Small files of each format, as text."""

import json

RICH = {
    "name": "rich",
    "resources": ["time", "load"],
    "source": "Montréal",
    "sink": 9,
    "elementary": True,
    "at_least": {"load": 0.5},
    "windows": {"load": [0, 100]},
    "nodes": [{"id": "Montréal"}, {"id": "007", "windows": {"time": [5, 20.000001]}}, {"id": 9}],
    "arcs": [
        {"tail": "Montréal", "head": "007", "cost": -3.5, "use": {"time": 0.1, "load": 10}},
        {"tail": "007", "head": 9, "cost": 1, "use": {"time": {"points": [[0, 10], [60, 95]]}}},
        {"tail": "007", "head": 9, "cost": 2, "use": {"time": {"reset": 3}}},
        {"tail": "Montréal", "head": 9, "cost": 7},
    ],
}
TEXT = json.dumps(RICH, ensure_ascii=False, indent=1)
LINE = json.dumps(RICH)
RCSP = "3 3 1\n0\n10\n1\n2\n4\n1 2 5 1\n2 3 6 1\n1 3 20 0\n"

ARCS = "from,to,cost,time\n007,Montréal,1234.5,510\nMontréal,end,-2,0.25\n007,end,1000,90\n"
NODES = "id,time_min,time_max\n007,0,\nMontréal,510,600\nend,0,\n"
ENDS = {"source": "007", "sink": "end"}
TWIN = {
    "name": "arcs",
    "resources": ["time"],
    **ENDS,
    "nodes": [{"id": "007"}, {"id": "Montréal", "windows": {"time": [510, 600]}}, {"id": "end"}],
    "arcs": [
        {"tail": "007", "head": "Montréal", "cost": 1234.5, "use": {"time": 510}},
        {"tail": "Montréal", "head": "end", "cost": -2, "use": {"time": 0.25}},
        {"tail": "007", "head": "end", "cost": 1000, "use": {"time": 90}},
    ],
}
