from pathlib import Path

from instances.errors import located
from instances.instance import Instance
from instances.options import ReadOptions
from instances.tables.delimited import read_delimited
from instances.tables.islands import read_ports


def read_table_instance(path: Path, options: ReadOptions) -> Instance:
    with located(path):
        ports = read_ports(read_delimited(path, options.encoding), options, need_positions=True)
        return Instance(name=path.stem, mainland=ports.mainland, islands=ports.islands)
