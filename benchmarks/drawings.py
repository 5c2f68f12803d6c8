"""The drawings that the benchmarks work on, made from a seed."""

import random

import ezdxf

EXTRUSIONS = [(0, 0, 1), (0, 0, -1), (1, 0, 0), (0.6, 0, 0.8)]


def add_mixed_entities(layout, count):
    """Equal parts LINE, CIRCLE, TEXT and 20-vertex LWPOLYLINE, under four extrusions."""
    rng = random.Random(1)

    def point(size=3):
        return tuple(round(rng.uniform(-1000, 1000), 6) for _ in range(size))

    for number in range(count):
        attribs = {"extrusion": EXTRUSIONS[number // 4 % 4]}
        if number % 4 == 0:
            layout.add_line(point(), point(), attribs)
        elif number % 4 == 1:
            layout.add_circle(point(), rng.uniform(1, 9), attribs)
        elif number % 4 == 2:
            layout.add_text(f"T{number}", dxfattribs={**attribs, "insert": point()})
        else:
            vertices = [point(2) for _ in range(20)]
            layout.add_lwpolyline(vertices, dxfattribs={**attribs, "elevation": point(1)[0]})


def mixed_drawing(count):
    doc = ezdxf.new("R2018")
    add_mixed_entities(doc.modelspace(), count)
    return doc


def mirrored_references(count):
    doc = ezdxf.new("R2018")
    add_mixed_entities(doc.blocks.new("PART"), 50)
    for number in range(count):
        attribs = {"xscale": -1, "rotation": number % 360}
        doc.modelspace().add_blockref("PART", (number, 2 * number), attribs)
    return doc


def write_release10(path, count):
    """Write LINE, CIRCLE, TEXT and POINT with a group 38 each. Return their heights."""
    rng = random.Random(2)
    bodies = (
        "LINE 8 0 38 {} 10 {} 20 {} 11 {} 21 {}",
        "CIRCLE 8 0 38 {} 10 {} 20 {} 40 2.5",
        "TEXT 8 0 38 {} 10 {} 20 {} 40 2.5 1 LABEL",
        "POINT 8 0 38 {} 10 {} 20 {}",
    )
    heights = [round(rng.uniform(1, 500), 2) for _ in range(count)]
    records = (
        bodies[number % 4].format(height, *(f"{rng.uniform(0, 1000):.6f}" for _ in range(4)))
        for number, height in enumerate(heights)
    )
    head = "SECTION 2 HEADER 9 $ACADVER 1 AC1006 0 ENDSEC 0 SECTION 2 ENTITIES"
    text = " 0 ".join([head, *records, "ENDSEC", "EOF"])
    path.write_text(f"0 {text} ".replace(" ", "\n"))
    return heights
