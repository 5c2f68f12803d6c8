"""The steps that take a file to another version, in two halves.

`change_contents` alters what records say: an LWPOLYLINE becomes a POLYLINE, a viewport's view
moves to its extended data. Each such change is declared, and the check expects exactly that.

`change_form` alters how they say it: subclass markers, owners, the order of groups, and leaving
out what the version lacks. Of that only the new names are declared. The check judges the rest.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

from ezdxf.lldxf.const import DXF12

from ...support.notes import Note
from ...writing.rules import Names
from .. import repairs
from ..checking.losses import Losses
from ..checking.places import ChangedCurves
from ..records.target_file import TargetFile
from ..tables import define_missing_entries, fill_dimension_styles
from ..version_choice import bare_viewports
from .colours import convert_colours
from .columns import convert_columns
from .document import drop_unused_arrowheads, prepare_document, standard_handles
from .forms import RecordConverter
from .groups import add_required_groups, convert_proxies
from .hatches import convert_hatches
from .pointers import mend_pointers
from .polylines import replace_lwpolylines
from .sections import convert_sections
from .settings import convert_dimension_arrowheads, convert_header
from .texts import cut_long_strings, make_names_legal
from .viewports import convert_viewports


class Conversion:
    """Takes one file to `version`, and gathers what the report says of that.

    It adds the entities that it re-expresses to `curves`, and what it leaves out to `losses`.
    """

    def __init__(
        self,
        file: TargetFile,
        version: str,
        curves: ChangedCurves,
        losses: Losses,
        keeps_version: bool,
    ) -> None:
        self._file = file
        self._version = version
        self._keeps_version = keeps_version
        self._curves = curves
        self._losses = losses
        self._names = Names()
        self.is_downgrade = version < file.doc.dxfversion
        self.repairs: list[Note] = []
        self.doubts: list[Note] = []
        self.entities_left_out = 0
        #: How many entities were restated, by their type in the source.
        self.converted: Counter[str] = Counter()
        #: By table, the new name for each old one.
        self.renamed: Mapping[str, Mapping[str, str]] = {}

    @property
    def has_escaped_names(self) -> bool:
        """Whether a name has an escape, which will become a letter. Known after the first half."""
        return self._names.has_escapes()

    def change_contents(self) -> None:
        """Make the changes that are declared."""
        file = self._file
        self.repairs += convert_header(file, self._version, self._keeps_version)
        self.repairs += repairs.drop_void_names(file)
        self.repairs += repairs.mend_layer_colours(file)
        used = self._define_names()
        fill_dimension_styles(file)
        drop_unused_arrowheads(file, used.get("BLOCK", []))
        repairs.write_arrays(file)
        if self._version == DXF12:
            self._drop_bare_viewports()
        else:
            self.repairs += repairs.link_layouts(file)
            self.repairs += repairs.restore_layouts(file)
        self._restate_records()
        prepare_document(file, self._version, used.get("LAYER", []))

    def change_form(self, encoding: str) -> None:
        """Give all records the form of the version, for a file that will have `encoding`."""
        file = self._file
        standards = standard_handles(file.doc)
        convert_sections(file, RecordConverter(self._version, self.is_downgrade))
        mend_pointers(file, self._version, standards)
        for record in file.section("TABLES"):  # which ezdxf has added to
            self._names.add(*record.split())
        self.renamed = make_names_legal(
            file, self._names, self._version, encoding, self._keeps_version
        )
        self.doubts += cut_long_strings(file, self._version, encoding)

    def _define_names(self) -> dict[str, list[str]]:
        """Define the table entries that are used and missing. Return all names, by table."""
        file = self._file
        header = file.header
        for record in file.in_order():
            if record is not header:
                self._names.add(*record.split())
        needed = self._names.by_table()
        needed.pop("LAYER", None)  # a CAD program defines an entity's layer by itself
        self.repairs += define_missing_entries(file.doc, needed).repairs

        # The header names the current layer and styles. Nothing is drawn with them: no repair.
        current = Names()
        current.add(*header.split())
        define_missing_entries(file.doc, current.by_table())
        self._names.add(*header.split())
        return self._names.by_table()

    def _drop_bare_viewports(self) -> None:
        """Empty the further layouts, which Release 12 lacks. They hold only their own viewport."""
        viewports = bare_viewports(self._file.doc)
        self._file.remove(self._file.records_of(viewports))
        self.entities_left_out = len(viewports)
        for viewport in viewports:
            layout = viewport.get_layout()
            assert layout is not None
            layout.unlink_entity(viewport)
            self._losses.add("VIEWPORT of an empty layout")

    def _restate_records(self) -> None:
        """Restate the entities and objects that the version holds in another way."""
        file = self._file
        version = self._version
        self.converted["VIEWPORT"] += convert_viewports(file, version)
        self.converted["MTEXT"] += convert_columns(file, version)
        self.converted["DIMENSION"] += convert_dimension_arrowheads(file, version)
        self.doubts += convert_hatches(file, version, self._curves, self._losses)
        self._losses.merges_colours = convert_colours(file, version)
        add_required_groups(file, version)
        convert_proxies(file, version)
        if version == DXF12:
            self.converted["LWPOLYLINE"] += replace_lwpolylines(file, self._curves)
        self.converted = +self.converted  # without the zeros
