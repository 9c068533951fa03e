"""The headings of sheets of master data, as patterns for their `folded` form. The best pattern comes first."""

from psmp.campaign.io.importing.headings import REMARK, ROW_ROLES, STOCK, TANK
from psmp.files.spreadsheet.columns import UNUSED, Roles
from psmp.files.spreadsheet.units import UNIT_OF_WORD

PER = "per|pro|je|par|por"
CURRENCIES = "eur|euro|usd|gbp|chf|jpy|pln|sek"
_UNIT = "|".join([PER, CURRENCIES, *UNIT_OF_WORD, "in|h|hr|hour|d|day|week|wk|min|minute|s|sec|month|year|jahr|an"])
_MIN = r"min|minimum|minimal\w*|minim[oa]|least|shortest|lower|mindest"
_MAX = r"max|maximum|maximal\w*|maxim[oa]|massim[oa]|longest|upper|hochst"
_COST = r"costs?|kosten|couts?|coste|cost[oi]s?|custo|koszt"
_TIME = r"time|zeit|dauer|temps|duree|tiempo|tempo|tijd|czas|duration|length"
_SETUP = (
    r"set ?up|change ?over|clean(?:ing|up)?|(?:um)?rust|reinigungs?|reglage|changement|cambio|preparacion|attrezzaggio"
    r"|omstel|przezbrojenia"
)
_STOCK = r"stock|level|inventory|bestand|existencias?|scorta|giacenza|voorraad|estoque|zapas|limit"
_RUN = r"run(?: length| time)?|campaign|laufzeit|lauf|campagne|campana"
_LOT = (
    r"(?:lot|batch|run|order)(?: size| qty| quantity)|lot|lote|lotto|losgro(?:ss|ß)e|taille de lot|qty|quantity|menge"
)


def _any(words: str) -> str:
    """Return a pattern for one of these words, which may have a unit after it, as in `rate t/h`."""
    return rf"(?:{words})(?: (?:{_UNIT})s?)*"


def _both(first: str, second: str) -> str:
    """Return a pattern for two words in either order, such as `setup time`, `Rüstzeit` and `temps de réglage`."""
    return _any(rf"(?:{first}) ?(?:{second})|(?:{second}) (?:(?:of|de|di|du) )?(?:{first})")


ATTRIBUTE = (
    r"attribute .+|(?:product |material |setup |changeover )?(?:colou?r|shade|family|group|allergens?|recipe|grade"
    r"|flavou?r|format|size|container|pack(?:aging| size| type)?|farbe|(?:produkt)?familie|(?:waren|produkt)?gruppe"
    r"|rezept(?:ur)?|gebinde|allergene|couleur|famille|recette|colore|familia|famiglia|formato|kleur|kolor|cor)",
)
LINE = (
    r"(?:production |packing |filling )?(?:line|stage|machine|work ?cent(?:er|re)|resource|equipment|linie|anlage"
    r"|maschine|arbeitsplatz|ressource|ligne|poste de (?:travail|charge)|linea|maquina|macchina|centro de trabajo"
    r"|lijn|linha|linia|ライン|設備)(?: (?:name|no|nr|id|code))?",
)
SETUP_TIME = (_both(_SETUP, _TIME), _any(_SETUP))
SETUP_COST = (_both(_SETUP, _COST),)
_INPUT = (
    r"input|component|ingredient|raw material|consumes|made from|komponente|einsatzstoff|rohstoff|composant|componente"
)

ROUTING_ROLES: Roles = {
    UNUSED: (REMARK,),
    "line": LINE,
    "rate": (
        _any(
            r"(?:(?:production|run|output|line|nominal) )?(?:rate|speed|throughput)|leistung|durchsatz|ausbringung"
            r"|geschwindigkeit|cadence|debit|velocidad|velocita|cadencia|tasa|snelheid|wydajnosc|能力"
        ),
        _any(rf"output|capacity|kapazitat|(?:{'|'.join(UNIT_OF_WORD)}|qty|quantity|menge)s? (?:{PER}|h|hr)"),
    ),
    "setup_time": SETUP_TIME,
    "setup_cost": SETUP_COST,
    "cost": (
        _any(rf"(?:(?:operating|running|run|production|variable|hourly|unit|betriebs|fertigungs|stuck) ?)?(?:{_COST})"),
    ),
    "min_run": (_both(_MIN, _RUN), _both(_MIN, _TIME)),
    "max_run": (_both(_MAX, _RUN), _both(_MAX, _TIME)),
    "min_lot": (_both(_MIN, _LOT + "|batch"), "moq"),
    "max_lot": (_both(_MAX, _LOT + "|batch"),),
    "batch_time": (_both("batch|chargen?", _TIME),),
    "batch_size": (_any(r"batch (?:size|qty|quantity)|chargengro(?:ss|ß)e"),),
    "input_amount": (
        rf"(?:{_INPUT})(?: \d)? (?:qty|quantity|amount|ratio|{PER})(?: .*)?",
        _any("usage|consumption|einsatzmenge|verbrauch"),
    ),
    "input": (rf"(?:{_INPUT})(?: \d| item| material| no| code)?",),
    "unit": ROW_ROLES["unit"],
    "attribute": ATTRIBUTE,
    "product": TANK,
}
PRODUCT_ROLES: Roles = {
    UNUSED: (REMARK,),
    "holding_cost": (
        _both("holding|carrying|storage|inventory|stock|lager(?:haltungs)?|stockage|almacenaje|magazzino", _COST),
        _any("holding"),
    ),
    "backlog_cost": (
        _both(
            "backlog|backorder|late|lateness|delay|shortage|verzugs|fehlmengen|retard|retraso|ritardo",
            _COST + "|penalty",
        ),
    ),
    "safety_cost": (_both("safety(?: stock)?|sicherheitsbestands?", _COST + "|penalty"),),
    "shortfall_cost": (_both("shortfall", _COST),),
    "safety_stock": (
        _both("safety|buffer|sicherheits|securite|seguridad|sicurezza|veiligheids|seguranca", _STOCK),
        _any("safety|安全在庫"),
    ),
    "final": (_both("final|closing|end(?:ing)?|target|ziel", _STOCK), _any("final")),
    "min": (_both(_MIN, _STOCK), _any(_MIN)),
    "max": (_both(_MAX, _STOCK), _any(rf"{_MAX}|(?:tank |storage )?capacity|(?:lager)?kapazitat|capacite|capacidad")),
    "stock": tuple(map(_any, STOCK)),
    "unit": ROW_ROLES["unit"],
    "attribute": ATTRIBUTE,
    "product": TANK,
}
CHANGEOVER_ROLES: Roles = {
    UNUSED: (REMARK,),
    "attribute": (r"attribute|characteristic|property|merkmal|attribut|atributo|attributo",),
    "from": (r"(?:from|von|de|desde|da|van)(?: (?:product|item|value|material|produkt|artikel))?|before|previous",),
    "to": (r"(?:to|nach|auf|vers|a|naar)(?: (?:product|item|value|material|produkt|artikel))?|after|next",),
    "time": (*SETUP_TIME, _any(_TIME + "|hours|minutes")),
    "cost": (*SETUP_COST, _any(_COST)),
    "forbidden": (r"forbidden|banned|not allowed|verboten|interdit|prohibido|vietato",),
    "line": LINE,
}
ROLES = {"routings": ROUTING_ROLES, "products": PRODUCT_ROLES, "changeovers": CHANGEOVER_ROLES}
"""The roles of each content, as `what=` names it, in the order in which the sheets are read."""
