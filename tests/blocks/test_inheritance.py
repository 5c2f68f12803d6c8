import pytest
from ezdxf.lldxf import const

from ezdxf_ocs_addon.blocks.inheritance import LayerVisibility, stated_attributes, walk
from ezdxf_ocs_addon.blocks.instances import Instances
from ezdxf_ocs_addon.blocks.tree import BlockTree


def shown(layout):
    """Each entity's surroundings, and its attributes in effect."""
    tree = BlockTree(layout)
    return [
        (surroundings, surroundings.applied_to(stated_attributes(tree.entities[number])))
        for span, _, surroundings in walk(Instances(tree))
        for number in span
    ]


def point_in_two_references(doc, outer_layer, inner_layer, own_layer):
    doc.blocks.new("BOLT").add_point((0, 0), {"layer": own_layer, "color": const.BYBLOCK})
    doc.blocks.new("PLATE").add_blockref("BOLT", (0, 0), {"layer": inner_layer})
    doc.modelspace().add_blockref("PLATE", (0, 0), {"layer": outer_layer})
    [found] = shown(doc.modelspace())
    return found


def test_byblock_on_another_layer_takes_the_colour_of_the_references_layer(doc):
    doc.layers.add("STEEL", color=5)
    surroundings, values = point_in_two_references(doc, "STEEL", "0", "HOLES")
    assert (values["layer"], values["color"]) == ("HOLES", 5)
    assert surroundings.layers() == ["STEEL", "STEEL"]
    assert [each.insert.dxf.name for each in surroundings.path()] == ["PLATE", "BOLT"]


@pytest.mark.parametrize(
    ("layers", "hiding_layer"),
    [
        (("ON", "ON", "ON"), None),
        (("ON", "ON", "off"), "off"),
        (("OFF", "0", "0"), "OFF"),
        (("OFF", "0", "ON"), None),
        (("OFF", "ON", "0"), None),
        (("FROZEN", "ON", "ON"), "FROZEN"),
        (("FROZEN", "ON", "OFF"), "OFF"),
    ],
)
def test_a_frozen_reference_hides_all_and_one_that_is_off_only_layer_0(doc, layers, hiding_layer):
    doc.layers.add("OFF").off()
    doc.layers.add("FROZEN").freeze()
    surroundings, values = point_in_two_references(doc, *layers)
    assert LayerVisibility(doc).hiding_layer(values["layer"], surroundings) == hiding_layer


def test_layers_hold_across_more_instances_than_are_remembered(doc, msp):
    doc.blocks.new("BOLT").add_point((0, 0))
    doc.blocks.new("PLATE").add_blockref("BOLT", (0, 0)).grid((50, 50), (1, 1))
    for layer in "ABCD":
        msp.add_blockref("PLATE", (0, 0), {"layer": layer})
    layers = [values["layer"] for _, values in shown(msp)]
    assert layers == [layer for layer in "ABCD" for _ in range(2500)]
