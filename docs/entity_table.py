"""Rewrite the entity table of coordinates.md from the code: python docs/entity_table.py"""

import re
from collections import defaultdict
from pathlib import Path

from ezdxf_ocs_addon.entity import frames
from ezdxf_ocs_addon.entity.specs import Kind, Role

DOCS = Path(__file__).parent / "reference"
HEADINGS = ("Entity", "Kind", "Defining points", "Other points", "Directions")
GENERATED_PART = re.compile(r"(?s)(?<=<!-- generated -->\n).*(?=<!-- end -->)")


def named_specs():
    """Return every row of the frame table, by the name that the page gives it."""
    specs = {
        f"{name}, 2D" if name in frames.VARIANTS else name: spec
        for name, spec in frames.TABLE.items()
    }
    specs["POLYLINE, 3D or mesh"] = frames.POLYLINE_3D
    specs["VERTEX, 3D or mesh"] = frames.VERTEX_3D
    specs["VERTEX, face record"] = frames.FACE_RECORD
    specs["any other type"] = frames.UNKNOWN
    return specs


def fields_cell(spec, role):
    """Return the cell that lists the fields of one role. † marks one that is not always in use."""
    labels = []
    for field in spec.fields:
        if field.role is role:
            frame = f" ({field.frame})" if spec.kind is Kind.MIXED else ""
            dagger = "†" if field.when else ""
            labels.append(f"`{field.name}`{frame}{dagger}")
    return ", ".join(labels)


def entity_table():
    """Return the table in Markdown, sorted by kind. Types that would read alike share a row."""
    names_by_row = defaultdict(list)
    for name, spec in named_specs().items():
        kind_cell = f"{spec.kind} (unsettled)" if spec.unsettled else str(spec.kind)
        cells = (kind_cell, *(fields_cell(spec, role) for role in Role))
        names_by_row[spec.kind, cells].append(name)

    rows = [HEADINGS, ["---"] * len(HEADINGS)]
    for kind in Kind:
        rows += sorted(
            ("; ".join(names), *cells)
            for (row_kind, cells), names in names_by_row.items()
            if row_kind is kind
        )
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def current_page():
    """Return the text of the page, with its table written anew."""
    text = (DOCS / "coordinates.md").read_text("utf-8")
    return GENERATED_PART.sub(lambda _: f"\n{entity_table()}\n", text)


if __name__ == "__main__":
    (DOCS / "coordinates.md").write_text(current_page(), "utf-8")
