"""Random block references, and drawings that nest them."""

from helpers import extrusions, points
from hypothesis import strategies as st

scales = st.sampled_from([1, -1, 2, -0.5, 3])

references = st.fixed_dictionaries(
    {
        "insert": points,
        "extrusion": extrusions,
        "rotation": st.floats(-360, 360),
        **dict.fromkeys(["xscale", "yscale", "zscale"], scales),
        **dict.fromkeys(["column_count", "row_count"], st.integers(1, 2)),
        **dict.fromkeys(["column_spacing", "row_spacing"], scales),
    }
)


def nest(doc, depth, copies):
    doc.blocks.new("B0").add_point((0, 0))
    for level in range(1, depth + 1):
        block = doc.blocks.new(f"B{level}")
        for _ in range(copies):
            block.add_blockref(f"B{level - 1}", (1, 0))
    return block
