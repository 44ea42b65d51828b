"""What a text says about stacking a piece, or about laying it on its side."""

import re

from l2o.formats.cells.columns import plain

STACKING = (
    r"(?:(?:double )?stack(?:able|ability|ing|ed)?|stapel(?:bar|fahig|n|baar|en)|gerb(?:able|er)|"
    r"empil(?:able|er|havel|har)|apila(?:ble|r)|remonta(?:ble|r)|sovrapponibile|pietrowa\w+)"
)
NOT_STACKABLE = re.compile(
    rf"\b(?:(?:not|non|no|nicht|niet|nie|do not|don ?t|ne pas|nao)(?: be)? ?|un){STACKING}\b"
    rf"|\b{STACKING} (?:no|n|false|nein|non|nee)$"
    r"|\b(?:top load only|top only|nothing on top)\b"
)
STACKABLE = re.compile(rf"\b{STACKING}\b")
UPRIGHT_ONLY = re.compile(
    r"\b(?:(?:this|diese|dieser|este|esse) (?:side|way|seite|lado)(?: nach| hacia| para)? "
    r"(?:up|oben|arriba|cima)|upright|hochkant|aufrecht|"
    r"(?:no|do not|don t|nicht|niet|ne pas) (?:tilt|tip|kippen|kantelen|coucher))\b"
)


def forbids_stacking(text: str) -> bool:
    return bool(NOT_STACKABLE.search(plain(text)))


def forbids_tilting(text: str) -> bool:
    return bool(UPRIGHT_ONLY.search(plain(text)))
