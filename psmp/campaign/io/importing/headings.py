"""The headings and words that ERP systems export, as patterns for their `folded` form. The best pattern comes first."""

from psmp.files.spreadsheet.columns import UNUSED, Roles


def _with(words: str) -> str:
    """Return a pattern for a heading that has one of these words."""
    return rf"(?:.* )?(?:{words})(?: .*)?"


def _with_both(first: str, second: str) -> str:
    return rf"(?=.*(?:{first}))(?=.*(?:{second})).*"


_NUMBER = r"no|nr|n|num|number|nummer|numero|id|code|codigo|codice|kod|ref|reference|numer|番号|コード"
_NAME = r"name|nom|nombre|nome|naam|nazwa|description|bezeichnung|text|名"
_DATE = r"date|datum|termin|fecha|\bdata\b|\bdt\b|日"
_QUANTITY = r"qty|quantit|quantid|menge|\bqte\b|\bqta\b|\bqtde?\b|cantidad|\bcant\b|aantal|hoeveelheid|ilosc|数"
_ITEM = (
    r"tank|product|products|material|item|sku|part|article|artikel|produkt|produit|producto|articulo|articolo|prodotto"
    r"|materiale|materiaal|produto|artigo|towar|towaru|produktu|indeks|matnr|品目|製品|商品|品番|品名|品"
)
_ORDER = (
    r"(?:(?:sales|customer|purchase|purchasing) )?(?:order|document|doc)|so|po|(?:kunden)?auftrags?|bestell(?:ung)?"
    r"|(?:verkaufs|vertriebs|einkaufs)?beleg|commande|pedido|ordine|(?:verkoop)?order"
    r"|encomenda|zamowieni[ae]|vbeln|受注|注文"
)
_CUSTOMER = (
    r"(?:(?:sell|sold|ship|bill) to )?(?:customer|party)|sold to|ship to|clients?|cliente|kunden?|auftraggeber|debitor"
    r"|warenempfanger|klant|debiteur|klient|klienta|odbiorca|kontrahent|kunnr|得意先|顧客|取引先"
)
_SUPPLIER = r"supplier|vendor|lieferant|kreditor|fournisseur|proveedor|fornitore|leverancier|fornecedor|dostawca|仕入先"
_OPEN = (
    r"open|outstanding|remain|balance|backlog|undelivered|unshipped|to deliver|offen|\brest|ouvert|a livrer|reliquat"
    r"|pendi?ente|abiert|abert|residu|da evadere|da consegnare|saldo|te leveren|pozosta|otwart"
    r"|do realizacji|残|未納|未出荷"
)
_DELIVERED = (
    r"delivered|shipped|dispatched|despatched|received|\bsent\b|fulfill?ed|(?:aus)?geliefert|\blivree?s?\b"
    r"|expediee?|entregad|servid|consegnat"
    r"|evas[ao]|geleverd|entregue|dostarczon|wydan|zrealizowan|済"
)
_DUE = (
    r"due|deliv|ship|dispatch|despatch|request|requir|need|promis|confirm|commit|expect|receipt|arrival|liefer|wunsch"
    r"|fallig|bedarf|bestatigt|versand|warenausg|livraison|echeance|expedition|entrega|envio|consegna|scadenza|lever"
    r"|dostaw|realizacji|wysylki|納|出荷"
)
_ENTERED = (
    r"order|creat|entry|entered|document|\bdoc\b|posting|invoice|chang|modif|auftrag|bestell"
    r"|beleg|erfass|angelegt|buchung"
    r"|commande|pedido|ordine|encomenda|zamowienia|受注|注文"
)
_MONEY = (
    r"price|value|cost|net amount|line amount|total amount|vat|tax|discount|currency|eur|usd"
    r"|gbp|preis|\w*wert|betrag|prix"
    r"|montant|precio|importe|valor|prezzo|importo|prijs|bedrag|preco|cena|wartosc|単価|金額"
)
_PER_PACK = rf"(?:{_QUANTITY})\w* (?:per|pro|par|por) (?!day|hour|h\b|week|month).*"


def _named(things: str) -> str:
    """Return a pattern for a thing by itself, or with a word for its number before or after it."""
    return rf"(?:(?:{_NUMBER}) (?:d[eio]l? )?)?(?:{things})(?: ?(?:{_NUMBER}))?"


TANK = (_named(_ITEM), rf"(?:.* )?(?:{_ITEM}) ?(?:{_NAME})?|(?:{_NAME}) (?:{_ITEM})", "name")
AMOUNT = (
    rf"{_with_both(_OPEN, _QUANTITY + '|amount')}|open|outstanding|remaining|balance|offen"
    r"|rest|reste? a livrer|reliquat"
    r"|pendi?ente|residuo|saldo|openstaand|te leveren|pozostalo|deliver remainder|to deliver|\w*残",
    r"amount|quantity|qty|menge|quantite|qte|cantidad|quantita|qta|aantal|hoeveelheid|quantidade|qtde?|ilosc|数量",
    rf"{_with_both('order|auftrag|bestel|command|pedid|ordinat|zamowion|受注|注文', _QUANTITY)}"
    r"|ordered|bestellt|besteld"
    r"|commandee?s?|ordinato|zamowiono|kwmeng",
    rf".*(?:{_QUANTITY}).*|volume|tonnes|tons|demand|bedarf|demande|demanda|domanda|vraag|popyt|rate|需要",
    _with("forecast|prognose|previsions?|previsione|previsao|pronostico|prognoza|予測"),
)
OPEN_RANK, FORECAST_RANK = 0, 4
"""The numbers of two patterns of `AMOUNT`."""
TIME = (
    r"(?:delivery|due|ship) week|lieferwoche|edatu|vdatu|lfdat|eindt|"
    rf"time|due|due on|deadline|eta|termin|echeance|delai|livraison|entrega|consegna|\w*納期|{_with_both(_DUE, _DATE)}",
    r"date|datum|fecha|data|day|tag|日付",
    rf"(?!.*(?:{_ENTERED})).*(?:{_DATE}).*",
)
DUE_RANK = 0
ENTERED = (rf".*(?:{_ENTERED}).*",)
CLOCK = (rf"(?:.*(?:{_DUE})\w* ?)?(?:time|hour|uhrzeit|zeit|heure|hora|ora|tijd|godzina|時刻)",)
STOCK = (
    r"initial|(?:opening|initial) stock|opening|stock",
    r"(?:(?:qty|quantity|stock) )?(?:on hand|in stock)(?: qty| quantity)?|inventory|unrestricted(?: use)?(?: stock)?"
    r"|(?:current|physical|total) stock|stock (?:qty|quantity|level|actuel|actual|physique)"
    r"|(?:lager|anfangs|ist)?bestand"
    r"|frei verwendbar|existencias?|giacenza|voorraad|estoque|stan(?: magazynowy)?|zapas|現?在庫(?:数量?)?",
)
PERIOD = (
    r"(?:calendar |cal |iso |year )?(?:week|month|quarter)(?: no| number)?|[ck]w|wk"
    r"|(?:kalender)?(?:woche|monat)"
    r"|quartal|semaine|mois|trimestre|semana|mes|settimana|mese|maand|kwartaal|tydzien|miesiac|kwartal|週|年?月",
    r"period|periode|periodo|okres|bucket|label|期間",
)
START = (r"start|from|start date|begin|von|beginn|debut|du|desde|inicio|inizio|dal|van|od|開始日?",)
END = (r"end|to|end date|until|bis|ende|fin|au|hasta|fine|al|tot|einde|fim|ate|do|終了日?",)
LENGTH = (r"length|duration|period length|days|dauer|lange|tage|duree|duracion|durata|duur|duracao|dlugosc|日数",)
YEAR = (r"year|jahr|annee|ano|anno|jaar|rok|年",)
SUPPLIER = (_with(_named(_SUPPLIER) + rf"|(?:{_SUPPLIER})\w*"),)
REMARK = (
    r"(?:note|comment|remark|commentaire|comentario|remarque)s?|bemerkung(?:en)?|kommentar|opmerking(?:en)?|uwagi|備考"
)

ROW_ROLES: Roles = {
    UNUSED: (_with(_MONEY), _with("invoiced?|invoicing|billing|billed|payment|credit|fakturiert"), REMARK, _PER_PACK),
    "type": (
        r"(?:(?:order|document|doc|line|sales) )?type|(?:auftrags|beleg|verkaufsbeleg)art|tipo|soort|typ"
        r"|direction|in out|(?:movement|transaction)(?: type)?|bewegungsart|richtung",
    ),
    "closed": (
        r"(?:is )?(?:cancell?ed|closed|completed?|deleted|rejected)|storniert|storno|erledigt|geschlossen|absagegrund"
        r"|reason for rejection|rejection reason|deletion (?:flag|indicator)|loschkennzeichen|annulee?|soldee?"
        r"|(?:completely|fully) (?:shipped|delivered)|delivery completed?",
    ),
    "status": (r".*(?:status|statut|estado|situacao|状態|状況|ステータス).*|state|stato(?: .*)?|etat(?: .*)?",),
    "unit": (
        r"(?:(?:base|sales|order) )?(?:unit|uom|unit of measure(?: code)?)|u m|um|me|bme|vme"
        r"|\w*einheit|unite|unidad|unita"
        r"|eenheid|unidade|jm|j m|jednostka|単位",
    ),
    "length": LENGTH,
    "start": START,
    "end": END,
    "year": YEAR,
    "period": PERIOD,
    "time": TIME,
    "stock": STOCK,
    "delivered": (rf"(?!.*(?:{_OPEN}|{_DATE.removesuffix('|日')})).*(?:{_DELIVERED}).*|liefermenge|出荷数量?",),
    "amount": AMOUNT,
    "id": (_named(_ORDER) + "|id",),
    "customer": (rf"(?:{_CUSTOMER}) ?(?:{_NAME})", _CUSTOMER, _named(_CUSTOMER) + "|customer account", *SUPPLIER),
    "tank": TANK,
}
"""The roles of the columns of a sheet that has a column of items."""
PERIOD_ROLES: Roles = {
    UNUSED: (REMARK,),
    "length": LENGTH,
    "start": (*START, TIME[1]),
    "end": END,
    "year": YEAR,
    "period": (*PERIOD, "name"),
}
"""The roles of the columns of a sheet that has a column for each tank."""

CLOSED = (
    r"(?:(?:fully|completely|vollstandig|voll|komplett|totalement|totalmente"
    r"|volledig) )?(?:cancell?ed|closed|completed?"
    r"|delivered|shipped|dispatched|despatched|received|invoiced|fulfilled|done|finished"
    r"|rejected|deleted|void|voided|cancel"
    r"|storniert|storno|abgesagt|geschlossen|abgeschlossen|erledigt|(?:aus|be)?geliefert|fakturiert|geloscht"
    r"|(?:annul|clotur|sold|livr|ferm|factur|termin|expedi)ee?|(?:cancel|anul|cerr|entreg"
    r"|factur|fatur|fech|encerr|complet)ad[oa]"
    r"|servid[oa]|entregue|concluid[oa]|(?:annullat|chius|evas|consegnat|cancellat"
    r"|fatturat)[oa]|geannuleerd|(?:af)?gesloten"
    r"|geleverd|vervallen|afgehandeld|(?:anulowan|zamkniet|zrealizowan|dostarczon)[eay]|取消済?み?"
    r"|キャンセル|完了|完納|(?:出荷|納品)済み?)"
    r"|(?:(?:order|line) )?(?:cancell?ed|rejected|storniert|annulee?|(?:cancel|anul)ad[oa]|annullat[oa])"
    r"(?: (?:by|due to|vo[mn]|durch|par|por|dal?) .*)?"
)
"""The states of a line of which nothing more is to be delivered."""
OPEN = _with(
    r"open|open order|released|confirmed|active|new|backorder|partial|partially|partly|not"
    r"|in progress|sales? order|sale"
    r"|offen|freigegeben|bestatigt|teil\w*|nicht|ouverte?|en cours|confirmee?|partiel\w*"
    r"|abiert[oa]|pendi?ente|confirmad[oa]"
    r"|parcial\w*|apert[oa]|confermat[oa]|parzial\w*|bevestigd|abert[oa]|otwart[eay]|potwierdzone|未\w*|受注\w*|一部\w*"
)
UNDER_WAY = {"orders": r"received", "deliveries": r"(?:fully )?(?:shipped|dispatched|despatched|invoiced)|expediee?"}
"""These states close a line of the one content, but not of the other."""
NO_ORDER = _with(
    r"returns?|returned|quote|quotation|credit (?:memo|note)|retoure|angebot|gutschrift"
    r"|retour|devis|avoir|devolucion|presupuesto|reso"
    r"|preventivo|offerte|zwrot|oferta|返品|見積"
)
"""The types of line in an order book that ask for no delivery."""
NO = r"|no|n|false|0|nein|falsch|non|faux|falso|nee|nao|nie|いいえ"

TITLE_WORDS = (
    (
        "orders",
        r"customers?|sales|outbound|outgoing|kunden\w*|verkauf\w*|\w*ausgang|clients?|clientes?|ventes|ventas|出荷",
    ),
    (
        "deliveries",
        rf"receipts?|inbound|incoming(?! orders)|purchases?|purchasing|(?:{_SUPPLIER})(?:s|en|es)?|wareneingange?"
        r"|einkauf\w*|achats?|receptions?|compras|acquisti|inkoop\w*|入荷\w*|発注\w*",
    ),
    (
        "orders",
        r"(?:back)?orders?|orderbook|auftra(?:g|eg)\w*|commandes?|pedidos?|ordini|encomendas|zamowienia|受注\w*",
    ),
    ("deliveries", r"deliver(?:y|ies|ed)?"),
    ("stocks", r"stocks?|inventory|(?:lager)?bestande?|existencias|giacenze|voorraad|estoque|zapasy|在庫\w*"),
)
"""The whole words in the name of a file or a sheet that suggest what it holds. The first that is found counts."""
