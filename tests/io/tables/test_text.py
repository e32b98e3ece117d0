"""Edge and node tables as people, Windows and spreadsheets save them."""

import gzip
import re
import unicodedata

import pytest

from glcip import InputError
from tests.contents import active, arcs, everything, menus, notes, thresholds

EDGES = "source,target,weight\nZoë,Ann Lee,0.5\nAnn Lee,007,1200.25\n007,Zoë,2\n"
PEOPLE = "id,threshold,cost\nZoë,1.5,2\nAnn Lee,0.5,1\n007,1300.5,3\n"
ARCS = {("Zoë", "Ann Lee"): 0.5, ("Ann Lee", "007"): 1200.25, ("007", "Zoë"): 2}


def cellwise(change):
    def apply(text):
        return "".join(",".join(change(line.split(","))) + "\n" for line in text.splitlines())

    return apply


def european(text):
    return text.replace(",", ";").replace(".", ",")


def grouped(text, mark):
    return re.sub(r"\b1([23]00)", rf"1{mark}\1", text)


VARIANTS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "one Windows byte": lambda text: text.encode().replace("ë".encode(), b"\xeb", 1),
    "separate accents": lambda text: text.replace("ë", unicodedata.normalize("NFD", "ë"), 1),
    "no-break space": lambda text: text.replace("Ann Lee", "Ann\u00a0Lee", 1),
    "gzip": lambda text: gzip.compress(text.encode()),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "DOS end mark": lambda text: text + "\x1a",
    "empty rows": lambda text: "\n" + text.replace("\n", "\n  \n,,\n"),
    "comments": lambda text: "# it's \"odd, this\n" + text.replace("\n", "\n% a,b,3\n"),
    "commented-out row": lambda text: text + "#Bob,Zoë,3\n",
    "commented header": lambda text: "# " + cellwise(reversed)(text),
    "code fence": lambda text: f"```csv\n{text}```\n",
    "title": lambda text: "Links from one to another\n\n" + text,
    "export details": lambda text: "Source,CRM\nExported,2024-01-31\nName,Survey\n" + text,
    "stray spaces": cellwise(lambda cells: [f" {cell} " for cell in cells]),
    "quotes": cellwise(lambda cells: [f'"{cell}"' for cell in cells]),
    "quotes and spaces": cellwise(lambda cells: [f' "{cell}" ' for cell in [*cells, "a,b"]]),
    "spaces and quotes": lambda text: text.replace("Ann Lee", '"Ann Lee"').replace(",", "  "),
    "capitals": lambda text: re.sub(".*", lambda line: line[0].upper(), text, count=1),
    "columns reversed": cellwise(reversed),
    "unknown column": cellwise(lambda cells: ["remark", *cells]),
    "line break in a cell": cellwise(lambda cells: [*cells, '"one\n# two\n\nthree"']),
    "empty last column": cellwise(lambda cells: [*cells, ""]),
    "tabs": lambda text: text.replace(",", "\t"),
    "bars": lambda text: text.replace(",", "|"),
    "semicolons": lambda text: text.replace(",", ";"),
    "stated separator": lambda text: "sep=;\n" + european(text),
    "decimal commas": european,
    "decimal commas with tabs": lambda text: european(text).replace(";", "\t"),
    "quoted decimal commas": lambda text: re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', text),
    "thousands points": lambda text: grouped(european(text), "."),
    "thousands spaces": lambda text: grouped(european(text), "\u00a0"),
    "thousands commas": lambda text: re.sub(r"\b1([23]00\.\d+)", r'"1,\1"', text),
    "exponents": lambda text: text.replace(",0.5", ",5.0E-01").replace(",2\n", ",2.0\n"),
    "header again": lambda text: text + text.partition("\n")[0],
    "no header": lambda text: text.partition("\n")[2],
    "title and no header": lambda text: "Survey\n" + text.partition("\n")[2],
}


@pytest.mark.parametrize("change", VARIANTS.values(), ids=VARIANTS)
def test_a_variant_of_either_table_gives_the_clean_result(read, change):
    clean = read(EDGES, PEOPLE)
    assert arcs(clean) == ARCS
    assert thresholds(clean) == {"Zoë": 1.5, "Ann Lee": 0.5, "007": 1300.5}
    assert everything(read(change(EDGES), PEOPLE)) == everything(clean)
    assert everything(read(EDGES, change(PEOPLE))) == everything(clean)


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n2 3\n3 1\n3 4\n",
        "4\n4\n1  2\n2\t3\n 3 1 \n3 4 # last\n",
        "4 4\n1 2\n2 3\n3 1\n3 4\n",
        "4,4\n1,2,1\n2,3,1\n3,1,1\n3,4,1\n",
        "4 4 4\n1 2\n2 3\n3 1\n3 4\n",
        "4 4\nfrom to\n1 2\n2 3\n3 1\n3 4\n",
        "A small directed network\n1 2\n2 3\n3 1\n3 4\n",
        "# Nodes: 4 Edges: 4\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n3\t1\n3\t4\n",
        "1 2 1,0\n2 3 1,0\n3 1 1,0\n3 4 1,0\n",
        "1, 2, 1\n2, 3, 1\n3, 1, 1\n3, 4, 1\n",
        "1 2 {}\n2 3 {}\n3 1 {}\n3 4 {}\n",
        "1 2 {'weight': 1}\n2 3 {'a': 'b', 'weight': 1}\n"
        "3 1 {'weight': 1.0, 'c': 2}\n3 4 {'weight': 1}",
        "Arcs from one to another\n1 2\n2 3\n3 1\n3 4\n",
        "Arcs from one to another\nhead tail\n2 1\n3 2\n1 3\n4 3\n",
        "1\t\t2\n2\t\t3\n3\t\t1\n3\t\t4\n",
        "1 2\t1\n2 3\t1\n3 1\t1\n3 4\t1\n",
        "u,v\n1,2\n2,3\n3,1\n3,4\n",
        ",Head,Tail\n0,2,1\n1,3,2\n2,1,3\n3,4,3\n",
    ],
)
def test_plain_lists_are_read_with_their_counts_and_titles(read, text):
    assert arcs(read(text)) == dict.fromkeys([("1", "2"), ("2", "3"), ("3", "1"), ("3", "4")], 1)


def test_a_first_arc_is_not_taken_for_counts(read):
    assert read("1 2\n2 3\n3 4\n").arcs == 3
    assert read("5 4000000000\n1 2\n").labels == ("5", "1", "4000000000", "2")


@pytest.mark.parametrize("label", ["007", "1e3", "nan", "1.0", "None", "source", "O'Hara"])
def test_labels_stay_text(read, label):
    assert set(read(f"from,to\n{label},7\n1,1000\n").labels) == {label, "7", "1", "1000"}


def test_hashtags_are_labels_not_comments(read):
    instance = read("from,to\n# note\n#a,#b\n#b,c\n", "id,threshold\n#a,1\n#b,1\nc,1\n")
    assert arcs(instance) == {("#a", "#b"): 1, ("#b", "c"): 1}


def test_a_code_page_is_assumed_aloud_or_named(read):
    text = "from,to\nЩи,Ёж\n".encode("cp1251")
    assert "Windows-1252" in notes(read(text))
    assert read(text, encoding="cp1251").labels == ("Щи", "Ёж")


def test_columns_are_named_by_name_or_number(read):
    text = "who,whom,weight,trust\na,b,5,2\n"
    named = {"source": "Whom", "target": "who", "weight": "trust"}
    assert arcs(read(text, columns=named)) == {("b", "a"): 2}
    assert "not used: 'weight'" in notes(read(text, columns=named))
    assert arcs(read("a b 9 2\n", columns={"weight": 4})) == {("a", "b"): 2}
    assert arcs(read("a b 9 2\n", columns={"weight": ""})) == {("a", "b"): 1}


@pytest.mark.parametrize(
    ("text", "decimal", "weight"),
    [
        ("a;b;1,234", None, 1.234),
        ("a;b;1,234", ".", 1234),
        ("a;b;1.234", ",", 1234),
        ("a;b;1.234", ".", 1.234),
        ("a;b;1.234\nb;a;0.5", None, 1.234),
        ("a;b;1.234\nb;a;0,5", None, 1234),
        ("a,b,1.234", None, 1.234),
        ("a,b,12.5%", None, 0.125),
    ],
)
def test_the_decimal_mark_follows_the_evidence_or_the_option(read, text, decimal, weight):
    assert arcs(read(text, decimal=decimal))["a", "b"] == weight


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,weight\n\n# c\na,b,-1\n", "line 4: the weight -1 is negative"),
        ("from,to,weight\na,b,1\nb,c,NaN\n", "line 3: the weight 'NaN' is not a number"),
        ("a,b,NaN\nc,d,1\n", "line 1: the weight 'NaN' is not a number"),
        ("from,to,weight\na,b,inf\n", "line 2: the weight 'inf' is not a number"),
        ("from,to,weight\na,b,\nb,c,1\n", "line 2: the weight is missing"),
        ("a,b\nb,c,1\nc,a,1\n", "line 1: the weight is missing"),
        ("1 2\n2 3 1\n3 1 1\n", "line 1: the weight is missing"),
        ("from,to,weight\na,b,1e300\n", "line 2: the weight 1e\\+300 is past the limit"),
        ("from,to,weight\na,b,1e999\n", "line 2: the weight"),
        ("from,to,weight\na,b,1e-999\n", "line 2: the weight '1e-999' is too small"),
        ("from,to,weight\na,b,1\nTotal,,1\n", "line 3: the target is missing"),
        ("from,to,weight\na,b,0,5\n", "line 2: it has 4 cells, but the table has 3"),
        ("a b\nb c\nAnn Lee c\n", "line 3: it has 3 cells"),
        ('from,to\na,b\n"c,d\ne,f\n', "line 3: a quote is not closed"),
        ('from,to,weight\na,b,"1,234"\n', "line 2: .*--decimal"),
        ("from;to;weight\na;b;1.234\n", "line 2: .*--decimal"),
        ("from,to\na,b\nb\0,c\n", "line 3: it holds a zero byte"),
        ("who,whom,trust\na,b,1\n", "no source or target column.*'who'.*--column source="),
        ("source,weight\na,1\n", "no target column"),
        ("from,to,weight,influence\na,b,1,2\n", "could each be the weight"),
        ("a b 1 2\n", "4 columns and no header"),
        ("3\n3\n1 2\n2 3\n", "line 1: it declares 3 arcs, but 2 follow"),
        ("3 3\n1 2 5\n2 3 5\n", "line 1: it declares 3 arcs, but 2 follow"),
        ("20 40\n" + "".join(f"{k} {k + 1}\n" for k in range(12)), "line 1: .* only 12 follow"),
        ("2\n2\n1 2\n2 3\n", "it declares 2 nodes, but its arcs name 3"),
        ("1000000000000\n1\n1 2\n", "line 1: 1,000,000,000,000 nodes are past the limit"),
        ("from,to\n", "no nodes"),
        ("# only this\n", "no table"),
        ("", "empty"),
    ],
)
def test_a_faulty_edge_table_is_refused_with_its_place_and_cause(read, text, message):
    with pytest.raises(InputError, match=f"edges.csv.*{message}"):
        read(text)


@pytest.mark.parametrize(
    ("people", "message"),
    [
        ("id,threshold\nAnn,1\nbob,1\n", "edges.csv, line 2: the node 'Bob' is not in.*has 'bob'"),
        ("id,threshold\nAnn,1\nBob,1\nAnn,2\n", "people.csv, line 4: .*twice, first at line 2"),
        ("id,threshold\nAnn,1\nBob,\n", "people.csv, line 3: the threshold is missing"),
        ("id,threshold\nAnn,1\nBob,-1\n", "people.csv, line 3: the threshold -1 is negative"),
        ("id,threshold\n,1\n", "line 2: the node's name is missing"),
        ("id,threshold,cost\nAnn,1,\nBob,1,1\n", "line 2: the cost is missing"),
        ("id,threshold\nAnn,1\nBob,1\nTotal,2\n", "line 4: 'Total' looks like a totals row"),
        ("id,threshold,active\nAnn,1,maybe\nBob,1,\n", "line 2: 'active' is yes or no"),
        ("id,threshold,incentives\nAnn,1,1|x\nBob,1,\n", "line 2: the incentive 'x'"),
        ("id,threshold,menu,costs\nAnn,1,1|2|3,1|2\nBob,1,,\n", "line 2: .*3 incentives but 2"),
        ("id;threshold;menu\nAnn;1;1,5\nBob;1;\n", "line 2: '1,5' could be one number or two"),
        ("who,threshold\nAnn,1\nBob,1\n", "no column names the nodes.*--column id="),
        ("id,age\nAnn,1\nBob,1\n", "there are no thresholds: give --threshold 50%"),
    ],
)
def test_a_faulty_node_table_is_refused_with_its_place_and_cause(read, people, message):
    with pytest.raises(InputError, match=message):
        read("from,to\nAnn,Bob\n", people)


def test_the_node_column_is_the_one_that_the_arcs_use(read):
    instance = read("from,to\nAnn,Bob\n", "id,name,threshold\n1,Ann,1\n2,Bob,2\n3,Cy,3\n")
    assert thresholds(instance) == {"Ann": 1, "Bob": 2, "Cy": 3}
    assert "1 node with no arc" in notes(instance)


def test_a_node_table_gives_each_node_its_own_offer(read):
    people = (
        "node,threshold,incentives,cost,active,payable\n"
        'a,4,"0,2,4","0,3,5",,\nb,4,4;2,,,\nc,4,2 4,$3,,\nd,4,4,7,,\ne,4,any,0.5,,\nf,4,seed,9,,\n'
        "g,4,none,,,\nh,,4,,yes,no\n"
    )
    instance = read("from,to\n", people)
    assert menus(instance) == {
        "a": {2: 3, 4: 5},
        "b": {2: 2, 4: 4},
        "c": {2: 6, 4: 12},
        "d": {4: 7},
        "e": 0.5,
        "f": {4: 9},
        "g": {},
        "h": {},
    }
    assert active(instance) == {"h"}


def test_menus_may_have_decimal_commas(read):
    instance = read("a;b\n", "id;threshold;menu;cost\na;1,5;0,5|1,5;1|2,5\nb;1;2,5;0,5\n")
    assert menus(instance) == {"a": {0.5: 1, 1.5: 2.5}, "b": {2.5: 0.5}}


def test_a_list_with_spaces_may_hold_menus_with_commas(read):
    instance = read("a b\n", "id threshold incentives\na 1 1,2,3\nb 1 2,4\n")
    assert menus(instance) == {"a": {1: 1, 2: 2, 3: 3}, "b": {2: 2, 4: 4}}


def test_a_name_with_a_space_may_come_late_in_a_file_with_tabs(read):
    assert "Ann Lee" in read("a\tb\n" * 300 + "Ann Lee\tb\n").labels


def test_a_space_may_stand_in_for_a_tab_late_in_a_list(read):
    assert read("a\tb\n" * 300 + "c b\n").arcs == 2


def test_counts_may_stand_above_edges_that_are_listed_both_ways(read):
    pairs = "".join(f"{a} {b}\n" for a in range(4) for b in range(4) if a != b)
    assert read("4 6\n" + pairs, undirected=True).nodes == 4


def test_long_files_keep_their_line_numbers(read):
    text = "from,to,weight\n" + "# a comment that takes up room\na,b,1\n" * 70_000 + "b,a,x\n"
    with pytest.raises(InputError, match="line 140002:"):
        read(text)
