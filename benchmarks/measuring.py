"""Times, peaks of memory, and the rows that show them."""

import gc
import time
import tracemalloc
from functools import partial
from operator import truediv


def seconds(work):
    gc.collect()
    start = time.perf_counter()
    result = work()  # freeing it is not timed
    [[] for _ in range(2)]  # lets a collection that was put off happen now
    elapsed = time.perf_counter() - start
    del result
    return elapsed


def peak_bytes(work):
    gc.collect()
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def row(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)


def table(*heads):
    print()
    row(*heads)
    print("|---" * len(heads) + "|")


def settled_seconds(work):
    """Repeat short work, whose first run mostly measures how fast the system hands out memory."""
    first = seconds(work)
    return first if first > 1 else min(first, seconds(work), seconds(work))


def rounds_of(works, rounds):
    """Run the works in turn, several times over. Return the times of each."""
    return list(zip(*(list(map(settled_seconds, works)) for _ in range(rounds)), strict=True))


def median_round(theirs, ours):
    """A shared machine's speed drifts, so only times from one round are compared."""
    pairs = sorted(zip(theirs, ours, strict=True), key=lambda pair: pair[0] / pair[1])
    return pairs[(len(pairs) - 1) // 2]


def ratio(theirs, ours):
    return truediv(*median_round(theirs, ours))


def compare(label, theirs, ours):
    times = (f"{time:.3g} s" for time in median_round(theirs, ours))
    row(label, *times, f"{float(f'{ratio(theirs, ours):.3g}'):,g}x")


def race(label, theirs, ours, rounds=5):
    compare(label, *rounds_of((theirs, ours), rounds))


def growth(label, work, inputs, rounds=7):
    """Show how time and memory grow from the second input to the first."""
    works = [partial(work, each) for each in inputs]
    large, small = median_round(*rounds_of(works, rounds))
    peak, small_peak = map(peak_bytes, works)
    row(
        label,
        f"{large:.3g} s",
        f"{large / small:.1f}x",
        f"{peak / 1e6:.0f} MB",
        f"{peak / small_peak:.1f}x",
    )
