"""Draw the pictures of the scripts guide from its own examples: python docs/pictures/scripts.py"""

import doctest
import re
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from ezdxf.addons import text2path

import ezdxf_ocs_addon as ocs

HERE = Path(__file__).parent
INK, RIGHT, WRONG, FAINT = "#222222", "#1f6fb2", "#c0392b", "#999999"


def guide_names():
    """Run the guide's examples, and return their variables."""
    names, text = {}, (HERE.parent / "guides/scripts.md").read_text("utf-8")
    for block in re.findall(r"(?ms)^```pycon\n(.*?)^```", text):
        for example in doctest.DocTestParser().get_examples(block):
            exec(example.source, names)
    return names


def plan(layout, height):
    _, axes = plt.subplots(figsize=(7.5, height))
    axes.set_aspect("equal")
    axes.spines[["top", "right"]].set_visible(False)
    for curve in ocs.wcs_curves(layout):
        axes.plot(*curve.points[:, :2].T, color=INK, linewidth=1.2)
    return axes


def save(name):
    plt.savefig(HERE / f"scripts-{name}.png", dpi=100, bbox_inches="tight")


def hole(names):
    axes = plan(names["plate"], 2.4)
    x, y, _ = ocs.wcs(names["hole"]).center
    for at, colour, style, label in ((x, RIGHT, "-", "wcs(hole)"), (-x, WRONG, "--", "hole.dxf")):
        axes.add_patch(plt.Circle((at, y), 8, fill=False, color=colour, linestyle=style, zorder=3))
        axes.plot(at, y, "+", color=colour)
        axes.text(at + 16, y - 17, f"{label}.center", color=colour, ha="right", fontsize=9)
    axes.set_xlim(-105, 105)
    save("hole")


def blocks(names):
    names["east"].translate(-20, 0, 0)  # back to where it stands at this point of the guide
    axes = plan(names["plant"], 3)
    for pump in names["pumps"]:
        x, y, _ = pump.insert
        axes.plot(x, y, "+", color=RIGHT)
        axes.text(x, 2, f"{pump.attribs['DUTY']}\n({x:g}, {y:g})", color=RIGHT, ha="center", size=9)
    for hole in names["holes"]:
        axes.fill(*hole.points[:, :2].T, color=WRONG)
    axes.text(22.5, 32, "west", ha="center")
    axes.text(77.5, 32, "east (mirrored)", ha="center")
    axes.set_ylim(-3, 37)
    save("blocks")


def roof(names):
    axes = plt.figure(figsize=(9, 6.5)).add_subplot(projection="3d", proj_type="ortho")
    for curve in ocs.wcs_curves(names["house"].modelspace()):
        is_dimension = curve.entity.dxftype() == "DIMENSION"
        colour = WRONG if is_dimension else INK if curve.entity is names["roof"] else RIGHT
        axes.plot(*curve.points.T, color=colour, linewidth=0.8 if is_dimension else 1.2)
        if is_dimension and curve.text:
            axes.text(*curve.points[0], curve.text, color=colour, ha="center", va="center")
    axes.plot_trisurf(*ocs.wcs(names["panel"]).vertices.T, color=RIGHT, alpha=0.4, shade=False)
    for letter in text2path.make_paths_from_entity(names["label"]):
        for stroke in letter.sub_paths():
            points = np.array([point.xyz for point in stroke.flattening(0.01)])
            axes.plot(*points.T, color=RIGHT, linewidth=0.7)
    for x, y, z in ocs.wcs(names["roof"]).vertices:
        axes.plot([x, x], [y, y], [0, z], color=FAINT, linewidth=0.8)
    axes.plot([0, 10, 10, 0, 0], [0, 0, 4, 4, 0], 0, color=FAINT, linewidth=0.8)
    axes.set(xlabel="x", ylabel="y", zlabel="z", yticks=[0, 2, 4], zticks=[0, 3, 6])
    axes.set_aspect("equal")
    axes.view_init(elev=20, azim=-65)
    axes.grid(False)
    save("roof")


if __name__ == "__main__":
    names = guide_names()
    for picture in (hole, blocks, roof):
        picture(names)
