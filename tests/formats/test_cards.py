"""Rate cards, fleet lists and lane sheets: what is read, and what is asked."""

import pytest

import l2o
from l2o.core.errors import InputError
from l2o.formats.edits import merged
from l2o.formats.mapping import of_column, of_table
from l2o.formats.questions import OpenQuestionsError
from l2o.formats.reading.mapping_file import save_mapping
from tests.exports import read_tables

ORDERS = "date,volume (m3),weight (kg),lane|2026-03-02,1,50,North|2026-03-03,2,70,South"
CARD = "name,capacity (m3),payload (kg),cost,spot cost"
VAN = f"{CARD}|van,12,1000,100,200"


@pytest.fixture
def files(tmp_path):
    """The arguments for tables that are given as text, with bars between the rows."""

    def written(rates, orders=ORDERS, lane_rates=None, **options):
        for role, text in {"rates": rates, "orders": orders, "lane_rates": lane_rates}.items():
            if text:
                options[role] = tmp_path / f"{role}.csv"
                options[role].write_text(text.replace("|", "\n"), encoding="utf-8")
        return options

    return written


def offers(given, field):
    instance = l2o.read(note=lambda _: None, **given)
    return {offer.name: getattr(offer, field) for offer in instance.offers}


def question(given):
    with pytest.raises(OpenQuestionsError) as raised:
        read_tables(**given)
    (only,) = raised.value.questions
    return only


def answered(given, label):
    (choice,) = (each for each in question(given).choices if label in each.label)
    return merged(given, choice.options)


def saved(given, tmp_path):
    save_mapping(read_tables(**given), tmp_path / "mapping.json")
    return tmp_path / "mapping.json"


TITLES = {
    "English": "Code;Vehicle type;Description;Carrier;Body type;Axles;Fuel type;Load volume (m3);"
    "Payload (kg);Day rate;Spot rate;Currency;Contact;Notes",
    "German": "Kürzel;Fahrzeugtyp;Beschreibung;Spediteur;Aufbau;Achsen;Kraftstoff;"
    "Ladevolumen (m³);Nutzlast (kg);Tagessatz;Spotpreis;Währung;Ansprechpartner;Bemerkung",
    "French": "Code;Type de véhicule;Désignation;Transporteur;Carrosserie;Essieux;Carburant;"
    "Volume utile (m3);Charge utile (kg);Tarif journalier HT;Prix spot;Devise;Contact;Remarques",
    "Spanish": "Código;Tipo de vehículo;Descripción;Transportista;Carrocería;Ejes;Combustible;"
    "Volumen (m3);Carga útil (kg);Tarifa diaria;Precio spot;Moneda;Contacto;Observaciones",
    "Portuguese": "Código;Tipo de veículo;Descrição;Transportadora;Carroceria;Eixos;Combustível;"
    "Capacidade (m3);Carga máxima (kg);Valor da diária;Preço avulso;Moeda;Contato;Observações",
    "Dutch": "Code;Voertuigtype;Omschrijving;Vervoerder;Opbouw;Assen;Brandstof;Laadvolume (m3);"
    "Laadvermogen (kg);Dagtarief;Spotprijs;Valuta;Contactpersoon;Opmerkingen",
    "Italian": "Codice;Tipo veicolo;Descrizione;Vettore;Allestimento;Assi;Alimentazione;"
    "Volume (m3);Portata (kg);Tariffa giornaliera;Prezzo spot;Valuta;Referente;Note",
    "Polish": "Kod;Typ pojazdu;Opis;Przewoźnik;Zabudowa;Liczba osi;Paliwo;Pojemność (m3);"
    "Ładowność (kg);Stawka dzienna;Cena spot;Waluta;Kontakt;Uwagi",
}


@pytest.mark.parametrize("titles", TITLES.values(), ids=TITLES)
def test_an_ordinary_card_raises_no_question(files, titles):
    rows = (
        "A;van (LWB);Long panel van;Acme;Panel;2;Diesel;12;1200;120;200;EUR;Jo;|"
        "B;truck;Box truck, 7.5 t;Acme;Box;2;Diesel;35;2800;260;400;EUR;Jo;with tail lift"
    )
    instance = l2o.read(strict=True, note=lambda _: None, **files(f"{titles}|{rows}"))
    read = [(o.name, o.capacity, o.max_weight, o.cost, o.count) for o in instance.offers]
    assert read == [("van (LWB)", 12, 1200, 120, None), ("truck", 35, 2800, 260, None)]
    assert [each.cost for each in instance.scenarios[0].spot] == [200, 400]


@pytest.mark.parametrize(
    "name",
    [
        "Van (weekends only)",
        "Truck - SOLD",
        "Van per week",
        "Van (Sa/So)",
        "Lorry*",
        "Van half day",
    ],
)
def test_a_name_that_says_more_is_asked_about(files, name):
    given = files(f"{VAN}|{name},12,1000,10,20")
    assert name in question(given).finding
    assert offers(answered(given, "leave those rows out"), "cost") == {"van": 100}
    assert offers(answered(given, "like the others"), "cost") == {"van": 100, name: 10}


@pytest.mark.parametrize("title", ["Notes", "Description"])
@pytest.mark.parametrize(
    "text", ["min. 3 days", "price per km", "not available until May", "ask Bob first"]
)
def test_a_column_of_text_is_only_harmless_if_its_cells_are(files, title, text):
    given = files(f"{CARD},{title}|van,12,1000,100,200,|lorry,30,4000,50,60,{text}")
    assert offers(answered(given, "leave those rows out"), "cost") == {"van": 100}


def test_a_new_note_is_asked_about_after_an_old_one_was_accepted(files, tmp_path):
    card = f"{CARD},Notes,Zork|van,12,1000,100,200,ask Bob,7"
    mapping = saved(answered(files(card), "confirm that all of this is right"), tmp_path)
    assert offers(files(card, mapping=mapping), "cost") == {"van": 100}
    changed = files(card.replace("ask Bob", "from June"), mapping=mapping)
    assert "from June" in question(changed).finding


@pytest.mark.parametrize("title", ["Driver", "Trailer", "Fuel"])
def test_a_figure_under_a_harmless_title_may_be_a_charge(files, title):
    assert title in question(files(f"{CARD},{title}|van,12,1000,100,200,45")).finding


FLEETS = {
    "drivers": ("Truck ID,Driver,m3,cost|T1,Ann,12,100|T2,Bob,30,200", {"T1": 1, "T2": 1}),
    "types": (
        "Truck ID,Type,m3,cost|101,van,12,100|102,van,12,100|103,lorry,30,200",
        {"van": 2, "lorry": 1},
    ),
    "only drivers": ("Driver name,Truck,m3,cost|Ann,van,12,100|Bob,van,12,100", {"van": 2}),
    "no prices": ("vehicle_id,m3,available|V7,12,1|V9,30,0", {"V7": 1, "V9": 0}),
}


@pytest.mark.parametrize(("card", "counts"), FLEETS.values(), ids=FLEETS)
def test_a_row_with_a_number_of_its_own_is_one_vehicle(files, tmp_path, card, counts):
    assert offers(files(card), "count") == counts
    assert offers(files(card, mapping=saved(files(card), tmp_path)), "count") == counts


def test_numbered_vehicles_could_be_kinds(files):
    given = files("Truck,m3,cost|Truck 1,12,100|Truck 2,30,200")
    assert set(offers(answered(given, "one vehicle"), "count").values()) == {1}
    assert set(offers(answered(given, "any number"), "count").values()) == {None}


def test_a_vehicle_that_is_not_available_is_not_hired(files, tmp_path):
    fleet = f"{CARD},Available,Plate|van,12,1000,100,200,yes,A1|lorry,30,4000,50,60,{{}},B2"
    mapping = saved(files(fleet.format("yes")), tmp_path)
    plan = l2o.plan(l2o.read(note=lambda _: None, **files(fleet.format("no"), mapping=mapping)))
    assert (plan.booked, plan.expected_cost) == ({"van": 1}, 100)


def test_yes_is_no_count_of_a_kind(files, tmp_path):
    card = f"{CARD},Available|van,12,1000,100,200,yes|lorry,30,4000,50,60,{{}}"
    assert offers(files(card.format("yes")), "count") == {"van": None, "lorry": None}
    mapping = saved(files(card.format("yes")), tmp_path)
    given = files(card.format("no"), mapping=mapping)
    assert offers(answered(given, "'no'"), "cost") == {"van": 100}


@pytest.mark.parametrize("title", ["Tare", "Vehicle weight", "Total weight", "GVM", "Leergewicht"])
def test_a_vehicles_own_weight_is_no_payload(files, title):
    given = files(f"name,m3,{title} (kg),cost|van,12,2100,100")
    assert offers(answered(given, "no limit on weight"), "max_weight") == {"van": None}


@pytest.mark.parametrize(
    "card", ["name,m3,Weight (kg),cost|van,12,2100,100", "name,cost|Van 3.5t,100|Lorry 7.5t,200"]
)
def test_a_weight_that_could_be_the_vehicles_own_is_asked_about(files, card):
    assert "weight" in question(files(card)).finding


def test_the_payload_can_be_the_gross_weight_less_the_tare(files):
    given = files("name;m3;GVW (t);Kerb weight (t);cost|van;12;3,5;2,1;100")
    assert offers(answered(given, " less "), "max_weight") == {"van": 1.4}


LIMITS = {
    "cubic feet": ("name,TOT_CUBE_FT,cost|van,1000,100", 28316.846592),
    "a column of units": ("name,Capacity,UOM,cost|van,9000,L,100", 9000),
    "three sides in a cell": ("name,Load space,cost|van,4 x 2 x 1.5 m,100", 12),
    "words in a cell": ("name,Max load,cost|van,up to 1.200 kg,100", 1200),
    "an engine": ("name,Engine volume (l),Payload (kg),cost|van,2.2,900,100", 900),
    "metric tons": ("S.No,name,Capacity (MT),cost|1,van,0.85,100", 0.85),
    "no name": ("Capacity (m3),cost|12,100", 12),
}


@pytest.mark.parametrize(("card", "capacity"), LIMITS.values(), ids=LIMITS)
def test_a_capacity_is_read_as_it_comes(files, card, capacity):
    assert list(map(float, offers(files(card), "capacity").values())) == [capacity]


def test_each_cell_can_have_its_own_unit(files, tmp_path):
    card = "name,Capacity,cost|van,750 kg,100|lorry,2.5 t,200"
    assert offers(files(card), "capacity") == {"van": 750, "lorry": 2500}
    again = files(card, mapping=saved(files(card), tmp_path))
    assert offers(again, "capacity") == {"van": 750, "lorry": 2500}


def test_a_card_without_titles_keeps_its_first_vehicle(files):
    named = {"name": "column A", "capacity": "column B", "cost": "column C"}
    given = files("van,12,100|lorry,30,200")
    with pytest.raises(OpenQuestionsError, match="looks like a vehicle") as raised:
        read_tables(**given)
    given = merged(given, raised.value.questions[0].choices[0].options | {"rates_columns": named})
    assert offers(given, "cost") == {"van": 100, "lorry": 200}


def test_what_a_vehicle_uses_is_no_price(files):
    orders = "date,volume (m3),distance (km)|2026-03-02,1,100"
    card = "name,m3,km per litre,cost per km,cost|van,12,9,0.5,100"
    assert offers(files(card, orders), "class_costs") == {"van": {"100": 50}}


@pytest.mark.parametrize(("title", "cells"), [("Licence", "BC"), ("Driver", ("included", "own"))])
def test_a_licence_or_a_driver_alone_makes_no_fleet_list(files, title, cells):
    card = "name,m3,cost,{}|van,12,100,{}|lorry,30,200,{}".format(title, *cells)
    assert offers(files(card), "count") == {"van": None, "lorry": None}


def test_a_note_is_read_beside_one_that_leaves_a_row_out(files):
    card = f"{CARD},Notes|van,12,1000,100,200,min. 3 days|lorry,30,4000,50,60,sold"
    assert "min. 3 days" in question(files(card, rates_where="Notes!=sold")).finding


def test_carriers_tell_vehicles_of_one_name_apart(files):
    given = files("Carrier,Vehicle,m3,Rate|Acme,van,12,100|Bolt,van,12,110|Acme,lorry,30,200")
    assert offers(given, "cost") == {"van (Acme)": 100, "van (Bolt)": 110, "lorry": 200}


def test_rows_with_no_price_can_be_left_out(files):
    given = files("name,m3,cost|van,12,100|lorry,30,on request|bus,20,")
    assert offers(answered(given, "no price"), "cost") == {"van": 100}


def test_a_discount_lowers_the_price(files):
    card = f"{CARD},Discount %|van,12,1000,100,200,10"
    assert offers(answered(files(card), "taken off"), "cost") == {"van": 90}
    stated = files(card, **of_column("rates", "Discount %", role="surcharge"))
    assert offers(answered(stated, "take it off"), "cost") == {"van": 90}


EMPTY_LANE = "lane,vehicle,payload (kg),rate|North,van,1000,100|,lorry,4000,10|South,van,1000,150"


@pytest.mark.parametrize(
    ("label", "lanes"), [("leave such", "absent"), ("row above", ("North",)), ("any", None)]
)
def test_an_empty_lane_of_a_card_is_asked_about(files, label, lanes):
    assert offers(answered(files(EMPTY_LANE), label), "accepts").get("lorry", "absent") == lanes


def test_an_empty_vehicle_of_the_lane_rates_is_asked_about(files):
    lanes = "vehicle,lane,rate|van,North,10|,South,20|lorry,North,30|lorry,South,40"
    given = answered(files(f"{VAN}|lorry,30,4000,200,300", lane_rates=lanes), "row above")
    assert offers(given, "class_costs") == {
        "van": {"North": 10, "South": 20},
        "lorry": {"North": 30, "South": 40},
    }


BY_KM = {
    "stated": ("lane,km,van|North,100,1.5|South,200,2", of_column("lane_rates", "van", per="km")),
    "per 100 km": ("lane,km,van per 100 km|North,100,150|South,200,200", {}),
    "per mile": ("lane,vehicle,miles,rate per mile|North,van,100,1.5|South,van,200,2", {}),
    "two parts": (
        "lane,km,rate,rate per km|North,100,50,1|South,200,200,1",
        of_column("lane_rates", "rate per km", role="cost"),
    ),
}


@pytest.mark.parametrize(("lanes", "options"), BY_KM.values(), ids=BY_KM)
def test_a_lanes_price_can_go_by_distance(files, tmp_path, lanes, options):
    given = files(VAN, lane_rates=lanes, **options)
    assert offers(given, "class_costs") == {"van": {"North": 150, "South": 400}}
    again = files(VAN, lane_rates=lanes, mapping=saved(given, tmp_path))
    assert offers(again, "class_costs") == offers(given, "class_costs")


def test_the_distance_for_a_lanes_price_can_be_in_the_orders(files):
    orders = "date,volume (m3),lane,distance (km)|2026-03-02,1,North,80"
    lanes = "lane,rate per km|North,1.5|South,2"
    assert offers(files(VAN, orders, lanes), "class_costs") == {"van": {"North / 80": 120}}
    with pytest.raises(InputError, match="no table has distances"):
        read_tables(**files(VAN, lane_rates=lanes))


def test_a_price_by_km_beside_a_trips_price_may_be_in_it(files):
    given = files(VAN, lane_rates="lane,km,rate,rate per km|North,100,150,1.5|South,200,400,2")
    assert offers(answered(given, "unused"), "class_costs") == {"van": {"North": 150, "South": 400}}
    assert offers(answered(given, "add"), "class_costs") == {"van": {"North": 300, "South": 800}}


def test_a_stated_per_is_never_without_effect(files):
    with pytest.raises(InputError, match="no table has distances"):
        read_tables(**files(VAN, **of_column("rates", "cost", per="km")))
    with pytest.raises(InputError, match="not read as a price by distance"):
        read_tables(**files(VAN, **of_column("rates", "payload (kg)", per="km")))


@pytest.mark.parametrize("title", ["TRUCK SIZE", "caminhao", "zork"])
def test_the_vehicles_of_the_lane_rates_are_found_by_their_names(files, title):
    card = "name,payload (kg),cost|8T,8000,100|14T,14000,200"
    lanes = f"lane,{title},rate|North,8T,10|South,8T,20|North,14T,30"
    costs = offers(files(card, lane_rates=lanes), "class_costs")
    assert costs == {"8T": {"North": 10, "South": 20}, "14T": {"North": 30}}


@pytest.mark.parametrize(("label", "north"), [("lowest", 10), ("'Acme'", 12)])
def test_two_prices_for_a_lane_have_choices(files, label, north):
    lanes = "Carrier,lane,rate|Acme,North,12|Bolt,North,10|Acme,South,20"
    given = answered(files(VAN, lane_rates=lanes), label)
    assert offers(given, "class_costs") == {"van": {"North": north, "South": 20}}


def test_a_lanes_price_holds_for_each_row_of_that_name(files):
    card = "name,m3,cost,Carrier|7.5t,30,100,Acme|7.5t,30,90,Bolt"
    prices = {"North": 10, "South": 20}
    for lanes in ("lane,7.5 T|North,10|South,20", "lane,size,rate|North,7.5 t,10|South,7.5t,20"):
        costs = offers(files(card, lane_rates=lanes), "class_costs")
        assert costs == {"7.5t (Acme)": prices, "7.5t (Bolt)": prices}


@pytest.mark.parametrize("title", ["Variable cost", "Zork cost"])
def test_choosing_the_price_does_not_drop_one_that_is_added_to_it(files, title):
    orders = "date,volume (m3),distance (km)|2026-03-02,1,100"
    given = files(f"name,m3,Fixed cost,{title}|van,12,100,0.5", orders)
    given["rates_columns"] = {"cost": "Fixed cost"}
    assert offers(answered(given, "cost_per_km"), "class_costs") == {"van": {"100": 50}}


def test_a_count_is_read_under_an_abridged_title(files):
    assert offers(files("name,m3,cost,num_available|van,12,100,5"), "count") == {"van": 5}


def test_a_lane_that_is_misspelt_in_one_row_is_asked_about(files):
    lanes = "lane,vehicle,rate|Nroth,van,10|South,van,20|North,lorry,30|South,lorry,40"
    given = files(f"{VAN}|lorry,30,4000,200,300", lane_rates=lanes)
    assert "'nroth'" in question(given).finding


IN_EUROS = "lane,van (EUR)|North,10|South,20"


@pytest.mark.parametrize(
    "card", ["name,m3,cost,currency|van,12,100,{}", "name,m3,cost|van,12,{} 100"]
)
def test_a_saved_rate_of_exchange_holds_for_its_currencies(files, tmp_path, card):
    first = files(card.format("GBP"), lane_rates=IN_EUROS, **of_table("rates", scale=1.2))
    same = files(card.format("GBP"), lane_rates=IN_EUROS, mapping=saved(first, tmp_path))
    assert offers(same, "cost") == {"van": 120}
    changed = files(card.format("EUR"), lane_rates=IN_EUROS, mapping=same["mapping"])
    assert offers(answered(changed, "as they are"), "cost") == {"van": 100}


@pytest.mark.parametrize(
    ("card", "options"),
    [
        ("Prices in GBP|name,m3,cost|van,12,100", {}),
        ("name,m3,GBP a month|van,12,2100", of_column("rates", "GBP a month", scale="1/21")),
    ],
)
def test_a_second_currency_is_noticed(files, card, options):
    assert "several currencies" in question(files(card, lane_rates=IN_EUROS, **options)).finding


@pytest.mark.parametrize(
    "card",
    [
        "id,zuvaka,capacity,cost|T-101,AB123CD,12,100|T-102,EF456GH,15,120",
        "vehicle code,capacity,cost|J92-T-826,12,100|A69-O-649,15,120",
        "id,capacity,cost|1,12,100|2,15,120",
    ],
)
def test_numbered_rows_without_names_of_kinds_are_not_an_endless_fleet(files, card):
    with pytest.raises(OpenQuestionsError, match="each row could be one vehicle"):
        read_tables(**files(card))
    assert set(offers(files(card, accept_guesses=True), "count").values()) == {1}


def test_plates_are_noticed_among_the_rows_that_are_chosen(files):
    rows = [f"{day},{code},12,100" for day in "abc" for code in ("J92-T-826", "A69-O-649")]
    card = "|".join(["day,vehicle code,capacity,cost", *rows])
    with pytest.raises(OpenQuestionsError, match="each row could be one vehicle"):
        read_tables(**files(card, rates_where="day=a"))
