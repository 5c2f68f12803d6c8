"""Counts what a block tree would expand to, without expanding it.

A few nested blocks can stand for more points than any memory holds, so every expansion is
counted first. The caller says what counts: points, entities or references. Each block is added
up once, from the inside out, in Python's integers, which cannot overflow.

>>> import ezdxf
>>> doc = ezdxf.new()
>>> _ = doc.blocks.new("BOLT").add_point((0, 0))
>>> _ = doc.blocks.new("PLATE").add_blockref("BOLT", (0, 0)).grid((2, 3), (1, 1))
>>> _ = doc.modelspace().add_blockref("PLATE", (0, 0)).grid((10, 10), (5, 5))
>>> Sizes(BlockTree(doc.modelspace()), of_span=len).total
600
"""

from __future__ import annotations

from collections.abc import Callable

from .tree import BlockTree, Container, Contents


class Sizes:
    """The size of everything in a tree, once it is expanded.

    `of_span` gives the size of a span. `of_cell` gives the size of one cell of a container, from
    the container and the size of its contents. By default, a container adds nothing of its own.
    """

    def __init__(
        self,
        tree: BlockTree,
        of_span: Callable[[range], int],
        of_cell: Callable[[Container, int], int] | None = None,
    ) -> None:
        #: The size of each of the tree's contents, with all that is nested in it.
        self.of_contents: dict[Contents, int] = {}
        #: The size of one cell of each container.
        self.of_cell: dict[Container, int] = {}
        #: For each contents, and each of its items: the size of the items before that one.
        self.starts_in: dict[Contents, list[int]] = {}
        for contents in tree.contents:
            starts = self.starts_in[contents] = []
            size = 0
            for item in contents.items:
                starts.append(size)
                if isinstance(item, Container):
                    inside = self.of_contents[item.contents]
                    cell_size = self.of_cell[item] = of_cell(item, inside) if of_cell else inside
                    size += item.cells * cell_size
                else:
                    size += of_span(item)
            self.of_contents[contents] = size
        #: The size of the whole tree.
        self.total = self.of_contents[tree.top]

    def of_container(self, container: Container) -> int:
        """Return the size of all cells of a container."""
        return container.cells * self.of_cell[container]
