"""The formats, in the order in which they are tried."""

from glcip.io.formats.benchmark import BENCHMARK
from glcip.io.formats.edge_list import EDGE_LIST
from glcip.io.formats.gexf import GEXF
from glcip.io.formats.gml import GML
from glcip.io.formats.graphml import GRAPHML
from glcip.io.formats.lcip import LCIP
from glcip.io.formats.matrix_market import MATRIX_MARKET
from glcip.io.formats.native import NATIVE
from glcip.io.formats.pajek import PAJEK
from glcip.io.formats.parquet import PARQUET
from glcip.io.formats.workbook import WORKBOOK

FORMATS = (
    # Binary ones first, since asking for a file's text decodes it.
    WORKBOOK,
    PARQUET,
    NATIVE,
    MATRIX_MARKET,
    BENCHMARK,
    LCIP,
    GEXF,
    GRAPHML,
    PAJEK,
    GML,
    EDGE_LIST,
)
WRITERS = {suffix: writer for each in FORMATS for suffix, writer in each.writers.items()}
