"""Words that hint at a column's meaning, in English, German, French, Spanish and Portuguese.

Those of a rate card are in Dutch, Italian and Polish too, and the main ones in Russian.
They are matched in lower case, without accents or punctuation. A hint alone decides nothing: the
unit and the values must agree with it.
"""

import re


def any_of(whole: str, parts: str = "") -> re.Pattern[str]:
    """Any of the `whole` words, or any of the `parts` of a compound."""
    choices = [rf"\b(?:{'|'.join(whole.split())})\b", *parts.split()]
    return re.compile("|".join(choices).replace("_", " "))


def _only(names: str) -> re.Pattern[str]:
    return re.compile(f"^(?:{'|'.join(names.split()).replace('_', ' ')})$")


DATE = any_of(
    "dates? day dt dia jour tag time timestamp fecha data when eta etd wadat lfdat lddat erdat "
    "дата",
    "datum termin",
)
LEAVING = any_of(
    r"ship\w* pick_?up collect\w* d[ei]spatch\w* load\w* depart\w* etd expedi\w* enlevement envoi "
    "chargement envio recogida salida carga coleta saida embarque wadat lddat fulfill?ed "
    r"laad\w* za[lł]adunku wysy[lł]ki spedizione отгрузки отправки",
    "versand abhol verlade ladedatum",
)
# When a record was made, which says nothing about when its goods leave.
STAMP = any_of(
    r"creat\w* updated? modified entered entry criacao creacion erdat", "erfass erstell angelegt"
)
CHANGED = any_of("updated? modified changed")
PAPERWORK = any_of(
    r"order\w* creat\w* purchase\w* invoice\w* paid payment updated? modified approved? booked "
    r"entry entered birth\w* commande factur\w* pedido compra fatura\w* criacao заказа",
    "bestell auftrag rechnung erfass",
)

VOLUME = any_of(
    "vol cube cubage cubic cubicaje cubagem inhoud objetosc объем", r"volum(?!es\b) kubik"
)
PALLETS = any_of("pallets? plts? palettes? palets? paletes? skids? паллет", "palette stellpl")
SIZE = any_of("size taille tamano tamanho grosse groesse")
WEIGHT = any_of(
    "weights? wt wgt wght mass masse poids pesos? waga вес масса btgew brgew ntgew", "gewicht"
)
GROSS = any_of("gross brut bruto shipment consignment btgew brgew", "brutto sendung")
# Weights that are priced, or that leave out the packaging.
OTHER_WEIGHT = any_of(
    "net neto liquido chargeable volumetric dim dimensional taxable billable billed rated tare "
    "ntgew",
    "netto",
)
LENGTH = any_of(
    "length len depth longueur profondeur largo longitud profundidade? fondo comprimento "
    "lunghezza profondita lengte diepte",
    "lange laenge tiefe",
)
WIDTH = any_of("width breadth largeur ancho anchura largura larghezza breedte", "breite")
HEIGHT = any_of("height hauteur alto altura altezza hoogte", "hohe hoehe")
DIMENSIONS = any_of(r"dims? dimensi\w* lxwxh lwh medidas masse", "abmessung")
UNIT = any_of("units? uom um unite unidade? gewei voleh", "einheit")
# Words that stand in brackets or at the end of a header, and are no unit.
QUALIFIER = any_of(
    r"\w{3,}ed \w{3,}ing actual act real reel ist soll approx ca est avg average mean min final "
    r"new "
    r"old raw optional opt calc nominal usable useful util utile internal inner outer external "
    r"incl? excl? with without tot ea pc pcs ges brt grs gr max cargo load goods package pkg pack "
    r"box case carton parcel pallets? sku product sum all day daily of in per eur euro num numeric "
    r"number float int decimal value val copy source system manual scale legal true std standard "
    r"plan full a b c x y z from to up von bis"
)
LINE = any_of(
    "total totals totale totales line sum soma suma btgew brgew ntgew volum", "gesamt summe"
)
PIECE = any_of("each unit unitaire unitario piece item per pro", "einzel stuckgewicht")

QUANTITY = _only(
    "quantidade qtde? qte cant unidades stuck stueck stk stuckzahl stueckzahl qnty lfimg "
    "количество кол_во"
)
COUNT = any_of(
    "qty quantity quantities count items units pieces pcs packages pkgs parcels cartons ctns boxes "
    "cases colli kolli colis bultos cajas paquetes piezas caixas pecas itens volumes nombre nb "
    "quantite cantidad quantidade aantal ilosc liczba quantita numero_di количество кол_во "
    "шт",
    "anzahl menge stuck pakete",
)
# Counts of a shipment's parts, beside which its size and weight are often the whole's.
PARTS = any_of(
    "pieces pcs packages pkgs parcels cartons ctns colli kolli colis bultos paquetes", "packstuck"
)
STOPS = any_of("stops drops paradas stopps arrets")
NUMBER_OF = any_of("(?:number|no|nr|num|numero)_(?:of|de)")
ORDER = any_of(
    "order shipment consignment reference ref tracking waybill awb bol booking job commande pedido "
    "vbeln",
    "auftrag bestell sendung lieferschein",
)
IDENTIFIER = any_of("id no nr num number numero code codigo key ref reference", "nummer")
DEPOT = any_of("depot warehouse hub entrepot almacen deposito armazem", "lager standort")
# Numbers that are neither a quantity nor a limit nor a day's price.
UNRELATED = any_of(
    r"id no nr num number numero code codigo key ref reference index idx row line seq\w* unnamed "
    r"order customer client\w* sku ean product item article store shop seller zip post\w* plz cep "
    r"zone region area route lane tour stops? dock door floor priority prio rank rating score "
    r"status type class category group level tier version year month week\w* day days hour hours "
    r"minutes? time age lead sla km miles? distance speed co2 emissions? axles? seats lat "
    r"latitude lon lng longitude temp\w* discount vat tax percent pct phone flag is has "
    r"driver vehicle carrier depot warehouse hub site branch location account user batch shift "
    r"slot window kunde jahr monat woche annee mois semaine ano mes semana zona cust\w* account "
    r"acct vendor supplier consignee shipper material invoice po doc\w* barcode gtin upc "
    "duration "
    "vbeln posnr ebeln werks mwst ust btw iva icms tva cfop vertriebsweg sparte werk position pos "
    "subtotal taxes versandstelle linehaul surcharge accessorials montant cap",
    r"nummer kunden (?<=\w{3})(?:nr|id|code|num|no)\b",
)
MONEY = any_of(
    "costs? prices? rates? tariffs? fees? charges? fare amount value revenue sales eur euros? usd "
    "paid billed "
    "gbp chf brl prix couts? tarifs? precio costes? costo tarifa importe preco custo valor "
    "monto prezz[oi] tariff[ae] costi cena stawka koszty? montant bedrag importo kwota wartosc "
    "цена стоимость себестоимость сумма тариф",
    "preis kosten tagessatz pauschale miete prijs tarief",
)
SPOT = any_of(r"spot ad_?hoc on_demand same_day urgent\w* last_minute avulso puntual", "^spot")
# A price for something other than one vehicle on one day.
PER_SOMETHING_ELSE = any_of(
    "km mile miles hour hourly hr h kg t ton tonne m3 cbm pallet stop drop minute month monthly "
    r"week weekly year annual surcharge fuel toll overtime waiting cancel\w* loss penalty stunde "
    "heure hora",
    "zuschlag",
)
DISTANCE = any_of(r"\d*km kilomet(?:er|re)s? miles? distance distancia", "entfernung")

VEHICLE = any_of(
    r"name type vehicles? trucks? lorry van equipment containers? trailer modelo? class kind "
    r"description bin lkw vehicule camion vehiculo veiculo caminhao tipo nom nombre nome veh "
    "veicolo mezzo automezzo pojazdu? samochodu? naam nazwa",
    "fahrzeug bezeichnung voertuig",
)
FLEET = any_of("fleet flotte flota frota", "fuhrpark")
CAPACITY = any_of(
    r"capacity cap space room size capacite capacidade? capacita capaciteit pojemnosc вместимость",
    "kapazit laderaum laadruimte",
)
PAYLOAD = any_of(
    "payload charge_utile charge_max carga portata [lł]adownosc грузоподъемность",
    "nutzlast zuladung laadvermogen",
)
# The vehicle's own weight, with or without its load.
VEHICLE_WEIGHT = any_of(
    "tare empty kerb curb unladen gv[wm]r? gc[wm]r? mam gross brut bruto lordo ptac ptra pbtc? "
    "mma tara zgg zgm dmc ptt a_vide vacio vazio complessiva w[lł]asna ca[lł]kowita "
    "(?:vehicle|truck|van|own|total|laden)_(?:weight|wt|mass) (?:poids|peso)_total "
    "(?:weight|poids|peso)_(?:of|du|del?|do)_(?:vehic|veic)[a-z]+",
    "(?:leer|gesamt|eigen|fahrzeug|leeg|totaal)(?:gewicht|masse)",
)
DRIVER = any_of("drivers? chauffeur conductor motorista autista kierowca piloto", "fahrer")
HAULIER = any_of(
    "carriers? hauliers? forwarders? suppliers? vendors? providers? transporters? subcontractor "
    "transportador "
    "company scac transporteur prestataire transportista proveedor empresa transportadora "
    "fornecedor vervoerder vettore trasportatore fornitore przewoznik firma",
    "spediteur spedition frachtfuhrer dienstleister",
)
REBATE = any_of("discounts? rebates? remise descuento desconto sconto korting rabat", "rabatt")
AVAILABLE = any_of(
    r"available availability fleet count quantity qty units vehicles trucks disponi\w* "
    "cantidad quantidade quantite nombre (?:number|no)_of quantita aantal ilosc",
    "verfugbar anzahl beschikbaar",
)
MINIMUM = any_of("min minimum minimo", "mindest")

LIMIT = any_of("max maximum maximo limit limite capacity cap")
LOADING_METRES = any_of("ldm loading_met(?:er|re)s?", "lademeter")
# What a vehicle may be limited in with no column in the orders, since each of them counts as one.
COUNTED = _only(
    "stops? drops? orders items pieces parcels deliveries shipments consignments stopps"
)
# Columns whose values often cannot share a vehicle.
CLASS = any_of(
    r"lane route mode temp\w* hazard\w* hazmat adr dangerous destination dest country class zone "
    "corridor relation pays pais",
    "zielland gefahrgut",
)
RETAINER = any_of(r"retainer standby standing_charge", "grundgebuhr bereitstellung")

STATUS = any_of(r"status state statut etat estado situacao stato", "status zustand")
# What says that a row should not count: as a value, or as the title over yes and no, or over dates.
VOID = any_of(
    r"cancel\w* void voided deleted rejected refunded withdrawn inactive retired sold expired "
    r"discontinued disabled suspended hold blocked draft gesperrt maintenance repair indisponi\w* "
    r"unavailable not_(?:available|active) out_of_service annul\w* anulad[oa] inactif inactiv[oa] "
    r"inativ[oa] baja cxl canc scrapped broken workshop verkauft defekt werkstatt vendu "
    r"panne hors_service vendid[oa] averiado manutencao verkocht venduto sprzedany "
    "mantenimiento",
    "storn geloscht inaktiv stillgelegt отмен аннулир",
)
IN_FORCE = any_of(
    r"active enabled availab\w* valid in_service aktiv verfugbar\w* actif activ[oa] ativ[oa] "
    r"disponi\w* beschikbaar actief attiv[oa] dostepn\w+ aktywn\w+"
)
SURCHARGE = any_of(
    r"surcharges? tolls? fsc baf caf accessorials? extras? discounts? rebates? maut peages? "
    r"recargos? supplements? pedagio rabatt",
    "zuschlag floater",
)

ORIGIN = any_of(
    r"from orig\w* source sender seller shipper consignor pickup von depart", "absender abgang"
)
DESTINATION = any_of(r"to dest\w* customer consignee delivery receiver nach", "ziel empfang")
COUNTRY = any_of("country land pays pais", "zielland")
POSTCODE = any_of(r"post_?codes? postal zip\w* plz cep cp cap kod_pocztowy", "postleitzahl")
# Columns that say where goods go, or where they come from.
PLACE = any_of(
    r"lanes? route relation corridor zones? zona area region country state province city town "
    r"port market district distrito from to orig\w* dest\w* post_?codes? postal zip\w* plz cep "
    r"pays pais land kod_pocztowy localita",
    "zielland postleitzahl",
)
SERVICE = any_of(r"service\w* svc mode speed dienst servicio")
CARRIER = any_of(
    r"carriers? vendor haulier forwarder supplier courier network provider transporteur "
    r"transportista transportadora service\w* svc mode method",
    "spediteur spedition",
)
PART_LOAD = any_of("ltl groupage part_loads?", "stuckgut teilladung")
FULL_LOAD = any_of("ftl tl truckload full_(?:truck|load)s?", "komplettladung")
PLATE = any_of(
    r"plates? registration reg vrn licen[cs]e matricula patente placas? "
    r"kenteken targa rejestrac\w+",
    "kennzeichen immatricul",
)
PRODUCT = any_of(
    r"sku product\w* article articulo produto item material matnr ean gtin upc stock_?code part",
    "artikel",
)
NAME = any_of(r"name description photos?")

# What a header row is recognised by.
ANY = re.compile(
    "|".join(
        words.pattern
        for words in (DATE, VOLUME, PALLETS, WEIGHT, COUNT, MONEY, CAPACITY, PAYLOAD, VEHICLE)
    )
)
ANY_OF_A_PRODUCT = re.compile(f"{ANY.pattern}|{PRODUCT.pattern}")
PLACED = any_of("placed ordered created booked order_date booking_date entry_date erdat", "bestell")
DUE = any_of("due deadline latest ship_by deliver_by promised", "spatest fallig")


CANCELLED = any_of(r"cancel\w* storn\w* annul\w* anula\w*")


SIDES = (LENGTH, WIDTH, HEIGHT, DIMENSIONS, any_of("l w h b d"))
