"""The routes whose reduced cost is below a threshold, over all classes, modes and periods."""

import math

import numpy as np

from instances.compiled import kernel
from milp.kernels.completion import from_backward_labels, in_any_order, knapsack
from milp.kernels.labelling import grow
from milp.kernels.layout import BUCKETS, ENUMERATE, PRICE, Graph, Slice
from milp.kernels.schedule import SLACK, Array, Record, Rules, best_period, cost_at

_ROOM = SLACK * SLACK * (1 + 1e-12)  # labels get more slack than any feasible route needs


@kernel
def _slice(
    rules: Rules,
    graph: Graph,
    ship: Record,
    shuttle: bool,
    span: Array,
    weight: float,
    longest_leg: float,
    least_flow: float,
) -> Slice:
    first, last, groups = span[0], span[1], graph.group[-1] + 1
    hold, time = ship.capacity / first * _ROOM, last * _ROOM
    timed = 2 * groups * (rules.port_days + longest_leg * rules.pace) > first
    call = (2 if shuttle else 1) * rules.port_days if timed else 0.0
    endless = not shuttle and min(hold / least_flow, time / call) > 8 * groups
    pace = rules.pace if timed else 0.0
    return Slice(shuttle, first, last, hold, time, call, pace, weight, groups if endless else 0)


@kernel
def _collect(
    rules: Rules,
    graph: Graph,
    ship: Record,
    part: Slice,
    labels: Array,
    threshold: float,
    every: bool,
    found: Array,
    stops: Array,
    count: int,
) -> int:
    """Close the labels into routes, all or the best at each node. Gives the new count, or -1."""
    begun = count
    place = np.full(len(graph.flow), -1, np.int64)
    for k in range(1, len(labels)):
        label = labels[k]
        if not label.alive:
            continue
        back = 0.0 if part.shuttle else graph.miles[label.node, 0]
        miles, flow = label.miles + back, label.flow
        a, b, days = ship.sailing * miles, ship.holding * flow, label.days + back * part.pace
        t = best_period(a, b, days, ship.capacity / label.load, rules.step, part.first, part.last)
        if t == 0:
            continue
        reduced = label.cost + (a / t - ship.sailing * label.miles / part.last)
        reduced += b * (t - part.first)
        at = -1 if every else place[label.node]
        if reduced >= (threshold if at < 0 else found[at].reduced):
            continue
        if at < 0:
            if count == len(found):
                return -1
            at = place[label.node] = count
            count += 1
        route = found[at]
        route.reduced, route.period, route.shuttle, route.end = reduced, t, part.shuttle, k
        route.cost = cost_at(ship, label.stops, miles, flow, t)

    for r in range(begun, count):
        route, k = found[r], found[r].end
        route.begin = found[r - 1].end if r else 0
        route.end = route.begin + labels[k].stops
        if route.end > len(stops):
            return -1
        for s in range(route.end - 1, route.begin - 1, -1):
            stops[s], k = labels[k].node, labels[k].parent
    return count


@kernel
def find_routes(
    rules: Rules,
    graph: Graph,
    reverse: Graph,
    ships: Array,
    weights: Array,
    spans: Array,
    mode: int,
    threshold: float,
    labels: Array,
    seen: Array,
    slots: Array,
    found: Array,
    stops: Array,
    stop: Array,
) -> tuple[int, bool]:
    """Fill `found` and `stops`. Gives the count, and whether the search was complete."""
    size, miles, flow = len(graph.flow), graph.miles, graph.flow
    most_reward = graph.reward[0]  # coming from the origin, a route enters every cut around a node
    longest_leg, least_flow = 0.0, math.inf
    for i in range(size):
        least_flow = min(least_flow, flow[i] if i else math.inf)
        for j in range(size):
            longest_leg = max(longest_leg, miles[i, j])
    by_load, by_time = np.empty((size, BUCKETS + 1)), np.empty((size, BUCKETS + 1))
    gain, best_gain, needs = np.zeros(size), np.zeros(size), np.zeros(size)
    usable = np.zeros(size, np.int64)
    count, complete = 0, True

    for task in range(2 * len(ships) * len(spans)):
        c, span, shuttle = task // 2 // len(spans), spans[task // 2 % len(spans)], task % 2 == 1
        if not (rules.shuttles if shuttle else rules.cycles):
            continue
        ship = ships[c]
        part = _slice(rules, graph, ship, shuttle, span, weights[c], longest_leg, least_flow)
        per_mile, hope, nodes_count = ship.sailing / part.last, ship.per_route, 0
        for j in range(1, size):
            trip = miles[0, j] + miles[j, 0] if shuttle else graph.outward[j] + graph.homeward[j]
            days = 2 * rules.port_days + trip * rules.pace
            if graph.toll[j] == math.inf or flow[j] > part.hold or days > part.time:
                continue
            holding = (ship.per_flow + ship.holding * part.first) * flow[j]
            gain[j] = graph.toll[j] + ship.per_stop + holding
            best_gain[j] = gain[j] - part.weight * most_reward[j] + shuttle * per_mile * trip
            needs[j] = part.call + shuttle * part.pace * trip
            hope += min(0.0, best_gain[j])
            usable[nodes_count] = j
            nodes_count += 1
        if nodes_count == 0 or hope >= threshold:
            continue

        nodes, made = usable[:nodes_count], 0
        backward_first = mode == ENUMERATE and not shuttle
        for turn in range(1 + backward_first):
            backward = backward_first and turn == 0
            way = reverse if backward else graph
            if turn == 1:
                for j in nodes:
                    needs[j] = ship.per_route + gain[j] - part.weight * most_reward[j]
                from_backward_labels(by_load, by_time, labels[:made], graph, part, nodes, needs)
            else:
                knapsack(by_time, nodes, graph.group, best_gain, needs, part.time)
                if not shuttle:
                    knapsack(by_load, nodes, graph.group, best_gain, flow, part.hold)
                    in_any_order(by_time, nodes, way.homeward, per_mile)
                    in_any_order(by_load, nodes, way.homeward, per_mile)
            made = grow(
                way, ship, part, nodes, gain, by_load, by_time,
                PRICE if backward else mode, threshold, labels, seen, slots, stop,
            )  # fmt: skip
            if made < 0:
                break

        after = -1
        if made >= 0:
            every = mode == ENUMERATE
            after = _collect(
                rules, graph, ship, part, labels[:made], threshold, every, found, stops, count
            )
        for r in range(count, after):
            found[r].ship = c
        count, complete = max(count, after), complete and after >= 0
        if stop[0] or (not complete and mode == ENUMERATE):
            return count, False
    return count, complete
