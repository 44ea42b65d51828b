"""Exports as Windows programs save them in different countries."""

import pytest

from l2o.core.errors import InputError
from l2o.formats.files.encodings import decode

ROW = "02.03.2026;Acme;12,5\r\n"


def export(*names, rows_before=3):
    rows = (f"03.03.2026;{name};7\r\n" for name in names)
    return "".join(["date;customer;size\r\n", ROW * rows_before, *rows])


def decoded(content, encoding=None):
    notes = []
    return decode(content, "o.csv", encoding, notes.append), notes


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *(("Windows-1252", [name]) for name in ("Köln", "Besançon", "A Coruña", "Guimarães")),
        *(("Windows-1252", [sign]) for sign in ("12 €", "3 m³", "ft³", "£40", "5 °C")),
        ("Windows-1250", ["Łódź"]),
        ("Windows-1250", ["Plzeň", "Třebíč"]),
        ("Windows-1251", ["Москва"]),
        ("Windows-1254", ["Şanlıurfa", "Elazığ"]),
    ],
)
def test_a_code_page_is_detected_and_named(encoding, names):
    text = export(*names)
    found, (note,) = decoded(text.encode(encoding))
    assert found == text
    assert f"read as {encoding}" in note
    assert [each.name for each in note.remedies[0].options] == ["encoding"]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize("given", [None, "cp1250"])
def test_unicode_needs_no_note_and_ignores_the_encoding_of_other_tables(encoding, given):
    text = export("Łódź", "3 m³")
    assert decoded(text.encode(encoding), given) == (text, [])


def test_the_first_accent_may_come_late():
    text = export("Łódź", rows_before=20_000)
    assert decoded(text.encode("cp1250"))[0] == text


def test_a_given_encoding_wins_over_the_detected_one():
    assert decoded(export("Łódź").encode("cp1250"), "cp1252") == (export("£ódŸ"), [])


@pytest.mark.parametrize(
    ("content", "given"),
    [
        (export("Köln").encode("utf-16")[:-1], None),
        (export("Köln").encode("utf-8-sig") + b"\xff", None),
        (export("Köln").encode("cp1252"), "no such encoding"),
    ],
    ids=["cut", "mixed", "unknown"],
)
def test_text_that_cannot_be_decoded_is_refused(content, given):
    with pytest.raises(InputError, match="Save it as UTF-8"):
        decoded(content, given)
