"""The API's routes for set-ups, and for how their tables are read."""

import asyncio
import json
import shutil
from dataclasses import asdict
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request, Response

from l2o.app.web import requests
from l2o.app.web.files import sentences
from l2o.app.web.files.answers import taken_back
from l2o.app.web.files.statements import with_column, with_details
from l2o.app.web.records import Setup, newest_files
from l2o.app.web.routes.table_changes import with_file
from l2o.app.web.state import AppState
from l2o.app.web.storage.store import NotFoundError, content_of
from l2o.app.web.tasks import CheckWork
from l2o.core.model.validation import validate
from l2o.core.runtime.installation import packaged
from l2o.formats.options import TableOptions

router = APIRouter(prefix="/api/setups", tags=["Set-ups"])
Content = dict[str, Any]
_EXAMPLES: dict[str, dict[str, Any]] = {
    "parcels": {"name": "Example: parcels", "folder": "", "roles": ("orders", "rates")},
    "book": {
        "name": "Example: pallets with an order book",
        "folder": "book",
        "roles": ("orders", "rates", "open"),
        "options": {f"{role}_column": role for role in ("placed", "cancelled", "due")},
    },
    "freight": {
        "name": "Example: lanes and a tariff",
        "folder": "freight",
        "roles": ("orders", "rates", "tariff"),
        "options": {"apart": ["lane"], "keep_together": True},
    },
}


def _state(request: Request) -> AppState:
    return request.app.state.l2o


TheState = Annotated[AppState, Depends(_state)]


def _setup(setup_id: str, state: TheState) -> Setup:
    return state.store.get(Setup, setup_id)


TheSetup = Annotated[Setup, Depends(_setup)]


def described(setup: Setup) -> Content:
    """`files` has the newest file of each role, and `last_change` is what Undo would take back."""
    content = content_of(setup)
    changes = content.pop("changes")
    last = {key: changes[-1][key] for key in ("notices", "made")} if changes else None
    return content | {
        "files": newest_files(setup.tables),
        "coverage": asdict(sentences.coverage(setup.tables)),
        "last_change": last,
    }


@router.get("")
def list_setups(state: TheState) -> list[Content]:
    """All set-ups, the latest first."""
    return list(map(described, state.store.all(Setup)))


@router.post("", status_code=201)
async def create_setup(body: requests.NewSetup, state: TheState) -> Content:
    """A set-up holds a planner's files, and how to read them."""
    example = _EXAMPLES.get(body.example or "", {})
    name = body.name or example.get("name") or "New set-up"
    setup = state.store.save(Setup(name, options=example.get("options", {})))
    for role in example.get("roles", ()):
        draft = state.store.draft_in(setup)
        shutil.copyfile(packaged("examples") / example["folder"] / f"{role}.csv", draft)
        setup = await with_file(state, setup, draft, f"{role}.csv", role)
    if example:
        setup = state.store.change(setup, changes=[])
    return described(setup)


@router.get("/{setup_id}")
def get_setup(setup: TheSetup) -> Content:
    """Its name, its options, and every table that it has ever been given."""
    return described(setup)


@router.patch("/{setup_id}")
def change_setup(setup: TheSetup, body: requests.SetupChange, state: TheState) -> Content:
    """Rename it, or replace its options."""
    changes: Content = {"name": body.name} if body.name else {}
    if body.options is not None:
        changes["options"] = _stored(body.options)
    return described(state.store.change(setup, **changes))


@router.delete("/{setup_id}", status_code=204)
def delete_setup(setup: TheSetup, state: TheState) -> None:
    """With its files and its runs."""
    state.delete(setup)


@router.get("/{setup_id}/check")
async def check_setup(setup: TheSetup, state: TheState) -> Content:
    """The open questions with their choices, the answers given, the tables, and demand by day."""
    check = await asyncio.wrap_future(state.check(setup))
    if not setup.questions:
        return check
    # Until the files are settled, any other question may be about the wrong ones.
    questions = [asdict(question) | {"stops": "all"} for question in setup.questions]
    return check | {"is_ready": False, "questions": questions}


@router.get("/{setup_id}/mapping")
async def download_mapping(setup: TheSetup, state: TheState) -> Response:
    """How the tables are read, as a file for the commands. It leaves open questions open."""
    work = CheckWork(state.store.folder_of(setup), setup.used, setup.options)
    content = await asyncio.wrap_future(state.read("make_mapping", work))
    headers = {"Content-Disposition": 'attachment; filename="mapping.json"'}
    text = json.dumps(content, indent=1, ensure_ascii=False)
    return Response(text.encode(errors="replace"), media_type="application/json", headers=headers)


@router.delete("/{setup_id}/answers/{key}")
def take_answer_back(setup: TheSetup, key: str, state: TheState) -> Content:
    """`key` is that of one of the check's `answers`. Its question then returns."""
    if (options := taken_back(setup.options, key)) is None:
        raise NotFoundError("This set-up has no such answer.")
    return with_options(state, setup, options)


@router.put("/{setup_id}/columns")
def change_column(setup: TheSetup, body: requests.ColumnChange, state: TheState) -> Content:
    """Say what a column is for, or what its figures mean."""
    options = setup.options
    changes = body.details | body.model_dump(include={"role"}, exclude_unset=True)
    for title in [body.title] if isinstance(body.title, str) else body.title:
        options = with_column(options, body.table, title, changes)
    return with_options(state, setup, options)


@router.put("/{setup_id}/details/{role}")
def change_details(
    setup: TheSetup, role: requests.Role, body: requests.DetailChange, state: TheState
) -> Content:
    """Say what holds for a whole table, such as a surcharge on its prices."""
    return with_options(state, setup, with_details(setup.options, role, body.block, body.details))


def with_options(state: AppState, setup: Setup, options: Content) -> Content:
    valid = validate(TableOptions, options, "options")
    return described(state.store.change(setup, options=_stored(valid)))


def _stored(options: TableOptions) -> Content:
    return options.model_dump(mode="json", exclude_defaults=True)
