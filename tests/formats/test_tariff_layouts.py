"""Tariffs of several tables, ranges, steps and measures, and the questions that they raise."""

import json

import pytest
from openpyxl import Workbook

import l2o
from l2o.core.errors import InputError
from l2o.formats.edits import merged
from l2o.formats.files.access import silent
from l2o.formats.layout.layout import ReadingNeeds
from l2o.formats.questions import OpenQuestionsError
from l2o.formats.reading.mapping_file import save_mapping, table_options
from l2o.formats.reading.tables import Tables
from l2o.formats.statements import parse_statements

BY_KG = "name,max_weight_kg,cost,spot_cost|lorry,12000,5000,7000"
BY_PALLETS = "name,max_pallets,cost,spot_cost|lorry,24,5000,7000"
BY_ALL = "name,max_weight_kg,max_ldm,max_pallets,cost,spot_cost|lorry,12000,13,33,5000,7000"
REGIONS = "region,weight_kg|North,4|South,9"


@pytest.fixture
def files(tmp_path):
    """Rows have bars between them. A tariff of several sheets is a dict of such texts."""

    def written(orders, tariff, rates=None):
        header, *rows = orders.split("|")
        is_weighed = "kg" in header or "weight" in header
        rates = rates or (BY_ALL if "ldm" in header else BY_KG if is_weighed else BY_PALLETS)
        dated = "|".join([f"date,{header}", *(f"2026-03-02,{row}" for row in rows)])
        paths = {}
        for role, text in {"orders": dated, "rates": rates, "tariff": tariff}.items():
            if isinstance(text, str):
                paths[role] = tmp_path / f"{role}.csv"
                paths[role].write_text(text.replace("|", "\n"), encoding="utf-8")
                continue
            book = Workbook()
            book.remove(book.active)
            for name, sheet_text in text.items():
                sheet = book.create_sheet(name)
                for row in sheet_text.split("|"):
                    sheet.append([int(c) if c.isdigit() else c or None for c in row.split(",")])
            paths[role] = tmp_path / "tariff.xlsx"
            book.save(paths[role])
        return paths

    return written


def prices(paths, **options):
    return list(l2o.read(**paths, **options, note=silent).scenarios[0].overflow_costs)


def save(paths, target, **options):
    save_mapping(Tables(paths, table_options(options), ReadingNeeds(), silent), target)


def answer(paths, words, **options):
    """The options after the choice with these words in its label."""
    with pytest.raises(OpenQuestionsError) as raised:
        prices(paths, **options)
    choices = [choice for question in raised.value.questions for choice in question.choices]
    return merged(options, next(each for each in choices if words in each.label).options)


CERTAIN = {
    "blocks that go on in bands": (
        REGIONS,
        "KG,North,South|2,4,5|5,6,7||KG,North,South|10,8,9|20,11,12",
        [6, 9],
    ),
    "blocks that go on in zones": (
        REGIONS,
        "region,5 kg,10 kg|North,6,8|region,5 kg,10 kg|South,7,9",
        [6, 9],
    ),
    "side by side": (
        REGIONS,
        "kg,North,South,,kg,North,South|2,4,5,,10,8,9|5,6,7,,20,11,12",
        [6, 9],
    ),
    "a caption for each zone": (
        REGIONS,
        "Rates North|up to kg,price|5,6|10,8||Rates South|up to kg,price|5,7|10,9",
        [6, 9],
    ),
    "zones written once": (REGIONS, "region,up to kg,price|North,2,4|,5,6|South,5,7|,10,9", [6, 9]),
    "a price for each zone in a list": (
        REGIONS,
        "max weight (kg),Price North,Price South|5,6,7|10,8,9",
        [6, 9],
    ),
    "zones with numbers": ("zone,kg|1,4|2,9", "Weight (kg),1,2,3|5,6,7,8|10,8,9,10", [6, 9]),
    "lookups of zones and classes": (
        "postcode,weight_kg|10115,40|20095,90",
        {
            "Zones": "Postcode,Zone|10,Z1|20,Z2",
            "Classes": "From,To,Class|1,50,W1|51,100,W2",
            "Prices": "Class,Z1,Z2|W1,30,35|W2,45,52",
        },
        [30, 52],
    ),
    "a lookup with other titles": (
        "country,weight_kg|AT,4|FR,9",
        {"Prices": "Area,5 kg,10 kg|1,6,8|2,7,9", "Map": "Land,Zone|AT,1|FR,2|IT,2"},
        [6, 9],
    ),
    "a lookup of ranges above the prices": (
        "postcode,weight_kg|10115,4|20095,9",
        "From,To,Zone|10000,19999,A|20000,29999,B||From,To,Zone A,Zone B|0,5,6,7|6,10,8,9",
        [6, 9],
    ),
    "british ranges": (
        "postcode,pallets|QA3 1ZZ,1|QA17 2ZZ,2|QB29 1ZZ,1|QC9 1ZZ,1|QC2 1ZZ,1",
        "Postcode,1,2|QA 1-12,40,75|QA 13+,55,100|QB1-26 & 29,45,80|QC 1-2,48,85|QC (rest),60,110",
        [40, 100, 45, 60, 48],
    ),
    "ranges in two columns": (
        "postcode,weight_kg|70173,10|79999,10|01067,10",
        "zip from,zip to,up_to_kg,price|70000,79999,100,5|1000,9999,100,9",
        [5, 5, 9],
    ),
    "city and state": (
        'destination,pallets|"Portland, OR",1|"Portland, ME",2',
        'Destination,1,2|"Portland, OR",20,36|"Portland, ME",24,42',
        [20, 42],
    ),
    "city and state apart": (
        "city,state,pallets|Portland,OR,1|Portland,ME,2",
        'Destination,1,2|"Portland, OR",20,36|"Portland, ME",24,42',
        [20, 42],
    ),
    "the higher of two measures": (
        "zone,weight_kg,ldm,pallets|A,100,0.8,1|A,900,0.2,1|A,100,0.4,1",
        "zone,500 kg / 0.4 ldm,1000 kg / 0.8 ldm|A,50,90|B,60,99",
        [90, 90, 50],
    ),
    "two measures in a list": (
        "weight_kg,ldm,pallets|100,0.8,1|900,0.2,1|100,0.4,1",
        "up to kg,up to ldm,price|500,0.4,50|1000,0.8,90",
        [90, 90, 50],
    ),
    "least weights in a remark": (
        "weight_kg,ldm,pallets|100,1,1|100,0.1,2|900,0.1,1",
        "up to kg,price per kg|5000,0.1||1 ldm = 1650 kg; 1 pallet = 400 kg",
        [165, 80, 90],
    ),
    "top bands that say what they are per": (
        "zone,weight_kg|A,900|A,2000",
        "zone,to 500 kg,to 1000 kg,over 1000 kg per 100 kg|A,70,120,11|B,80,130,12",
        [120, 220],
    ),
    "top bands under a caption": (
        "region,weight_kg|North,4|South,50",
        "KG,North,South|5,6,7|10,8,9||Rate per kg from 10.1 kg|From,To,North,South|10.1,99,0.7,0.8",
        [6, 40],
    ),
    "two services in a title": (
        REGIONS,
        "region,5 (24),5 (48),10 (24),10 (48)|North,7,6,9,8|South,8,7,10,9",
        [6, 9],
    ),
    "two services in a second row": (
        REGIONS,
        "region,to 5 kg,,to 10 kg,|,Express,Economy,Express,Economy|North,7,6,9,8|South,8,7,10,9",
        [6, 9],
    ),
    "distances down": (
        "distance (km),pallets|30,1|30.5,2",
        "Distance from,Distance to,1,2|0,30,20,35|31,50,25,45",
        [20, 45],
    ),
    "distances across": (
        "distance (km),weight_kg|30,4|70,9",
        "kg,up to 50 km,up to 100 km|5,6,7|10,8,9",
        [6, 9],
    ),
    "tolls and fuel on sheets of their own": (
        REGIONS,
        {
            "Freight": "region,5 kg,10 kg|North,60,80|South,70,90",
            "Toll": "region,5 kg,10 kg|North,1,2|South,3,4",
            "Diesel": "region,Fuel %|North,10|South,20",
        },
        [67, 112],
    ),
    "further steps in a column": (
        "zone,weight_kg|A,0.4|A,1.3",
        "zone,first 0.5 kg,each additional 0.5 kg|A,30,20|B,35,25",
        [30, 70],
    ),
    "a first pallet": (
        "zone,pallets|A,1|B,4",
        "Zone,First pallet,Each additional pallet|A,40,25|B,45,30",
        [40, 135],
    ),
    "spaces in thousands": (
        "zone,weight_kg|A,400|B,1200",
        "zone,500,1 500|A,40,70|B,45,80",
        [40, 80],
    ),
    "starts above ends": ("zone,weight_kg|A,4|B,90", "zone,1,51|,50,100|A,6,8|B,7,9", [6, 9]),
    "bands under the title of the zones": (
        REGIONS,
        "region,North,South|5 kg,6,7|10 kg,8,9",
        [6, 9],
    ),
    "further steps in a row": (
        REGIONS,
        "kg,North,South|2,4,5|5,6,7|each further 3 kg,1,2",
        [6, 11],
    ),
    "a column that says what each price is per": (
        "weight_kg|4|200",
        "up to kg,price,unit|100,30,per shipment|500,25,per 100 kg",
        [30, 50],
    ),
    "below the first band": ("weight_kg|4|600", "from_kg,price|100,30|500,50", [30, 50]),
    "too small for one of two services": (
        "weight_kg|4|200",
        "service,from_kg,price per kg|Parcel,0,3|Pallet,100,1",
        [12, 200],
    ),
    "a postcode beyond all ranges": (
        "postcode,weight_kg|70173,4|01067,4|80331,4",
        "zip from,zip to,up_to_kg,price|70000,79999,100,5|01000,09999,100,9",
        [5, 9, None],
    ),
    "tops that are left out, across": (
        "zone,weight_kg|A,199|A,200",
        "zone,<200 kg,<500 kg|A,55,95|B,56,96",
        [55, 95],
    ),
    "tops that are left out, down": (
        "weight_kg|200|500|900",
        "Weight,Price|under 200 kg,55|<=500 kg,95|500 to under 900 kg,120",
        [95, 95, None],
    ),
    "ounces among pounds": (
        "weight_kg|0.02|0.45|0.453591|0.8",
        "Weight not over (lbs),Price|1 oz,4|8 oz,5|15.999 oz,6|1,7|2,8",
        [4, 6, 7, 8],
    ),
    "Polish titles": ("weight_kg|4|300", "Waga do (kg),Cena netto|250,55|500,95", [55, 95]),
    "Dutch bands": (REGIONS, "region,t/m 5 kg,t/m 10 kg|North,6,8|South,7,9", [6, 9]),
    "steps between bands": (
        "weight_kg|2.2|4.5|4.6|5.1|9",
        "kg,price|1,8|2,10|each additional 0.5 kg,2|5,21|each additional 1 kg,3|8,29",
        [12, 20, 21, 24, None],
    ),
    "a firm and its transit times": (
        "weight_kg|4",
        "empresa,up_to_kg,price,transit_days_standard|Uno,5,7,2|Dos,5,6,3",
        [6],
    ),
}


@pytest.mark.parametrize(("orders", "tariff", "expected"), CERTAIN.values(), ids=CERTAIN)
def test_a_layout_is_read_with_no_question(files, orders, tariff, expected):
    assert prices(files(orders, tariff)) == pytest.approx(expected)


STACKED = "KG,North,South|5,6,7|10,8,9|KG,North,South|5,5,10|10,11,12"
TOP_BANDS = "KG,North,South|500,64,67|1000,120,125|3000,112,117|6000,108,112"
TOLL_ROWS = "Service,up_to_kg,price|Freight,5,55|Freight,10,95|Toll,5,5|Toll,10,9"
BARE_WEIGHTS = "weight_max,price|50,14|100,22|500,40|1000,60"
ASKED = {
    "a toll among the services": (REGIONS, TOLL_ROWS, ["add its"], [60, 104]),
    "a carrier called Toll": (REGIONS, TOLL_ROWS, ["cheapest"], [5, 9]),
    "a far cheaper service": (REGIONS, TOLL_ROWS.replace("Toll", "LSVA"), ["leave it"], [55, 95]),
    "each carrier's own toll": (
        REGIONS,
        "Carrier,Service,up_to_kg,price|Ace,Road,10,50|Ace,Toll,10,9|Bo,Road,10,52|Bo,Toll,10,3",
        ["add its"],
        [55, 55],
    ),
    "bare bands and orders in grams": ("weight (g)|40|80", BARE_WEIGHTS, ["as g"], [14, 22]),
    "all orders in the first band": ("weight_kg|0.04|0.8", BARE_WEIGHTS, ["as g"], [14, 60]),
    "a minimum in a caption": (
        REGIONS,
        "Minimum charge 7.50||region,5 kg,10 kg|North,6,8|South,7,9",
        ["at least 7.5"],
        [7.5, 9],
    ),
    "a postcode of another form": (
        "postcode,weight_kg|70173,4|01067,4|D-70173,4",
        "zip from,zip to,up_to_kg,price|70000,79999,100,5|01000,09999,100,9",
        ["go on"],
        [5, 9, None],
    ),
    "sheets that compete in pairs": (
        REGIONS,
        {
            "Fast": "region,5 kg,10 kg|North,16,18",
            "Slow": "region,5 kg,10 kg|North,6,8",
            "Far": "region,5 kg,10 kg|South,7,9",
        },
        ["only 'Slow' and 'Far'"],
        [6, 9],
    ),
    "one of two tables": (REGIONS, STACKED, ["only 'table at A4'"], [5, 12]),
    "the cheapest of two tables": (REGIONS, STACKED, ["cheapest"], [5, 9]),
    "top bands per tonne": (
        "region,weight_kg|North,900|South,5800",
        TOP_BANDS,
        ["per t"],
        [120, 649.6],
    ),
    "a list whose prices fall": (
        "weight_kg|200|900",
        "up to kg,price|500,30|1000,25|2000,20",
        ["per 100 kg"],
        [60, 225],
    ),
    "steps with zones in the titles": (
        "zone,weight_kg|a,0.4|b,1.3",
        "fwd_a_fixed,fwd_a_additional,fwd_b_fixed,fwd_b_additional,rto_a_fixed,rto_a_additional|"
        "29,23,45,44,13,23",
        ["0.5 kg", "only 'fwd'"],
        [29, 133],
    ),
    "prices too low for a consignment": (
        REGIONS,
        "region,rate|North,0.5|South,1",
        ["per kg"],
        [2, 9],
    ),
    "postcodes of several countries": (
        "country,postcode,weight_kg|DE,10115,4|FR,10000,9",
        "postcode,5 kg,10 kg|10,6,8|20,7,9",
        ["only for DE", "go on"],
        [6, None],
    ),
    "words among the prices": (
        REGIONS,
        "region,2 kg,5 kg,10 kg|North,4,6,closed|South,5,7,closed",
        ["go on"],
        [6, None],
    ),
    "a price by distance": ("zone,weight_kg|A,4", "zone,base,per km|A,6,1|B,7,2", ["go on"], [6]),
    "a zone that a list lacks": (
        "zone,weight_kg|A,4|C,4",
        "zone,price|A,6|B,7",
        ["go on"],
        [6, None],
    ),
    "a zone with no price": (
        REGIONS,
        "region,5 kg,10 kg|North,6,8|Sud,7,9",
        ["go on"],
        [6, None],
    ),
    "a toll beside the prices": (
        REGIONS,
        "region,5 kg,10 kg,Toll|North,6,8,1|South,7,9,2",
        ["add 'Toll'"],
        [7, 11],
    ),
    "an origin that the orders lack": (
        REGIONS,
        "origin,region,5 kg,10 kg|Leeds,North,6,8|Leeds,South,7,9|York,North,1,2",
        ["only 'Leeds'"],
        [6, 9],
    ),
    "a word in the bands' titles": (
        REGIONS,
        "region,5 kg blorp,10 kg blorp|North,6,8|South,7,9",
        ["go on"],
        [6, 9],
    ),
}


@pytest.mark.parametrize(("orders", "tariff", "answers", "expected"), ASKED.values(), ids=ASKED)
def test_an_answer_settles_a_layout(files, orders, tariff, answers, expected):
    paths = files(orders, tariff)
    options = {}
    for words in answers:
        options = answer(paths, words, **options)
    assert prices(paths, **options) == pytest.approx(expected)


SAVED = {name: (*case[:2], [], case[2]) for name, case in CERTAIN.items()} | ASKED


@pytest.mark.parametrize(("orders", "tariff", "answers", "expected"), SAVED.values(), ids=SAVED)
def test_a_saved_mapping_reads_the_same(files, tmp_path, orders, tariff, answers, expected):
    paths = files(orders, tariff)
    options = {}
    for words in answers:
        options = answer(paths, words, **options)
    save(paths, tmp_path / "m.json", **options)
    assert prices(paths, mapping=tmp_path / "m.json") == pytest.approx(expected)


def test_a_guess_in_question_is_not_saved_and_an_answer_holds_next_year(files, tmp_path):
    orders = "region,weight_kg|North,2000|South,8000"
    paths, saved = files(orders, TOP_BANDS), tmp_path / "m.json"
    save(paths, saved, accept_guesses=True)
    assert "prices_per" not in json.loads(saved.read_text())["tables"]["tariff"]
    save(paths, saved, **answer(paths, "per t", mapping=saved))
    longer = files(orders, TOP_BANDS + "|9000,100,105")
    assert prices(longer, mapping=saved) == [224, 840]


@pytest.mark.parametrize("condition", ["zone=Inland", "zone!=Coast"])
def test_a_condition_picks_a_zone_in_the_titles(files, condition):
    paths = files("weight_kg|4|9", "kg,Coast,Inland|5,6,7|10,8,9")
    assert prices(paths, tariff_where=[condition]) == [7, 9]
    with pytest.raises(InputError, match="Did you mean 'Inland'"):
        prices(paths, tariff_where=["zone=Inlnd"])


def test_the_only_column_beside_the_bands_is_no_zone(files):
    paths = files(REGIONS, "kg,Kaina|5,6|10,8")
    assert prices(paths, accept_guesses=True) == [6, 8]


@pytest.mark.parametrize(("words", "price"), [("only 'Fuel", 112), ("only 10", 110), ("both", 122)])
def test_a_new_surcharge_beside_a_saved_one_is_asked_about(files, tmp_path, words, price):
    saved = tmp_path / "m.json"
    stated = parse_statements(["tariff.surcharge=10"])
    save(files("weight_kg|4", "up_to_kg,price|5,100"), saved, tables=stated)
    paths = files("weight_kg|4", "up_to_kg,price,Fuel %|5,100,12")
    assert prices(paths, **answer(paths, words, mapping=saved)) == pytest.approx([price])


def test_countries_that_no_order_goes_to_are_not_noted(files):
    notes = []
    paths = files("country,weight_kg|Peru,4", "country,price per kg|Peru,3|Chile,4|Cuba,5")
    l2o.read(**paths, note=notes.append)
    assert notes
    assert not [note for note in notes if "Chile" in note]


def test_titles_that_mean_nothing_can_be_stated(files):
    stated = [
        *("tariff[q].role=zone", "tariff[q].matches=region", "tariff[x].role=price"),
        *("tariff[x].band=to 5 kg", "tariff[y].role=price", "tariff[y].band=from 5 kg"),
        *("tariff[y].per=kg", "tariff[z].role=minimum"),
    ]
    paths = files(REGIONS, "q,x,y,z|North,6,2,7|South,7,3,1")
    assert prices(paths, tables=parse_statements(stated)) == [7, 27]


def test_a_lane_sheet_may_name_cities_with_their_states(files, tmp_path):
    paths = files('destination,pallets|"Portland, ME",2', "price per pallet|9999")
    (lanes := tmp_path / "lanes.csv").write_text(
        'destination,price\n"Portland, OR",100\n"Portland, ME",200\n'
    )
    assert l2o.plan(l2o.read(**paths, lane_rates=lanes, note=silent)).expected_cost == 5200


def test_two_prices_with_one_label_are_not_added(files):
    paths = files(REGIONS, "KG,North,South|5,6,7|10,8,9")
    texts = ["tariff[South].label=North", "tariff[South].matches=region"]
    with pytest.raises(InputError, match="'North' and 'South' give the price of the same band"):
        prices(paths, tables=parse_statements(texts))


def test_numbered_zones_are_not_taken_for_postcodes_unasked(files):
    paths = files("zip,weight_kg|10001,4|20002,4", "KG,Zone 1,Zone 2|5,6,7|10,8,9")
    assert prices(paths, **answer(paths, "as postcodes")) == [6, 7]


def test_a_lookup_whose_postcodes_are_called_value(files):
    tariff = {
        "prices": "Weight (kg),Zone,Rate|0-5,Zone 1,6|6-10,Zone 1,8|0-5,Zone 2,7|6-10,Zone 2,9",
        "zones": "Zone,Value|Zone 2,10|Zone 2,A75|Zone 1,20|Zone 1,21",
    }
    assert prices(files("postcode,weight_kg|10001,4|20002,9", tariff)) == [7, 8]


def test_bands_with_the_unit_first_under_two_rows_of_titles(files):
    tariff = "region,Pallet,,|,cm 60,cm 80,cm 220|,kg 5,kg 500,kg 1.000|North,6,7,8|South,7,8,9"
    paths = files("region,weight_kg|North,4|South,950", tariff)
    assert prices(paths, **answer(paths, "go on")) == [6, 9]


def test_an_empty_price_in_a_list_is_no_dead_end(files):
    paths = files(REGIONS, "up to kg,region,price|5,North,6|10,North,|5,South,7|10,South,9")
    assert prices(paths, **answer(paths, "go on")) == [6, 9]


def test_bands_in_unknown_words_are_no_dead_end(files):
    paths = files(REGIONS, "Zuvaka,price|0 xi 5 bo,6|6 xi 10 bo,9")
    with pytest.raises(OpenQuestionsError, match="replace"):
        prices(paths, **answer(paths, "read the bands from"))
    texts = ["tariff[Zuvaka].role=up_to", "tariff[Zuvaka].replace=xi=-; bo=kg"]
    assert prices(paths, tables=parse_statements(texts)) == [6, 9]


def test_a_list_without_a_header(files):
    paths = files(REGIONS, "North,5,7.80|North,10,9.00|South,5,8.00|South,10,9.90")
    assert prices(paths, **answer(paths, "as kg")) == [7.8, 9.9]


def test_a_price_per_unit_is_not_added_to_one_per_kg_unasked(files):
    paths = files(REGIONS, "region,cost per unit,cost per kg|North,4,1|South,4,2")
    assert prices(paths, **answer(paths, "only 'cost per kg'")) == [4, 18]
    assert prices(paths, **answer(paths, "add them up")) == [8, 22]


def test_steps_that_differ_by_zone(files):
    tariff = "region,up to kg,price,additional price|North,1.5,30,20|South,2,50,10"
    paths = files(REGIONS, tariff)
    assert prices(paths, **answer(paths, "each row's")) == [30 + 2 * 20, 50 + 4 * 10]


def test_bands_of_parcels_are_not_read_as_kg_unasked(files):
    paths = files(REGIONS, "up to parcels,price|5,6|10,9")
    with pytest.raises(OpenQuestionsError, match="does not say what its bands"):
        prices(paths, tables=parse_statements(["tariff[up to parcels].role=up_to"]))


def test_words_are_replaced_in_a_column_without_a_title(files):
    paths = files(REGIONS, {"Rates": "region,up to kg,price|North,5,6,zu|South,10,2,ki"})
    texts = ["tariff[column D].role=per", "tariff[column D].replace=zu=consignment; ki=kg"]
    texts.append("tariff.cells=A1")
    assert prices(paths, tables=parse_statements(texts)) == [6, 18]
