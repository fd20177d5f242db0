"""What one header of a sales history says, in the words of shops and ERPs."""

import re
from collections.abc import Sequence
from functools import lru_cache

from convertible_cli.readers.lists.schema import currency_in

# The patterns match `words_of` a header: "Item No." is "item no". These are parts of the later ones.
_ITEM = "item|sku|part|prod|product|article|artikel|material|stock|model|inventory item|vare|tuote"
_NUMBER = "id|no|nr|num|number|nummer|code"
# What an export puts before a line's fields: "Order Lines/Product", "Lineitem sku"
_LINE = "(?:(?:order|invoice|sales) lines?|line ?item|line|variant|product variant|seller|merchant)"
_QUANTITY = (
    "qty|quantity|quantities|units|pieces|pcs|demand|menge|anzahl|quantité|quantite|cantidad"
    "|qté|qte|quantità|quantita|qtà|quantidade|qtd|qtde|unidades|aantal|antal|antall|määrä|ilość|ilosc"
    "|množství|množstvo|mennyiség|cantitate|miktar|adet|количество|кол во|кількість|数量|수량"
)
_SOLD = "sold|ordered|shipped|delivered|invoiced|billed|purchased|issued"
_MONEY = r"prices?|costs?|value|amount|revenue|turnover|\w*(?:wert|preis|umsatz|betrag)|prix|montant|importe"
# "Unit Price", "Qty on Hand", "Units Returned"
_NOT_SOLD = r"prices?|costs?|per|return\w*|refunded|hand|stock|measure|value|revenue|available"
# "Forecast Qty", "Qty to Ship", "Menge storniert"
_NO_SALE = (
    r"forecast\w*|budget\w*|plan(?:ned)?|target|remaining|outstanding|open|back ?order\w*|cancel\w*|voided"
    r"|rejected|reserved|received|scrapped|to (?:ship|invoice|deliver|bill|order|receive)"
    r"|storn\w*|offene?|retour\w*|geplante?|prognose\w*|reserviert\w*|(?:plan|rest|fehl|soll|rückgabe)menge"
    r"|annul\w*|prévu\w*|restante?s?|reliquat|anulad\w*|devuelt\w*|devolvid\w*|pendientes?|previst\w*|res[ao]"
    r"|geannuleerd|openstaand|makuler\w*|anulowan\w*|zwr[oó]\w*|возврат\w*|отмен\w*"
)
# "Year", "Monat", "KW"
_UNITS = {
    "year": "year|yr|fy|jahr|geschäftsjahr|année|annee|año|ano|anno|jaar|år|rok|vuosi|год|年",
    "quarter": "quarter|qtr|quartal|trimestre|kwartaal",
    "month": "month|mth|monat|mois|mes|mês|mese|maand|månad|måned|miesiąc|měsíc|kuukausi|месяц|月",
    "week": "week|wk|cw|kw|woche|semaine|semana|settimana|vecka|uge|uke|tydzień|týden|viikko|неделя",
    "day": "day|tag|jour|día|dia|giorno|dag",
    "period": "period|periode|période|periodo|período",
}
# "Fiscal Week", "Posting Period"
_QUALIFIER = "(?:(?:calendar|cal|kalender|iso|fiscal|posting|sales|order) ?)?"
_SPANS = "|".join(_UNITS[unit] for unit in ("quarter", "month", "week", "period"))
# "Référence article", "Código de producto"
_CODE_OF = "(?:code|réf|ref|référence|código|codigo|cód|cod|codice|kod|kód|код)(?: d[eio]l?)?"
_ITEM_ABROAD = (
    "produkt|produit|producto|produto|prodotto|articolo|artículo|articulo|artigo|towar|zboží|položka"
    "|товар|номенклатура|ürün|商品|品目|품목"
)
# For each role, patterns for its header, the surest first.
_HEADERS = {
    "date": (
        # "Date"
        "date|datum|fecha|ds|data|dato|dátum|päivämäärä|pvm|tarih|дата|日期|日付|날짜",
        # "Order Date", "Fakturadatum", "Created at", but not "Year to date"
        r"(?!.+ to date$)(?:(?:.+ )?date(?: .+)?|.+(?:date|datum|dato))|(?:datum|fecha|data|дата) .+"
        "|day|time ?stamp|date ?time|(?:created|ordered|placed|sold|posted) (?:at|on)",
        # "Month", "Fiscal Week No", "Week ending"
        rf"time|{_QUALIFIER}(?:(?:{_UNITS['year']}) ?)?(?:{_SPANS})(?: (?:{_NUMBER}|year))?"
        "|(?:week|month|period) (?:start|end|begin|commenc).*",
    ),
    "item": (
        # "SKU", "Item No.", "Código artículo"
        rf"item|part|(?:{_LINE} |product |item )?sku|(?:{_ITEM}) ?(?:{_NUMBER})|unique id|p n|mpn|matnr"
        rf"|{_CODE_OF} (?:article|{_ITEM_ABROAD})|артикул|品番|商品コード|商品编码",
        # "Material", "Order Lines/Product"
        rf"(?:{_LINE} )?(?:product|article|artikel|material)|product (?:service|variant)|{_ITEM_ABROAD}"
        "|items|parts|skus|products",
        # "Name", "Product Title"
        rf"name|(?:{_ITEM}|{_LINE}) ?(?:name|title)",
    ),
    "quantity": (
        # "Qty", "Units Sold"
        rf"{_QUANTITY}|(?:qty|quantity|units) ?sold|(?:sales|sold) ?(?:qty|quantity|units)",
        # "Billed Quantity", "QUANTITYORDERED", "Liefermenge"
        rf"(?!.*\b(?:{_NOT_SOLD})\b)(?:.+ )?(?:{_QUANTITY})(?: .+)?|(?:qty|quantity|units)(?:{_SOLD})"
        rf"|(?:order|line|item|{_SOLD})(?:qty|quantity)|(?!bestands|lager)\w+menge|(?:net )?items sold",
        # "Sales", which may also be money
        "sales|sold|usage|consumption|volume|count|shipped|issued|ordered|absatz|stk|stück|stueck|stückzahl",
    ),
}
_ANY = {role: re.compile("|".join(patterns)) for role, patterns in _HEADERS.items()}
_CALENDAR = {
    unit: re.compile(rf"{_QUALIFIER}(?:{words})(?: (?:{_NUMBER}|name))?") for unit, words in _UNITS.items()
}
# "Customer No", "Unit Price"
_NO_QUANTITY = re.compile(rf".+ (?:{_NUMBER})|id|code|(?:.+ )?(?:price|cost|order|invoice|customer|store)")
# "Discount", "Tax Amount"
_OTHER_AMOUNT = re.compile(
    rf"\b(?:{_NOT_SOLD}|discount|tax|vat|margin|profit|plant|type|preis|umsatz)\b|^(?:{_NUMBER})$"
)
_DOCUMENTS = (
    "order|invoice|inv|document|doc|voucher|receipt|transaction|delivery|ticket|bill|so|beleg|rechnungs?"
    "|auftrags?|lieferschein|faktura|facture|commande|factura|pedido|fattura|ordine|factuur"
)
# "Invoice No", "Sales Order", "N° facture"
_DOCUMENT = re.compile(
    rf"(?:\w+ )?(?:{_DOCUMENTS}) ?(?:{_NUMBER}|ref|reference|name)|num"
    rf"|(?:sales |billing |mat |material )?(?:{_DOCUMENTS})"
    rf"|(?:n|nº|no|numéro|número|numero)(?: de)? (?:{_DOCUMENTS})"
)
# "Line No", "Serial Number", "Size"
_LINE_MARK = re.compile(
    r"(?:.+ )?(?:line|item|pos|position|posnr|row|entry|seq|sequence|serial|lot|batch|charge)"
    rf" ?(?:{_NUMBER})?|orderlinenumber|id|(?:.+ )?(?:size|colou?r|variant)(?: .+)?"
)
# "Customer Name", "Warehouse"
_PARTY = re.compile(
    r"\b(?:customer|client|buyer|kunde|cliente|region|country|city|territory|store|shop|branch|outlet|site"
    r"|warehouse|location|plant|depot|lager|werk|filiale|channel|salesperson|rep)\b"
)
# "Qty YTD", "Menge kumuliert", "Sales year to date"
_CUMULATIVE = re.compile(
    r"\b(?:[ymq]td|cum|cumul\w*|kumul\w*|ac+umul\w*|running (?:total|sum|qty|quantity)"
    r"|(?:year|month|quarter|life|qty|quantity|units|sold|sales) to date)\b"
)


@lru_cache(maxsize=1024)
def words_of(header: str) -> str:
    """A header's words in lower case, without punctuation and without what it has in brackets."""
    outside = re.sub(r"\(.*\)|\[.*\]", "", header[:100])
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", outside)
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def _all_words(text: str) -> str:
    return words_of(re.sub(r"[()\[\]]", " ", text))


def ranked(role: str, header: Sequence[str], columns: Sequence[int]) -> list[list[int]]:
    """Those of `columns` whose header names the role (date, item or quantity), the surest rank first."""
    # A star marks a required column in some exports.
    worded = [column for column in columns if header[column].lstrip("*")[:1].isalpha()]
    named = [column for column in worded if _ANY[role].fullmatch(words_of(header[column]))]
    return [
        [column for column in named if re.fullmatch(pattern, words_of(header[column]))]
        for pattern in _HEADERS[role]
    ]


def best_named(role: str, header: Sequence[str], columns: Sequence[int] | None = None) -> list[int]:
    """The columns of the surest rank that has any. By default all are looked at."""
    ranks = ranked(role, header, range(len(header)) if columns is None else columns)
    return next(filter(None, ranks), [])


def calendar_unit(header: str) -> str | None:
    """The part of a date that a column holds: year, quarter, month, week, day or period."""
    return next((unit for unit, pattern in _CALENDAR.items() if pattern.fullmatch(words_of(header))), None)


def is_calendar(header: str) -> bool:
    """Whether a column beside the dates only restates them."""
    return bool(calendar_unit(header) or re.fullmatch("week ?day|day of week", words_of(header)))


def is_fiscal(text: str) -> bool:
    """Whether a header or a date speaks of a fiscal year."""
    return bool(re.search(r"(?i)fiscal|geschäftsjahr|\bfy(?![a-z])", text))


def is_bookkeeping_date(header: str) -> bool:
    """Whether a date says when a record changed or falls due, and not when anything was sold."""
    return bool(
        re.search(r"\b(?:updated?|modified|changed|due|cancel\w*|expir\w*|birth)\b", words_of(header))
    )


def named_period(header: str) -> str | None:
    """The week, month or quarter that a header speaks of anywhere, if it is just one of them."""
    found = [
        unit
        for unit in ("week", "month", "quarter")
        if re.search(rf"\b{_QUALIFIER}(?:year)?(?:{_UNITS[unit]})(?:s|{_NUMBER})?\b", _all_words(header))
    ]
    return found[0] if len(found) == 1 else None


def could_be_quantity(header: str) -> bool:
    """Whether a column of numbers is no date, code or price."""
    return not (is_calendar(header) or _NO_QUANTITY.fullmatch(words_of(header)))


def could_be_units_sold(header: str) -> bool:
    """A stricter test, for where some other column is already a likely quantity."""
    return could_be_quantity(header) and not (currency_in(header) or _OTHER_AMOUNT.search(words_of(header)))


def is_past_sales(header: str) -> bool:
    """Whether a quantity is no forecast, cancellation, open order or running total."""
    return not (is_cumulative(header) or re.search(rf"\b(?:{_NO_SALE})\b", _all_words(header)))


def is_stage_of_a_sale(header: str) -> bool:
    """Whether the header is one word such as "Shipped"."""
    return bool(re.fullmatch(_SOLD, words_of(header)))


def is_money(header: str) -> bool:
    """Whether a header speaks of money."""
    return bool(currency_in(header) or re.search(rf"\b(?:{_MONEY})\b", words_of(header)))


def is_price(header: str) -> bool:
    """Whether a header could be the price of one unit."""
    return bool(re.search(r"price|\brate\b|preis|prix|precio|prezzo|preço|prijs", words_of(header)))


def is_document(header: str) -> bool:
    """Whether a column numbers orders, invoices or the like."""
    return bool(_DOCUMENT.fullmatch(words_of(header)))


def is_line(header: str) -> bool:
    """Whether a column tells two lines of one document apart."""
    words = words_of(header)
    return bool(_LINE_MARK.fullmatch(words)) and not re.search(r"\b(?:tax|payment)\b", words)


def is_party(header: str) -> bool:
    """Whether a column says who bought, or where."""
    return bool(_PARTY.search(words_of(header)))


def is_cumulative(text: str) -> bool:
    """Whether a header or a title speaks of running totals."""
    return bool(_CUMULATIVE.search(_all_words(text)))


def is_time_out_of_stock(header: str) -> bool:
    """Whether a column says that an item could not be sold, or for how long: "Stockout", "Days OOS"."""
    out = "out of stock|oos|stock ?outs?|stocked out|sold out|(?:without|no|zero|not in) stock|unavailable"
    days = "(?:(?:no|number) of )?days?"
    abroad = "fehltage|tage (?:ohne bestand|nicht lieferbar)|jours (?:de|en) rupture|d[ií]as sin stock"
    return bool(re.fullmatch(rf"(?:{days} |is )?(?:{out})(?: days?| flag)?|{abroad}", words_of(header)))


def is_time_in_stock(header: str) -> bool:
    """Whether a column has the days on which an item could be sold, or else the age of its stock."""
    return bool(re.fullmatch("days (?:in stock|available)|(?:in ?stock|available) days", words_of(header)))


def is_stock(header: str) -> bool:
    """Whether a column has the units on hand: "On hand", "Closing stock"."""
    when = "closing|ending|end|eom|month end|opening|available|current|qty|quantity|units"
    stock = "(?:stock |inventory )?on ?hand|in stock|stock|inventory|soh|qoh|(?:lager|end)?bestand|voorraad"
    how = "level|qty|quantity|units|balance|(?:at )?(?:month |period )?end"
    return bool(re.fullmatch(rf"(?:(?:{when}) )*(?:{stock})(?: (?:{how}))?", words_of(header)))
