"""A seeded job shop under one more rule at a time, as data and as a .cpo file."""

import functools
import itertools
import random
from dataclasses import dataclass, field

SHAPES = (
    "plain",
    "one-lag",
    "deadline",
    "spans",
    "calendars",
    "set-ups",
    "operators",
    "blocking",
    "tardiness",
    "stock",
)
FAMILIES = 5


@dataclass
class Shop:
    """Each job is a list of (machine, duration), and visits every machine once."""

    jobs: list[list[tuple[int, int]]]
    # The first job must be through within this time of its start.
    longest_stay: int | None = None
    # The first job must end by then.
    deadline: int | None = None
    # Each job has an interval that spans it, and the objective reads those.
    spans: bool = False
    # By machine: times (start, end) that no operation may overlap.
    breaks: list[list[tuple[int, int]]] = field(default_factory=list)
    # Between families of jobs. Job j is of family j % FAMILIES.
    setups: list[list[int]] = field(default_factory=list)
    # Each operation needs one.
    operators: int | None = None
    # A job keeps its machine until the next takes it.
    blocking: bool = False
    # By job: (due date, weight). If given, the objective is the weighted tardiness.
    dues: list[tuple[int, int]] = field(default_factory=list)
    # By job: what its last operation adds at its end or, if negative, its first takes at its start.
    yields: list[int] = field(default_factory=list)
    first_stock: int = 0

    @functools.cached_property
    def horizon(self) -> int:
        return 2 * sum(time for job in self.jobs for _, time in job)


def make_shop(shape: str, jobs: int, machines: int, seed: int) -> Shop:
    rng = random.Random(seed)
    routes = [rng.sample(range(machines), machines) for _ in range(jobs)]
    shop = Shop([[(m, rng.randint(1, 99)) for m in route] for route in routes])
    work = [sum(time for _, time in job) for job in shop.jobs]
    if shape == "one-lag":
        shop.longest_stay = work[0] * 11 // 10
    elif shape == "deadline":
        shop.deadline = work[0] * 11 // 10
    elif shape == "spans":
        shop.spans = True
    elif shape == "calendars":
        starts = (range(rng.randint(100, 400), 250 * jobs, 400) for _ in range(machines))
        shop.breaks = [[(start, start + 30) for start in times] for times in starts]
    elif shape == "set-ups":
        kinds = range(FAMILIES)
        shop.setups = [[0 if a == b else rng.randint(15, 30) for b in kinds] for a in kinds]
    elif shape == "operators":
        shop.operators = machines * 2 // 3
    elif shape == "blocking":
        shop.blocking = True
    elif shape == "tardiness":
        shop.dues = [(time * 13 // 10, rng.choice((1, 2, 2, 2, 4))) for time in work]
    elif shape == "stock":
        shop.yields = [rng.randint(1, 5) * (1 if j % 2 == 0 else -1) for j in range(jobs)]
        made = sum(amount for amount in shop.yields if amount > 0)
        taken = made - sum(shop.yields)
        shop.first_stock = max(taken // 2, taken - made)
    return shop


def listed(items: object) -> str:
    return str(items).replace("'", "")


def as_cpo(shop: Shop) -> str:
    lines: list[str] = []
    names = [[f"j{j}_o{o}" for o in range(len(job))] for j, job in enumerate(shop.jobs)]
    on: dict[int, list[tuple[str, int]]] = {}
    for m, breaks in enumerate(shop.breaks):
        steps = ", ".join(f"({start}, 0), ({end}, 100)" for start, end in breaks)
        lines.append(f"open{m} = stepFunction((intervalmin, 100), {steps})")
    for j, job in enumerate(shop.jobs):
        for name, (m, time) in zip(names[j], job, strict=True):
            stays = shop.blocking and name != names[j][-1]
            lines.append(f"{name} = intervalVar(size={time}{f'..{shop.horizon}' if stays else ''})")
            lines += [f"forbidExtent({name}, open{m})"] if shop.breaks else []
            on.setdefault(m, []).append((name, j % FAMILIES))
        link = "endAtStart" if shop.blocking else "endBeforeStart"
        lines += [f"{link}({a}, {b})" for a, b in itertools.pairwise(names[j])]
    if shop.setups:
        times = ", ".join(str(time) for row in shop.setups for time in row)
        lines.append(f"changes = transitionMatrix({times})")
    for m, visits in on.items():
        members, families = map(list, zip(*visits, strict=True))
        lines.append(f"m{m} = sequenceVar({listed(members)}, {families})")
        lines.append(f"noOverlap(m{m}{', changes' if shop.setups else ''})")
    if shop.longest_stay is not None:
        lines.append(f"endOf({names[0][-1]}) - startOf({names[0][0]}) <= {shop.longest_stay}")
    if shop.deadline is not None:
        lines.append(f"endOf({names[0][-1]}) <= {shop.deadline}")
    if shop.operators is not None:
        pulses = " + ".join(f"pulse({name}, 1)" for job in names for name in job)
        lines.append(f"{pulses} <= {shop.operators}")
    if shop.yields:
        moves = "".join(
            f" + stepAtEnd({job[-1]}, {n})" if n > 0 else f" - stepAtStart({job[0]}, {-n})"
            for job, n in zip(names, shop.yields, strict=True)
        )
        lines.append(f"stepAt(0, {shop.first_stock}){moves} >= 0")
    if shop.dues:
        dues = zip(names, shop.dues, strict=True)
        late = [f"{weight} * max(0, endOf({job[-1]}) - {due})" for job, (due, weight) in dues]
        lines.append(f"minimize({' + '.join(late)})")
    elif shop.spans:
        for j, steps_of_job in enumerate(names):
            lines += [f"j{j} = intervalVar()", f"span(j{j}, {listed(steps_of_job)})"]
        lines.append(f"minimize(max({listed([f'endOf(j{j})' for j in range(len(names))])}))")
    else:
        lines.append(f"minimize(max({listed([f'endOf({job[-1]})' for job in names])}))")
    return "".join(f"{line};\n" for line in lines)
