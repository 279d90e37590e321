"""What becomes of an entry of B. Kernels know an outcome by its position here, and the store by its word."""

OUTCOMES: dict[str, str] = {}
"""With each word, why no cell was split."""


def _outcome(word: str, reason: str) -> int:
    OUTCOMES[word] = reason
    return len(OUTCOMES) - 1


SPLIT = _outcome("split", "")
BOUND = _outcome(
    "bound", "the bound excluded it: no path that way could beat the incumbent or the value at the head"
)
CAPPED = _outcome("arcs-per-node", "other arcs had used up --arcs-per-node")
NO_LABEL = _outcome("no label", "no label at the arc's tail fitted then")
DELTA = _outcome("delta", "its reduced cost, {reduced_cost}, was not below --delta")
NODE_GAP = _outcome("node-gap", "the gap at the arc's head was within --node-gap")
TARGET = _outcome("target", "the target refused it: no path that way costs less than {target}")
COVERED = _outcome("covered", "the cell already had as cheap a way on to the sink")
UNSELECTED = _outcome("select", "the rule {select} did not select it")
