"""Builds examples/bracket.dxf, and the previews of it that the cutting guide shows.

python docs/pictures/cutting.py
"""

from pathlib import Path

import ezdxf

from ezdxf_ocs_addon.cli import main

HERE = Path(__file__).parent
BRACKET = HERE.parent.parent / "examples" / "bracket.dxf"


def build() -> None:
    """A plate of loose lines and arcs, with a gap of 0.3 mm and a line that is there twice."""
    ezdxf.options.write_fixed_meta_data_for_testing = True
    doc = ezdxf.new("R2000", units=ezdxf.units.MM)
    doc.linetypes.add("CENTER", [16, 10, -2, 2, -2])
    doc.layers.add("CUT")
    doc.layers.add("CENTRE", color=5, linetype="CENTER")
    msp, cut = doc.modelspace(), {"layer": "CUT"}
    msp.add_line((0.3, 0), (100, 0), cut)
    msp.add_arc((100, 20), 20, -90, 90, dxfattribs=cut)
    msp.add_line((100, 40), (0, 40), cut)
    msp.add_line((0, 40), (0, 0), cut)
    msp.add_line((30, 40), (70, 40), cut)
    msp.add_circle((-100, 20), 8, {**cut, "extrusion": (0, 0, -1)})
    slot = [(20, 15, 0), (60, 15, 1), (60, 25, 0), (20, 25, 1)]
    msp.add_lwpolyline(slot, "xyb", close=True, dxfattribs=cut)
    msp.add_line((8, 20), (114, 20), {"layer": "CENTRE"})
    msp.add_text("3 mm steel", height=3).set_placement((20, 5))
    doc.saveas(BRACKET)


if __name__ == "__main__":
    build()
    preview = ["flatten", str(BRACKET), "--dry-run", "--preview"]
    main([*preview, str(HERE / "cutting-as-drawn.svg")])
    main([*preview, str(HERE / "cutting-joined.svg"), "--skip-layers", "CENTRE", "--gap", "0.5"])
