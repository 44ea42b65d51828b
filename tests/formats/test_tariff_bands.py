"""The many ways in which tariffs write their bands, zones and steps."""

import pytest

from l2o.formats.questions import OpenQuestionsError
from tests.formats.test_tariff_layouts import answer, files, prices, save

__all__ = ["files"]  # the fixture

ZONES = "zone,weight_kg|A,4|B,9"
NUMBERED = "zone,weight_kg|1,4|2,9"
# Each has the orders, the tariff, the words of the answers that it needs, and the prices.
CASES = {
    "over leaves its figure out": (
        "weight_kg|5|9|11",
        "Band,Price|over 0 kg,4|over 5 kg,6|over 10 kg,8",
        [],
        [4, 6, 8],
    ),
    "both ends in words": (
        ZONES,
        "Band,A,B|Up to 2kg,4,5|Over 2kg up to 5kg,6,7|5<W≤10 kg,8,9",
        [],
        [6, 9],
    ),
    "grams among kg": ("weight_kg|0.7|9", "Band,Cost|0-500g,4|501g-1kg,6|1kg-10kg,9", [], [6, 9]),
    "pounds and ounces": ("weight_lb|0.7|1.2", "Band,Cost|8 oz,3|1 lb,4|1 lb 8 oz,6", [], [4, 6]),
    "three decimals": (
        "weight_kg|0.9|1.4",
        "kg,price|0.001-1.000,4|1.001-2.000,5|2.001-3.000,6",
        [],
        [4, 5],
    ),
    "no end": ("weight_kg|4|900", "min_kg,max_kg,price|0,5,7|5,inf,60", [], [7, 60]),
    "ranges with underscores": (ZONES, "zone,rate_0_5kg,rate_5_10kg|A,5,7|B,6,8", [], [5, 8]),
    "ranges with spaces": (
        "zone,weight_kg|A,150|A,350|A,600",
        "zone,MIN 200,201 300,301 400,400 MAX|A,50,60,70,90",
        [],
        [50, 70, 90],
    ),
    "American codes": (
        "zone,weight_lb|A,200|A,1200",
        "zone,Min,L5C,M5C,M1M|A,130,45,40,30",
        [],
        [130, 360],
    ),
    "air freight": ("zone,weight_kg|A,30|A,120", "zone,M,N,Q45,Q100|A,75,4,3,2", [], [120, 240]),
    "a column of units": (
        "zone,weight_lb|2,0.2|3,1.5",
        "weight_type,weight,US 1-2,US 03|OZ,4,3,4|OZ,8,5,6|LB,1,7,8|LB,2,9,10",
        [],
        [3, 10],
    ),
    "a unit only in the first row": (
        "zone,weight_lb|2,1.5|3,3",
        "Zones,2,3|1 Lbs.,10,11|2,12,13|3,14,15",
        [],
        [12, 15],
    ),
    "the bands again in kg": (
        "weight_lb|1.5",
        "Weight (lb),Weight (kg),Price|1,0.45,5|2,0.91,7",
        [],
        [7],
    ),
    "zones down a bare corner": (NUMBERED, ",5,10,20|1,5,7,9|2,6,8,11|3,7,9,12", [], [5, 8]),
    "zones across a bare corner": (NUMBERED, ",1,2,3|5,5,7,9|10,6,8,11|20,8,9,13", [], [5, 8]),
    "Italian ends": (ZONES, "Zona;Peso da;Peso a;Prezzo|A;0;5;6|A;5;30;11|B;0;30;16", [], [6, 16]),
    "Italian quintals": (
        "zone,weight_kg|A,4|A,250",
        "Zona;fino a 100 kg;oltre 100 kg (al q.le)|A;22;18",
        [],
        [22, 45],
    ),
    "Dutch ends": (
        "weight_kg|4|25",
        "Gewicht van;Gewicht tot;Tarief (excl. btw)|0;10;€ 8,50|10;30;€ 12,50",
        [],
        [8.5, 12.5],
    ),
    "Polish prices with and without tax": (
        "weight_kg|4|25",
        "Waga od;Waga do;Cena netto;Cena brutto|0;5;40;49,2|5,01;30;60;73,8",
        [],
        [40, 60],
    ),
    "Brazilian postcodes": (
        "cep,weight_kg|01001-000,4|20040-020,4",
        "CEP Inicial;CEP Final;5 kg;9 kg|01000-000;05999-999;11;12|20000-000;23799-999;15;16",
        [],
        [11, 15],
    ),
    "accents and codes": (
        "country,weight_kg|Cote d'Or,4|FR,4",
        "country,5 kg,9 kg|Côte d'Or,6,7|France (FR),8,9",
        [],
        [6, 8],
    ),
    "origins by destinations": (
        "origin,destination,weight_kg|North,South,10|South,North,10",
        "Rate per kg,North,South|North,5,9|South,8,5",
        [],
        [90, 80],
    ),
    "a lookup with zeros": (
        "zip,weight_kg|00501,4|10001,4",
        {"Zones": "Dest ZIP,Ground|004-005, 002|100-119, 003", "Rates": "kg,Zone 2,Zone 3|5,6,7"},
        [],
        [6, 7],
    ),
    "a lookup that the orders do not need": (
        NUMBERED,
        {"Rates": "kg,Zone 1,Zone 2|5,6,7|10,8,9", "Zones": "Country,Zone|France,1|Spain,2"},
        ["leave them"],
        [6, 9],
    ),
    "two services only in the low bands": (
        ZONES,
        "zone,5 kg (24),5 kg (48),10 kg,20 kg|A,6,5,9,12|B,7,6,10,13",
        [],
        [5, 10],
    ),
    "a zero that no order meets": (ZONES, "zone,5 kg,10 kg,20 kg|A,6,8,0|B,7,9,12", [], [6, 9]),
    "a zero that an order meets": (ZONES, "zone,5 kg,10 kg|A,6,8|B,7,0", ["go on"], [6, None]),
    "an envelope and a heading": (
        "zone,weight_kg|A,1|B,30",
        "kg,A,B|Envelope,20,25|1,30,35|20,150,180|Per kg rates|21-44,7,8|45+,6,7",
        [],
        [30, 240],
    ),
    "a row that is no band": (ZONES, "kg,A,B|5,6,7|10,8,9|Oversized,90,95", ["leave such"], [6, 9]),
    "a unit in the cells": (ZONES, "zone,0-5 kg,5-50 kg|A,6,1.50/kg|B,7,2/kg", [], [6, 18]),
    "a first kg": (
        "zone,weight_kg|A,0.4|B,2.2",
        "zone,first_kg_price,additional_kg_price|A,30,25|B,35,30",
        [],
        [30, 95],
    ),
    "the step in a column": (
        "weight_kg|0.4|2.2",
        "base_weight_kg,base_rate,additional_weight_kg,additional_rate|0.5,35,0.5,30",
        [],
        [35, 155],
    ),
    "an included weight": (
        ZONES,
        "zone,price,included_kg,extra_per_kg|A,30,5,2|B,35,5,3",
        [],
        [30, 47],
    ),
    "a base weight": (
        ZONES,
        "zone,base_fee,base_weight_kg,per_kg_rate|A,30,5,2|B,35,5,3",
        ["what is above"],
        [30, 47],
    ),
    "a step with a plus sign": ("weight_kg|12", "Band,Price|5 kg,6|10 kg,8|+1 kg,1", [], [10]),
    "a step thereafter": (ZONES, "zone,2 kg,5 kg,Per kg thereafter|A,6,8,1|B,7,9,2", [], [8, 17]),
    "only steps": ("zone,weight_kg|A,0.7|B,1.2", "zone,rate_per_500g|A,30|B,40", [], [60, 120]),
    "per kg over the last band": (
        ZONES,
        "zone,2 kg,5 kg,per kg over 5 kg|A,6,8,1|B,7,9,2",
        ["what is above"],
        [8, 17],
    ),
    "per kg for all of a heavy order": (
        ZONES,
        "zone,2 kg,5 kg,per kg over 5 kg|A,6,8,1|B,7,9,2",
        ["whole weight"],
        [8, 18],
    ),
    "an extra beside each band": (
        "weight_kg|4|12",
        "max_kg,price,extra_per_kg|5,6,1|10,8,1",
        ["above the last"],
        [6, 10],
    ),
    "bands in names": (
        "weight_kg|4|9",
        "Size,Price|Small (0-2 kg),4|Medium (2-5 kg),6|Large (5-10 kg),8",
        ["the bands from"],
        [6, 8],
    ),
    "half a pallet": (
        "zone,pallets|A,0.5|A,2",
        "zone,1/2 pallet,1 pallet,2 pallets|A,30,50,90",
        [],
        [30, 90],
    ),
    "a bare rate": (ZONES, "zone,rate|A,12|B,18", ["per kg"], [48, 162]),
    "signs down the side": (
        "weight_kg|30|60|120",
        "kg,price per kg|-45,4|+45,3|+100,2",
        [],
        [120, 180, 240],
    ),
    "a least weight": (
        ZONES,
        "zone,Rate per kg,Min chargeable weight (kg)|A,10,5|B,14,5",
        [],
        [50, 126],
    ),
    "a bare least weight": (
        ZONES,
        "zone,Rate per kg,Min kg|A,10,5|B,14,5",
        ["at least"],
        [50, 126],
    ),
    "weight breaks": (
        "weight_kg|60|120",
        "weight_break_kg,rate_per_kg|45,4|100,3|300,2",
        ["their starts"],
        [240, 360],
    ),
    "bands that begin at 0": ("weight_kg|4|9", "kg,price|0,4|5,6|10,8", ["their starts"], [4, 6]),
    "bands with an unknown title": (
        "weight_kg|1|2",
        "Svoris,Price|1,4|3,6|5,8",
        ["bands in lb"],
        [6, 8],
    ),
    "bare weights in dollars": ("weight_kg|1|2", "Weight,Price|1,$4|3,$6|5,$8", ["as lb"], [6, 8]),
    "bare weights in euros": ("weight_kg|1|2", "Weight,Price (EUR)|1,4|3,6|5,8", [], [4, 6]),
    "no titles": ("weight_kg|1.5|4", "1,6.95|2,7.28|5,8.3", ["as kg"], [7.28, 8.3]),
    "pallets with no bands": (
        "zone,pallets|A,2|B,1",
        "zone,price|A,40|B,50",
        ["per unit"],
        [80, 50],
    ),
    "one of several columns": (ZONES, "kg,Ace,Bo|5,6,5|10,8,7", ["only 'Ace'"], [6, 8]),
    "a total beside its parts": (
        "weight_kg|4",
        "kg,Base rate,Total|5,10,11|10,12,13",
        ["whole price"],
        [11],
    ),
}
BY_VOLUME = "name,max_weight_kg,capacity_m3,cost,spot_cost|lorry,12000,90,5000,7000"


@pytest.mark.parametrize(("orders", "tariff", "answers", "expected"), CASES.values(), ids=CASES)
def test_the_prices_are_right_and_stay_so_in_a_mapping(
    files, tmp_path, orders, tariff, answers, expected
):
    paths = files(orders, tariff)
    options = {}
    for words in answers:
        options = answer(paths, words, **options)
    assert prices(paths, **options) == pytest.approx(expected)
    save(paths, tmp_path / "m.json", **options)
    assert prices(paths, mapping=tmp_path / "m.json") == pytest.approx(expected)


def test_the_higher_of_weight_and_volume_is_charged(files):
    orders = "weight_kg,volume_m3|500,2|3000,1"
    assert prices(files(orders, "Rate (W/M)|40", BY_VOLUME)) == [80, 120]
    paths = files(orders, "Rate per kg,Rate per CBM|0.1,40", BY_VOLUME)
    assert prices(paths, **answer(paths, "where that is more")) == [80, 300]


def test_a_small_divisor_can_be_answered(files):
    paths = files("weight_kg,volume_m3|10,1", "Per kg,Cubic factor|2,250", BY_VOLUME)
    with pytest.raises(OpenQuestionsError, match="too small"):
        prices(paths)
    assert prices(paths, **answer(paths, "kg per m³")) == [500]
