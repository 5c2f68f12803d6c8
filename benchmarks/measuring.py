"""Times, peaks of memory, and the rows that show them."""

import gc
import time
import tracemalloc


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


def best_times(works, rounds):
    """Take the best of several alternating rounds."""
    times = [list(map(settled_seconds, works)) for _ in range(rounds)]
    return list(map(min, zip(*times, strict=True)))


def compare(label, theirs, ours):
    row(label, f"{theirs:.3g} s", f"{ours:.3g} s", f"{theirs / ours:.3g}x")


def race(label, theirs, ours, rounds=5):
    compare(label, *best_times((theirs, ours), rounds))
