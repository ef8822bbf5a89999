"""Tasks whose length and height both vary while their product, the energy, is given."""

import itertools

from generators.model import Model, array


def pack(m: Model, shapes: list[list[tuple[int, int]]]) -> None:
    """Each rectangle takes one of its (width, height) shapes. Nothing here is a time to scale."""
    area = sum(w * h for (w, h), *_ in shapes)
    side = sum(min(max(shape) for shape in options) for options in shapes)
    side = max(side, *(max(shape) for options in shapes for shape in options))
    m.section("The box.")
    m.define("width", f"intVar(1..{side})")
    m.define("height", f"intVar(1..{side})")
    m.add("height <= width")
    m.add(f"width * height >= {area}")
    for i, options in enumerate(shapes):
        m.section(f"Rectangle {i}: its extent along each axis, and what it takes of the other.")
        sizes = sorted({w for w, _ in options})
        span = f"{sizes[0]}, {sizes[-1]}"
        for axis, limit in (("x", "width"), ("y", "height")):
            m.define(f"{axis}{i}", f"intervalVar(end=0..{side}, size={sizes[0]}..{sizes[-1]})")
            m.define(f"{axis}{i}_load", f"pulse({axis}{i}, {span})")
            m.add(f"endOf({axis}{i}) <= {limit}")
        m.add(f"heightAtStart(x{i}, x{i}_load) == sizeOf(y{i})")
        m.add(f"heightAtStart(y{i}, y{i}_load) == sizeOf(x{i})")
        m.add(f"sizeOf(x{i}) * sizeOf(y{i}) == {options[0][0] * options[0][1]}")
        m.add(f"or({array(f'sizeOf(x{i}) == {size}' for size in sizes)})")
    m.section("No two rectangles meet.")
    for i, j in itertools.combinations(range(len(shapes)), 2):
        sides = (f"endOf({v}{a}) <= startOf({v}{b})" for v in "xy" for a, b in ((i, j), (j, i)))
        m.add(f"or({array(sides)})")
    m.add(f"sum({array(f'x{i}_load' for i in range(len(shapes)))}) <= height")
    m.add(f"sum({array(f'y{i}_load' for i in range(len(shapes)))}) <= width")
    m.add("minimize(width * height)")


def packing_consecutive(m: Model, size: int) -> None:
    """Pack the rectangles 1 x 2, 2 x 3, ..., N x (N + 1), which may turn, into the box of least
    area. The size is N."""
    pack(m, [[(i, i + 1), (i + 1, i)] for i in range(1, size + 1)])


def packing_double_perimeter(m: Model, size: int) -> None:
    """Pack the rectangles 1 x (2N - 1), 2 x (2N - 2), ..., N x N, which may turn, into the box of
    least area. The size is N."""
    pack(m, [[(i, 2 * size - i), (2 * size - i, i)] for i in range(1, size + 1)])


def packing_free(m: Model, size: int) -> None:
    """Pack rectangles of any whole shape with the areas 1 * (2N - 1), 2 * (2N - 2), ..., N * N
    into the box of least area. The size is N."""
    areas = [i * (2 * size - i) for i in range(1, size + 1)]
    pack(m, [[(w, area // w) for w in range(1, area + 1) if area % w == 0] for area in areas])


def evacuation(m: Model, size: int) -> None:
    """Zones evacuate over a tree of roads to one shelter. Each zone leaves without a pause, at a
    steady rate of its choice. Times are those of arrival at the shelter, so all roads share one
    clock. Minimise the last arrival. The size is the number of zones."""
    roads = max(2, size // 2)
    parent = [-1] + [m.between(max(0, r // 2 - 1), r - 1) for r in range(1, roads)]
    capacity, distance = [m.between(60, 80)], [m.between(5, 20)]
    for r in range(1, roads):
        capacity.append(max(12, capacity[parent[r]] * m.between(50, 90) // 100))
        distance.append(distance[parent[r]] + m.between(5, 20))
    flows: list[list[str]] = [[] for _ in range(roads)]
    people = [m.between(200, 2000) * m.unit for _ in range(size)]
    horizon = sum(people) // 8 + (size + max(distance)) * m.unit
    for z in range(size):
        m.section(f"Zone {z}.")
        road = m.between(1, roads - 1)
        times = f"start={distance[road] * m.unit}..{horizon}, end=0..{horizon}, size=1..{people[z]}"
        zone = m.define(f"zone{z}", f"intervalVar({times})")
        flow = m.define(f"flow{z}", f"pulse({zone}, 1, {m.between(8, capacity[road])})")
        m.add(f"sizeOf({zone}) * heightAtStart({zone}, {flow}) >= {people[z]}")
        while road >= 0:
            flows[road].append(flow)
            road = parent[road]
    m.section("The roads.")
    for r in range(roads):
        if flows[r]:
            m.add(f"road{r}: sum({array(flows[r])}) <= {capacity[r]}")
    m.add(f"minimize(max({array(f'endOf(zone{z})' for z in range(size))}))")
