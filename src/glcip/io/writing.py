"""From an instance to a file, in the format that the file's name asks for."""

import gzip
from pathlib import Path

from glcip.errors import InputError
from glcip.io.files import FilePath, replacing, require_writable
from glcip.io.formats.registry import WRITERS
from glcip.model.instance import Instance


def write(instance: Instance, path: FilePath) -> tuple[str, ...]:
    """Save an instance in the format of the path's suffix, and return what could not be kept.

    `.json` holds any instance exactly. `.csv`, `.tsv` and `.parquet` also write the node table,
    as `name.nodes.csv` and so on. The others are `.xlsx`, `.graphml`, `.gexf`, `.gml`, and `.txt`
    for the benchmark's format. A further `.gz` packs the file.

    >>> import glcip, tempfile
    >>> instance = glcip.read("examples/edges.csv", nodes="examples/people.csv")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     glcip.write(instance, f"{folder}/people.json")
    ()
    """
    paths, writer = written_paths(path), WRITERS[_suffix(path)]
    for each in paths:
        require_writable(each)
    for each, content in zip(paths, writer.contents(instance, path), strict=True):
        with replacing(each) as scratch:
            packed = each.suffix.lower() == ".gz"
            scratch.write_bytes(gzip.compress(content, 6, mtime=0) if packed else content)
    return tuple(writer.losses(instance))


def written_paths(path: FilePath) -> list[Path]:
    """The files that `write` makes: the named one, and perhaps a node table."""
    path, kind = Path(path), _suffix(path)
    if not WRITERS[kind].has_node_file:
        return [path]
    cut = path.name.lower().rindex(kind)
    return [path, path.with_name(f"{path.name[:cut]}.nodes{path.name[cut:]}")]


def _suffix(path: FilePath) -> str:
    kind = Path(Path(path).name.lower().removesuffix(".gz")).suffix
    if kind not in WRITERS:
        raise InputError(f"the name must end in one of {', '.join(sorted(WRITERS))}", path)
    return kind
