"""Set-ups and runs in a folder: their records in SQLite, and their files beside it."""

import errno
import secrets
import shutil
import sqlite3
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from threading import RLock
from typing import Any, TypeVar

from pydantic import TypeAdapter

from l2o.app.web.records import Run, Setup
from l2o.app.web.storage import migration
from l2o.core.errors import InputError
from l2o.core.messages import Remedy, option

FORMAT = "l2o-workspace/2"
DATABASE = "l2o.sqlite"
RESULTS = ".results"
PRIVATE_FOLDER = 0o700
PRIVATE_FILE = 0o600
_DRAFT_BYTES = 8
_DRAFTS = "." + "[0-9a-f]" * 2 * _DRAFT_BYTES
_SCHEMA = """
CREATE TABLE IF NOT EXISTS about (format TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS setups (id TEXT PRIMARY KEY, content TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS runs (id TEXT PRIMARY KEY, content TEXT NOT NULL);
"""
Record = TypeVar("Record", Setup, Run)
_TABLES = {Setup: "setups", Run: "runs"}
_ADAPTERS: dict[type, TypeAdapter] = {kind: TypeAdapter(kind) for kind in _TABLES}


class NotFoundError(LookupError):
    """There is no such record or file."""


def content_of(record: Setup | Run) -> dict[str, Any]:
    return _ADAPTERS[type(record)].dump_python(record, mode="json")


class Store:
    """Only one process at a time may have a folder open. A write that fails raises `OSError`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self.lock = RLock()
        self._unsaved: dict[str, Run] = {}
        try:
            self.folder.mkdir(mode=PRIVATE_FOLDER, parents=True, exist_ok=True)
            path = self.folder / DATABASE
            if not path.exists():
                path.touch(PRIVATE_FILE)
            self._database = sqlite3.connect(path, timeout=0, check_same_thread=False)
            self._database.execute("PRAGMA locking_mode = EXCLUSIVE")
            self._database.execute("BEGIN EXCLUSIVE")
            self._require_format()
            self._tidy()
        except (OSError, sqlite3.DatabaseError) as error:
            why = "another l2o serve has it open" if "locked" in str(error) else error
            remedy = Remedy("Name another {}.", option("folder"))
            raise InputError(f"{folder} cannot be used: {why}.", remedy) from None

    def _require_format(self) -> None:
        database = self._database
        is_new = not database.execute("SELECT 1 FROM sqlite_master").fetchone()
        if is_new:
            database.executescript(f"BEGIN; {_SCHEMA} INSERT INTO about VALUES ('{FORMAT}');")
        (found,) = database.execute("SELECT format FROM about").fetchone()
        if found == migration.FIRST_FORMAT:
            setups, runs = self._texts(Setup), self._texts(Run)
            for record in migration.upgraded(self.folder, setups, runs):
                database.execute(*_upsert(record))
            database.execute("UPDATE about SET format = ?", [FORMAT])
        elif found != FORMAT:
            database.close()
            raise InputError(f"{self.folder} has the format '{found}'. It needs a newer l2o.")
        database.commit()

    def _tidy(self) -> None:
        """The folder may be one that others can read, and a kill may have left drafts in it."""
        records: list[Setup | Run] = [*self.all(Setup), *self.all(Run)]
        for path in self.folder.glob(f"{DATABASE}*"):  # with its journal
            with suppress(PermissionError):  # some shared drives have no such rights
                path.chmod(PRIVATE_FILE)
        for folder in filter(Path.is_dir, map(self.folder_of, records)):
            with suppress(PermissionError):
                folder.chmod(PRIVATE_FOLDER)
            for draft in (*folder.glob(_DRAFTS), *folder.glob(f"{RESULTS}/.*.part")):
                draft.unlink()

    def close(self) -> None:
        with self.lock:
            with suppress(OSError):
                self._write([])
            self._database.close()

    def folder_of(self, record: Setup | Run) -> Path:
        return self.folder / _TABLES[type(record)] / record.id

    def _texts(self, kind: type[Record], condition: str = "1", *values: str) -> list[str]:
        query = f"SELECT content FROM {_TABLES[kind]} WHERE {condition} ORDER BY rowid DESC"
        return [text for (text,) in self._database.execute(query, values)]

    def _found(self, kind: type[Record], condition: str = "1", *values: str) -> list[Record]:
        with self.lock:
            stored = map(_ADAPTERS[kind].validate_json, self._texts(kind, condition, *values))
            latest: list[Any] = [self._unsaved.get(each.id, each) for each in stored]
            return latest

    def all(self, kind: type[Record]) -> list[Record]:
        """The latest first."""
        return self._found(kind)

    def runs_of(self, setup_id: str) -> list[Run]:
        """The latest first."""
        return self._found(Run, "json_extract(content, '$.setup') = ?", setup_id)

    def get(self, kind: type[Record], key: str) -> Record:
        if not (found := self._found(kind, "id = ?", key)):
            raise NotFoundError(f"There is no such {'run' if kind is Run else 'set-up'}.")
        return found[0]

    def save(self, record: Record) -> Record:
        self.folder_of(record).mkdir(PRIVATE_FOLDER, parents=True, exist_ok=True)
        self._write([_upsert(record)])
        return record

    def change(self, record: Record, **changes: Any) -> Record:
        with self.lock:
            latest = self.get(type(record), record.id)
            if isinstance(latest, Setup) and changes.keys() - {"name"}:
                changes["revision"] = latest.revision + 1
            return self.save(replace(latest, **changes))

    def report(self, run: Run, **changes: Any) -> Run:
        """A change that has happened, disk or no disk. It is stored once there is room."""
        with self.lock:
            changed = self._unsaved[run.id] = replace(self.get(Run, run.id), **changes)
            with suppress(OSError):
                self._write([])
            return changed

    def delete(self, record: Setup | Run) -> None:
        """Its files go first, since on a full disk that makes the room to strike it out."""
        shutil.rmtree(self.folder_of(record), ignore_errors=True)
        self._write([(f"DELETE FROM {_TABLES[type(record)]} WHERE id = ?", [record.id])])

    def _write(self, statements: Sequence[tuple[str, list[str]]]) -> None:
        with self.lock:
            try:
                with self._database:
                    for statement in (*map(_upsert, self._unsaved.values()), *statements):
                        self._database.execute(*statement)
            except sqlite3.OperationalError as error:
                raise OSError(errno.EIO, str(error)) from None
            self._unsaved.clear()

    def draft_in(self, setup: Setup) -> Path:
        """For a file on its way in. No stored file has such a name."""
        return self.folder_of(setup) / f".{secrets.token_hex(_DRAFT_BYTES)}"


def _upsert(record: Setup | Run) -> tuple[str, list[str]]:
    query = f"INSERT INTO {_TABLES[type(record)]} VALUES (?, ?)"
    content = _ADAPTERS[type(record)].dump_json(record).decode()
    return f"{query} ON CONFLICT (id) DO UPDATE SET content = excluded.content", [
        record.id,
        content,
    ]
