"""The words that a title may have beside its subject and still be understood, and those of values.

A word that is missing here costs the user a question, and never a wrong answer. So a word belongs
here only if it cannot change what a figure means.
"""

from l2o.formats.guessing.words import any_of

LINKS = any_of(
    "of the a an in at on by per each all and de du des d l la le el los las del da do dos em en "
    "di der die das im pro par por je von is no nr num number numero numbers cd nb"
)
# Beside an order's size, weight or quantity.
OF_GOODS = any_of(
    "orders? ordered items? products? packages? pkgs? pack packed parcels? shipments? "
    "consignments? cargo loads? loaded goods freight box cases? cartons? sku article material "
    "delivery sales "
    "actual act real reel ist approx ca est estimated planned plan calc calculated measured "
    "original declared "
    "invoice shipped shipping ship delivered picked booked confirmed required requested final net "
    "gross tot ea pcs? ges brt grs outer external physical value val eur euro std standard "
    "spaces? places? positions? slots? floor equivalent demand dead exact billed invoiced "
    "auftrag sendung liefer bestell artikel paket packung netto stellplatze? platze "
    "commande produit colis pedido producto produto envio carga mercancia mercadoria entrega "
    "neto liquido demanda volum lordo saida salida фактическии номенклатура"
)
# Beside a date, or the dates between which a price holds.
OF_A_DATE = any_of(
    r"ready available limit utc local datetime goods issue gi valid\w* effective gultig\w* valable "
    r"vigencia contract agreement vertrags? laufzeit since starts? begin\w* ab debut inicio desde "
    r"until till? through thru ends? ende bis au hasta ate fi[mn] expir\w* liefer abhol verlade "
    r"versand lade livraison [dmy]{2,4} [dmy]{6,8}"
)
# Beside a vehicle's limit.
OF_A_LIMIT = any_of(
    "maximal maximale maxima maxi usable useful util utile nutzbar internal inner inside interior "
    "innen nominal legal allowed permitted rated cargo loads? loading carrying goods freight body "
    "box hold eur euro epal uk std standard spaces? places? positions? slots? floor total net "
    "unit capac kapazitat lade ladung stellplatze? platze nutz chargement charge maximum upper "
    "units unidades tot laad carico massim[ao] maks maksymalna [lł]adunkowa carry max"
)
# Beside a count of vehicles.
OF_A_COUNT = any_of(
    "max maximum total units size own owned contract contracted bookable booked offered offer "
    "day daily limit avail qtde? qte cant stuck stock"
)
# Beside a price.
OF_A_PRICE = any_of(
    "contract contracted contractual booked booking reserved committed fixed fix flat base basic "
    "standard std list agreed negotiated current hire rental rent total all_in net netto ht unit "
    "transport transportation freight shipping haulage linehaul line_haul lane trip run tour load "
    "journey vehicle (?:ex|excl|excluding|plus|without|zzgl|ohne)_(?:vat|tax|mwst|ust) "
    "vertrag fest fracht satz fahrt einsatz contrat contrato fixe fijo fixo forfait frete flete "
    "viagem viaje trajet location vast vaste rit fiss[oa] contratto viaggio noleggio sta[lł][ay] "
    "kontrakt kontraktowa za ocean road trucking"
)
# The rest of a title only says what its price covers, unless that is a tax which others may lack.
INCLUDING = any_of(r"(?:in[ck]l|including|includes|inklusive)_(?!vat|tax|mwst|ust).*")

# What a column can be about and have no part in what is counted or what it costs.
PARTY = any_of(
    r"customers? cust clients? consignees? shippers? senders? receivers? recipients? buyers? "
    "sellers? vendors? suppliers? carriers? hauliers? forwarders? couriers? transporters? drivers? "
    "stores? shops? company account acct contact user rep salesperson agent employee owner "
    "manufacturer brand partner provider operator ship_to sold_to kunnr transporteur fournisseur "
    "chauffeur clientes? destinatario remetente proveedor fornecedor vendedor motorista "
    "transportista transportadora conductor (?:first|last|sur|given|family)_?name pickers? "
    "packers? planner scac commercial "
    "(?:created|entered|changed|modified|updated)_by sachbearbeiter klant vervoerder "
    "verkoper vettore agente klient przewoznik handlowiec",
    "kunde empfanger absender lieferant spediteur spedition fahrer",
)
WHERE = any_of(
    r"address addr street lat latitude lon lng long longitude coordinates? gps geo\w* county "
    "location loc "
    "site branch plant dock door terminal territory continent ort stadt strasse adresse "
    "bundesland werks ville departement ciudad provincia direccion cidade uf endereco bairro "
    "municipio origem destino origen regiao werk bin aisle adres plaats magazijn citta miasto "
    "ulica kraj wojewodztwo magazyn"
)
GOODS = any_of(
    "goods commodity category categories department segment family colou?r description desc "
    "contents cargo categoria descricao descripcion designation libelle",
    "bezeichnung beschreibung kategorie waren",
)
OTHER_TOPIC = any_of(
    r"currency curr ccy payment paid profit margin tax vat discount rating score review priority "
    r"prio rank channel incoterms? inco terms e_?mail phone tel mobile url link image photos? "
    r"year quarter month week\w* days? hours? minutes? time times age lead transit duration speed "
    "window distance km miles? index idx row seq sequence unnamed batch lot invoice po "
    "barcode posnr ebeln position pos wahrung jahr monat woche uhrzeit laufzeit annee mois semaine "
    "ano mes semana hora prazo moeda devise moneda subtotal taxes mwst ust btw iva icms tva cfop "
    "fiscal hs gl cent(?:re|er) weekday wave shift pick abc marketing canal vertriebsweg sparte "
    "verkaufsorganisation zahlungsbedingung lieferbedingung forma pagamento pago betaalwijze "
    "platnosc valuta waluta bedrag wartosc nettowert nip sscc"
)
REMARK = any_of(
    r"notes? memo comments? remarks? info information instructions? obs observa\w* commentaires? "
    "comentarios? notas? remarques? uwagi annotazioni osservazioni",
    "bemerkung kommentar hinweis notiz anmerkung opmerking",
)
# They say nothing alone, as in "Type", and change nothing beside a topic, as in "Customer type".
GENERIC = any_of(
    "ids? code key ref reference name names type kind group sub first last full short main line "
    r"order orders item ship shipping shipment delivery pickup method level unique zip prefix "
    r"state total net gross unit sales estimated actual scheduled real planned start end to from "
    "flag has "
    "nummer art typ gruppe nom nombre nome tipo codigo grupo estado codice kod soort rodzaj"
)

# A status that says its row counts, and those of them which also say that it has left.
HAS_LEFT = any_of(
    r"shipped delivered d[ei]spatched sent complete completed closed done fulfilled received "
    r"collected in_transit picked_up versandt versendet geliefert ausgeliefert zugestellt "
    r"abgeschlossen erledigt livree?s? expediee?s? entregad[oa] enviad[oa] entregue "
    r"доставлен[ао]? отгружен[ао]? в_пути"
)
COUNTS = any_of(
    r"open new confirmed approved invoiced billed paid processing processed pending picked picking "
    r"packed ready planned scheduled released booked created accepted allocated assigned loaded "
    r"in_progress on_time late delayed early ok active available valid current in_service to_ship "
    r"offen neu bestatigt geplant freigegeben aktiv verfugbar ouverte? confirmee? en_cours actif "
    r"abiert[oa] pendiente confirmad[oa] activ[oa] abert[oa] pendente ativ[oa] disponi\w* faturado"
)
