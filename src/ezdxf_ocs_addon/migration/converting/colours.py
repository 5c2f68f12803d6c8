"""Takes colours to a version before Release 2004, which has index colours and no true ones.

A CAD program states an index colour beside each true colour, for just this case. That one is kept.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain

from ezdxf.colors import RGB, aci2rgb, int2rgb
from ezdxf.document import Drawing
from ezdxf.entities import DXFEntity, Insert
from ezdxf.lldxf.const import BYBLOCK, BYLAYER

from ...drawing.spaces import all_entities, layer_of
from ...dxf.colors import nearest_index, on_paper
from ...dxf.groups import BODY, Key
from ...dxf.vocabulary import lacks
from ...entity.storage.access import attributes
from ..records.target_file import TargetFile

_INDEX_COLOUR = 62
_TRUE_COLOUR = 420
_RGB_BITS = 0xFFFFFF


def convert_colours(file: TargetFile, version: str) -> bool:
    """Give the nearest index colour to what has only a true colour, if the version lacks those.

    Otherwise an entity would take the colour of its layer, and a layer would be white. Return
    whether colours that differ in the source will be alike.
    """
    if not lacks(version, "LAYER", Key(BODY, _TRUE_COLOUR), is_downgrade=False):
        return False
    has_true_colours = False
    for record in chain(file.graphics(), file.contents("TABLES")):
        entity = record.live_entity
        if entity is None or (true_colour := attributes(entity).get("true_color")) is None:
            continue
        has_true_colours = True
        true_place = record.schema.first(_TRUE_COLOUR)
        index_place = record.schema.first(_INDEX_COLOUR)
        if true_place is None or (index_place is not None and _own_index(entity)):
            continue
        entity.dxf.color = nearest_index(true_colour & _RGB_BITS)
        tags = record.tags
        if index_place is None:
            tags.insert(true_place, (_INDEX_COLOUR, str(entity.dxf.color)))
        else:
            tags[index_place] = (_INDEX_COLOUR, str(entity.dxf.color))
        record.change(tags)
    return has_true_colours and _merges_colours(file.doc)


def _merges_colours(doc: Drawing) -> bool:
    """Tell whether one index colour stands for several of the colours that the drawing shows."""
    true_colours: defaultdict[int, set[RGB]] = defaultdict(set)  # by their index colour
    plain_indices = set()
    for owner in _owners_of_colours(doc):
        index = _own_index(owner)
        if index is None:
            continue
        if (true_colour := attributes(owner).get("true_color")) is None:
            plain_indices.add(index)
        else:
            true_colours[index].add(int2rgb(true_colour & _RGB_BITS))
    return any(
        len(colours) > 1
        or (index in plain_indices and not colours <= {aci2rgb(index), on_paper(index)})
        for index, colours in true_colours.items()
    )


def _owners_of_colours(doc: Drawing) -> Iterator[DXFEntity]:
    """Yield all entities, and the layers from which an entity takes its colour."""
    layer_names = set()
    for entity in all_entities(doc):
        yield entity
        # What a block has on layer 0 takes the layer of its reference.
        if _own_index(entity) is None or isinstance(entity, Insert):
            layer_names.add(layer_of(entity).lower())
    yield from (layer for layer in doc.layers if layer.dxf.name.lower() in layer_names)


def _own_index(owner: DXFEntity) -> int | None:
    """Return the index colour of an entity or a layer, or None if it takes another's colour."""
    default = owner.dxf.color if owner.DXFTYPE == "LAYER" else BYLAYER
    index: int = abs(attributes(owner).get("color", default))  # a layer that is off has a minus
    return index if BYBLOCK < index < BYLAYER else None
