"""What the rules need to know of the insides of blocks."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property

import numpy as np
from ezdxf.document import Drawing
from ezdxf.layouts import BlockLayout

from ..blocks.inserts import base_point, drawn_entities, linear_maps
from ..blocks.tree import BlockTree, Holds
from ..curves.scene import Scene
from ..drawing.outlines.table import normals_of
from ..entity.frames import TABLE
from ..entity.info import HEIGHT_TOLERANCE
from ..maths.arrays import Flags, Floats

#: For each block. More different directions than this add little to the chance of a finding.
_MAX_FRAMES = 2000
_MAX_POINTS = 100_000
_SHEAR = 1e-6  # the cosine between two axes


class BlockFacts:
    """Facts about each block, worked out when they are first asked for."""

    def __init__(self, doc: Drawing) -> None:
        self._doc = doc
        self._frames: dict[BlockLayout, Floats] = {}
        self._has_height: dict[BlockLayout, bool] = {}

    @cached_property
    def _tree(self) -> BlockTree:
        blocks = (block for block in self._doc.blocks if not block.is_any_layout)
        return BlockTree((), pictures=False, hidden=True, blocks=blocks)

    def endless(self, block: BlockLayout) -> BlockLayout | None:
        """Return a block in this one, at any depth, that contains itself."""
        return self._tree.blocks[block].endless if block in self._tree.blocks else None

    @np.errstate(all="ignore")
    def is_sheared_by(self, block: BlockLayout, scales: tuple[float, float, float]) -> bool:
        """Tell whether a nested block's axes are at right angles, but not after these scales."""
        if not self._frames:
            self._find_frames()
        frames = self._frames.get(block, np.empty((0, 3, 3)))
        return bool((_is_sheared(frames * scales) & ~_is_sheared(frames)).any())

    def has_height(self, block: BlockLayout) -> bool:
        """Tell whether anything of a block lies above or below its base point."""
        if block not in self._has_height:
            scene = Scene(drawn_entities(block), _MAX_POINTS, pictures=False)
            scene.leave_out_excess()
            paths = scene.exact()
            heights = paths.bounds()[:, 2] - base_point(block)[0, 2] if len(paths) else np.zeros(1)
            self._has_height[block] = bool(np.abs(heights).max() > HEIGHT_TOLERANCE)
        return self._has_height[block]

    def _find_frames(self) -> None:
        for block, contents in self._tree.blocks_inside_out():
            found, references = [np.empty((0, 3, 3))], defaultdict(list)
            for each in contents.containers():
                if each.holds is Holds.BLOCK and each.contents.block is not None:
                    references[each.contents.block].append(each.entity)
            for inner, inserts in references.items():
                linear = linear_maps(inserts, normals_of(TABLE["INSERT"], inserts, None, None))
                linear = _distinct(linear)[:_MAX_FRAMES]
                deeper = self._frames.get(inner, found[0])[: _MAX_FRAMES // len(linear)]
                found += [linear, (deeper[:, None] @ linear).reshape(-1, 3, 3)]
            self._frames[block] = _distinct(np.concatenate(found))[:_MAX_FRAMES]


def _distinct(frames: Floats) -> Floats:
    if len(frames) < 2:
        return frames
    return frames[np.sort(np.unique(frames.round(9), axis=0, return_index=True)[1])]


def _is_sheared(frames: Floats) -> Flags:
    products = frames @ frames.swapaxes(1, 2)
    lengths = np.sqrt(products[:, [0, 1, 2], [0, 1, 2]])
    first, second = [0, 0, 1], [1, 2, 2]
    return np.asarray(
        (np.abs(products[:, first, second]) > _SHEAR * lengths[:, first] * lengths[:, second]).any(
            axis=1
        )
    )
