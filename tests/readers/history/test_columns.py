"""Which column is the item and which the quantity, in the words of shops and ERPs. The rows are invented."""

import pytest

from tests.readers.history.checks import assert_holds, codes, months, refused

HEADERS = {
    "Shopify": "Name,Created at,Lineitem sku,Lineitem quantity,Lineitem name,Lineitem price",
    "Amazon": "amazon-order-id,purchase-date,sku,quantity-purchased,product-name,item-price",
    "WooCommerce": "Order Number,Order Date,SKU,Quantity (- Refund),Item Name,Item #",
    "SAP": "Billing Document,Billing Date,Material,Billed Quantity,Description,Item",
    "SAP in German": "Faktura,Fakturadatum,Material,Fakturierte Menge,Kunde,Nettowert",
    "Odoo": "Order Reference,Order Date,Order Lines/Product,Order Lines/Quantity,Customer,Total",
    "Dynamics": "Document No.,Posting Date,Item No.,Quantity,Description,Remaining Quantity",
    "NetSuite": "Document Number,Date,Item,Qty. Sold,Name,Revenue",
    "Xero": "*InvoiceNumber,*InvoiceDate,InventoryItemCode,*Quantity,*ContactName,*UnitAmount",
    "run together": "ORDERNUMBER,ORDERDATE,PRODUCTCODE,QUANTITYORDERED,CITY,SALES",
    "French": "N° facture,Date de facture,Référence article,Qté,Désignation,Prix unitaire",
    "Spanish": "Pedido,Fecha,Código artículo,Cantidad,Cliente,Importe",
    "Polish": "Faktura,Data sprzedaży,Towar,Ilość,Klient,Cena",
    "Russian": "Документ,Дата,Номенклатура,Количество,Клиент,Цена",
    "a running total beside": "Order,Date,Item,Qty,Customer,Qty YTD",
    "a forecast beside": "Order,Date,Item,Sales Qty,Customer,Forecast Qty",
}


@pytest.mark.parametrize("header", HEADERS.values(), ids=HEADERS)
def test_a_clean_export_is_read_with_no_flag_and_no_warning(read, header):
    history = read(f"{header}|#1,2025-01-15,P,3,Al,10|#2,2025-02-15,P,4,Bo,20|#3,2025-02-15,P,4,Bo,10")
    assert_holds(history, "2025-01", {"P": [3, 8]})
    [file] = history.reading.files
    assert [file.date, file.item, file.quantity] == header.split(",")[1:4]


def test_a_date_of_bookkeeping_gives_way_to_the_date_of_the_sale(read):
    history = read("Invoice Date,Due Date,item,qty|2025-01-15,2025-03-15,P,3|2025-02-15,2025-04-15,P,4")
    assert_holds(history, "2025-01", {"P": [3, 4]})


@pytest.mark.parametrize(
    ("text", "code", "named"),
    [
        ("date,item,Quantity,Qty Delivered|2025-01,P,7,5|2025-02,P,8,8", "rival-quantity", '"Qty Delivered"'),
        ("date,item,Quantity,Shipped|2025-01,P,7,5|2025-02,P,8,8", "rival-quantity", '"Shipped"'),
        ("date,item,Sales|2025-01,P,764.50|2025-02,P,1241.25", "money-for-units", "end in cents"),
        (
            "date,item,Price,Sales|2025-01,P,20,160|2025-02,P,20,260|2025-03,P,20,180",
            "money-for-units",
            '"Price"',
        ),
        (
            "Name,date,qty|" + "|".join(f"SO-{month},{month},3" for month in months(7)),
            "orders-as-items",
            '"Name"',
        ),
    ],
)
def test_a_column_that_may_be_the_wrong_one_is_named(read, text, code, named):
    history = read(text)
    assert codes(history) == [code]
    assert named in history.warnings[0]


def test_naming_the_column_settles_the_doubt(read):
    text = "date,item,Quantity,Qty Delivered|2025-01,P,7,5|2025-02,P,8,8"
    assert_holds(read(text, columns={"quantity": "Qty Delivered"}), "2025-01", {"P": [5, 8]})


def test_a_rival_with_the_same_numbers_is_none(read):
    text = "date,item,Qty Ordered,Qty Shipped|2025-01,P,7,7|2025-02,P,8,8"
    assert_holds(read(text), "2025-01", {"P": [7, 8]})


def test_order_numbers_are_never_taken_for_want_of_an_item(read):
    with refused("no header names the item"):
        read("Order ID,Date,Qty|SO-1,2025-01-15,3|SO-2,2025-02-15,3")


def test_y_is_the_quantity_only_beside_ds(read):
    assert_holds(read("date,x,y|2025-01,1,2"), "2025-01", {"x": [1], "y": [2]})


@pytest.mark.parametrize(
    ("sold", "other"),
    [
        ("Sales", "Qty cancelled"),
        ("Absatz", "Menge storniert"),
        ("Absatz", "Offene Menge"),
        ("Sold", "Forecast Qty"),
    ],
)
def test_a_quantity_that_was_not_sold_gives_way_and_is_refused_alone(read, sold, other):
    assert_holds(read(f"date,item,{sold},{other}|2025-01,P,7,1"), "2025-01", {"P": [7]})
    with refused(f'"{other}" says that it is not the units sold.*--column quantity='):
        read(f"date,item,{other}|2025-01,P,1")
