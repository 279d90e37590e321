"""`FILE.py:FUNCTION` on the command line, which is the only text that is ever run."""

import hashlib
import re
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from explorer.model.errors import InputError, unknown
from explorer.model.own_rules import OWN_RULES, OwnRule, RulesByOption, line_of

_IN_A_STAGE = re.compile(rf"(?<= )({'|'.join(OWN_RULES)})=([^;]*?:\w+(?:@\w+)?)(?= |;|$)")


@dataclass(frozen=True)
class FileRule(OwnRule):
    """It travels to a worker as its source, since the file may not be there."""

    file: str = ""
    source: bytes = b""

    def __reduce__(self) -> tuple[Any, ...]:
        return _defined, (self.text, self.file, self.source)


def rule_in(text: str, option: str) -> OwnRule:
    """Its text ends with a digest of the file, so that runs of two versions are never taken for one."""
    from explorer.formats.text import naming, read_bytes

    file, _, name = text.rpartition(":")
    name = name.partition("@")[0]
    if not (file and name.isidentifier()):
        raise InputError(f"--{option}: expected FILE.py:FUNCTION, such as rules.py:mine, and found {text!r}")
    with naming(f"--{option}: {file}"):
        source = read_bytes(file)
        digest = hashlib.sha256(source).hexdigest()[:6]
        return _defined(f"{Path(file).name}:{name}@{digest}", str(Path(file).absolute()), source)


def rules_in(pricing: str) -> tuple[str, RulesByOption]:
    """Stages with each rule's own text in place of what was typed, and those rules."""
    rules: list[tuple[str, OwnRule]] = []

    def load(found: re.Match[str]) -> str:
        rules.append((found[1], rule_in(found[2], found[1])))
        return f"{found[1]}={rules[-1][1].text}"

    return _IN_A_STAGE.sub(load, pricing), tuple(rules)


def _defined(text: str, file: str, source: bytes) -> FileRule:
    name, names = OwnRule(text).name, vars(_module(file, source))
    if not callable(names.get(name)):
        raise InputError(unknown("function", name, [key for key, each in names.items() if callable(each)]))
    return FileRule(text, names[name], file, source)


@cache
def _module(file: str, source: bytes) -> ModuleType:
    module = ModuleType(f"_rules_{hashlib.sha256(source).hexdigest()[:16]}")
    module.__file__, sys.modules[module.__name__] = file, module
    sys.path.append(str(Path(file).parent))
    try:
        exec(compile(source, file, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(f"{type(error).__name__}{line_of(error, file)}: {error}") from None
    return module
