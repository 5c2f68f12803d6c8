"""The part of run.py for flat copies."""

import math
import random
from functools import partial

import ezdxf
from measuring import growth, race, table

import ezdxf_ocs_addon as ocs


def loose_lines(count):
    """Return a sheet of decagons as lines in random order and direction."""
    rng, doc = random.Random(5), ezdxf.new("R2018", units=4)
    corners = [complex(math.cos(n * math.tau / 10), math.sin(n * math.tau / 10)) for n in range(10)]
    lines = []
    for number in range(count // 10):
        centre = 3 * complex(*divmod(number, 100))
        lines += [[centre + corners[n - 1], centre + corners[n]] for n in range(10)]
    for ends in rng.sample(lines, len(lines)):
        doc.modelspace().add_line(*((end.real, end.imag) for end in rng.sample(ends, 2)))
    return doc


def winding_spline(count):
    """Return one spline that winds to and fro over the same 100 mm."""
    rng, doc = random.Random(6), ezdxf.new("R2018", units=4)
    points = [(rng.uniform(0, 100), rng.uniform(0, 100)) for _ in range(count)]
    doc.modelspace().add_open_spline(points)
    return doc


def flatten(folder):
    def joined(path):
        return ocs.flatten(path, folder / "flat.dxf", join=True, overwrite=True)

    def saved(make, count):
        make(count).saveas(path := folder / f"{make.__name__}_{count}.dxf")
        return path

    lines = [saved(loose_lines, count) for count in (100_000, 10_000)]
    assert joined(lines[1]).contours == 1000
    table("Flat copies", "ezdxf's read and save", "Add-on", "Ratio")
    race(
        "`flatten(join=True)`, 100,000 loose lines",
        lambda: ezdxf.readfile(lines[0]).saveas(folder / "saved.dxf"),
        partial(joined, lines[0]),
        rounds=3,
    )
    table("From a tenth of the size", "Time", "Grows", "Peak memory", "Grows")
    growth("`flatten(join=True)`, 100,000 loose lines", joined, lines, rounds=3)
    splines = [saved(winding_spline, count) for count in (2000, 200)]
    growth("`flatten(join=True)`, a winding spline of 2,000 points", joined, splines, rounds=3)
