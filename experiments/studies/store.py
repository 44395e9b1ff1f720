"""A study's folder: one SQLite file that holds the design, the instances and every run.

Each row is checked against a digest when read, since SQLite notices damage to its own
structure but not to a value.
"""

import json
import sqlite3
import zlib
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from experiments.studies.design import Case, Design, Variant, digest
from instances import InputError, Instance
from instances.errors import located
from instances.files import StrPath
from instances.files.documents import instance_from_dict

FOLDER_FORMAT = 3
DATABASE = "study.sqlite"
LOCK = "study.lock"

_APPLICATION_ID = int.from_bytes(b"isld")
_SCHEMA = f"""
BEGIN;
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = 1;
CREATE TABLE design (key TEXT PRIMARY KEY, document TEXT NOT NULL);
CREATE TABLE instances (key TEXT PRIMARY KEY, document TEXT NOT NULL);
CREATE TABLE runs (
    instance TEXT NOT NULL, variant TEXT NOT NULL, seed INTEGER NOT NULL,
    document TEXT NOT NULL, digest TEXT NOT NULL,
    PRIMARY KEY (instance, variant, seed)
);
COMMIT;
"""
_DAMAGED = "Restore it from a copy, or run the study into a new folder."


class Run(NamedTuple):
    """One run of a study, made or not."""

    case: Case
    variant: Variant
    seed: int

    @property
    def key(self) -> tuple[str, str, int]:
        """What the store knows it by, which no renaming changes."""
        return self.case.key, self.variant.key, self.seed

    def __str__(self) -> str:
        seed = "" if self.variant.exact else f", seed {self.seed}"
        return f"{self.variant.name} on {self.case.name}{seed}"


class Store:
    """Open one with `reading` or `writing`. Each call is a short transaction of its own."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def save_design(self, design: Design, instances: Mapping[str, bytes]) -> None:
        """Replace the design, and add its instances, which come as compressed JSON by key."""
        version, document = _in_oldest_format(design)
        with self._database as database:
            database.execute("DELETE FROM design")
            database.execute(f"PRAGMA user_version = {version}")
            database.execute("INSERT INTO design VALUES (?, ?)", (digest(document), document))
            database.executemany(
                "INSERT OR REPLACE INTO instances VALUES (?, ?)",
                ((key, zlib.decompress(packed).decode()) for key, packed in instances.items()),
            )

    def save(self, run: Run, outcome: Mapping[str, Any]) -> None:
        """Store a run's outcome in place of any earlier one."""
        document = json.dumps(outcome, separators=(",", ":"))
        with self._database as database:
            row = (*run.key, document, digest(document))
            database.execute("INSERT OR REPLACE INTO runs VALUES (?, ?, ?, ?, ?)", row)

    def design(self) -> Design:
        """The study as it was last run."""
        document = self._intact("SELECT document, key FROM design")
        if document is None:
            raise sqlite3.DatabaseError("its design is missing or altered")
        return Design.from_dict(json.loads(document))

    def instance_document(self, case: Case) -> str:
        """A case's instance as JSON text, ready for a job."""
        document = self._intact("SELECT document, key FROM instances WHERE key = ?", case.key)
        if document is None:
            raise sqlite3.DatabaseError(f"the instance {case.name} is missing or altered")
        return document

    def instance(self, case: Case) -> Instance:
        """A case's instance, with its level of the sweep applied."""
        return instance_from_dict(json.loads(self.instance_document(case)))

    def has_fleet_rules(self, case: Case) -> bool:
        """Whether a case's instance has any, which is quicker to ask than to build it."""
        return json.loads(self.instance_document(case))["format"] >= 3

    def outcome(self, run: Run) -> dict[str, Any] | None:
        """A run's outcome, as `jobs.Outcome` describes it. A damaged run counts as not made."""
        document = self._intact(
            "SELECT document, digest FROM runs WHERE instance = ? AND variant = ? AND seed = ?",
            *run.key,
        )
        return None if document is None else json.loads(document)

    def _intact(self, query: str, *values: object) -> str | None:
        rows = self._database.execute(query, values).fetchall()
        return next((text for text, key in rows if digest(str(text)) == key), None)


def _in_oldest_format(design: Design) -> tuple[int, str]:
    """The oldest format that holds a design, and its JSON without the keys of later ones."""
    if design.grids or design.actual_demand:
        return 3, json.dumps(design.model_dump(mode="json"))
    plain = {number: {"known"} for number, case in enumerate(design.cases) if not case.known}
    later: dict[str, Any] = {
        "cases": plain,
        "variants": {"__all__": {"grid", "varied"}},
        "actual_demand": True,
    }
    version = 1 if len(plain) == len(design.cases) else 2
    return version, json.dumps(design.model_dump(mode="json", exclude=later))


@contextmanager
def reading(folder: StrPath) -> Iterator[Store]:
    """A study's store as it stands, even while the study runs.

    Raises:
        InputError: The folder holds no study, or a damaged or a newer one.
    """
    path = Path(folder) / DATABASE
    if not path.is_file():
        raise InputError(f"{folder}: it holds no {DATABASE}. Name the --out folder of a study.")
    with _opened(path, create=False) as store:
        yield store


@contextmanager
def writing(folder: StrPath) -> Iterator[Store]:
    """A study's store, made if need be, for this process alone.

    Raises:
        InputError: Another process holds it, or it is damaged or cannot be written.
    """
    path = Path(folder)
    make_folder(path)
    with _locked(path), _opened(path / DATABASE, create=True) as store:
        yield store


def make_folder(path: Path) -> None:
    """Make a folder and its parents, if need be.

    Raises:
        InputError: It cannot be made.
    """
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{path}: cannot make this folder ({error.strerror}). Name a writable one with --out."
        ) from None


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Hold an empty database's lock: it is portable, and the system frees it when we die."""
    with _explained(folder / LOCK), closing(sqlite3.connect(folder / LOCK, timeout=0)) as lock:
        lock.execute("PRAGMA journal_mode = OFF")
        lock.execute("BEGIN EXCLUSIVE")
        yield


@contextmanager
def _opened(path: Path, *, create: bool) -> Iterator[Store]:
    # The default rollback journal works on network disks and in read-only folders; WAL does not.
    with _explained(path), closing(sqlite3.connect(path, timeout=60)) as database:
        database.text_factory = lambda content: content.decode("utf-8", "replace")
        if create and not database.execute("SELECT 1 FROM sqlite_master").fetchall():
            database.executescript(_SCHEMA)
        with located(path):
            _require_readable(database)
        yield Store(database)


def _require_readable(database: sqlite3.Connection) -> None:
    application, version = (
        database.execute(f"PRAGMA {name}").fetchone()[0]
        for name in ("application_id", "user_version")
    )
    if application != _APPLICATION_ID or version < 1:
        raise sqlite3.DatabaseError("it holds no study")
    if version > FOLDER_FORMAT:
        raise InputError(
            f"it has format {version}, but this islandnet reads up to format {FOLDER_FORMAT}. "
            "Upgrade islandnet."
        )
    if database.execute("PRAGMA quick_check(1)").fetchall() != [("ok",)]:
        raise sqlite3.DatabaseError("its pages do not fit together")


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, UnicodeDecodeError) as error:  # SQLite's message may quote the damage
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code == sqlite3.SQLITE_BUSY:
            message = (
                f"{path.parent}: another process is using this study folder. "
                "Wait for it to end, or name another folder."
            )
        elif code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
            message = (
                f"{path}: cannot write it ({error}). Make room on the disk and run the study "
                "again; the runs stored so far are safe."
            )
        elif code in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_PERM):
            message = f"{path}: cannot use it ({error}). Name a writable folder."
        else:
            remedy = "Delete it." if path.name == LOCK else _DAMAGED
            message = f"{path}: the file is damaged ({error}). {remedy}"
        raise InputError(message) from None
