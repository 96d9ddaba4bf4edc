"""Random descriptions of systems of units, and two ways from one of them to its measures.

`named_measures` uses the model in which every unit is named. `unfolded_measures` goes through a diagram,
by the rules of docs/file-format.md, and so also serves diagrams that have no regeneration point.
"""

import ast
import re
from collections import Counter, defaultdict
from functools import cache

import named_units
from named_units import Group, Step, System, Timer

PARAMETERS = {"a": 0.3, "b": 0.7, "c": 0.11, "m": 1.3, "n": 2.1, "p": 0.8, "q": 0.35}
CLOCKS = {"f": "erlang(2, 0.9)", "g": "erlang(2, 3)", "h": "erlang(3, 5)", "w": "erlang(2, 7)"}
ORDERS = ["first-come", "priority", "preemptive"]


def random_description(random, clocks=0.0, **policy):
    """`clocks` is the chance that a time is Erlang. There are few clocks, so groups often share one."""

    def time(rates, names):
        if random.random() < clocks:
            return f"{random.choice(names)}(t)"
        return random.choice(rates)

    units = {}
    counts = random.choice([[1], [2], [3], [4], [1, 1], [2, 1], [1, 2], [2, 2], [3, 1], [1, 1, 1], [1, 2, 1]])
    for name, count in zip("ABC", counts, strict=False):
        units[name] = random_group(random, time, count)
        if count < 4 and random.random() < 0.35:
            for key in ("failure", "repair", "standby"):
                units[name].pop(key, None)
            units[name].update(random_conditions(random, time))
    system = {
        "works": random_works(random, list(units)),
        "repairers": random.choice([0, 1, 1, 1, 2, 2, "each"]),
        "order": random.choice(ORDERS),
        "while_down": random.choice(["suspended", "running"]),
        **policy,
    }
    if system["repairers"] != 0 and random.random() < 0.3:
        system["arrival"] = time("n", "wg")
    return {"parameters": PARAMETERS, "clocks": CLOCKS, "system": system, "units": units}


def random_group(random, time, count):
    needed = random.randint(1, count)
    active = random.randint(needed, count)
    group = {
        "count": count,
        "needed": needed,
        "active": active,
        "failure": random.choice(["a", time("ab", "f")]),
    }
    if random.random() < 0.9:
        group["repair"] = time("mn", "ggh")
    if random.random() < 0.3:
        group["full"] = random.randint(needed, active)
    if random.random() < 0.2:
        group["common_cause"] = "c"
    if active < count and random.random() < 0.5:
        group["standby"] = "a/10"
    if active < count and random.random() < 0.5:
        group["switch"] = "p"
        if random.random() < 0.5:
            group["switch_repair"] = time("mn", "gh")
    return group


def random_conditions(random, time):
    conditions = {"good": "up", "worn": random.choice(["up", "reduced"]), "broken": "failed"}
    wear = {"good -> worn": time("ab", "f"), "worn -> broken": time("ab", "f")}
    jobs = {}
    if random.random() < 0.3:
        wear["good -> broken"] = "c"
    if random.random() < 0.6:
        jobs["worn -> good"] = time("mn", "gh")
    repair = time("mn", "gh")
    if random.random() < 0.5:
        conditions["opened"] = "failed"
        jobs["broken -> opened"] = f"q*{repair}"
        jobs["broken -> good"] = f"(1-q)*{repair}"
        jobs["opened -> good"] = time("mn", "gh")
        if "worn -> good" not in jobs and random.random() < 0.5:
            jobs["worn -> opened"] = time("mn", "gh")
    elif random.random() < 0.3:
        jobs["broken -> broken"] = f"q*{repair}"
        jobs["broken -> good"] = f"(1-q)*{repair}"
    else:
        jobs[f"broken -> {random.choice(['good', 'worn'])}"] = repair
    return {"conditions": conditions, "wear": wear, "jobs": jobs}


def random_works(random, names):
    random.shuffle(names)
    forms = {
        1: ["{}"],
        2: ["{} and {}", "{} or {}", "atleast(1, {}, {})"],
        3: ["{} and {} and {}", "{} or {} and {}", "({} or {}) and {}", "atleast(2, {}, {}, {})"],
    }
    return random.choice(forms[len(names)]).format(*names)


@cache
def terms(label):
    """A label as {clock: its branch chance}, with the plain rate under the empty name."""
    clocks = set(re.findall(r"(\w+)\(t\)", label))
    code = compile(label.replace("(t)", "").replace("^", "**"), "label", "eval")
    idle = {**PARAMETERS, **dict.fromkeys(clocks, 0)}
    rate = eval(code, {}, idle)
    found = {clock: eval(code, {}, {**idle, clock: 1}) - rate for clock in clocks}
    if rate:
        found[""] = rate
    return found


def erlang(name, clocks):
    stages, rate = re.fullmatch(r"erlang\((\d+), *([\d.]+)\)", clocks[name]).groups()
    return Timer(float(rate), int(stages), name)


def timer(label):
    if label is None:
        return None
    [(name, factor)] = terms(label).items()
    return erlang(name, CLOCKS) if name else Timer(factor)


def steps(arrows):
    """The steps out of each condition: one for each clock, and one for each rate."""
    found = defaultdict(list)
    branches = defaultdict(dict)
    for arrow, label in arrows.items():
        source, target = arrow.split(" -> ")
        for name, factor in terms(label).items():
            if name:
                branches[source, name][target] = factor
            else:
                found[source].append(Step(Timer(factor), {target: 1}))
    for (source, name), targets in branches.items():
        found[source].append(Step(erlang(name, CLOCKS), targets))
    return dict(found)


def group_of(table):
    if "conditions" in table:
        conditions, wear, jobs = table["conditions"], table["wear"], table.get("jobs", {})
    else:
        conditions = {"good": "up", "broken": "failed"}
        wear = {"good -> broken": table["failure"]}
        jobs = {"broken -> good": table["repair"]} if "repair" in table else {}
    count = table.get("count", 1)
    needed = table.get("needed", count)
    return Group(
        conditions,
        steps(wear),
        steps(jobs),
        count=count,
        needed=needed,
        active=table.get("active", count),
        full=table.get("full", needed),
        standby=timer(table["standby"]).rate if "standby" in table else 0,
        switch=terms(table.get("switch", "1"))[""],
        switch_repair=timer(table.get("switch_repair")),
        common_cause=timer(table.get("common_cause")),
    )


def structure(node):
    if isinstance(node, ast.Name):
        return node.id
    if isinstance(node, ast.Call):
        return node.args[0].value, [structure(part) for part in node.args[1:]]
    parts = [structure(part) for part in node.values]
    return (len(parts) if isinstance(node.op, ast.And) else 1), parts


def named_measures(description, limit=20_000):
    policy = dict(description.get("system", {}))
    works = policy.pop("works", " and ".join(description["units"]))
    arrival = timer(policy.pop("arrival", None))
    groups = {name: group_of(table) for name, table in description["units"].items()}
    system = System(groups, structure(ast.parse(works, mode="eval").body), arrival=arrival, **policy)
    found = named_units.measures(system, limit)
    jobs = [name for name in found if name.startswith("busy_")]
    if len(jobs) == 1:  # it repeats busy, and is not reported
        del found[jobs[0]]
    return found


def state_rewards(attributes):
    reward = Counter()
    if attributes["status"] != "failed":
        reward["availability"] = terms(str(attributes.get("capacity", 1)))[""]
    jobs = attributes.get("busy")
    if jobs:
        reward["busy"] = 1
    if isinstance(jobs, str):
        reward[f"busy_{jobs}"] = 1
    elif isinstance(jobs, list | tuple):
        reward.update({f"busy_{job}": 1 for job in jobs})
    return reward


def unfolded_measures(diagram):
    exits = {
        state: [
            (to, *term) for to, arrow in diagram[state].items() for term in terms(str(arrow["rate"])).items()
        ]
        for state in diagram
    }
    used = {state: {clock for _, clock, _ in exits[state] if clock} for state in diagram}
    counted = defaultdict(list)
    for name, entries in diagram.counts.items():
        for entry in entries:
            counted[tuple(entry.split(" -> ")) if isinstance(entry, str) else tuple(entry)].append(name)
    start = next(iter(diagram)) if diagram.initial is None else diagram.initial
    states = [(start, frozenset())]
    numbers = {states[0]: 0}
    arrows = []
    rewards = []
    for source, (state, phases) in enumerate(states):
        reward = state_rewards(diagram.nodes[state])
        phase = dict(phases)
        for to, clock, factor in exits[state]:
            law = erlang(clock, diagram.clocks) if clock else Timer(1)
            rate = law.rate * factor
            if phase.get(clock, 0) + 1 < law.stages:
                following = (state, frozenset({**phase, clock: phase.get(clock, 0) + 1}.items()))
            else:
                kept = set() if diagram.nodes[to].get("regenerative") else used[to] - {clock}
                following = (to, frozenset(entry for entry in phases if entry[0] in kept))
                for name in counted[str(state), str(to)] + counted[(str(to),)]:
                    reward[name] += rate
                if diagram.nodes[to].get("busy") and not reward["busy"] and "visits" not in diagram.counts:
                    reward["visits"] += rate
            target = numbers.setdefault(following, len(states))
            if target == len(states):
                states.append(following)
            arrows.append((source, target, rate))
        rewards.append(reward)
    return named_units.solve(arrows, rewards)
