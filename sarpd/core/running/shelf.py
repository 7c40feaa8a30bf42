"""What the searches of a run leave in its checkpoint, each under a key of its own."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TypeVar

from sarpd.core.running.packing import Packed, Unreadable, pack, unpack

_StateT = TypeVar("_StateT")


class Shelf:
    """A key must tell apart any two searches whose states do not hold for each other.

    What no search of this run asks for is saved again as it came.
    """

    def __init__(self, saved: Mapping[str, Packed]) -> None:
        self._packed = dict(saved)
        self._kept: dict[str, Callable[[], object]] = {}

    def has(self, *keys: str) -> bool:
        """Any of them."""
        return any(key in self._packed or key in self._kept for key in keys)

    def take(self, key: str, kind: type[_StateT], parts: Iterable[type] = ()) -> _StateT | None:
        """The last state under this key, as a copy. `parts` are the records that it may hold."""
        data = pack(self._kept[key]()) if key in self._kept else self._packed.get(key)
        if data is None:
            return None
        state = unpack(data, [kind, *parts])
        if not (state is None or isinstance(state, kind)):
            raise Unreadable(f"{key} holds a {type(state).__name__}")
        return state

    def keep(self, key: str, state: Callable[[], object]) -> None:
        """Each save calls `state`, at whatever checkpoint the run has come to."""
        self._kept[key] = state
        self._packed.pop(key, None)

    @contextmanager
    def keeping(self, key: str, state: Callable[[], object]) -> Iterator[None]:
        """Afterwards only the last state is held, and not the search behind it."""
        self.keep(key, state)
        try:
            yield
        finally:
            last = state()
            self._kept[key] = lambda: last

    def packed(self) -> dict[str, Packed]:
        return self._packed | {key: pack(state()) for key, state in self._kept.items()}
