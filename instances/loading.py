"""One entry for every way to name an instance."""

from pathlib import Path

from instances.catalogue import BUNDLED, bundled_path
from instances.documents import read_instance_json
from instances.errors import InputError, suggestion
from instances.files import StrPath
from instances.instance import Instance


def load(source: StrPath) -> Instance:
    """Read an instance from a file, or by its bundled name."""
    path = bundled_path(str(source)) if str(source) in BUNDLED else Path(source)
    if not path.suffix:
        raise InputError(f"{source}: no such instance. {suggestion(str(source), BUNDLED)}")
    return read_instance_json(path)
