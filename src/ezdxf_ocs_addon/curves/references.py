"""Where each block reference stands in the world, at any depth, with its attributes."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, overload

import numpy as np
from ezdxf.entities import Insert
from ezdxf.math import Matrix44, Vec3

from ..blocks.inheritance import Surroundings, layer_in_effect
from ..blocks.inserts import is_clipped
from ..blocks.instances import Instances
from ..blocks.matrices import checked_matrix, composed, to_matrices44
from ..blocks.tree import BlockTree, Holds, count_faults
from ..drawing.caveats import Caveats
from ..entity.arguments import Entities, as_entities, indices_where
from ..entity.plain_text import plain_name
from ..maths.arrays import Flags, Floats, Integers
from ..support.collector import collector_paused
from ..support.wording import counted
from .reference_table import UNLISTED, ReferenceTable
from .scene import Scene

#: Seen from above, an axis or a plane that keeps less than this fraction of its size is on end.
_ON_END = 1e-12
#: A rotation is rounded to this many decimals, so that a hair below 360 degrees reads 0.
_ROTATION_DECIMALS = 12
#: How many `Reference`s an iteration makes at a time.
_REFERENCES_PER_BATCH = 1024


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

    `scale` and `visible` are no items of the tuple, and so no columns of a table.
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

    @property
    def scale(self) -> Vec3:
        """The lengths of the block's x, y and z axes in the world. None of them is negative."""
        matrix = self.matrix
        return Vec3(matrix.ux.magnitude, matrix.uy.magnitude, matrix.uz.magnitude)

    @property
    def visible(self) -> bool:
        """False if its layer is off or frozen, or a reference around it is on a frozen layer.

        A layer that is only off leaves those parts of the block visible that are on other layers.
        """
        return True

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
        """Return what tells references apart. The matrix is text, so that NaN equals itself."""
        return self.entity, self.blocks, repr(tuple(self.matrix))


class _HiddenReference(Reference):
    """A reference that a layer hides. A further field would break scripts that unpack the tuple."""

    __slots__ = ()

    @property
    def visible(self) -> bool:
        return False


class References(Sequence[Reference]):
    """The result of `wcs_references`: a sequence of `Reference`. A slice is a `References` too.

    pandas reads it as a table, and GeoPandas as points, by `__geo_interface__`.
    """

    def __init__(
        self, table: ReferenceTable, instances: Integers, matrix: Floats | None = None
    ) -> None:
        self._table = table
        #: Which of the table's instances these are. A `Reference` is made only when asked for.
        self._instances = instances
        #: `(4, 3)`: what `transformed` has done to them, if anything.
        self._matrix = matrix

    def filter(self, predicate: Callable[[Reference], object]) -> References:
        """Return the references for which `predicate` is true, in their order.

        In their features, `reference` stays an index into the unfiltered references.
        """
        kept = self._instances[indices_where(predicate, self)]
        return References(self._table, kept, self._matrix)

    def transformed(self, matrix: Matrix44) -> References:
        """Return the same references under a matrix: on a map, in a UCS or in other units."""
        affine = checked_matrix(matrix)
        combined = affine if self._matrix is None else composed(self._matrix, affine)
        return References(self._table, self._instances, combined)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """A FeatureCollection with a point for each reference."""
        features = list(map(self._feature, self, self._instances.tolist()))
        return {"type": "FeatureCollection", "features": features}

    def __len__(self) -> int:
        return len(self._instances)

    @overload
    def __getitem__(self, index: int) -> Reference: ...
    @overload
    def __getitem__(self, index: slice) -> References: ...
    def __getitem__(self, index: int | slice) -> Reference | References:
        if isinstance(index, slice):
            return References(self._table, self._instances[index], self._matrix)
        if not -len(self) <= index < len(self):
            raise IndexError(f"there is no reference {index} among {len(self)}")
        return self._references_of(self._instances[[index]])[0]

    def __iter__(self) -> Iterator[Reference]:
        for start in range(0, len(self), _REFERENCES_PER_BATCH):
            with collector_paused():
                batch = self._references_of(self._instances[start : start + _REFERENCES_PER_BATCH])
            yield from batch

    def __repr__(self) -> str:
        return f"<References: {counted(len(self), 'block reference')}>"

    @np.errstate(all="ignore")
    def _references_of(self, chosen: Integers) -> list[Reference]:
        """Return a `Reference` for each of some instances."""
        table = self._table
        instances = table.instances
        matrices, points = self._placements(chosen)
        rotations, are_mirrored = _seen_from_above(matrices)
        parents = instances.parents[chosen].tolist()
        around = {parent: self._around(parent) for parent in set(parents)}
        rows = zip(
            instances.container_of[chosen].tolist(),
            parents,
            to_matrices44(matrices),
            map(Vec3, (points + 0.0).tolist()),
            rotations.tolist(),
            are_mirrored.tolist(),
            strict=True,
        )
        containers = instances.containers
        facts = table.facts
        all_are_visible = table.all_are_visible
        references = []
        for container, parent, matrix, point, rotation, mirrored in rows:
            insert, name, attribs, own_layer, _ = facts[containers[container].entity]
            blocks, outer_layer, surroundings = around[parent]
            layer = layer_in_effect(own_layer, outer_layer)
            is_visible = all_are_visible or table.is_visible(insert, layer, surroundings)
            attribs = attribs.copy()
            fields = (name, insert, blocks, layer, matrix, point, rotation, mirrored, attribs)
            # This skips the named tuple's own constructor, which is slow.
            references.append(tuple.__new__(Reference if is_visible else _HiddenReference, fields))
        return references

    def _placements(self, chosen: Integers) -> tuple[Floats, Floats]:
        """Return some instances' `(n, 4, 3)` matrices and `(n, 3)` insertion points, or NaN."""
        instances = self._table.instances
        matrices = instances.matrices[chosen]
        points = instances.insertion_points(chosen)
        has_no_place = ~instances.is_finite[chosen]
        matrices[has_no_place] = np.nan
        points[has_no_place] = np.nan
        if self._matrix is not None:
            matrices = composed(matrices, self._matrix)
            points = points @ self._matrix[:3] + self._matrix[3]
        return matrices, points

    def _around(self, instance: int) -> tuple[tuple[Insert, ...], str, Surroundings]:
        """Return the INSERTs that lead into an instance, its layer 0, and its surroundings."""
        surroundings = self._table.inheritance.surroundings(instance)
        blocks = [container.insert for container in surroundings.path()]
        return tuple(blocks), surroundings.layer, surroundings

    def _feature(self, reference: Reference, instance: int) -> dict[str, Any]:
        """Return the GeoJSON feature of a reference. One without a finite place has no geometry."""
        facts = self._table.facts
        is_finite = bool(self._table.instances.is_finite[instance])
        point = {"type": "Point", "coordinates": list(reference.insert.xyz)}
        properties = {
            "reference": self._table.number(instance),
            "name": reference.name,
            "layer": plain_name(reference.layer),
            "handle": facts[reference.entity].handle,
            "blocks": [facts[insert].name for insert in reference.blocks],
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
        # A scene draws every curve, so it is made only where it can matter.
        scene = Scene(entities) if _may_clip_a_reference(instances) else None
        table = ReferenceTable(instances, scene)
    listed = np.flatnonzero(instances.holding(Holds.BLOCK) & (table.numbers != UNLISTED))
    _caveats_of(table, listed).warn()
    return References(table, listed[np.argsort(table.numbers[listed])])


def _may_clip_a_reference(instances: Instances) -> bool:
    """Tell whether any clipped reference has further references in its block."""
    return any(
        is_clipped(each.entity) and each.holds is Holds.BLOCK and each.contents.containers()
        for each in instances.containers
        if each.entity.extension_dict is not None  # few have one, and this saves the call
    )


def _caveats_of(table: ReferenceTable, listed: Integers) -> Caveats:
    """Count the references without a block or a place. A block that contains itself is an error."""
    instances = table.instances
    faults = Caveats()
    count_faults(instances.tree, faults)
    caveats = Caveats(
        unopened=faults.external + faults.missing,
        assumed_upright=instances.caveats.assumed_upright,
    )
    for instance in listed[~instances.is_finite[listed]].tolist():
        insert = instances.container(instance).insert
        caveats.unplaced[table.facts[insert].name] += 1
    return caveats


def _seen_from_above(matrices: Floats) -> tuple[Floats, Flags]:
    """Return each matrix's rotation in degrees, and whether it mirrors, as seen from above.

    An x axis that stands on end gives 0, and a plane that stands on end gives False.
    """
    x_axes = matrices[:, 0]
    y_axes = matrices[:, 1]
    x_lengths = np.linalg.norm(x_axes, axis=1)
    y_lengths = np.linalg.norm(y_axes, axis=1)

    degrees = np.degrees(np.arctan2(x_axes[:, 1], x_axes[:, 0]))
    degrees = degrees.round(_ROTATION_DECIMALS) % 360
    is_on_end = np.hypot(x_axes[:, 0], x_axes[:, 1]) <= _ON_END * x_lengths
    degrees[is_on_end] = 0

    signed_areas = x_axes[:, 0] * y_axes[:, 1] - x_axes[:, 1] * y_axes[:, 0]
    return degrees, signed_areas < -_ON_END * x_lengths * y_lengths
