"""The cheapest legal path of a network that covers exactly some tasks, in their order."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property
from typing import TypeAlias

from explorer.colgen.planning.copies import copied, name_of_original
from explorer.colgen.planning.faults import Fault, fault_of
from explorer.model.instance import assembled, constraints_of, places_in
from explorer.model.master.problem import Problem, rows_of
from explorer.model.master.stated import Stated
from explorer.model.options import Options
from explorer.model.repeats import limits_repeats
from explorer.solvers import Search

State: TypeAlias = tuple[int, int]
"""How many of the tasks are covered, and the node."""
Move: TypeAlias = tuple[State, State, int]
"""From one to another, by an arc."""

_LISTED = (1, 30, 1000)
"""How many ways are listed in turn, where the cheapest repeat a node that the network allows only once."""


class Follower:
    """For one network. Tasks are the rows of the master."""

    def __init__(self, problem: Problem, network: int) -> None:
        self._problem, self._network = problem, network
        self.instance = problem.networks[network].instance
        self._source, self._sink = constraints_of(self.instance)[:2]

    @cached_property
    def covered(self) -> list[tuple[int, ...]]:
        """By arc, its tasks."""
        arcs, rows, _ = rows_of(self._problem).coefficients[self._network]
        found: list[tuple[int, ...]] = [()] * len(self.instance.tail)
        tasks = rows < len(self._problem.tasks)
        for arc, row in zip(arcs[tasks].tolist(), rows[tasks].tolist(), strict=True):
            found[arc] += (row,)
        return found

    @cached_property
    def leaving(self) -> list[dict[int | None, list[tuple[int, int]]]]:
        """By node and task, the arcs out of it with their heads. One arc's tasks may come in any order."""
        found: list[dict[int | None, list[tuple[int, int]]]] = [{} for _ in self.instance.nodes]
        ends = zip(self.instance.tail.tolist(), self.instance.head.tolist(), self.covered, strict=True)
        for arc, (tail, head, tasks) in enumerate(ends):
            for task in () if tail == self._sink else set(tasks) or [None]:
                found[tail].setdefault(task, []).append((arc, head))
        return found

    @cached_property
    def _backward(self) -> tuple[list[set[int]], dict[int, set[int]]]:
        """The tails of the arcs that cover no task, by their heads; and of the others, by their tasks."""
        idle: list[set[int]] = [set() for _ in self.leaving]
        starting: dict[int, set[int]] = {}
        for tail, groups in enumerate(self.leaving):
            for first, arcs in groups.items():
                if first is not None:
                    starting.setdefault(first, set()).add(tail)
                for _, head in arcs if first is None else ():
                    idle[head].add(tail)
        return idle, starting

    def _before(self, task: int | None) -> set[int]:
        """The nodes from which a path can come to that task, or else to the sink, with no other between."""
        idle, starting = self._backward
        found = set(front := {self._sink} if task is None else starting.get(task, set()))
        while front := set().union(*(idle[node] for node in front)) - found:
            found |= front
        return found

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {str(node): at for at, node in enumerate(self.instance.nodes)}

    @cached_property
    def passes(self) -> bool:
        """Whether a path can pass a node without covering a task."""
        return any(head != self._sink for each in self.leaving for _, head in each.get(None, ()))

    def nodes_of(self, stated: Stated) -> list[int]:
        """Those that the network has. A stored run that had fixed schedules may name copies."""
        known = self._positions
        names = (node if node in known else name_of_original(node) for node, _ in stated.visits)
        return [known[name] for name in names if name in known]

    def between(self, tail: int, head: int) -> list[int]:
        return sorted({arc for each in self.leaving[tail].values() for arc, end in each if end == head})

    def cheapest(
        self, tasks: Sequence[int], allowed: Callable[[int], bool] | None = None
    ) -> list[int] | None:
        """Its arcs, which must all be `allowed`."""
        goal = (len(tasks), self._sink)
        return self._legal(_leading_to(self._moves(tasks, allowed), {goal}), {goal})

    def obstacle(self, tasks: Sequence[int]) -> Fault:
        """Why there is none. Of several ways, it follows one that stays legal for the most tasks."""
        goal, entering = (len(tasks), self._sink), self._moves(tasks, None)
        if goal not in entering:
            done = max((k for k, _ in entering), default=0)
            names = [self.instance.source, *(self._problem.tasks[row] for row in tasks), self.instance.sink]
            text = f"no arc leads from {names[done]!r} to {names[done + 1]!r}"
            return Fault("connection", text + ", nor a way that covers no other task" * self.passes)
        moves = _leading_to(entering, {goal})
        arcs, state = list[int](), (0, self._source)
        for done in range(len(tasks), 0, -1) if _forks(moves) else ():
            ends = {head for tail, head, _ in moves if tail[0] < head[0] == done and head != goal}
            if ends and (legal := self._legal(_leading_to(entering, ends), ends)):
                arcs, state = legal, (done, int(self.instance.head[legal[-1]]))
                break
        fault = fault_of(self.instance, [*arcs, *self._most_direct(moves, state, goal)])
        assert fault
        return fault._replace(text=fault.text + ", and no other way is legal" * _forks(moves))

    def _moves(self, tasks: Sequence[int], allowed: Callable[[int], bool] | None) -> dict[State, list[Move]]:
        """Those that can be reached, by their heads. Resources are left aside."""
        entering: dict[State, list[Move]] = {(0, self._source): []}
        before = cache(lambda done: self._before(tasks[done] if done < len(tasks) else None))
        for tail in (queue := list(entering)):
            done, leaving = tail[0], self.leaving[tail[1]]
            for first in (None, *tasks[done : done + 1]):
                for arc, node in leaving.get(first, ()):
                    after = done + len(covered := self.covered[arc])
                    if len(covered) > 1 and sorted(covered) != sorted(tasks[done:after]):
                        continue
                    if (covered or node in before(done)) and (allowed is None or allowed(arc)):
                        if (head := (after, node)) not in entering:
                            entering[head] = []
                            queue.append(head)
                        entering[head].append((tail, head, arc))
        return entering

    def _most_direct(self, moves: list[Move], start: State, goal: State) -> list[int]:
        onward, ways = defaultdict(list), {start: list[int]()}
        for tail, head, arc in sorted(moves, key=lambda move: self.instance.cost.item(move[2])):
            onward[tail].append((head, arc))
        for tail in (queue := [start]):
            for head, arc in onward[tail]:
                if head not in ways:
                    ways[head] = [*ways[tail], arc]
                    queue.append(head)
        return ways[goal]

    def _legal(self, moves: list[Move], ends: set[State]) -> list[int] | None:
        """The cheapest legal way to the first of the ends that has one."""
        ways = (arcs for end in sorted(ends) for arcs in self._ways(moves, end)) if moves else ()
        return next((arcs for arcs in ways if not fault_of(self.instance, arcs)), None)

    def _ways(self, moves: list[Move], end: State) -> Iterator[list[int]]:
        """Cheapest first. The solver searches a network that has a node for each state."""
        start = (0, self._source)
        if not _forks(moves):
            yield self._most_direct(moves, start, end)
            return
        states = {each: at for at, each in enumerate(sorted({start, *(head for _, head, _ in moves)}))}
        arcs = [(states[tail], states[head], arc) for tail, head, arc in moves]
        nodes = [node for _, node in states]
        layered = copied(self.instance, range(len(states)), nodes, arcs, (states[start], states[end]))
        constraints = constraints_of(layered)
        if end[1] != self._sink:  # The rules of a whole path do not hold for a part.
            constraints = constraints._replace(at_least={}, rules=constraints.rules._replace(max_duration={}))
        once = limits_repeats(self.instance)
        layered = assembled(layered.name, places_in(layered), layered.cost, once, constraints, None)
        for count in _LISTED:
            paths = Search(layered, Options.of("auto", k_best=count if count > 1 else None)).run().paths
            yield from ([arcs[at][2] for at in path.arcs] for path in paths)
            if len(paths) < count:
                return


def _leading_to(entering: dict[State, list[Move]], ends: set[State]) -> list[Move]:
    moves, seen = [], ends & entering.keys()
    for head in (queue := sorted(seen)):
        for move in entering[head]:
            moves.append(move)
            if move[0] not in seen:
                seen.add(move[0])
                queue.append(move[0])
    return moves


def _forks(moves: list[Move]) -> bool:
    return len({tail for tail, _, _ in moves}) < len(moves)
