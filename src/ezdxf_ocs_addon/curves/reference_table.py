"""What is known of the block references among some instances: names, attributes and numbers.

A reference's number is its place in the result of `wcs_references`: drawing order, with each
reference before those inside it. A curve's feature names its reference by that number. But
curves have instances of their own, which leave out the references that draw nothing. So the
numbers are counted from the block tree, where those are still present:

    modelspace   EMPTY   PLATE [ BOLT   BOLT ]   BOLT
    number       0       1       2      3        4

References in pictures get no number, nor do those that a clip hides wholly.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np
from ezdxf.document import Drawing
from ezdxf.dynblkhelper import get_dynamic_block_record_handle
from ezdxf.entities import AttDef, BlockRecord, DXFEntity, Insert
from ezdxf.layouts import BlockLayout

from ..blocks.inheritance import Inheritance, LayerVisibility, Surroundings
from ..blocks.instances import MAX_PLACEMENTS, TOP, Instances
from ..blocks.sizes import Sizes
from ..blocks.tree import Container, Holds
from ..drawing.spaces import live_attribs
from ..entity.plain_text import plain_name, text_of
from ..entity.storage.access import attributes
from ..maths.arrays import Flags, Integers, ranges
from .kept_attributes import KeptAttributes
from .scene import Scene

#: In place of the number of a reference that `wcs_references` does not list.
UNLISTED = -1


class InsertFacts(NamedTuple):
    """What holds for an INSERT wherever it is shown."""

    #: These three are as in `Reference`.
    entity: Insert
    name: str
    attribs: dict[str, str]
    #: The layer that it states, which may be 0.
    own_layer: str
    handle: str | None


class ReferenceTable:
    """The references among some instances. It still answers once they have been exploded.

    `scene` is one of the same entities, and knows what their clips hide. It may be None if no
    clip can hide a reference.
    """

    def __init__(self, instances: Instances, scene: Scene | None) -> None:
        self.instances = instances
        self._scene = scene
        self._containers = [each for each in instances.containers if each.holds is Holds.BLOCK]

        # Gather now whatever deleting would take away. It is read only when it is asked for.
        inserts = [container.insert for container in self._containers]
        blocks = {container.contents.block for container in self._containers}
        self._attribs = {insert: live_attribs(insert) for insert in inserts if insert.attribs}
        self._constants = {each: _constant_attribs(each) for each in blocks if each is not None}
        self._names = {block: _true_name(block) for block in self._constants}
        entities: list[DXFEntity] = [*inserts]
        for attribs in self._attribs.values():
            entities += attribs
        for constants in self._constants.values():
            entities += constants
        kept = self._kept = KeptAttributes(entities)
        #: For the instances that lie in no picture.
        self.inheritance = Inheritance(instances, kept.attributes, kept.document)
        self._visibilities: dict[Drawing | None, LayerVisibility] = {}

    @cached_property
    def facts(self) -> dict[DXFEntity, InsertFacts]:
        """The facts about each INSERT that has an instance."""
        return {container.entity: self._read_facts(container) for container in self._containers}

    @cached_property
    def numbers(self) -> Integers:
        """For each instance of a block: its number, or `UNLISTED`. Other rows mean nothing."""
        numbers, _ = _numbers_without_clips(self.instances)
        if self._scene is None or not len(hidden := _hidden_numbers(self._scene)):
            return numbers
        hidden_before = hidden.searchsorted(numbers)
        return np.where(np.isin(numbers, hidden), UNLISTED, numbers - hidden_before)

    @cached_property
    def all_are_visible(self) -> bool:
        """Whether no reference stands on a layer that is off or frozen, as is usual."""
        layers = {facts.own_layer for facts in self.facts.values()}
        visibilities = map(self.visibility, self._kept.documents())
        return not any(each.is_off_or_frozen(layer) for each in visibilities for layer in layers)

    def visibility(self, doc: Drawing | None) -> LayerVisibility:
        """Return which layers of a document were off or frozen when this was first asked."""
        if doc not in self._visibilities:
            self._visibilities[doc] = LayerVisibility(doc)
        return self._visibilities[doc]

    def is_visible(self, insert: Insert, layer: str, around: Surroundings) -> bool:
        """Tell whether no layer hides a reference that is shown on `layer`."""
        doc = self._kept.document(insert) if around.container is None else around.doc
        return self.visibility(doc).hiding_layer(layer, around) is None

    def innermost(self, instance: int) -> int | None:
        """Return the instance of the innermost reference that shows an instance, if any does."""
        found = int(self._innermost[instance])
        return None if found == TOP else found

    def number(self, instance: int) -> int | None:
        """Return the number of the innermost reference that shows an instance, if it is listed."""
        number = int(self.numbers[self._innermost[instance]])
        return None if number == UNLISTED else number

    @cached_property
    def _innermost(self) -> Integers:
        """For each instance: itself, or the block of its ATTRIBs, or what is around its picture."""
        instances = self.instances
        innermost = instances.attrib_owners.copy()
        is_in_picture = instances.inside(instances.holding(Holds.PICTURE))
        for level in instances.nested_levels:
            of_parents = innermost[instances.parents[level]]
            innermost[level] = np.where(is_in_picture[level], of_parents, innermost[level])
        return innermost

    def _read_facts(self, container: Container) -> InsertFacts:
        insert = container.insert
        values = self._kept.attributes(insert)
        block = container.contents.block
        name = plain_name(values.get("name", "")) if block is None else self._names[block]
        constants = () if block is None else self._constants[block]
        texts: dict[str, str] = {}
        for attrib in (*self._attribs.get(insert, ()), *constants):
            attrib_values = self._kept.attributes(attrib)
            tag = plain_name(attrib_values.get("tag", ""))
            texts.setdefault(tag, text_of(attrib, attrib_values) or "")  # the first of a tag wins
        return InsertFacts(insert, name, texts, values.get("layer", "0"), values.get("handle"))


def _constant_attribs(block: BlockLayout) -> list[AttDef]:
    """Return the attributes that all references share. They have no ATTRIBs."""
    return [entity for entity in block if isinstance(entity, AttDef) and entity.is_const]


def _true_name(block: BlockLayout) -> str:
    """Return a block's name as a user knows it.

    A reference to a dynamic block that has been changed shows an anonymous copy of the block.
    The copy points back to the original, which has the name.
    """
    handle = get_dynamic_block_record_handle(block.block_record)
    original = block.doc.entitydb.get(handle) if handle else None
    if isinstance(original, BlockRecord) and original.is_alive:
        return plain_name(attributes(original)["name"])
    return plain_name(block.name)


def _numbers_without_clips(instances: Instances) -> tuple[Integers, Integers]:
    """Return each instance's number if no clip hid any, and how many numbers it takes up.

    It takes up its own and those of the references inside it, which follow.
    """

    def references_in_cell(container: Container, inside: int) -> int:
        if container.holds is not Holds.BLOCK:
            return 0
        return min(1 + inside, MAX_PLACEMENTS + 1)  # so that it fits NumPy's integers

    sizes = Sizes(instances.tree, lambda span: 0, references_in_cell)
    if sizes.total > MAX_PLACEMENTS:  # `wcs_references` would refuse, so there is no list
        return np.full(len(instances), UNLISTED), np.zeros(len(instances), np.intp)
    # The references around one come before it too.
    references_around = instances.depths - 1
    return instances.starts(sizes) + references_around, instances.cell_sizes(sizes)


def _hidden_numbers(scene: Scene) -> Integers:
    """Return, in order, the numbers without clips of all references that clips hide."""
    is_hidden = _is_clipped_away(scene)
    if not is_hidden.any():
        return np.empty(0, np.intp)
    instances = scene.instances
    is_in_hidden_one = instances.inside(is_hidden)[instances.parents]
    is_outermost = is_hidden & ~is_in_hidden_one
    firsts, counts = _numbers_without_clips(instances)
    return np.sort(ranges(firsts[is_outermost], counts[is_outermost]))


def _is_clipped_away(scene: Scene) -> Flags:
    """Tell for each instance whether it is a reference that a clip around it hides wholly.

    One that draws nothing in the first place does not count.
    """
    if not scene.is_clipped.any():
        return scene.is_clipped
    instances = scene.instances
    had_curves, has_curves = scene.has_curves()
    has_lost_all = instances.around(had_curves) & ~instances.around(has_curves)
    is_in_picture = instances.inside(instances.holding(Holds.PICTURE))
    is_reference = instances.holding(Holds.BLOCK) & ~is_in_picture
    return np.asarray(is_reference & scene.is_clipped[instances.parents] & has_lost_all)
