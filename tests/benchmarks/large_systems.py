"""The processor time that it takes to make a large diagram from its units, or to refuse one."""

import gc
import time

import rpgt
from rpgt.units.build import diagram_of


def plant(groups, count, repair="mu", **system):
    group = {"count": count, "needed": 1, "failure": "lambda", "repair": repair}
    return {"system": {"while_down": "running", **system}, "units": {f"U{k}": group for k in range(groups)}}


PLANTS = {
    "5 groups of 9, a repairer each": plant(5, 9, repairers="each"),
    "5 groups of 9, preemptive": plant(5, 9, order="preemptive"),
    "8 units, first come, a general repair": plant(8, 1, "g(t)"),
    "one group of 99,999": plant(1, 99_999),
    "12 units, first come": plant(12, 1),
}

if __name__ == "__main__":
    for name, description in PLANTS.items():
        gc.collect()
        start = time.process_time()
        try:
            outcome = f"{len(diagram_of(description)):,} states"
        except rpgt.RpgtError:
            outcome = "refused"
        print(f"{name}: {outcome} in {time.process_time() - start:.1f} s")
