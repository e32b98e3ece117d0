"""From a file to an instance."""

from glcip.io.benchmark import read_benchmark
from glcip.io.files import FilePath
from glcip.model.instance import Instance


def read(path: FilePath) -> Instance:
    """Read a network in the benchmark format."""
    return read_benchmark(path)
