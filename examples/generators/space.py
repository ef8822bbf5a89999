"""Oversubscribed problems: there is more to do than there is time for."""

from generators.model import Model, array


def satellite(m: Model, size: int) -> None:
    """Satellites ask for contacts with ground stations, each possible in a few windows. A station
    has one or two antennas. Serve the most urgent requests, then the most normal ones, then the
    most routine ones. The size is the number of requests."""
    antennas = [1, 2, 1]
    contacts: list[list[str]] = [[] for _ in antennas]
    served: list[list[str]] = [[], [], []]
    for k in range(size):
        m.section(f"Request {k}.")
        request, passes = m.interval(f"request{k}", True), []
        first_pass = m.between(0, 4 * size)
        for station in sorted(m.shuffled(range(len(antennas)))[: m.between(1, 3)]):
            opens, duration = first_pass + m.between(0, 20), m.between(12, 40)
            closes = opens + duration + m.between(0, 30)
            name = f"request{k}_station{station}"
            passes.append(
                m.interval(name, True, start=(opens, closes), end=(opens, closes), size=duration)
            )
            contacts[station].append(f"pulse({name}, 1)")
        m.add(f"alternative({request}, {array(passes)})")
        served[k % len(served)].append(f"presenceOf({request})")
    m.section("The stations.")
    for station, pulses in enumerate(contacts):
        if pulses:
            m.add(f"station{station}: sum({array(pulses)}) <= {antennas[station]}")
    m.add(f"maximizeStaticLex({array(f'sum({array(level)})' for level in served if level)})")


def earth_observation(m: Model, size: int) -> None:
    """One camera photographs scenes again and again, when they are lit and clear. Two pictures of
    a scene are worth most at the ideal gap, less at a longer one, and nothing beyond the longest.
    Maximise the worth. The size is the number of scenes."""
    ideal = 2 + size * 2 // 3
    longest, horizon = 2 * ideal, 6 * ideal
    m.section("The worth of a gap.")
    slope = -0.5 / (ideal * m.unit)
    points = f"({ideal * m.unit}, 1, {slope:.12g}), ({longest * m.unit + 1}, 0, 0)"
    m.define("worth", f"segmentedFunction((0, 1), {points})")
    pictures, worth = [], []
    for scene in range(size):
        m.section(f"Scene {scene}.")
        dawn, dusk = m.between(0, ideal), horizon - m.between(0, ideal)
        clear = [dawn <= t < dusk and m.chance(0.7) for t in range(horizon + 1)]
        steps = [
            f"({t * m.unit}, {int(c)})" for t, c in enumerate(clear) if t == 0 or c != clear[t - 1]
        ]
        sky = m.define(f"sky{scene}", f"stepFunction({', '.join(steps)})")
        shots = [
            m.interval(f"scene{scene}_shot{k}", True, size=1)
            for k in range((dusk - dawn - 1) // ideal + 1)
        ]
        pictures += shots
        for shot in shots:
            m.add(f"forbidExtent({shot}, {sky})")
        for k in range(1, len(shots)):
            gap = m.interval(f"scene{scene}_gap{k}", True, size=(ideal, horizon))
            m.add(f"presenceOf({gap}) == presenceOf({shots[k]})")
            m.add(f"presenceOf({shots[k]}) {'==' if k == 1 else '=>'} presenceOf({shots[k - 1]})")
            m.add(f"startAtStart({shots[k - 1]}, {gap})")
            m.add(f"endAtStart({gap}, {shots[k]})")
            worth.append(f"lengthEval({gap}, worth)")
    m.section("The camera.")
    m.add(f"noOverlap({array(pictures)})")
    m.add(f"maximize(sum({array(worth)}))")
