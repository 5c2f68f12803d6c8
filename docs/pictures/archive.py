"""Draws the picture of the archive guide: python docs/pictures/archive.py"""

import tempfile
from pathlib import Path

import ezdxf
import matplotlib.pyplot as plt
import numpy as np

import ezdxf_ocs_addon as ocs

HEIGHTS = range(10, 70, 10)


def old_hill() -> str:
    """Contour lines as Release 10 wrote them, with each height in group 38."""
    turn = np.linspace(0, 2 * np.pi, 60, endpoint=False)
    tags = ["0 SECTION 2 HEADER 9 $ACADVER 1 AC1006 0 ENDSEC 0 SECTION 2 ENTITIES"]
    for height in HEIGHTS:
        radii = (75 - height) * (1 + 0.12 * np.sin(3 * turn + height / 40))
        tags.append(f"0 POLYLINE 8 CONTOURS 38 {height} 66 1 70 1")
        for x, y in zip(radii * np.cos(turn), radii * np.sin(turn), strict=True):
            tags.append(f"0 VERTEX 8 CONTOURS 10 {x:.3f} 20 {y:.3f}")
        tags.append("0 SEQEND")
    return "\n".join(" ".join([*tags, "0 ENDSEC 0 EOF"]).split()) + "\n"


def show(axes, path: Path, title: str, colour: str) -> None:
    """Draw what ezdxf alone finds in the file."""
    for contour in ezdxf.readfile(path).modelspace():
        points = np.array([point.xyz for point in contour.points_in_wcs()])
        axes.plot(*np.vstack([points, points[:1]]).T, color=colour)
    axes.set(xticks=[], yticks=[], zticks=[0, 30, 60], zlim=(0, 60), title=title)
    axes.set_box_aspect((2, 2, 1), zoom=1.1)
    axes.view_init(elev=18)


def main() -> None:
    figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3), subplot_kw={"projection": "3d"})
    with tempfile.TemporaryDirectory() as folder:
        old, new = Path(folder, "old.dxf"), Path(folder, "new.dxf")
        old.write_text(old_hill(), "ascii")
        ocs.migrate(old, new)
        show(left, old, "The old file, read by ezdxf", "#e2620e")
        show(right, new, "Its migrated copy, read by ezdxf", "#0067c0")
    figure.subplots_adjust(left=0, right=0.96, bottom=0, top=0.9)
    figure.savefig(Path(__file__).with_name("archive-heights.png"), dpi=100)


if __name__ == "__main__":
    main()
