"""A path that `why` is given, in the network as it was posed; and what is said of it, in the user's nodes."""

from collections.abc import Sequence

from explorer.analysis.lookup import Run
from explorer.analysis.why_lost import Diagnosis
from explorer.model.answering import own_steps
from explorer.model.errors import InputError, either
from explorer.store.reading import Connection, fetch
from explorer.store.restoring import stored_question


class Route:
    """Its nodes are text, as the store has them."""

    def __init__(self, connection: Connection, run: Run) -> None:
        self.question = question = stored_question(connection, run["run"])
        sql = f"SELECT node FROM nodes WHERE run = {run['run']} ORDER BY position"
        names = [node for (node,) in fetch(connection, sql).rows]
        self._sources, self._sinks, self._stops = (
            [names[node] for node in each] for each in (question.sources, question.sinks, question.stops)
        )
        added = names[question.own.nodes :] if question.own else []
        self._twin = added.pop(0) if question.round_trip else None
        self._start = added.pop() if question.has_start else None
        self._end = added.pop() if question.has_end else None

    def own(self, nodes: Sequence[str]) -> list[str]:
        """The user's, among those of a label's path."""
        kept = [node for node in nodes if node not in (self._start, self._end)]
        return [self.own_node(node) for at, node in enumerate(kept) if not (at and node == self._twin)]

    def own_node(self, node: str) -> str:
        return self._sources[0] if node == self._twin else node

    def posed(self, nodes: list[str]) -> tuple[list[str], bool]:
        """With the added nodes that it goes through, and whether it ends at a sink."""
        if len(nodes) < 2 or nodes[0] not in self._sources:
            raise InputError(
                f"a path starts at the source, {either(self._sources)}, and takes at least one arc"
            )
        at_sink = nodes[-1] in self._sinks
        ending = self._sinks if len(self._sinks) == 1 else nodes[-1:] * at_sink
        for sink in () if self.question.through_sink else set(ending).intersection(nodes[1:-1]):
            raise InputError(f"a path ends when it first reaches the sink, {sink!r}, but for --through-sink")
        found = [self._start, self._twin or nodes[0]]
        for node in nodes[1:-1]:
            found += [node, self._twin if node == nodes[0] else None]
        found += [nodes[-1], self._end if at_sink else None]
        return [node for node in found if node is not None], at_sink

    def steps(self, arcs: Sequence[int]) -> list[int]:
        return own_steps(self.question, arcs)

    def missed_stop(self, node: str, values: Sequence[float]) -> Diagnosis | None:
        """From the resources at the end of a whole path."""
        if not (self._stops and (left := int(values[self.question.counter]))):
            return None
        after = f" after {self._stops[-left - 1]}" if left < len(self._stops) else ""
        return Diagnosis(
            "via", node, f"It does not visit {self._stops[-left]}{after}, as --in-order requires."
        )

    def worded(self, text: str, nodes: Sequence[str]) -> str:
        """An added node is called after the end of this path that it adjoins."""
        for added, own in ((self._start, nodes[0]), (self._twin, nodes[0]), (self._end, nodes[-1])):
            text = text.replace(added, own) if added else text
        return text
