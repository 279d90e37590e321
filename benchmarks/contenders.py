"""Time one solver on one saved network, in a process of its own: a peer may hang or abort.

python contenders.py SOLVER NETWORK.npz REPEATS SECONDS prints a line of JSON per repeat.
"""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

Network = dict[str, Any]
Solve = Callable[[], float | str]

_FORWARD = {"search": "forward", "autoconfig": 0, "use_visited": 0, "compare_unreachables": 0, "dssr": "off"}


def _has_windows(net: Network, r: int) -> bool:
    return bool(net["lower"][:, r].any())


def explorer(net: Network, algorithm: str) -> Solve:
    from explorer import Instance, solve

    instance = Instance.from_arrays(**net, nodes=range(len(net["lower"])))

    def run() -> float | str:
        result = solve(instance, algorithm)
        return result.cost if result.status == "optimal" and result.cost is not None else result.status

    return run


def routepricer(net: Network) -> Solve:
    from routepricer import PWSolver

    # Its defaults suit the OR-Library's files; with time windows these settings are far faster.
    elementary = net.get("elementary", False)
    settings = _FORWARD if _has_windows(net, 0) and not elementary else {}
    if len(net["lower"]) > 100_000:
        settings = settings | {"reserve": 60_000_000}  # With less room for labels, it crashes.
    Path("pathwyse.set").write_text("".join(f"algo/default/{k} = {v}\n" for k, v in settings.items()))
    solver = PWSolver()
    solver.createProblem()
    solver.setNumNodes(len(net["lower"]))
    solver.setOrigin(net["source"])
    solver.setDestination(net["sink"])
    solver.setDirected(True)
    # False is ten times faster on the OR-Library's files, cyclic or not, but wrong with negative costs.
    solver.setCyclic(bool(net["cost"].min() < 0))
    solver.initProblem()
    demands = np.zeros_like(net["lower"])
    demands[net["head"]] = net["use"]
    loads = (demands[net["head"]] == net["use"]).all(axis=0) & elementary
    for r in range(net["use"].shape[1]):
        solver.addResource("CAP" if loads[r] else "TW" if _has_windows(net, r) else "TIME")
        for node in range(len(demands) * loads[r]):
            solver.setResNodeConsumption(r, node, int(demands[node, r]))
        solver.setResBounds(r, 0, int(net["upper"][net["sink"], r]))
        for node in range(len(net["lower"]) * _has_windows(net, r)):
            solver.setResNodeBound(r, node, int(net["lower"][node, r]), int(net["upper"][node, r]))
    for tail, head, cost, uses in zip(
        *(net[key].tolist() for key in ("tail", "head", "cost", "use")), strict=True
    ):
        solver.addArc(tail, head)
        solver.setArcCost(tail, head, cost)
        for r, use in enumerate(uses):
            if not loads[r]:
                solver.setResArcConsumption(r, tail, head, use)
    solver.buildProblem()

    def run() -> float | str:
        solver.setupAlgorithms()
        solver.solve()
        return solver.getSolutionObjective(0) if solver.getNumberOfSolutions() else "infeasible"

    return run


def cspy(net: Network) -> Solve:
    import networkx as nx
    from cspy import BiDirectional, REFCallback

    names = {net["source"]: "Source", net["sink"]: "Sink"}
    graph = nx.DiGraph(n_res=net["use"].shape[1])
    graph.add_nodes_from(names.get(node, node) for node in range(len(net["lower"])))
    for tail, head, cost, uses in zip(
        net["tail"].tolist(), net["head"].tolist(), net["cost"], net["use"], strict=True
    ):
        if head != net["source"] and tail != net["sink"]:
            graph.add_edge(
                names.get(tail, tail), names.get(head, head), weight=cost, res_cost=uses.astype(float)
            )
    limits = net["upper"][net["sink"]].astype(float).tolist()
    opens, closes = net["lower"][:, 0].tolist(), net["upper"][:, 0].tolist()

    class Windows(REFCallback):
        def REF_fwd(self, held: Any, _tail: int, head: int, uses: Any, *_: Any) -> list[float]:
            values = [value + use for value, use in zip(held, uses, strict=True)]
            values[0] = max(values[0], opens[head]) if values[0] <= closes[head] else limits[0] + 1
            return values

    extra = {"direction": "forward", "REF_callback": Windows()} if _has_windows(net, 0) else {}
    solver = BiDirectional(graph, limits, [0.0] * len(limits), **extra)
    solver.kept_alive = extra  # cspy holds no reference to its callback.

    def run() -> float | str:
        solver.run()
        return solver.total_cost if solver.path and solver.path[-1] == "Sink" else "infeasible"

    return run


def peak_mib() -> float:
    import psutil

    if hasattr(memory := psutil.Process().memory_info(), "peak_wset"):
        return memory.peak_wset / 2**20
    if (status := Path("/proc/self/status")).exists():
        # Unlike getrusage, this starts afresh at exec, so it leaves the parent's memory out.
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 2**10
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def main(solver: str, file: str, repeats: int, seconds: float) -> None:
    net = {key: value.item() if not value.ndim else value for key, value in np.load(file).items()}
    peers = {"routepricer": routepricer, "cspy": cspy}
    build = peers.get(solver) or (lambda net: explorer(net, solver))
    clock = time.perf_counter
    if solver not in peers:
        from explorer.solvers.compiled.jit import loading_seconds

        # Loading kernels is left out, as is a peer's import of its library.
        def clock() -> float:
            return time.perf_counter() - loading_seconds()

        build({**net, **{key: net[key][:2000] for key in ("tail", "head", "cost", "use")}})()
    began = clock()
    for _ in range(repeats):
        start = clock()
        run = build(net)
        built = clock()
        answer = run()
        row = {
            "answer": answer,
            "build": built - start,
            "solve": clock() - built,
            "mib": peak_mib(),
        }
        print("\nRESULT", json.dumps(row), flush=True)
        del run
        if clock() - began > seconds / 4:
            break


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]), float(sys.argv[4]))
