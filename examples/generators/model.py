"""A .cpo file in the making, with its source of random data."""

import random
import textwrap
from collections.abc import Iterable, Sequence
from typing import TypeVar

T = TypeVar("T")


def array(items: Iterable[object]) -> str:
    return f"[{', '.join(map(str, items))}]"


class Model:
    """Draws through `random()` alone, the one method whose stream Python keeps across versions."""

    def __init__(self, seed: int, time_scale: int) -> None:
        self._random = random.Random(seed)
        self._lines: list[str] = []
        self.unit = time_scale

    def between(self, low: int, high: int) -> int:
        return low + int(self._random.random() * (high - low + 1))

    def chance(self, probability: float) -> bool:
        return self._random.random() < probability

    def shuffled(self, items: Iterable[T]) -> list[T]:
        return sorted(items, key=lambda _: self._random.random())

    def section(self, comment: str) -> None:
        self._lines += ["", f"// {comment}"]

    def add(self, statement: str) -> None:
        self._lines += textwrap.wrap(
            f"{statement};", 100, subsequent_indent="    ", break_on_hyphens=False
        )

    def define(self, name: str, value: str) -> str:
        self.add(f"{name} = {value}")
        return name

    def interval(self, name: str, optional: bool = False, **times: int | tuple[int, int]) -> str:
        """Each of start, end and size is a time or a range of times, before scaling."""
        parts = ["optional"] if optional else []
        for label, value in times.items():
            limits = value if isinstance(value, tuple) else (value,)
            parts.append(f"{label}={'..'.join(str(limit * self.unit) for limit in limits)}")
        return self.define(name, f"intervalVar({', '.join(parts)})")

    def matrix(self, name: str, times: Sequence[Sequence[int]]) -> str:
        rows = ",\n".join("    " + ", ".join(str(t * self.unit) for t in row) for row in times)
        self._lines.append(f"{name} = transitionMatrix(\n{rows});")
        return name

    def text(self) -> str:
        return "\n".join(self._lines) + "\n"
