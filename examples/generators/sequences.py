"""Machines and vehicles: routes, scenarios, set-up costs, batches and due dates."""

import itertools
import math

from generators.model import Model, array


def routing(m: Model, size: int) -> None:
    """Vans leave a depot, serve customers within time windows and come back. Odd vans drive more
    slowly. Minimise the sum of the times at which they are back. The size is the number of
    customers."""
    vans = 2 + size // 15
    places = [(50, 50)] + [(m.between(0, 100), m.between(0, 100)) for _ in range(size)]
    distance = [[math.isqrt((x - u) ** 2 + (y - v) ** 2) for u, v in places] for x, y in places]
    travel = [distance, [[d * 5 // 4 for d in row] for row in distance]]
    service = [0] + [m.between(5, 15) for _ in range(size)]
    # The windows lie around the times of one plan, so that there is a solution.
    planned, clock, here = {}, [0] * vans, [0] * vans
    for k, customer in enumerate(m.shuffled(range(1, size + 1))):
        van = k % vans
        clock[van] += service[here[van]] + travel[van % 2][here[van]][customer]
        planned[customer], here[van] = clock[van], customer

    m.section("Travel times; place 0 is the depot.")
    matrices = [m.matrix("fast", travel[0]), m.matrix("slow", travel[1])]
    stops: list[list[str]] = []
    for van in range(vans):
        m.section(f"Van {van}.")
        leave = m.interval(f"van{van}_leaves", start=0, size=0)
        stops.append(
            [m.interval(f"van{van}_at{c}", True, size=service[c]) for c in range(1, size + 1)]
        )
        back = m.interval(f"van{van}_is_back", size=0)
        members, types = array([leave, *stops[van], back]), array([*range(size + 1), 0])
        route = m.define(f"route{van}", f"sequenceVar({members}, {types})")
        m.add(f"noOverlap({route}, {matrices[van % 2]}, 1)")
        m.add(f"first({route}, {leave})")
        m.add(f"last({route}, {back})")
    m.section("One van serves each customer.")
    for c in range(1, size + 1):
        window = (max(0, planned[c] - m.between(50, 300)), planned[c] + m.between(20, 150))
        visit = m.interval(f"visit{c}", start=window)
        m.add(f"alternative({visit}, {array(own[c - 1] for own in stops)})")
    m.add(f"minimize(sum({array(f'endOf(van{van}_is_back)' for van in range(vans))}))")


def stochastic_job_shop(m: Model, size: int) -> None:
    """A job shop of four machines whose durations are uncertain, given as three scenarios. Choose
    one order for each machine that minimises the mean makespan. The size is the number of jobs."""
    machines, scenarios = 4, 3
    routes = [m.shuffled(range(machines)) for _ in range(size)]
    typical = [[m.between(10, 90) for _ in route] for route in routes]
    makespans = []
    for s in range(scenarios):
        m.section(f"Scenario {s}.")
        for job, route in enumerate(routes):
            operations = [
                m.interval(f"s{s}_job{job}_m{k}", size=typical[job][k] * m.between(60, 160) // 100)
                for k in route
            ]
            for before, after in itertools.pairwise(operations):
                m.add(f"endBeforeStart({before}, {after})")
        for k in range(machines):
            members = array(f"s{s}_job{job}_m{k}" for job in range(size))
            m.add(f"noOverlap({m.define(f's{s}_machine{k}', f'sequenceVar({members})')})")
            if s > 0:
                m.add(f"sameSequence(s0_machine{k}, s{s}_machine{k})")
        ends = array(f"endOf(s{s}_job{job}_m{route[-1]})" for job, route in enumerate(routes))
        makespans.append(m.define(f"makespan{s}", f"max({ends})"))
    m.add(f"minimize(sum({array(makespans)}) / {scenarios})")


def transition_costs(m: Model, size: int) -> None:
    """A paint line runs orders between their release dates and deadlines. Each change of colour
    costs solvent. Minimise the cost. The size is the number of orders."""
    colours = 3 + size // 6
    m.section("The cost from each colour to each other, and to the end of the day.")
    for a in range(colours):
        costs = [0 if a == b else m.between(10, 99) / 4 for b in range(colours)]
        m.define(f"from_colour{a}", array([*costs, 0]))
    m.section("The orders.")
    clock, orders = 0, []
    for k in range(size):
        duration = m.between(5, 30)
        release = max(0, clock - m.between(20, 6 * size + 20))
        clock += duration
        deadline = clock + m.between(20, 6 * size + 20)
        orders.append(
            m.interval(f"order{k}", start=(release, deadline), end=(0, deadline), size=duration)
        )
    types = [m.between(0, colours - 1) for _ in orders]
    m.add(f"noOverlap({m.define('line', f'sequenceVar({array(orders)}, {array(types)})')})")
    changes = (
        f"element(typeOfNext(line, {order}, {colours}), from_colour{colour})"
        for order, colour in zip(orders, types, strict=True)
    )
    m.add(f"minimize(sum({array(changes)}))")


def batching(m: Model, size: int) -> None:
    """A kiln fires lots in batches. The lots of a batch have one glaze, start and end together,
    and fit on 12 shelves. Changing the glaze takes time. Minimise the weighted sum of the lots'
    ends. The size is the number of lots."""
    glazes = 2 + size // 25
    heat = [m.between(0, 20) for _ in range(glazes)]
    firing = [m.between(20, 60) for _ in range(glazes)]
    m.section("Cooling down takes twice as long as heating up.")
    changes = m.matrix("changes", [[3 + max(b - a, 2 * (a - b)) for b in heat] for a in heat])
    m.define("glaze", f"stateFunction({changes})")
    m.section("The lots.")
    shelves, delays = [], []
    for k in range(size):
        glaze = m.between(0, glazes - 1)
        least = firing[glaze] + m.between(0, 10)
        release = m.between(0, 8 * size)
        lot = m.interval(
            f"lot{k}", start=(release, 200 * size), size=(least, least + m.between(4, 15))
        )
        m.add(f"alwaysEqual(glaze, {lot}, {glaze}, 1, 1)")
        shelves.append(f"pulse({lot}, {m.between(1, 6)})")
        delays.append(f"{m.between(1, 5)} * endOf({lot})")
    m.add(f"shelves: sum({array(shelves)}) <= 12")
    m.add(f"minimize(sum({array(delays)}))")


def earliness_tardiness(m: Model, size: int) -> None:
    """A flow shop of four stages delivers just in time: each job pays for ending before or after
    its due date. Minimise the cost for each unit of work. The size is the number of jobs."""
    stages = 4
    costs, work = [], 0.0
    for job in range(size):
        m.section(f"Job {job}.")
        times = [m.between(5, 40) for _ in range(stages)]
        release = m.between(0, 15 * size)
        due = release + sum(times) + m.between(0, 12 * size)
        weight = m.between(2, 12) / 4
        steps = [m.interval(f"job{job}_stage{k}", size=time) for k, time in enumerate(times)]
        m.add(f"startOf({steps[0]}) >= {release * m.unit}")
        for before, after in itertools.pairwise(steps):
            m.add(f"endBeforeStart({before}, {after})")
        costs.append(f"{weight} * abs(endOf({steps[-1]}) - {due * m.unit})")
        work += weight * sum(times) * m.unit
    m.section("The stages.")
    for k in range(stages):
        m.add(f"noOverlap({array(f'job{job}_stage{k}' for job in range(size))})")
    m.add(f"minimize(sum({array(costs)}) / {work})")
