"""What the audit's rules need to know of the insides of blocks."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property

import numpy as np
from ezdxf.document import Drawing
from ezdxf.entities import DXFEntity
from ezdxf.layouts import BlockLayout

from ..blocks.cells import linear_maps
from ..blocks.inserts import base_point, drawn_entities
from ..blocks.tree import BlockTree, Contents, Holds
from ..curves.scene import Scene
from ..entity.info import HEIGHT_TOLERANCE
from ..maths.arrays import Flags, Floats

#: How many sets of nested axes are kept for a block. More add little to the chance of a finding.
_MAX_NESTED_AXES = 2000
#: Sets of axes that agree to this many decimals are kept once.
_AXES_DECIMALS = 9
#: Two axes are sheared if the cosine between them is more than this.
_MAX_SQUARE_COSINE = 1e-6
#: How many points of a block are searched for a height.
_MAX_SEARCHED_POINTS = 100_000

_NO_AXES = np.empty((0, 3, 3))


class BlockFacts:
    """Facts about each block of a document, worked out when they are first asked for."""

    def __init__(self, doc: Drawing) -> None:
        self._doc = doc
        self._has_height: dict[BlockLayout, bool] = {}

    def endless(self, block: BlockLayout) -> BlockLayout | None:
        """Return a block in this one, at any depth, that contains itself. Else None."""
        contents = self._tree.blocks.get(block)
        return None if contents is None else contents.endless

    @np.errstate(all="ignore")
    def is_sheared_by(self, block: BlockLayout, scales: tuple[float, float, float]) -> bool:
        """Tell whether scaling a block shears a block that is nested in it.

        That one's axes are then at right angles before these scales, and not after them.
        """
        axes = self._nested_axes.get(block, _NO_AXES)
        return bool((_are_sheared(axes * scales) & ~_are_sheared(axes)).any())

    def has_height(self, block: BlockLayout) -> bool:
        """Tell whether anything of a block lies above or below its base point."""
        if block not in self._has_height:
            self._has_height[block] = _greatest_height(block) > HEIGHT_TOLERANCE
        return self._has_height[block]

    @cached_property
    def _tree(self) -> BlockTree:
        blocks = (block for block in self._doc.blocks if not block.is_any_layout)
        return BlockTree((), pictures=False, hidden=True, blocks=blocks)

    @cached_property
    def _nested_axes(self) -> dict[BlockLayout, Floats]:
        """For each block, `(n, 3, 3)`: the distinct axes in it of the blocks at any depth."""
        nested_axes: dict[BlockLayout, Floats] = {}
        for block, contents in self._tree.blocks_inside_out():
            found = [_NO_AXES]
            for inner_block, inserts in _references_by_block(contents).items():
                direct = _distinct(linear_maps(inserts))
                deeper = nested_axes.get(inner_block, _NO_AXES)[: _MAX_NESTED_AXES // len(direct)]
                each_under_each = deeper[:, None] @ direct
                found += [direct, each_under_each.reshape(-1, 3, 3)]
            nested_axes[block] = _distinct(np.concatenate(found))
        return nested_axes


def _greatest_height(block: BlockLayout) -> float:
    """Return how far a block's curves get above or below its base point."""
    scene = Scene(drawn_entities(block), _MAX_SEARCHED_POINTS, pictures=False)
    scene.leave_out_excess()
    paths = scene.exact()
    if not len(paths):
        return 0.0
    heights = paths.bounds()[:, 2] - base_point(block)[0, 2]
    return float(np.abs(heights).max())


def _references_by_block(contents: Contents) -> dict[BlockLayout, list[DXFEntity]]:
    """Return the INSERTs directly in some contents, but for those whose block is missing."""
    references = defaultdict(list)
    for container in contents.containers():
        if container.holds is Holds.BLOCK and container.contents.block is not None:
            references[container.contents.block].append(container.entity)
    return references


def _distinct(axes: Floats) -> Floats:
    """Return the first `_MAX_NESTED_AXES` distinct sets among `(n, 3, 3)` axes, in their order."""
    if len(axes) < 2:
        return axes
    _, firsts = np.unique(axes.round(_AXES_DECIMALS), axis=0, return_index=True)
    return axes[np.sort(firsts)[:_MAX_NESTED_AXES]]


def _are_sheared(axes: Floats) -> Flags:
    """Tell for each of `(n, 3, 3)` sets of axes whether any two are not at right angles."""
    products = axes @ axes.swapaxes(1, 2)
    lengths = np.sqrt(products.diagonal(axis1=1, axis2=2))
    first, second = [0, 0, 1], [1, 2, 2]  # the pairs xy, xz and yz
    allowed = _MAX_SQUARE_COSINE * lengths[:, first] * lengths[:, second]
    return np.asarray((np.abs(products[:, first, second]) > allowed).any(axis=1))
