"""The steps that take a file to another version."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

from ezdxf.lldxf.const import DXF12

from ...writing.rules import Names
from .. import repairs
from ..checking.losses import Losses
from ..checking.places import ChangedCurves
from ..records.target_file import TargetFile
from ..tables import define_missing_entries, fill_dimension_styles
from ..version_choice import bare_viewports
from .additions import add_index_colours, add_required_groups
from .columns import convert_columns
from .forms import RecordConverter
from .hatches import convert_hatches
from .header import convert_header
from .overrides import convert_arrowheads
from .pointers import mend_pointers
from .polylines import replace_lwpolylines
from .proxies import convert_proxies
from .sections import convert_sections, prepare_document, standard_handles
from .texts import cut_long_strings, rename
from .viewports import convert_viewports


class Conversion:
    """First `change_contents`, whose changes are declared. Then `change_form`, which is judged."""

    def __init__(self, file: TargetFile, version: str) -> None:
        self._file, self._version = file, version
        self.is_downgrade = version < file.doc.dxfversion
        self._names = Names()
        self.repairs: list[str] = []
        self.doubts: list[str] = []
        self.left_out = 0  # entities
        #: By the type in the source.
        self.converted: Counter[str] = Counter()
        #: The new names, by table.
        self.renamed: Mapping[str, Mapping[str, str]] = {}

    @property
    def has_escaped_names(self) -> bool:
        return self._names.has_escapes()

    def change_contents(self, curves: ChangedCurves, losses: Losses) -> None:
        file, version = self._file, self._version
        self.repairs += convert_header(file, version)
        self.repairs += repairs.drop_void_names(file) + repairs.mend_layer_colours(file)
        used = self._define_names()
        fill_dimension_styles(file)
        self._drop_unused_arrowheads(used.get("BLOCK", []))
        repairs.write_arrays(file)
        if version == DXF12:
            self._drop_bare_viewports(losses)
        else:
            self.repairs += repairs.link_layouts(file) + repairs.restore_layouts(file)
        self.converted += Counter(
            VIEWPORT=convert_viewports(file, version),
            MTEXT=convert_columns(file, version),
            DIMENSION=convert_arrowheads(file, version),
        )
        self.doubts += convert_hatches(file, version, curves, losses)
        add_index_colours(file, version)
        add_required_groups(file, version)
        convert_proxies(file, version)
        if version == DXF12:
            self.converted += Counter(LWPOLYLINE=replace_lwpolylines(file, curves))
        prepare_document(file, version, used)

    def change_form(self, encoding: str) -> None:
        file, version = self._file, self._version
        standards = standard_handles(file)
        convert_sections(file, RecordConverter(version, self.is_downgrade))
        mend_pointers(file, version, standards)
        for record in file.section("TABLES"):  # which ezdxf has added to
            self._names.add(*record.split())
        self.renamed = rename(file, self._names, version, encoding)
        self.doubts += cut_long_strings(file, version, encoding)

    def _define_names(self) -> dict[str, list[str]]:
        """Return those in use, by table."""
        file, current = self._file, Names()
        header = file.sections["HEADER"][0]
        for record in file.in_order():
            (current if record is header else self._names).add(*record.split())
        # A CAD program defines an entity's layer by itself.
        self.repairs += define_missing_entries(file, self._names.by_table() | {"LAYER": []})[1]
        define_missing_entries(file, current.by_table())  # no repair: nothing is drawn with them
        self._names.add(*header.split())
        return self._names.by_table()

    def _drop_unused_arrowheads(self, used: list[str]) -> None:
        """On loading Release 13 or 14, ezdxf adds them all. Those that are needed come back."""
        blocks = self._file.doc.blocks
        loaded = {id(record.entity) for record in self._file.sections.get("BLOCKS", ())}
        for block in [each for each in blocks if id(each.block) not in loaded]:
            if not block.is_any_layout and block.name.lower() not in map(str.lower, used):
                blocks.delete_block(block.name, safe=False)

    def _drop_bare_viewports(self, losses: Losses) -> None:
        viewports = bare_viewports(self._file.doc)
        self._file.replace({record: [] for record in self._file.records_of(viewports)})
        self.left_out = len(viewports)
        for viewport in viewports:
            viewport.get_layout().unlink_entity(viewport)
            losses.add("VIEWPORT of an empty layout")
