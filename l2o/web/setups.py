"""The API's routes for set-ups: files, and how to read them."""

import asyncio
import csv
import re
import shutil
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request
from fastapi.concurrency import run_in_threadpool

from l2o.formats.options import TableOptions, merged
from l2o.formats.workbook_roles import role_by_name
from l2o.model.validation import validate
from l2o.runtime.packaged import packaged
from l2o.service.checking import with_column
from l2o.web import requests
from l2o.web.desk import Desk
from l2o.web.store import Missing, Setup, plain_name

router = APIRouter(prefix="/api/setups", tags=["Set-ups"])
Content = dict[str, Any]
_DATE = re.compile(rb"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{2,4}|\b20\d{6}\b")
_BYTES_TO_GUESS_BY = 4096
_UPLOAD = {
    "requestBody": {
        "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}
    }
}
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


def _desk(request: Request) -> Desk:
    return request.app.state.desk


TheDesk = Annotated[Desk, Depends(_desk)]


def _setup(setup_id: str, desk: TheDesk) -> Setup:
    return desk.store.get(Setup, setup_id)


TheSetup = Annotated[Setup, Depends(_setup)]


@router.get("")
def list_setups(desk: TheDesk) -> list[Content]:
    """All set-ups, the latest first."""
    return list(map(asdict, desk.store.all(Setup)))


@router.post("", status_code=201)
def create_setup(body: requests.NewSetup, desk: TheDesk) -> Content:
    """A set-up holds a planner's files, and how to read them."""
    example = _EXAMPLES.get(body.example or "", {})
    name = body.name or example.get("name") or "New set-up"
    setup = desk.store.save(Setup(name, options=example.get("options", {})))
    for role in example.get("roles", ()):
        draft = desk.store.draft_in(setup)
        shutil.copyfile(packaged("examples") / example["folder"] / f"{role}.csv", draft)
        setup = desk.store.put_file(setup, role, f"{role}.csv", draft)
    return asdict(setup)


@router.get("/{setup_id}")
def get_setup(setup: TheSetup) -> Content:
    """Its name, its files by role, and its options."""
    return asdict(setup)


@router.patch("/{setup_id}")
def change_setup(setup: TheSetup, body: requests.SetupChange, desk: TheDesk) -> Content:
    """Rename it, or replace its options."""
    changes: Content = {"name": body.name} if body.name else {}
    if body.options is not None:
        changes["options"] = _stored(body.options)
    return asdict(desk.store.change(setup, **changes))


@router.delete("/{setup_id}", status_code=204)
def delete_setup(setup: TheSetup, desk: TheDesk) -> None:
    """With its files and its runs."""
    desk.delete(setup)


@router.post("/{setup_id}/files", openapi_extra=_UPLOAD)
async def upload_file(
    setup: TheSetup,
    desk: TheDesk,
    request: Request,
    name: Annotated[str, Query(max_length=300, description="Only to show, and to guess by.")],
    role: requests.Role | None = None,
) -> Content:
    """The body is the file. It replaces any of its role, which by default is guessed."""
    draft = desk.store.draft_in(setup)
    try:
        with draft.open("wb") as file:
            async for chunk in request.stream():
                file.write(chunk)
        chosen = role or _guessed_role(name, draft, setup)
        return asdict(await run_in_threadpool(desk.store.put_file, setup, chosen, name, draft))
    finally:
        draft.unlink(missing_ok=True)


@router.patch("/{setup_id}/files/{role}")
def move_file(
    setup: TheSetup, role: requests.Role, body: requests.FileMove, desk: TheDesk
) -> Content:
    """Give a file another role. One that has that role takes this one's."""
    if role not in setup.files:
        raise Missing("This set-up has no such file.")
    swap: dict[str, str] = {role: body.role, body.role: role}
    files = {swap.get(key, key): name for key, name in setup.files.items()}
    return asdict(desk.store.with_files(setup, files))


@router.delete("/{setup_id}/files/{role}")
def delete_file(setup: TheSetup, role: requests.Role, desk: TheDesk) -> Content:
    """Runs that were made with it keep their own copy."""
    return asdict(desk.store.with_files(setup, {k: v for k, v in setup.files.items() if k != role}))


@router.put("/{setup_id}/card")
def type_card(setup: TheSetup, body: requests.Card, desk: TheDesk) -> Content:
    """A rate card as rows of text, in place of its file."""
    draft = desk.store.draft_in(setup)
    with draft.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
        csv.writer(file).writerows(body.rows)
    setup = desk.store.put_file(setup, "rates", "typed rates.csv", draft)
    options = {name: each for name, each in setup.options.items() if name != "rates_sheet"}
    return asdict(desk.store.change(setup, options=options))


@router.get("/{setup_id}/check")
async def check_setup(setup: TheSetup, desk: TheDesk) -> Content:
    """What each column was taken for, all open questions with their choices, and demand by day."""
    return await asyncio.wrap_future(desk.check(setup))


@router.post("/{setup_id}/answers")
def answer_question(setup: TheSetup, body: requests.Answer, desk: TheDesk) -> Content:
    """Take one of a question's choices. It then holds for later exports too."""
    return _with_options(desk, setup, merged(setup.options, body.options))


@router.put("/{setup_id}/columns")
def change_column(setup: TheSetup, body: requests.ColumnChange, desk: TheDesk) -> Content:
    """Say what one column is for."""
    options = TableOptions(**setup.options)
    return _with_options(desk, setup, with_column(options, body.table, body.title, body.role))


def _with_options(desk: Desk, setup: Setup, options: Content) -> Content:
    valid = validate(TableOptions, options, "options")
    return asdict(desk.store.change(setup, options=_stored(valid)))


def _stored(options: TableOptions) -> Content:
    return options.model_dump(mode="json", exclude_defaults=True)


def _guessed_role(name: str, path: Path, setup: Setup) -> str:
    """By its name, or else by whether it has dates, or else by what is still missing."""
    stem = Path(plain_name(name)).stem
    if re.search(r"\bopen\b|backlog", stem.lower().replace("_", " ")):
        return "open"
    if role := role_by_name(stem):
        return role
    with path.open("rb") as file:
        head = file.read(_BYTES_TO_GUESS_BY)
    if b"\0" not in head:
        return "orders" if len(_DATE.findall(head)) >= head.count(b"\n") / 2 else "rates"
    return "rates" if "orders" in setup.files and "rates" not in setup.files else "orders"
