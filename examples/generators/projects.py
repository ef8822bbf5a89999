"""Projects: hierarchies of optional work, and tasks with modes."""

import itertools

from generators.model import Model, array


def work_breakdown(m: Model, size: int) -> None:
    """A refit, broken down into work packages. A package is done by one of its methods, and a
    method consists of smaller packages or of jobs for the crew. Some parts may be skipped at a
    price. Minimise the duration plus the prices. The size is the number of jobs."""
    crew: list[str] = []
    prices: list[str] = []

    def package(name: str, jobs: int, optional: bool = True) -> str:
        if jobs == 1:
            crew.append(f"pulse({name}, {m.between(1, 4)})")
            return m.interval(name, optional, size=m.between(3, 20))
        m.interval(name, optional)
        shares = [jobs // 2, jobs - jobs // 2] if jobs >= 4 and m.chance(0.5) else [jobs]
        if len(shares) == 1:
            method(name, jobs)
        else:
            methods = [m.interval(f"{name}{letter}", True) for letter in "ab"]
            for way, share in zip(methods, shares, strict=True):
                method(way, share)
            m.add(f"alternative({name}, {array(methods)})")
        return name

    def method(name: str, jobs: int) -> None:
        count = min(jobs, m.between(3, 4))
        parts = [package(f"{name}_{k + 1}", (jobs + k) // count) for k in range(count)]
        m.add(f"span({name}, {array(parts)})")
        for k, part in enumerate(parts):
            if k > 0 and m.chance(0.25):
                price = m.between(2, 6) * (jobs + k) // count * m.unit
                prices.append(f"{price} * (presenceOf({name}) - presenceOf({part}))")
            else:
                m.add(f"presenceOf({name}) => presenceOf({part})")
        for before, after in itertools.combinations(parts, 2):
            if m.chance(0.3):
                m.add(f"endBeforeStart({before}, {after})")

    m.section("The packages, each after its parts.")
    m.interval("refit")
    method("refit", size)
    m.section("The crew.")
    m.add(f"sum({array(crew)}) <= 6")
    m.add(f"minimize(sum({array(['endOf(refit)', *prices])}))")


def multi_mode(m: Model, size: int) -> None:
    """A project whose tasks each have a fast, a normal and a slow mode. Faster modes take more of
    two crews and of two budgets. Minimise the duration. The size is the number of tasks."""
    crews: list[list[str]] = [[], []]
    spending: list[list[str]] = [[], []]
    budgets = [0, 0]
    m.section("The tasks and their modes.")
    tasks = []
    for t in range(size):
        tasks.append(m.interval(f"task{t}"))
        durations = sorted(m.between(1, 10) for _ in range(3))
        modes = [
            m.interval(f"task{t}_{speed}", True, size=duration)
            for speed, duration in zip(("fast", "normal", "slow"), durations, strict=True)
        ]
        m.add(f"alternative({tasks[t]}, {array(modes)})")
        for r in range(2):
            people, costs = (sorted(m.between(1, 9) for _ in modes)[::-1] for _ in range(2))
            crews[r] += [f"pulse({mode}, {n})" for mode, n in zip(modes, people, strict=True)]
            spending[r] += [
                f"{c} * presenceOf({mode})" for mode, c in zip(modes, costs, strict=True)
            ]
            budgets[r] += 2 * costs[2] + costs[0]
    m.section("The order of work.")
    for t in range(1, size):
        for before in sorted({m.between(max(0, t - 15), t - 1) for _ in range(m.between(0, 2))}):
            m.add(f"endBeforeStart({tasks[before]}, {tasks[t]})")
    m.section("The crews and the budgets.")
    for r in range(2):
        m.add(f"crew{r}: sum({array(crews[r])}) <= {m.between(14, 18)}")
        m.add(f"budget{r}: sum({array(spending[r])}) <= {budgets[r] // 3}")
    m.add(f"minimize(max({array(f'endOf({task})' for task in tasks)}))")
