"""A region as a Takt model, in the JSON form of model.proto. The unit of time is a day.

Each rule is a constraint with a name and the line of its CSV file. So are the dates of a work,
which could have been ranges of its interval: `takt explain` can then name the works in a conflict.
"""

from datetime import date
from itertools import pairwise
from typing import Any

from region import Holder, Region, Work
from sheets import Row

Message = dict[str, Any]

END_OF_TIME = 2**52 - 2


class Formulation:
    def __init__(self, region: Region) -> None:
        self.region = region
        self.origin = min(work.earliest for work in region.works).toordinal()
        self.model: Message = {"name": "roadworks"}
        delays = [self.add_work(work) for work in region.works]
        self.add("objectives", {"expression": self.node("SUM", *delays)})
        for holder in region.holders:
            self.add_limits([holder])
        for pair in region.adjacent:
            self.add_limits(list(pair))

    def time_of(self, day: date) -> int:
        return day.toordinal() - self.origin

    def day_of(self, time: int) -> date:
        return date.fromordinal(self.origin + time)

    def add(self, kind: str, item: Message) -> int:
        self.model.setdefault(kind, []).append(item)
        return len(self.model[kind]) - 1

    def node(self, op: str, *arguments: int, **fields: int) -> int:
        return self.add("expressions", {"op": op, "arguments": arguments, **fields})

    def constant(self, value: int) -> int:
        return self.node("INTEGER", integer=value)

    def named(self, name: str, row: Row) -> Message:
        files = self.model.setdefault("source_files", [])
        if str(row.path) not in files:
            files.append(str(row.path))
        return {"name": name, "location": {"file": files.index(str(row.path)), "line": row.line}}

    def add_work(self, work: Work) -> int:
        """Returns the expression for its delay."""
        size = {"size_min": work.days, "size_max": work.days}
        interval = self.add("intervals", self.named(work.name, work.row) | size)
        start = self.node("START_OF", interval=interval)
        earliest = self.constant(self.time_of(work.earliest))
        rules = [self.node("EQUAL" if work.under_way else "LESS_OR_EQUAL", earliest, start)]
        name = f"{work.name}, {'begun' if work.under_way else 'from'} {work.earliest}"
        if work.deadline:
            end = self.node("END_OF", interval=interval)
            rules.append(
                self.node("LESS_OR_EQUAL", end, self.constant(self.time_of(work.deadline) + 1))
            )
            name += f", by {work.deadline}"
        self.add("constraints", self.named(name, work.row) | {"holds": self.node("AND", *rules)})
        return self.node("SUM", start, self.node("NEGATE", earliest))

    def add_limits(self, holders: list[Holder]) -> None:
        """The limit of one holder, or the rule that two areas are never both at theirs."""
        pulses = [
            {"interval": interval, "height": 1}
            for interval, work in enumerate(self.region.works)
            if any(holder is work.area or holder is work.company for holder in holders)
        ]
        if not pulses:
            return
        title = " and ".join(holder.name for holder in holders)
        cumul = self.add("cumuls", {"name": title, "terms": pulses})
        times = {0, END_OF_TIME}
        for change in (change for holder in holders for change in holder.changes):
            times |= {max(0, self.time_of(change.first)), max(0, self.time_of(change.last) + 1)}
        for start, end in pairwise(sorted(times)):
            if self.origin + start > date.max.toordinal():
                break
            changes = [holder.change_on(self.day_of(start)) for holder in holders]
            rules = [change or holder for change, holder in zip(changes, holders, strict=True)]
            most = sum(rule.limit for rule in rules)
            if len(holders) == 1:
                name = f"{holders[0].kind} {title} has at most {most} at once"
            elif all(rule.limit > 0 for rule in rules):
                name, most = f"areas {title} are not both at their limit", most - 1
            else:
                continue  # An area that is closed to works adds nothing to the traffic.
            bound: Message = {"cumul": cumul, "max": self.constant(most)}
            if len(times) > 2:
                bound["window"] = {"start": start, "end": end}
                name += f" from {self.day_of(start)}"
                name += f" to {self.day_of(end - 1)}" if end < END_OF_TIME else " on"
            row = next(filter(None, changes), holders[0]).row
            self.add("constraints", self.named(name, row) | {"cumul_bound": bound})
