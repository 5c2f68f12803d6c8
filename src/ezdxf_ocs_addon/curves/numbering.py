"""Numbers the block references that are shown, in drawing order.

Curves and references have instances of their own, but must agree on these numbers. So they are
counted from the block tree, with the references that have no instance.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..blocks.inserts import is_clipped
from ..blocks.instances import MAX_PLACEMENTS, Instances
from ..blocks.tree import Container, Contents, Holds
from ..entity.storage.access import Entity
from ..maths.arrays import Flags, Integers, ranges
from .scene import Scene

#: The number of a reference that is not listed.
UNLISTED = -1


def reference_numbers(instances: Instances, scene: Scene | None) -> Integers:
    """Return one for each instance of a block. A scene of the same entities knows their clips."""
    numbers, _ = _count(instances)
    if scene is None or not (is_hidden := _clipped_away(scene)).any():
        return numbers
    firsts, counts = _count(scene.instances)
    is_outermost = is_hidden & ~scene.instances.inside(is_hidden)[scene.instances.parents]
    hidden = np.sort(ranges(firsts[is_outermost], counts[is_outermost]))
    return np.where(np.isin(numbers, hidden), UNLISTED, numbers - hidden.searchsorted(numbers))


def scene_for_clips(entities: Sequence[Entity], instances: Instances) -> Scene | None:
    """Return their scene only if a clip could hide a reference: it takes all their curves."""
    may_hide = (
        each.holds is Holds.BLOCK and is_clipped(each.entity) and each.contents.containers()
        for each in instances.containers
        if each.entity.extension_dict is not None
    )
    return Scene(entities) if any(may_hide) else None


def _count(instances: Instances) -> tuple[Integers, Integers]:
    """Return each one's number if no clip hid any, and how many it is with those inside it."""
    sizes: dict[Contents, int] = {}

    def cell_size(container: Container) -> int:
        return 1 + sizes[container.contents] if container.holds is Holds.BLOCK else 0

    for contents in instances.tree.contents:
        size = sum(each.cells * cell_size(each) for each in contents.containers())
        sizes[contents] = min(size, MAX_PLACEMENTS + 1)
    if sizes[instances.tree.top] > MAX_PLACEMENTS:  # there is no such list
        return np.full(len(instances), UNLISTED), np.zeros(len(instances), np.intp)
    counts = np.array([*map(cell_size, instances.containers), 0], np.intp)[instances.container_of]
    # A reference comes before its contents, so each level of nesting moves them on by one.
    return instances.starts(cell_size, 0) + instances.depths - 1, counts


def _clipped_away(scene: Scene) -> Flags:
    """Find the references in a clipped one that draw something, of which nothing is left."""
    instances = scene.instances
    if not scene.is_clipped.any():
        return scene.is_clipped
    draws, shows = (instances.around(each) for each in scene.has_curves())
    in_picture = instances.inside(instances.where(lambda each: each.holds is Holds.PICTURE))
    is_reference = instances.where(lambda each: each.holds is Holds.BLOCK) & ~in_picture
    return np.asarray(is_reference & scene.is_clipped[instances.parents] & draws & ~shows)
