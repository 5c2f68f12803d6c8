"""A shop's gate: exit with status 1 unless a drawing gives a flat copy that can be trusted.

python examples/cutting_gate.py examples/plate_r10.dxf [LAYER ...]
"""

import sys
import tempfile
from pathlib import Path

import ezdxf_ocs_addon as ocs


def main(path: str, *layers: str) -> int:
    with tempfile.TemporaryDirectory() as folder:
        try:
            report = ocs.flatten(
                path, Path(folder, "flat.dxf"), layers=layers or None, dry_run=True
            )
        except (ocs.OCSError, OSError) as refusal:
            print(f"{refusal}\nDo not cut.")
            return 1
    width, height = report.size
    print(f"{width:g} x {height:g} {report.units or 'drawing units'}; {report.side}")
    for note in report.doubts:
        print(f"check: {note}")
    print("Ask first." if report.doubts else "Cut the copy that `ezdxf-ocs flatten` makes.")
    return 1 if report.doubts else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
