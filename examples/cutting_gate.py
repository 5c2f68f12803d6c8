"""An audit as a gate: exit with status 1 if a 2D cutter would misplace part of a drawing.

python examples/cutting_gate.py examples/plate_r10.dxf
"""

import sys

import ezdxf_ocs_addon as ocs

BAD_FOR_CUTTING = {"flipped", "tilted", "off-plane", "mirrored-block", "unknown-entity"}


def main(path: str) -> int:
    problems = [
        finding
        for finding in ocs.audit(path).findings
        if finding.rule in BAD_FOR_CUTTING or finding.severity is ocs.Severity.ERROR
    ]
    for finding in problems:
        print(f"{finding.rule}: {finding}")
    print("Do not cut." if problems else "No findings that matter for cutting.")
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
