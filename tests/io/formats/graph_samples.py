"""Small files of the graph programs and collections, each with the arcs that it holds."""


def both(*edges):
    return {pair: w for a, b, w in edges for pair in ((a, b), (b, a))}


PATH = both(("1", "2", 1), ("2", "3", 1))
HEAVY = both(("1", "2", 4), ("2", "3", 5))
NAMED = {("Ann Lee", "Bo"): 2, ("Bo", "Cy"): 1}
GEXF = """<?xml version="1.0" encoding="UTF-8"?>
<gexf xmlns="http://gexf.net/1.3" xmlns:viz="http://gexf.net/1.3/viz" version="1.3">
<graph defaultedgetype="directed"><attributes class="node">
<attribute id="0" title="age" type="bigdecimal"><default>9</default></attribute></attributes>
<nodes><node id="a" label="Ann Lee"><viz:color hex="#FF7700"/>
<attvalues><attvalue for="0" value="12"/></attvalues></node>
<node id="b" label="Bo"/><node id="c" label="Cy"/></nodes>
<edges><edge source="a" target="b" weight="2.0" kind="likes"/><edge source="b" target="c"/></edges>
</graph></gexf>"""
GRAPHML = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="w" for="all" attr.name="weight" attr.type="double"><default>4</default></key>
<key id="p" for="node" attr.name="_pos" attr.type="vector_float"/>
<graph edgedefault="undirected"><node id="1"><data key="p">0x1p+0, 0x1p+1</data></node>
<node id="2"/><node id="3"/><edge source="1" target="2"/>
<edge source="2" target="3"><data key="w">0x1.4p+2</data></edge></graph></graphml>"""
GML = """graph [ name "5e-05 _x"
node [ id 1 _pos "0.1, 0.2" age nan ] node [ id 2 ] node [ id 3 ]
edge [ source 1 target 2 weight 4e0 ] edge [ source 2 target 3 weight 500E-02 ] ]"""
RELATIONS = {
    "pajek": '*Vertices 3\n*Arcs :1 "likes"\n1 2\n*Arcs :2 "dislikes"\n2 3\n1: 3 1\n',
    "pajek matrices": '*Vertices 3\n*Matrix :1 "likes"\n0 1 0\n0 0 0\n1 0 0\n'
    '*Edges:2 "dislikes"\n2 3 -1\n',
    "dl": "DL N=3 NM=2\nLEVEL LABELS:\nlikes\ndislikes\nDATA:\n"
    "0 1 0 0 0 0 1 0 0\n0 0 0 0 0 1 0 0 0",
    "dl lists": "dl n=3 nm=2 format=nl1 matrix labels: likes,dislikes data:\n1 2\n3 1\n!\n2 3\n",
    "dl array": "dl n=3 nm=2 format=edgearray1\nmatrix labels:\nlikes dislikes\ndata:\n"
    "1 2 1 0\n3 1 1 0\n2 3 0 1\n",
}
# The text, its arcs, and its number of nodes.
SAMPLES = {
    "konect sym": ("% sym unweighted\n% 2 4 4\n1 2 \n2 3 \n", PATH, 4),
    "konect times": ("% sym positive\n1\t2\t1\t99\n2\t1\t3\t1082040961\n2 3 5 7\n", HEAVY, 3),
    "konect asym": ("%asym posweighted\n1 2 .5\n", {("1", "2"): 0.5}, 2),
    "konect bip": ("% bip unweighted\n1 1\n2 1\n", both(("L1", "R1", 1), ("L2", "R1", 1)), 3),
    "konect dynamic": ("% sym dynamic\n1 2 +1 1\n3 1 -1 3\n1 3 +1 2\n2 3 +1 4\n", PATH, 3),
    "dimacs": ("c a path\np edge 4 2\ne 1 2\nc\nn 1 7\ne 2 3\n", PATH, 4),
    "dimacs twice": ("p col 3 4\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n", PATH, 3),
    "dimacs arcs": ("p max 3 1\nn 1 s\nn 3 t\na 1 2 7\n", {("1", "2"): 7}, 3),
    "pace": ("p tw 3 2\n1 2\n2 3\n", PATH, 3),
    "metis": ("% a path\n4 2\n2\n% the middle\n1 3\n2\n\n", PATH, 4),
    "metis gap": ("4 2\n2\n1 4\n\n2\n", both(("1", "2", 1), ("2", "4", 1)), 4),
    "metis weights": ("3 2 001\n2 4\n1 4 3 5\n2 5\n", HEAVY, 3),
    "metis all": ("3 2 111 2\n1 7 7 2 4\n1 8 8 1 4 3 5\n1 9 9 2 5\n", HEAVY, 3),
    "dl": ('dl n=3\nlabels:\n"Ann Lee",Bo,Cy\ndata:\n0 2 0 0\n0 1\n0 0 0\n', NAMED, 3),
    "dl embedded": (
        'DL N = 3 LABELS EMBEDDED DATA:\n"Ann Lee" Bo Cy\n"Ann Lee" 0 2 0\nBO 0 0 1\nCy 0 0 0',
        NAMED,
        3,
    ),
    "dl both sides": (
        'DL\nNR=3, NC=3\nFORMAT = FULLMATRIX DIAGONAL ABSENT\nROW LABELS:\n"Ann Lee"\nBo\nCy\n'
        'COLUMN LABELS:\n"Ann Lee"\nBo\nCy\nDATA:\n2 0\n0 1\n0 1E38\n',
        NAMED,
        3,
    ),
    "dl lower": ("dl n 3 format lowerhalf diagonal absent data:\n4\n0 5\n", HEAVY, 3),
    "dl upper": ("dl n=3 format=uh data:\n0 4 0\n0 5\n0\n", HEAVY, 3),
    "dl edges": (
        'dl n=3 format=edgelist1\nlabels embedded:\ndata:\n"Ann Lee" Bo 2\nbo Cy\n',
        NAMED,
        3,
    ),
    "dl nodes": ("DL n=4 format=nodelist1 data:\n1 2\n2 1 3\n3 2\n4\n", PATH, 4),
    "dl counted": ("DL n=3 format=nodelist1b data:\n1 2\n2 1 3\n1 2\n", PATH, 3),
    "dl two-mode": (
        "dl nr=2 nc=1 row labels: a b col labels: N data:\n1\n1\n",
        both(("a", "N", 1), ("b", "N", 1)),
        3,
    ),
    "pajek project": (
        "*Network x\n*Vertices 3\n*Edges\n1 2 4 [1-3]\n3 2 5\n"
        "*Partition class.clu\n*Vertices 3\n1\n1\n2\n",
        HEAVY,
        3,
    ),
    "pajek two-mode": ("*Vertices 3 2\n*Matrix\n1\n0\n", both(("1", "3", 1)), 3),
    "gexf": (GEXF, NAMED, 3),
    "gexf www": (GEXF.replace("//gexf", "//www.gexf"), NAMED, 3),
    "gexf mixed": (
        GEXF.replace('target="c"', 'target="c" type="undirected"'),
        NAMED | {("Cy", "Bo"): 1},
        3,
    ),
    "graphml": (GRAPHML, HEAVY, 3),
    "graphml no for": (GRAPHML.replace(' for="all"', ""), HEAVY, 3),
    "gml": (GML, HEAVY, 3),
}
