"""Set-ups and runs in a folder: their records in SQLite, and their files beside it."""

import json
import os
import re
import secrets
import shutil
import sqlite3
from dataclasses import dataclass, field, fields, replace
from datetime import UTC, datetime
from pathlib import Path
from threading import RLock
from typing import Any, TypeVar

from l2o.model.errors import InputError

FORMAT = "l2o-workspace/1"
DATABASE = "l2o.sqlite"
LONGEST_NAME = 55  # letters, which may take four bytes each
_SCHEMA = """
CREATE TABLE IF NOT EXISTS about (format TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS setups (id TEXT PRIMARY KEY, content TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS runs (id TEXT PRIMARY KEY, content TEXT NOT NULL);
"""


class Missing(LookupError):
    """There is no such record or file."""


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


@dataclass(frozen=True)
class Setup:
    name: str
    id: str = field(default_factory=lambda: secrets.token_hex(6))
    made: str = field(default_factory=_now)
    files: dict[str, str] = field(default_factory=dict)  # their names, by role
    options: dict[str, Any] = field(default_factory=dict)
    revision: int = 0  # of the files and the options


@dataclass(frozen=True)
class Run:
    """It keeps the files and the options that it was started with."""

    setup: str
    request: dict[str, Any]
    files: dict[str, str]
    options: dict[str, Any]
    id: str = field(default_factory=lambda: secrets.token_hex(6))
    made: str = field(default_factory=_now)
    status: str = "queued"  # or running, done, stopped or failed
    starts: int = 0
    error: str | None = None
    figures: dict[str, str] = field(default_factory=dict)  # to set beside other runs'
    downloads: list[str] = field(default_factory=list)
    is_final: bool = False  # if not, a worker still owes it its answer or its downloads


Record = TypeVar("Record", Setup, Run)
_TABLES = {Setup: "setups", Run: "runs"}


class Store:
    """Only one process at a time may have a folder open."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self.lock = RLock()
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._database = sqlite3.connect(self.folder / DATABASE, 0, check_same_thread=False)
            self._database.execute("PRAGMA locking_mode = EXCLUSIVE")
            self._database.execute("BEGIN EXCLUSIVE")
            self._require_format()
        except (OSError, sqlite3.DatabaseError) as error:
            why = "another l2o serve has it open" if "locked" in str(error) else error
            raise InputError(f"{folder} cannot be used: {why}. Name another --folder.") from None

    def _require_format(self) -> None:
        database = self._database
        is_new = not database.execute("SELECT 1 FROM sqlite_master").fetchone()
        if is_new:
            database.executescript(f"BEGIN; {_SCHEMA} INSERT INTO about VALUES ('{FORMAT}');")
        (found,) = database.execute("SELECT format FROM about").fetchone()
        database.commit()
        if found != FORMAT:
            database.close()
            raise InputError(f"{self.folder} has the format '{found}'. It needs a newer l2o.")

    def close(self) -> None:
        with self.lock:
            self._database.close()

    def folder_of(self, record: Setup | Run) -> Path:
        return self.folder / _TABLES[type(record)] / record.id

    def all(self, kind: type[Record]) -> list[Record]:
        """The latest first."""
        with self.lock:
            query = f"SELECT content FROM {_TABLES[kind]} ORDER BY rowid DESC"
            return [kind(**json.loads(text)) for (text,) in self._database.execute(query)]

    def get(self, kind: type[Record], key: str) -> Record:
        with self.lock:
            query = f"SELECT content FROM {_TABLES[kind]} WHERE id = ?"
            if not (row := self._database.execute(query, [key]).fetchone()):
                raise Missing(f"There is no such {'run' if kind is Run else 'set-up'}.")
        return kind(**json.loads(row[0]))

    def save(self, record: Record) -> Record:
        content = json.dumps({each.name: getattr(record, each.name) for each in fields(record)})
        self.folder_of(record).mkdir(parents=True, exist_ok=True)
        query = f"INSERT INTO {_TABLES[type(record)]} VALUES (?1, ?2)"
        with self.lock, self._database:
            self._database.execute(
                f"{query} ON CONFLICT (id) DO UPDATE SET content = ?2", [record.id, content]
            )
        return record

    def change(self, record: Record, **changes: Any) -> Record:
        with self.lock:
            latest = self.get(type(record), record.id)
            if isinstance(latest, Setup) and changes.keys() - {"name"}:
                changes["revision"] = latest.revision + 1
            return self.save(replace(latest, **changes))

    def delete(self, record: Setup | Run) -> None:
        with self.lock, self._database:
            self._database.execute(f"DELETE FROM {_TABLES[type(record)]} WHERE id = ?", [record.id])
        shutil.rmtree(self.folder_of(record), ignore_errors=True)

    def draft_in(self, setup: Setup) -> Path:
        """For a file on its way in. No stored file has such a name."""
        return self.folder_of(setup) / f".{secrets.token_hex(8)}"

    def put_file(self, setup: Setup, role: str, name: str, draft: Path) -> Setup:
        with self.lock:
            setup = self.get(Setup, setup.id)
            others = {key: each for key, each in setup.files.items() if key != role}
            name = plain_name(name)
            if name.casefold() in map(str.casefold, others.values()):
                name = f"{role}-{name}"
            draft.replace(self.folder_of(setup) / name)
            return self.with_files(setup, others | {role: name})

    def with_files(self, setup: Setup, files: dict[str, str]) -> Setup:
        changed = self.change(setup, files=files)
        kept = set(map(str.casefold, files.values()))
        for name in (name for name in setup.files.values() if name.casefold() not in kept):
            (self.folder_of(setup) / name).unlink(missing_ok=True)
        return changed

    def new_run(self, setup: Setup, request: dict[str, Any]) -> Run:
        """Files are replaced and never written over, so a link keeps them as they were."""
        with self.lock:
            setup = self.get(Setup, setup.id)
            run = Run(setup.id, request, setup.files, setup.options)
            self.folder_of(run).mkdir(parents=True)
            for name in setup.files.values():
                source, target = (self.folder_of(each) / name for each in (setup, run))
                try:
                    os.link(source, target)
                except OSError:
                    shutil.copyfile(source, target)
            return self.save(run)


def plain_name(name: str) -> str:
    """A file's own name, with nothing that a path, a pattern or a flag could be made of."""
    last = re.split(r"[\\/]", name)[-1]
    safe = re.sub(r"[^\w .()+-]", "_", last).strip(" .-")[-LONGEST_NAME:].lstrip(" .-")
    return safe if "." in safe else f"{safe or 'table'}.csv"
