"""Changes of a set-up's tables. A worker reads the files, and each change can be undone."""

import asyncio
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from l2o.app.web.files import uploads
from l2o.app.web.files.names import digest_of, free_name, plain_name
from l2o.app.web.files.selection import TableSelection
from l2o.app.web.records import Setup, StoredTable, TableChange
from l2o.app.web.requests import Joining
from l2o.app.web.state import AppState
from l2o.app.web.tasks import SelectionWork
from l2o.core.errors import InputError
from l2o.core.model.validation import validate
from l2o.formats.options import TableOptions

MOST_UNDONE = 20


async def changed(state: AppState, setup: Setup, *steps: Callable[[TableSelection], None]) -> Setup:
    """Each step is sent to a worker, so it must be a function or a partial that can be pickled."""
    async with state.selecting:
        return await _applied(state, state.store.get(Setup, setup.id), steps, None)


async def with_file(
    state: AppState,
    setup: Setup,
    draft: Path,
    name: str,
    role: str | None = None,
    joining: Joining | None = None,
    drop: str | None = None,
) -> Setup:
    """Takes the draft in under a name that no other file has. A refused one leaves nothing."""
    digest = await asyncio.to_thread(digest_of, draft)
    async with state.selecting:
        setup = state.store.get(Setup, setup.id)
        same = (t for t in setup.tables if (t.digest, t.given_name) == (digest, plain_name(name)))
        known = next((table.file for table in same), None)
        path = draft.with_name(known or free_name(draft.parent, plain_name(name)))
        draft.replace(path)
        file = StoredTable(path.name, plain_name(name), digest)
        step = partial(uploads.drop, file=file, role=role, joining=joining)
        try:
            return await _applied(state, setup, [step], drop)
        except BaseException:
            if not known:
                path.unlink()
            raise


async def _applied(
    state: AppState,
    setup: Setup,
    steps: Sequence[Callable[[TableSelection], None]],
    drop: str | None,
) -> Setup:
    last = setup.changes[-1] if setup.changes else None
    begun = last if last and drop and last.drop == drop else None
    selection = TableSelection(list(setup.tables), dict(setup.options))
    if begun:
        before = {table.id for table in begun.tables if table.is_used}
        selection.came_together = {table.id for table in setup.used} - before
    work = SelectionWork(state.store.folder_of(setup), selection, list(steps))
    selection = await asyncio.wrap_future(state.read("select_tables", work))
    names = {*setup.options, *selection.options}
    options = {
        n: selection.options.get(n)
        for n in names
        if selection.options.get(n) != setup.options.get(n)
    }
    change = TableChange(
        selection.notices, setup.tables, {n: setup.options.get(n) for n in options}, drop
    )
    if begun:
        notices = [*begun.notices, *change.notices]
        change = replace(begun, notices=notices, options=change.options | begun.options)
    earlier = setup.changes[:-1] if begun else setup.changes
    return _stored(state, setup, selection.tables, options, [*earlier, change][-MOST_UNDONE:])


async def undone(state: AppState, setup: Setup) -> Setup:
    """The files that the last change brought stay, among those that are not in use."""
    async with state.selecting:
        setup = state.store.get(Setup, setup.id)
        if not setup.changes:
            raise InputError("There is no change to undo.")
        *earlier, last = setup.changes
        known = {table.id for table in last.tables}
        later = [
            replace(t, is_used=False, question=None) for t in setup.tables if t.id not in known
        ]
        return _stored(state, setup, [*last.tables, *later], last.options, earlier)


def _stored(
    state: AppState,
    setup: Setup,
    tables: list[StoredTable],
    options: dict[str, Any],
    changes: list[TableChange],
) -> Setup:
    """Of the options only these are touched, since others may have been set meanwhile."""
    with state.store.lock:
        latest = state.store.get(Setup, setup.id).options | options
        given = {name: value for name, value in latest.items() if value is not None}
        valid = validate(TableOptions, given, "options")
        stored = valid.model_dump(mode="json", exclude_defaults=True)
        return state.store.change(setup, tables=tables, options=stored, changes=changes)
