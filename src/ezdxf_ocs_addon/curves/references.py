"""Where each block reference stands in the world, at any depth, with its attributes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple, overload

import numpy as np
from ezdxf.dynblkhelper import get_dynamic_block_record_handle
from ezdxf.entities import AttDef, BlockRecord, Insert
from ezdxf.layouts import BlockLayout
from ezdxf.math import Matrix44, Vec3

from ..blocks.inserts import as_affine, composed, matrices44
from ..blocks.instances import TOP, Instances
from ..blocks.tree import BlockTree, Container, Holds, count_faults
from ..drawing.caveats import Caveats
from ..drawing.spaces import live_attribs
from ..entity.arguments import Entities, as_entities
from ..entity.plain_text import plain_name, text_of
from ..entity.storage.access import Entity, attributes
from ..maths.arrays import Flags, Floats, Integers
from ..support.collector import collector_paused
from ..support.wording import counted
from .numbering import UNLISTED, reference_numbers, scene_for_clips
from .scene import Scene

#: Seen from above, an axis or a plane that keeps less than this share of its size is on end.
_ON_END = 1e-12
#: How many `Reference`s are made at a time.
_BATCH = 1024


# No dataclass: pandas would make a deep copy of the whole drawing for each one in a table.
class Reference(NamedTuple):
    """A block reference in one place where it is shown.

    Attributes:
        name: The block's name. For a dynamic block its own, not that of its anonymous copy.
        entity: The INSERT, as it stands in its layout or block.
        blocks: The INSERTs around it, outermost first.
        layer: Its layer. Layer 0 takes the layer of the reference around it.
        matrix: From the block's coordinates to the world.
        insert: Where the block's base point lies in the world.
        rotation: The direction of the block's x axis seen from above, from 0 up to 360 degrees.
        mirrored: Whether the block appears as its mirror image, seen from above.
        attribs: Each attribute's plain text by its tag, invisible and constant ones too.
    """

    name: str
    entity: Insert
    blocks: tuple[Insert, ...]
    layer: str
    matrix: Matrix44
    insert: Vec3
    rotation: float
    mirrored: bool
    attribs: dict[str, str]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Reference) and self._identity() == other._identity()

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        place = ", ".join(f"{each:.12g}" for each in self.insert)
        return f"<Reference to {self.name!r} at ({place}) on layer {self.layer!r}>"

    def _identity(self) -> tuple[object, ...]:
        return self.entity, self.blocks, repr(tuple(self.matrix))  # so that NaN equals itself


class References(Sequence[Reference]):
    """The result of `wcs_references`: a sequence of `Reference`. A slice is a `References` too.

    pandas reads it as a table, and GeoPandas as points, by `__geo_interface__`.
    """

    def __init__(
        self, table: ReferenceTable, chosen: Integers, matrix: Floats | None = None
    ) -> None:
        self._table, self._chosen, self._matrix = table, chosen, matrix

    def transformed(self, matrix: Matrix44) -> References:
        """Return the same references under a matrix: on a map, in a UCS or in other units."""
        affine = as_affine(matrix)
        whole = affine if self._matrix is None else composed(self._matrix, affine)
        return References(self._table, self._chosen, whole)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """A FeatureCollection with a point for each reference."""
        features = list(map(self._feature, self, self._chosen.tolist()))
        return {"type": "FeatureCollection", "features": features}

    def __len__(self) -> int:
        return len(self._chosen)

    @overload
    def __getitem__(self, index: int) -> Reference: ...
    @overload
    def __getitem__(self, index: slice) -> References: ...
    def __getitem__(self, index: int | slice) -> Reference | References:
        if isinstance(index, slice):
            return References(self._table, self._chosen[index], self._matrix)
        if not -len(self) <= index < len(self):
            raise IndexError(f"there is no reference {index} among {len(self)}")
        return self._table.references(self._chosen[[index]], self._matrix)[0]

    def __iter__(self) -> Iterator[Reference]:
        for start in range(0, len(self), _BATCH):
            yield from self._table.references(self._chosen[start : start + _BATCH], self._matrix)

    def __repr__(self) -> str:
        return f"<References: {counted(len(self), 'block reference')}>"

    def _feature(self, reference: Reference, instance: int) -> dict[str, Any]:
        is_finite = bool(self._table.instances.is_finite[instance])
        point = {"type": "Point", "coordinates": list(reference.insert.xyz)}
        properties = {
            "reference": self._table.index(instance),
            "name": reference.name,
            "layer": plain_name(reference.layer),
            "handle": self._table.values[reference.entity].get("handle"),
            "blocks": [self._table.inserts[each].name for each in reference.blocks],
            "rotation": reference.rotation if is_finite else None,
            "mirrored": reference.mirrored,
            "attribs": reference.attribs,
        }
        return {
            "type": "Feature",
            "properties": properties,
            "geometry": point if is_finite else None,
        }


def wcs_references(entities: Entities) -> References:
    """Return every block reference that is shown, at any depth, once for each cell of a grid.

    Each reference comes before those inside it. Invisible references are left out, and so are the
    arrowheads and other blocks inside a dimension, leader or table. So is a reference
    inside a clipped one, if the clip hides all that it draws.

    A reference to a missing or external block is listed, and gives one `OCSWarning`. A block that
    contains itself raises `BlockError`; over 10,000,000 references raise `LimitError`.

    >>> import ezdxf
    >>> doc = ezdxf.new()
    >>> _ = doc.blocks.new("TREE")
    >>> _ = doc.blocks.new("BED").add_blockref("TREE", (10, 20)).add_attrib("SPECIES", "Oak")
    >>> _ = doc.modelspace().add_blockref("BED", (100, 0), {"xscale": -1})
    >>> bed, tree = wcs_references(doc.modelspace())
    >>> tree.name, tree.insert, tree.mirrored, tree.attribs
    ('TREE', Vec3(90.0, 20.0, 0.0), True, {'SPECIES': 'Oak'})
    """
    with collector_paused():
        entities = as_entities(entities)
        instances = Instances(BlockTree(entities, pictures=False), keep_empty=True)
        table = ReferenceTable(instances, scene_for_clips(entities, instances))
    is_reference = instances.where(lambda each: each.holds is Holds.BLOCK)
    chosen = np.flatnonzero(is_reference & (table.indices != UNLISTED))
    faults, doubts = Caveats(), instances.doubts
    count_faults(instances.tree, faults)
    doubts.unopened = faults.external + faults.missing
    for instance in chosen[~instances.is_finite[chosen]].tolist():
        doubts.unplaced[table.inserts[instances.container(instance).entity].name] += 1
    doubts.warn()
    return References(table, chosen[np.argsort(table.indices[chosen])])


class _Insert(NamedTuple):
    """What holds for an INSERT wherever it is shown."""

    name: str
    layer: str
    attribs: dict[str, str]


class ReferenceTable:
    """The references of some instances. It still answers once the entities have been exploded."""

    def __init__(self, instances: Instances, scene: Scene | None) -> None:
        self.instances, self._scene = instances, scene
        self._containers = [each for each in instances.containers if each.holds is Holds.BLOCK]
        self._attribs = {
            each.entity: live_attribs(each.entity)
            for each in self._containers
            if each.entity.attribs
        }
        blocks = {each.contents.block for each in self._containers}
        self._constants = {block: _constants(block) for block in blocks if block is not None}
        self._names = {block: _true_name(block) for block in self._constants}
        entities = [each.entity for each in self._containers]
        for attribs in (*self._attribs.values(), *self._constants.values()):
            entities += attribs
        self._entities, self._namespaces = entities, [entity.dxf for entity in entities]
        #: For an instance that has others in it: the INSERTs that lead into it, and its layer.
        self._inside: dict[int, tuple[tuple[Entity, ...], str]] = {TOP: ((), "0")}

    @cached_property
    def values(self) -> dict[Entity, dict[str, Any]]:
        return dict(zip(self._entities, map(vars, self._namespaces), strict=True))

    @cached_property
    def inserts(self) -> dict[Entity, _Insert]:
        return {container.entity: self._read(container) for container in self._containers}

    def reference(self, instance: int, matrix: Floats | None = None) -> Reference | None:
        """Return the innermost reference that an instance belongs to, under a further matrix."""
        innermost = self._innermost[[instance]]
        return None if innermost[0] == TOP else self.references(innermost, matrix)[0]

    def index(self, instance: int) -> int | None:
        """Return where `wcs_references` lists that reference."""
        index = int(self.indices[self._innermost[instance]])
        return None if index == UNLISTED else index

    @cached_property
    def indices(self) -> Integers:
        """For the instance of a block: its place in drawing order among all references, or -1."""
        return reference_numbers(self.instances, self._scene)

    @np.errstate(all="ignore")
    def references(self, chosen: Integers, matrix: Floats | None) -> list[Reference]:
        instances = self.instances
        matrices, points = instances.matrices[chosen], instances.insertion_points(chosen)
        lost = ~instances.is_finite[chosen]
        matrices[lost], points[lost] = np.nan, np.nan
        if matrix is not None:
            matrices, points = composed(matrices, matrix), points @ matrix[:3] + matrix[3]
        columns = (
            instances.container_of[chosen].tolist(),
            instances.parents[chosen].tolist(),
            matrices44(matrices),
            map(Vec3, (points + 0.0).tolist()),
            *(column.tolist() for column in _seen_from_above(matrices)),
        )
        references = []
        for container, parent, placement, point, rotation, mirrored in zip(*columns, strict=True):
            entity = instances.containers[container].entity
            name, layer, attribs = self.inserts[entity]
            blocks, outer_layer = self._inside.get(parent) or self._enter(parent)
            layer = outer_layer if layer == "0" else layer
            references.append(
                Reference(
                    name, entity, blocks, layer, placement, point, rotation, mirrored, dict(attribs)
                )
            )
        return references

    @cached_property
    def _innermost(self) -> Integers:
        instances = self.instances
        innermost = instances.attrib_owners.copy()
        in_picture = instances.inside(instances.where(lambda each: each.holds is Holds.PICTURE))
        for level in instances.nested_levels:
            around = innermost[instances.parents[level]]
            innermost[level] = np.where(in_picture[level], around, innermost[level])
        return innermost

    def _enter(self, instance: int) -> tuple[tuple[Entity, ...], str]:
        blocks = tuple(container.entity for container in self.instances.path(instance))
        layers = (self.inserts[insert].layer for insert in reversed(blocks))
        self._inside[instance] = blocks, next((each for each in layers if each != "0"), "0")
        return self._inside[instance]

    def _read(self, container: Container) -> _Insert:
        values, block = self.values[container.entity], container.contents.block
        attribs: dict[str, str] = {}
        constants = () if block is None else self._constants[block]
        for attrib in (*self._attribs.get(container.entity, ()), *constants):
            tag = plain_name(self.values[attrib].get("tag", ""))
            attribs.setdefault(tag, text_of(attrib, self.values[attrib]) or "")
        name = plain_name(values.get("name", "")) if block is None else self._names[block]
        return _Insert(name, values.get("layer", "0"), attribs)


def _constants(block: BlockLayout) -> list[Entity]:
    return [entity for entity in block if isinstance(entity, AttDef) and entity.is_const]


def _true_name(block: BlockLayout) -> str:
    """A dynamic block that has been changed refers to an anonymous copy, which points back."""
    handle = get_dynamic_block_record_handle(block.block_record)
    original = block.doc.entitydb.get(handle) if handle else None
    is_copy = isinstance(original, BlockRecord) and original.is_alive
    return plain_name(attributes(original)["name"] if is_copy else block.name)


def _seen_from_above(matrices: Floats) -> tuple[Floats, Flags]:
    """Return each one's rotation, and whether it mirrors. What stands on end gives 0 and False."""
    x_axis, y_axis = matrices[:, 0], matrices[:, 1]
    lengths = np.linalg.norm(matrices[:, :2], axis=2)
    degrees = np.degrees(np.arctan2(x_axis[:, 1], x_axis[:, 0])).round(12) % 360
    degrees[np.hypot(x_axis[:, 0], x_axis[:, 1]) <= _ON_END * lengths[:, 0]] = 0
    area = x_axis[:, 0] * y_axis[:, 1] - x_axis[:, 1] * y_axis[:, 0]
    return degrees, area < -_ON_END * lengths[:, 0] * lengths[:, 1]
