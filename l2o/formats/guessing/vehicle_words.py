"""The words that only describe a vehicle, in titles and in cells.

As with the `qualifiers`, a word belongs here only if it cannot change a price, a limit or whether a
vehicle can be had.
"""

from l2o.formats.guessing.words import any_of

# Titles of figures that no plan goes by.
TECHNICAL = any_of(
    r"axles? seats doors wheels tyres tires engine power hp kw battery kwh year age built "
    r"(?:fuel_)?(?:consumption|efficiency|economy) fuel_tank mpg kmpl mileage odometer vin chassis "
    r"(?:emission|euro)_?(?:class|norm|standard)? (?:avg_|average_|max_|top_)?speed kmh kph kmph "
    "mph essieux ejes eixos assen assi (?:liczba_)?osi annee ano anno consommation consumo "
    "rendimiento vitesse velocidade?(?:_media)? years manufactured? experience spare tank "
    "(?:km|miles)_(?:per_)?(?:l|litre|liter|gallon) (?:start_|end_)[xy] lat latitude "
    "lon lng longitude (?:acquisition|purchase)_(?:cost|price|date) "
    "last_(?:maintenance|service|inspection)",
    "baujahr achsen verbrauch bouwjaar schadstoffklasse euronorm",
)
# Titles of words that no plan goes by. Over figures, they could be those of charges.
BUILD = any_of(
    "make model modelo modele modello marca marque marka merk brand manufacturer colou?r image "
    "photo body(?:work)? category categorie categoria kategoria fuel powertrain drive "
    "transmission gearbox tail_?lift lift_?gate carrosserie carburant energie hayon carroceria "
    "combustible combustivel opbouw brandstof laadklep allestimento alimentazione carburante "
    "zabudow[ay] paliw[oa]",
    "hersteller marke modell aufbau kraftstoff antrieb kategorie ladebordwand hebebuhne",
)
DESCRIPTION = any_of(
    "description desc details? designation libelle descricao descripcion descrizione opis",
    "beschreibung omschrijving beschrijving",
)
KINDS = any_of(
    "vehicles? trucks? lorr(?:y|ies) vans? trailers? semi artic articulated rigid tractor tipper "
    "tanker pickup car bike trike scooter container box luton panel flatbed curtain(?:side[dr])? "
    "tautliner reefer fridge dropside drawbar swap mega jumbo bus tempo sprinter transit crafter "
    "ducato daily master caddy transporter mercedes benz ford iveco renault fiat vw volvo scania "
    "man daf tata lkw pkw kasten wagen koffer plane planen pritsche sattel zug auflieger anhanger "
    "glieder fahrzeug vehicule fourgon(?:nette)? camion(?:nette|eta)? porteur remorque utilitaire "
    "tole caisse bache plateau vehiculo furgon(?:eta|e|ato|cino)? rigido remolque lona caja "
    "veiculo caminhao carreta toco vuc bau sider voertuig bestel bak vracht trekker oplegger huif "
    "zeil veicolo motrice bilico autocarro centinato telonato pojazd samochod ciezarow[ky]a? "
    "solowka naczepa plandeka blaszak kontener dostawczy"
)
FEATURES = any_of(
    "small medium large big mini compact light heavy long short extra high low roof wheel_?base "
    "[smlx]{1,2}wb x{0,2}[sl] standard std regular basic normal usual general purpose duty new "
    "dry ambient chilled frozen refrigerated insulated temperature controlled open closed covered "
    "diesel petrol gas electric e ev hybrid cng lng hvo euro axles? wheeler tonner? body cab "
    "sleeper deck double side rear doors? sliding tail lift gate ramp crane pallets? jack straps "
    "gps tracking tracked air ride suspension loading dock cargo freight goods parcels? loads? "
    "city urban local regional national haul distance deliver(?:y|ies) distribution routes? runs? "
    "with has fitted equipped for ideal good best suitable suits used most main our own owned "
    "preferred reliable popular ok driver in[ck]l included includes including white "
    "klein mittel gross lang kurz hoch dach kuhl elektro lade bordwand hebebuhne hubwagen mit fur "
    "fahrer stadt nah fern verkehr petit grand moyen leger lourd frigo frigorifique electrique "
    "gazole hayon avec pour ville livraisons? chauffeur pequen[oa] median[oa] medio grande "
    "larg[oa] liger[oa] leve pesad[oa] urban[oa] refrigerad[oa] electric[oa] sec[oa] carga "
    "plataforma elevadora trampilla con com para reparto entregas? padrao estandar groot lange "
    "gesloten koel laad klep met voor standaard piccolo passo lungo corto sponda idraulica "
    "gasolio ma[lł]y duzy wind[aą] ch[lł]odnia z"
)
# What limits when, where or at what price a vehicle can be had.
RESTRICTIONS = any_of(
    "only not except excl excluding until till min minimum plus_[a-z]+ additional request "
    "weekends? weekdays? nights? holidays? (?:mon|tues|wednes|thurs|fri|satur|sun)days? seasonal "
    "peak obsolete reserved nur nicht kein ausser zzgl mindest[a-z]* anfrage wochenende "
    "(?:sams|sonn)tags? seulement uniquement sauf jusqu samedi dimanche solo solamente excepto "
    "hasta sabados? somente apenas exceto nao minimo alleen niet behalve vanaf tranne tylko nie"
)
