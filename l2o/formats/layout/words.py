"""Words that hint at a column's meaning, in English, German, French, Spanish and Portuguese.

They are matched in lower case, without accents or punctuation. A hint alone decides nothing: the
unit and the values must agree with it.
"""

import re


def _words(whole: str, parts: str = "") -> re.Pattern[str]:
    """Any of the `whole` words, or any of the `parts` of a compound."""
    choices = [rf"\b(?:{'|'.join(whole.split())})\b", *parts.split()]
    return re.compile("|".join(choices).replace("_", " "))


def _only(names: str) -> re.Pattern[str]:
    return re.compile(f"^(?:{'|'.join(names.split()).replace('_', ' ')})$")


DATE = _words(
    "dates? day dt dia jour tag time timestamp fecha data when eta etd wadat lfdat lddat erdat",
    "datum termin",
)
LEAVING = _words(
    r"ship\w* pick_?up collect\w* d[ei]spatch\w* load\w* depart\w* etd expedi\w* enlevement envoi "
    "chargement envio recogida salida carga coleta saida embarque wadat lddat",
    "versand abhol verlade ladedatum",
)
# When a record was made, which says nothing about when its goods leave.
STAMP = _words(
    r"creat\w* updated? modified entered entry criacao creacion erdat", "erfass erstell angelegt"
)
PAPERWORK = _words(
    r"order\w* creat\w* purchase\w* invoice\w* paid payment updated? modified approved? booked "
    r"entry entered birth\w* commande factur\w* pedido compra fatura\w* criacao",
    "bestell auftrag rechnung erfass",
)

VOLUME = _words("vol cube cubage cubic cubicaje cubagem", r"volum(?!es\b) kubik")
PALLETS = _words("pallets? plts? palettes? palets? paletes? skids?", "palette stellpl")
SIZE = _words("size taille tamano tamanho grosse groesse")
WEIGHT = _words("weights? wt wgt mass masse poids peso btgew brgew ntgew", "gewicht")
GROSS = _words("gross brut bruto shipment consignment btgew brgew", "brutto sendung")
# Weights that are priced, or that leave out the packaging.
OTHER_WEIGHT = _words(
    "net neto liquido chargeable volumetric dim dimensional taxable billable tare ntgew", "netto"
)
LENGTH = _words(
    "length len depth longueur profondeur largo longitud profundidade? fondo comprimento "
    "lunghezza profondita lengte diepte",
    "lange laenge tiefe",
)
WIDTH = _words("width breadth largeur ancho anchura largura larghezza breedte", "breite")
HEIGHT = _words("height hauteur alto altura altezza hoogte", "hohe hoehe")
DIMENSIONS = _words(r"dims? dimensi\w* lxwxh lwh medidas masse", "abmessung")
UNIT = _words("units? uom um unite unidade? gewei voleh", "einheit")
# Words that stand in brackets or at the end of a header, and are no unit.
QUALIFIER = _words(
    r"\w{3,}ed \w{3,}ing actual act real reel ist soll approx ca est avg average mean min final "
    r"new "
    r"old raw optional opt calc nominal usable useful util utile internal inner outer external "
    r"incl? excl? with without tot ea pc pcs ges brt grs gr max cargo load goods package pkg pack "
    r"box case carton parcel pallets? sku product sum all day daily of in per eur euro num numeric "
    r"number float int decimal value val copy source system manual scale legal true std standard "
    r"plan full a b c x y z from to up von bis"
)
LINE = _words("total totals totale totales line sum btgew brgew ntgew volum", "gesamt summe")
PIECE = _words("each unit unitaire unitario piece item per pro", "einzel stuckgewicht")

QUANTITY = _only(
    "quantidade qtde? qte cant unidades stuck stueck stk stuckzahl stueckzahl qnty lfimg"
)
COUNT = _words(
    "qty quantity quantities count items units pieces pcs packages pkgs parcels cartons ctns boxes "
    "cases colli kolli colis bultos cajas piezas caixas pecas itens volumes nombre nb quantite "
    "cantidad quantidade",
    "anzahl menge stuck pakete",
)
# Counts of a shipment's parts, beside which its size and weight are often the whole's.
PARTS = _words(
    "pieces pcs packages pkgs parcels cartons ctns colli kolli colis bultos", "packstuck"
)
NUMBER_OF = _words("(?:number|no|nr|num|numero)_(?:of|de)")
ORDER = _words(
    "order shipment consignment reference ref tracking waybill awb booking job commande pedido "
    "vbeln",
    "auftrag bestell sendung lieferschein",
)
IDENTIFIER = _words("id no nr num number numero code codigo key ref reference", "nummer")
DEPOT = _words("depot warehouse hub entrepot almacen deposito armazem", "lager standort")
# Numbers that are neither a quantity nor a limit nor a day's price.
UNRELATED = _words(
    r"id no nr num number numero code codigo key ref reference index idx row line seq\w* unnamed "
    r"order customer client\w* sku ean product item article store shop seller zip post\w* plz cep "
    r"zone region area route lane tour stops? dock door floor priority prio rank rating score "
    r"status type class category group level tier version year month week\w* day days hour hours "
    r"minutes? time age lead sla km miles? distance speed co2 emissions? axles? seats lat "
    r"latitude lon lng longitude temp\w* discount vat tax percent pct phone flag is has "
    r"driver vehicle carrier depot warehouse hub site branch location account user batch shift "
    r"slot window kunde jahr monat woche annee mois semaine ano mes semana zona cust\w* account "
    r"acct vendor supplier consignee shipper material invoice po doc\w* barcode gtin upc "
    "vbeln posnr ebeln werks",
    r"nummer kunden (?<=\w{3})(?:nr|id|code|num|no)\b",
)
MONEY = _words(
    "costs? prices? rates? tariffs? fees? charges? fare amount value revenue sales eur euros? usd "
    "gbp chf brl prix couts? tarifs? precio costes? costo tarifa importe preco custo valor",
    "preis kosten tagessatz pauschale miete",
)
SPOT = _words(r"spot ad_?hoc on_demand same_day urgent\w* last_minute avulso puntual", "^spot")
# A price for something other than one vehicle on one day.
PER_SOMETHING_ELSE = _words(
    "km mile miles hour hourly hr h kg t ton tonne m3 cbm pallet stop drop minute month monthly "
    r"week weekly year annual surcharge fuel toll overtime waiting cancel\w* loss penalty stunde "
    "heure hora",
    "zuschlag",
)
DISTANCE = _words("km kilomet(?:er|re)s? miles? distance distancia", "entfernung")

VEHICLE = _words(
    r"name type vehicles? trucks? lorry van equipment containers? trailer model class kind "
    r"description bin lkw vehicule camion vehiculo veiculo caminhao tipo nom nombre nome",
    "fahrzeug bezeichnung",
)
FLEET = _words("fleet flotte flota frota", "fuhrpark")
CAPACITY = _words(r"capacity cap space room size capacite capacidade?", "kapazit laderaum")
PAYLOAD = _words("payload charge_utile charge_max carga", "nutzlast zuladung")
# The vehicle's own weight, with or without its load.
VEHICLE_WEIGHT = _words(
    "tare empty kerb curb unladen gvw gvwr gross ptac pbt mma tara", "leergewicht gesamtgewicht"
)
AVAILABLE = _words(
    r"available availability fleet count quantity qty units vehicles trucks disponi\w* "
    "cantidad quantidade quantite nombre (?:number|no)_of",
    "verfugbar anzahl",
)
MINIMUM = _words("min minimum minimo", "mindest")

LIMIT = _words("max maximum maximo limit limite capacity cap")
LOADING_METRES = _words("ldm loading_met(?:er|re)s?", "lademeter")
# What a vehicle may be limited in with no column in the orders, since each of them counts as one.
COUNTED = _only("stops? drops? orders items parcels deliveries shipments consignments stopps")
# Columns whose values often cannot share a vehicle.
CLASS = _words(
    r"lane route mode temp\w* hazard\w* hazmat adr dangerous destination dest country class zone "
    "corridor relation pays pais",
    "zielland gefahrgut",
)
RETAINER = _words(r"retainer standby standing_charge", "grundgebuhr bereitstellung")

STATUS = _words(r"status state statut etat estado situacao stato", "status zustand")
# What says that a row should not count: as a value, or as the title over yes and no, or over dates.
VOID = _words(
    r"cancel\w* void voided deleted rejected refunded withdrawn inactive retired sold expired "
    r"discontinued disabled suspended unavailable not_(?:available|active) out_of_service "
    r"annul\w* anulad[oa] inactif inactiv[oa] inativ[oa] baja cxl canc",
    "storn geloscht inaktiv stillgelegt",
)
IN_FORCE = _words("active enabled available valid in_service aktiv verfugbar actif activo ativo")
YES = _only("yes y true 1 x ja j oui si sim wahr")
NO = _only("no n false 0 nein non nao falsch")
SURCHARGE = _words(
    r"surcharges? tolls? fsc baf caf accessorials? extras? discounts? rebates? maut peages? "
    r"recargos? supplements? pedagio rabatt",
    "zuschlag floater",
)

ORIGIN = _words(r"from orig\w* source sender seller shipper pickup von depart", "absender abgang")
DESTINATION = _words(r"to dest\w* customer consignee delivery receiver nach", "ziel empfang")
POSTCODE = _words(r"post_?codes? postal zip\w* plz cep cp cap", "postleitzahl")
# Columns that say where goods go, or where they come from.
PLACE = _words(
    r"lanes? route relation corridor zones? zona area region country state province city town "
    r"port market district distrito from to orig\w* dest\w* post_?codes? postal zip\w* plz cep "
    r"pays pais land",
    "zielland postleitzahl",
)
SERVICE = _words(r"service\w* svc mode speed dienst servicio")
CARRIER = _words(
    r"carriers? vendor haulier forwarder supplier courier network provider transporteur "
    r"transportista transportadora service\w* svc mode method",
    "spediteur spedition",
)
PART_LOAD = _words("ltl groupage part_loads?", "stuckgut teilladung")
FULL_LOAD = _words("ftl tl truckload full_(?:truck|load)s?", "komplettladung")
PLATE = _words(r"plates? registration reg vrn licen[cs]e matricula placa", "kennzeichen immatricul")
PRODUCT = _words(
    r"sku product\w* article articulo produto item material matnr ean gtin upc stock_?code part",
    "artikel",
)
NAME = _words(r"name description photos?")

# What a header row is recognised by.
ANY = re.compile(
    "|".join(
        words.pattern
        for words in (DATE, VOLUME, PALLETS, WEIGHT, COUNT, MONEY, CAPACITY, PAYLOAD, VEHICLE)
    )
)
ANY_OF_A_PRODUCT = re.compile(f"{ANY.pattern}|{PRODUCT.pattern}")
PLACED = _words("placed ordered created booked order_date booking_date entry_date erdat", "bestell")
DUE = _words("due deadline latest ship_by deliver_by promised", "spatest fallig")
