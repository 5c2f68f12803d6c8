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
    """Run the guide's examples, but for the one that fails, and return their variables."""
    names, text = {}, (HERE.parent / "guides/scripts.md").read_text("utf-8")
    for block in re.findall(r"(?ms)^```pycon\n(.*?)^```", text):
        for example in doctest.DocTestParser().get_examples(block):
            if example.exc_msg is None:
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
    axes = plan(names["plant"], 3)
    for reference in names["references"]:
        x, y, _ = reference.insert
        if reference.name == "PUMP":
            axes.plot(x, y, "+", color=RIGHT)
            label = f"{reference.attribs['DUTY']}\n({x:g}, {y:g})"
            axes.text(x, 2, label, color=RIGHT, ha="center", fontsize=9)
        else:
            label = reference.attribs["NAME"] + (" (mirrored)" if reference.mirrored else "")
            axes.text(*reference.matrix.transform((22.5, 32, 0)).vec2, label, ha="center")
    axes.set_ylim(-3, 37)
    save("blocks")


def roof(names):
    axes = plt.figure(figsize=(7.5, 4.5)).add_subplot(projection="3d", proj_type="ortho")
    for curve in ocs.wcs_curves(names["house"].modelspace()):
        colour = INK if curve.entity is names["roof"] else RIGHT
        axes.plot(*curve.points.T, color=colour, linewidth=1.2)
    axes.plot_trisurf(*ocs.wcs(names["panel"]).vertices.T, color=RIGHT, alpha=0.4, shade=False)
    for letter in text2path.make_paths_from_entity(names["label"]):
        for stroke in letter.sub_paths():
            points = np.array([point.xyz for point in stroke.flattening(0.01)])
            axes.plot(*points.T, color=RIGHT, linewidth=0.7)
    for x, y, z in ocs.wcs(names["roof"]).vertices:
        axes.plot([x, x], [y, y], [0, z], color=FAINT, linewidth=0.8)
    axes.plot([0, 10, 10, 0, 0], [0, 0, 4, 4, 0], 0, color=FAINT, linewidth=0.8)
    corner = ocs.wcs(names["roof"]).vertices[3]
    axes.quiver(*corner, *names["normal"] * 2, color=WRONG, arrow_length_ratio=0.2)
    axes.text(*np.add(corner, (0, 0, 0.9)), "normal", color=WRONG)
    axes.set(xlabel="x", ylabel="y", zlabel="z", yticks=[0, 2, 4], zticks=[0, 3, 6])
    axes.set_aspect("equal")
    axes.view_init(elev=20, azim=-65)
    axes.grid(False)
    save("roof")


if __name__ == "__main__":
    names = guide_names()
    for picture in (hole, blocks, roof):
        picture(names)
