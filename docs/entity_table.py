"""Rewrite the entity table of coordinates.md from the code: python docs/entity_table.py"""

import re
from collections import defaultdict
from pathlib import Path

from ezdxf_ocs_addon.entity import frames
from ezdxf_ocs_addon.entity.specs import Kind, Role

DOCS = Path(__file__).parent / "reference"


def describe(spec, fields):
    def one(field):
        frame = f" ({field.frame})" if spec.kind is Kind.MIXED else ""
        return f"`{field.name}`{frame}{'†' if field.when else ''}"

    return ", ".join(map(one, fields))


def entity_table():
    specs = {
        f"{name}, 2D" if name in frames.VARIANTS else name: spec
        for name, spec in frames.TABLE.items()
    }
    specs["POLYLINE, 3D or mesh"] = frames.POLYLINE_3D
    specs["VERTEX, 3D or mesh"] = frames.VERTEX_3D
    specs["VERTEX, face record"] = frames.FACE_RECORD
    specs["any other type"] = frames.UNKNOWN
    names_by_row = defaultdict(list)
    for name, spec in specs.items():
        by_role = ([field for field in spec.fields if field.role is role] for role in Role)
        kind = f"{spec.kind}{' (unsettled)' if spec.unsettled else ''}"
        names_by_row[(kind, *(describe(spec, fields) for fields in by_role))].append(name)
    rows = [("; ".join(names), *row) for row, names in names_by_row.items()]
    order = [kind.value for kind in Kind]
    rows.sort(key=lambda row: (order.index(row[1].split()[0]), row[0]))
    head = [("Entity", "Kind", "Defining points", "Other points", "Directions"), ["---"] * 5]
    return "".join(f"| {' | '.join(row)} |\n" for row in head + rows)


def current_page():
    text = (DOCS / "coordinates.md").read_text("utf-8")
    pattern = r"(?s)(?<=<!-- generated -->\n).*(?=<!-- end -->)"
    return re.sub(pattern, lambda _: f"\n{entity_table()}\n", text)


if __name__ == "__main__":
    (DOCS / "coordinates.md").write_text(current_page(), "utf-8")
