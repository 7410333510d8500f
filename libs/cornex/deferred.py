"""Start-up work that waits until its result is wanted, which in most processes is never.

Each of the two would otherwise about double the time that `import cornex.client` takes. `importlib.util.LazyLoader`
cannot stand in for `import_deferred`, since a plain `import` statement already makes it load the module.
"""

import re
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import Any


class DeferredDataclasses:
    """Making a dataclass compiles six methods, and a program uses few of a module's hundreds.

    `dataclass` stands in for the decorator. `install`, at the module's end, takes the classes out until they are used.
    """

    def __init__(self, namespace: dict[str, Any]) -> None:
        self._namespace = namespace
        self._waiting: dict[str, tuple[type, dict[str, Any]]] = {}
        self._lock = threading.Lock()

    def dataclass(self, **options: Any) -> Callable[[type], None]:
        return lambda plain: self._waiting.update({plain.__name__: (plain, options)})

    def install(self) -> None:
        names = [name for name in self._namespace if not name.startswith("_")]
        for name in self._waiting:
            del self._namespace[name]
        self._namespace.update(__all__=names, __getattr__=self._get, __dir__=lambda: {*self._namespace, *names})

    def _get(self, name: str) -> Any:
        with self._lock:
            self._namespace.update(self._make(name))
        if name not in self._namespace:
            raise AttributeError(f"module {self._namespace['__name__']!r} has no attribute {name!r}")
        return self._namespace[name]

    def _make(self, first: str) -> dict[str, type]:
        """With the classes that its fields name, since `typing.get_type_hints` looks them up without asking."""
        made: dict[str, type] = {}
        wanted = [first]
        while wanted:
            if (name := wanted.pop()) in self._waiting and name not in made and name not in self._namespace:
                plain, options = self._waiting[name]
                made[name] = dataclass(**options)(plain)
                wanted += re.findall(r"\w+", " ".join(plain.__annotations__.values()))
        return made


@contextmanager
def import_deferred(name: str) -> Iterator[None]:
    """What imports this module within the block gets a stand-in, which imports it when an attribute is read."""
    if name in sys.modules:
        yield
        return
    stand_in = sys.modules[name] = ModuleType(name)
    vars(stand_in)["__getattr__"] = partial(_attribute, stand_in)
    try:
        yield
    finally:
        _withdraw(stand_in)


def _withdraw(stand_in: ModuleType) -> None:
    if sys.modules.get(stand_in.__name__) is stand_in:
        del sys.modules[stand_in.__name__]


def _attribute(stand_in: ModuleType, name: str) -> Any:
    _withdraw(stand_in)
    return getattr(import_module(stand_in.__name__), name)
