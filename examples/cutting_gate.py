"""A shop's gate: exit with status 1 unless a drawing gives closed contours with nothing to check.

python examples/cutting_gate.py examples/bracket.dxf [LAYER ...]
"""

import sys

import ezdxf_ocs_addon as ocs


def main(path: str, *layers: str) -> int:
    try:
        report = ocs.flatten(path, layers=layers or None, join=True, dry_run=True)
    except (ocs.OCSError, OSError) as refusal:
        print(f"{refusal}\nDo not cut.")
        return 1
    width, height = report.size
    print(f"{width:g} x {height:g} {report.units or 'drawing units'}; {report.side}")
    print(f"closed contours: {report.contours}; cut length: {report.length:g}")
    for note in report.doubts:
        print(f"check: {note}")
    if report.open_ends or not report.contours:
        print("The outline is not closed.\nDo not cut.")
        return 1
    print("Ask first." if report.doubts else "Cut the copy that `ezdxf-ocs flatten --join` makes.")
    return 1 if report.doubts else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
