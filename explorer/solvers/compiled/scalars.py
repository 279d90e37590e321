"""The counts and settings that Python and a kernel both read and change."""

from inspect import get_annotations
from typing import TYPE_CHECKING, Any, ClassVar, Self, cast, dataclass_transform

import numpy as np

from explorer.model.arrays import Array

if TYPE_CHECKING:
    _Record = object  # NumPy's stubs call it final, and would hide a misspelt field.
else:
    _Record = np.void

_DTYPES = {int: np.int64, float: np.float64, bool: np.bool_}


@dataclass_transform(kw_only_default=True)
class Scalars(_Record):
    """Declared like a dataclass of ints, floats and bools. Numba sees a NumPy record, passed by reference."""

    _defaults: ClassVar[Array]

    def __init_subclass__(cls) -> None:
        kinds = get_annotations(cls)
        fields = np.dtype([(name, _DTYPES[kind]) for name, kind in kinds.items()], align=True)
        cls._defaults = np.array([tuple(vars(cls).get(name, 0) for name in kinds)], np.dtype((cls, fields)))
        for name, kind in kinds.items():
            setattr(cls, name, _field(name, kind))

    def __new__(cls, **values: Any) -> Self:
        record = cls._defaults.copy()[0]
        for name, value in values.items():
            record[name] = value
        return cast(Self, record)


def _field(name: str, kind: type) -> property:
    return property(lambda self: kind(self[name]), lambda self, value: self.__setitem__(name, value))
