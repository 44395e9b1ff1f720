"""One entry for every way to name an instance."""

from pathlib import Path

from instances.catalogue import BUNDLED, bundled_path
from instances.documents import read_instance_json
from instances.errors import InputError, suggestion
from instances.files import StrPath
from instances.instance import Instance
from instances.options import ReadOptions
from instances.tables.assembly import read_table_instance


def load(source: StrPath, options: ReadOptions | None = None) -> Instance:
    """Read an instance from a file, or by its bundled name."""
    path = bundled_path(str(source)) if str(source) in BUNDLED else Path(source)
    if not path.suffix:
        raise InputError(f"{source}: no such instance. {suggestion(str(source), BUNDLED)}")
    if path.suffix == ".vrp":
        from instances.cvrplib import read_vrp

        return read_vrp(path)
    if path.suffix in (".csv", ".tsv"):
        return read_table_instance(path, options or ReadOptions())
    return read_instance_json(path)
