import json

import glcip

TEXT = "ego,alter,weight\n1,2,0.5\n2,1,1\n3,1,2\n4,NA,\n"


def test_inspect_describes_a_network_without_thresholds(save):
    found = glcip.inspect(save(TEXT))
    assert (found.format, found.layout, found.nodes, found.arcs) == ("text", "edges", 4, 3)
    assert (found.components, found.largest_component, found.isolated) == (2, 3, 1)
    assert (found.mutual_arcs, found.weights, found.out_degrees) == (2, (0.5, 1, 2), (0, 0, 2))
    assert found.most_connected[0] == ("1", 2, 1)
    assert ("2", "1", 0.5) in found.sample


def test_the_command_ends_with_the_warnings(cli, save):
    done = cli("inspect", save(TEXT), "--reverse")
    assert "reversed" in done.out
    assert done.out.splitlines()[-1].startswith("Warnings        'NA' was read as nobody")
    assert json.loads(cli("inspect", save(TEXT), "--where", "weight>1", "--json").out)["arcs"] == 1
