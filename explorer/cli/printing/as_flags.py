"""A stored run's options, printed as they would be typed."""

import shlex

from explorer.cli.printing.rows import shown
from explorer.model.options import flag


def as_flags(options: dict[str, object]) -> str:
    words = []
    for name, value in options.items():
        if name == "via" and isinstance(value, list | tuple):
            words += [word for node in value for word in (flag(name), shown(node))]
            continue
        if name == "forbid" and isinstance(value, list):
            words += [word for pair in value for word in (flag(name), ",".join(map(shown, pair)))]
            continue
        words.append(flag(name))
        if value is not True:
            words.append(",".join(map(shown, value)) if isinstance(value, list | tuple) else shown(value))
    return shlex.join(words)
