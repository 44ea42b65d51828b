"""Exports as Windows programs save them in different countries."""

import re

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
        ("Windows-1252", ["Muñoz SL", "Málaga", "León", "Cádiz"]),
        ("Windows-1250", ["Łódź"]),
        ("Windows-1250", ["Plzeň", "Třebíč"]),
    ],
)
def test_a_code_page_is_detected_and_named(encoding, names):
    text = export(*names)
    found, (note,) = decoded(text.encode(encoding))
    assert found == text
    # Köln has the same bytes in both code pages, so either name is right for it.
    assert text.encode(re.findall(r"read as (Windows-\d+)", note)[0]) == text.encode(encoding)
    assert [each.name for each in note.remedies[0].options] == ["encoding"]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize("given", [None, "cp1250"])
def test_unicode_needs_no_note_and_ignores_the_encoding_of_other_tables(encoding, given):
    text = export("Łódź", "3 m³")
    assert decoded(text.encode(encoding), given) == (text, [])


@pytest.mark.parametrize(
    "text",
    [
        "name,capacity,cost\nvan,10,£90\n",
        "name,capacity,cost (£)\nvan,10,90\n",
        "Vehicle,Capacity ft³,Cost\nvan,300,90\n",
        "name;capacity;cost\nvan;10;90 €\n",
        "name,capacity,cost\nKühlwagen,10,90\n",
    ],
)
def test_a_short_western_rate_card_keeps_its_one_sign(text):
    assert decoded(text.encode("cp1252"))[0] == text


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_the_first_accent_may_come_late(encoding):
    text = export("Besançon", rows_before=20_000)
    assert decoded(text.encode(encoding))[0] == text


@pytest.mark.parametrize(("encoding", "name"), [("cp1251", "Москва"), ("cp1254", "Elazığ")])
def test_another_code_page_gets_a_remedy_that_works(encoding, name):
    content = export(name).encode(encoding)
    _, (note,) = decoded(content)
    assert [each.name for each in note.remedies[0].options] == ["encoding"]
    assert decoded(content, encoding) == (export(name), [])


@pytest.mark.parametrize("given", [None, "utf-16"])
def test_ascii_needs_no_note_and_ignores_the_encoding_of_other_tables(given):
    assert decoded(export("Leeds").encode(), given) == (export("Leeds"), [])


def test_a_given_encoding_wins_over_the_detected_one():
    assert decoded(export("Łódź").encode("cp1250"), "cp1252") == (export("£ódŸ"), [])


@pytest.mark.parametrize(
    ("content", "given"),
    [
        (export("Köln").encode("utf-16")[:-1], None),
        (export("Köln").encode("utf-8-sig") + b"\xff", None),
    ],
    ids=["cut", "stray byte"],
)
def test_text_that_cannot_be_decoded_is_refused(content, given):
    with pytest.raises(InputError, match="Save it as UTF-8"):
        decoded(content, given)


def test_an_unknown_encoding_is_blamed_and_not_the_file():
    with pytest.raises(InputError, match="no encoding 'polish'"):
        decoded(export("Łódź").encode("cp1250"), "polish")


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize("rows_before", [0, 3, 300])
def test_figures_and_line_ends_do_not_sway_the_choice(line_end, rows_before):
    rows = ("ZŁ-1;Łódź", "ZŁ-2;Łódź", "ZŁ-3;Gdańsk", "ZŁ-4;Poznań")
    text = export(*rows, rows_before=rows_before).replace("\r\n", line_end)
    assert decoded(text.encode("cp1250"))[0] == text
