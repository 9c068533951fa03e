"""Order books and stock lists as ERP systems export them."""

import pytest

from psmp.errors import PsmpError
from tests.files.spreadsheet.workbooks import xlsx

BOOK = """\
Order No,Customer,Item,Due Date,Qty,Status,Price
1001,C-17,white,2027-02-24,40,open,9
1002,Total,white,2027-03-10,200,open,9
1003,C-17,primer,2027-03-11,90,open,9
1004,C-31,grey,2027-03-15,150,on hold,9
1005,C-22,grey,2027-04-20,120,open,9
1006,C-31,white,2027-03-12,300,cancelled,9
"""
TWO_ORDERS = [("white", 9, 120), ("grey", 14, 150)]


def orders(result, key="orders"):
    return [(one.tank, one.time, one.amount) for one in getattr(result.document.problem, key)]


def warned(result, *words):
    return any(all(word in note for word in words) for note in result.notes)


def test_a_book_reads_as_it_comes_and_accounts_for_every_row(read):
    result = read(BOOK)
    assert orders(result) == [("white", 0, 40), ("white", 9, 200), ("grey", 14, 150)]
    assert [(one.id, one.customer) for one in result.document.problem.orders][1] == ("1002", "Total")
    assert warned(result, "not used", "Price") and warned(result, "primer (row 4)", "--item")
    assert warned(result, "closed", "row 7") and warned(result, "overdue", "2027-02-24")
    assert warned(result, "after the horizon", "2027-04-20") and warned(result, "taken to be open", "on hold")
    assert all(words in result.account for words in ("leave the tanks", "3 of 6", "Column D, Due Date: time"))
    assert read(BOOK, into=result.document).document.problem == result.document.problem


@pytest.mark.parametrize(
    "content",
    [
        "product,date,ship date,quantity,open quantity\nwhite,2027-03-02,2027-03-10,200,120\n"
        "grey,2027-03-02,2027-03-15,150,150",
        "Offene Aufträge\n\nVerkaufsbeleg;Pos;Material;Materialkurztext;Belegdatum;Lieferdatum;Auftragsmenge;"
        "Gelieferte Menge;ME;Nettowert;Absagegrund\n"
        "47;10;100.200;white;01.02.2027;10.03.2027;1.120;1.000;TO;5,50;\n"
        "47;20;100.300;grey;01.02.2027;11.03.2027;9;0;TO;5,50;Z1\n"
        "48;10;100.300;grey;01.02.2027;15.03.2027;150;;TO;5,50;\n"
        "49;10;100.300;grey;01.02.2027;16.03.2027;7;7;TO;5,50;\n*;;;;;;1.286;;;;",
        "Document No.,Sell-to Customer Name,No.,Description,Shipment Date,Quantity,Outstanding Quantity,Amount\n"
        "S1,Acme,1000,white,3/10/2027,200,120,990\nS2,Acme,1001,grey,3/15/2027,150,150,990\n"
        "S3,Acme,1001,grey,3/16/2027,150,,990",
        "Order Reference,Customer,Delivery Date,Status,Order Lines/Product,Order Lines/Quantity\n"
        "S1,Acme,2027-03-10,Sales Order,[FG-1] white,120\nS2,Acme,2027-03-11,Cancelled,[FG-1] white,5\n"
        ",,,,[FG-2] grey,5\n"
        "S3,Acme,2027-03-15,Sales Order,[FG-9] blue,150\n,,,,[FG-2] grey,150",
        "N° commande;Client;Article;Date de livraison;Qté commandée;Qté livrée;Statut\n"
        "1;A;white;10 mars 2027;200;80;Partiellement livrée\n2;A;grey;15 mars 2027;150;0;En cours\n"
        "3;A;grey;15 mars 2027;9;0;Annulée",
        "Pedido;Artículo;Fecha de entrega;Cantidad pendiente\n1;white;10 de marzo de 2027;120\n2;grey;15/03/2027;150",
        "Ordine;Articolo;Data consegna;Quantità\n1;white;10-mar-27;120 t\nTotale white;;;120\n2;grey;15-mar-27;150t",
        "Artikel;Leverdatum;Aantal\nwhite;20270310;120\nwhite;;120\ngrey;20270315;150\n;;270",
        "Towar;Termin realizacji;Ilość\nwhite;46456;120\ngrey;46461;150\nRazem;;270",
        "受注番号,得意先,品目,受注日,納期,受注数量,状態\n1,A,white,2027/2/1,2027/3/10,120,未出荷\n"
        "2,A,grey,2027/2/1,2027/3/15,150,未出荷\n3,A,grey,2027/2/1,2027/3/15,5,取消",
        "item,due,qty,delivered\n,,t,\nwhite,2027-03-10,120,no\ngrey,2027-03-15,150,no\ngrey,2027-03-15,5,yes",
        "item,due,qty,type\nwhite,9,120,Order\ngrey,14,150,Order\ngrey,3,5,Return Order\ngrey,TBD,5,Order",
    ],
    ids=[
        "rivals",
        "sap",
        "dynamics",
        "odoo",
        "french",
        "spanish",
        "italian",
        "dutch",
        "polish",
        "japanese",
        "flags",
        "types",
    ],
)
def test_exports_of_many_systems(read, content):
    assert orders(read(content)) == TWO_ORDERS


@pytest.mark.parametrize(("what", "amount"), [("orders", 1), ("deliveries", 2)])
def test_what_closes_a_line_depends_on_its_direction(read, what, amount):
    result = read("item,due,qty,status\nwhite,3,1,received\nwhite,3,2,shipped\nwhite,3,4,Quotation", what=what)
    assert orders(result, what) == [("white", 3, amount)]


def test_a_time_of_day_is_joined_to_its_date(read):
    assert orders(read("item,date,time,qty\nwhite,2027-03-10,12:00,5")) == [("white", 9.5, 5)]


def test_a_rival_column_is_named_with_the_way_to_choose_it(read):
    content = "product,date,ship date,quantity\nwhite,2027-03-02,2027-03-10,200"
    assert warned(read(content), "from 'ship date', and not from 'date'", "--column")
    assert orders(read(content, "column=date=time")) == [("white", 1, 200)]


def test_the_user_names_columns_maps_codes_and_filters(read):
    content = "Werk,Ref,Kdy,Kolik,Hotovo\n1,0071,9,200,80\n2,0071,9,7,0\n1,B-2,14,150,0\n1,B-2,15,-3,0"
    words = ["column=Ref=tank,Kdy=time", "column=D=amount", "column=Hotovo=delivered", "item=71=white,b-2=grey"]
    result = read(content, *words, "where=Werk=1", "where=Kolik>0")
    assert orders(result) == TWO_ORDERS and warned(result, "by the filter Werk=1", "row 3")


def test_codes_may_come_from_a_sheet(read, folder):
    (folder / "codes.csv").write_text("code,tank\nA1,white\nA2,grey", encoding="utf-8")
    assert orders(read("item,due,qty\nA1,9,120\nA2,14,150", f"item={folder / 'codes.csv'}")) == TWO_ORDERS


@pytest.mark.parametrize(
    ("content", "words", "message"),
    [
        ("item,requested date,confirmed date,qty\nwhite,1,2,3", [], "all fit.*--column"),
        ("item,date,Kdy,qty\nwhite,2027-03-02,2027-03-09,3", [], "'date', 'Kdy' all fit"),
        ("item,Kdy,qty\nwhite,2,3", [], "needs a column 'time'.*--column"),
        ("item,due,qty\nwhite,2,200 kg", [], "cell C2: '200 kg' is in kg, but the plant counts in t"),
        ("item,due,qty,unit\nwhite,2,200,KG", [], "cell D2: the row is in 'KG'"),
        ("item,due,qty\nwhite,2,50-", [], "cell C2: an amount may not be negative, but is -50"),
        ("item,due,qty\nwhite,2,5\n,3,5", [], "cell A3: the tank is missing"),
        ("item,due,qty\nA1,2,5", [], "cell A2: unknown tank 'A1'.*--item"),
        ("item,due,qty\nwhite,99999,5", [], "cell B2: 99999 looks like a date"),
        ("item,due,qty\nwhite,2,5", ["where=item=whit"], "no row meets the filter item=whit; the column holds 'white'"),
        ("item,due,qty\nwhite,2,5", ["where=plant=1"], "unknown column 'plant'"),
        ("item,Kdy,qty\nwhite,2,5", ["column=time=Kdy"], 'the heading comes first: column="Kdy=time"'),
    ],
)
def test_what_is_in_doubt_is_refused(read, content, words, message):
    with pytest.raises(PsmpError, match=message):
        read(content, *words)


@pytest.mark.parametrize(
    ("name", "party", "key"),
    [
        ("customer-deliveries", "note", "orders"),
        ("goods-receipts", "note", "deliveries"),
        ("make-to-stock-orders", "note", "orders"),
        ("feedstock", "note", "orders"),
        ("purchase_orders", "note", "deliveries"),
        ("export", "Lieferant", "deliveries"),
    ],
)
def test_the_account_says_which_way_the_amounts_go(read, name, party, key):
    result = read(f"product,due date,quantity,{party}\nwhite,2027-03-10,200,A", name=f"{name}.csv")
    assert orders(result, key) == [("white", 9, 200)]
    assert f"amounts {'leave' if key == 'orders' else 'enter'} the tanks" in result.account
    assert "--what" in result.account


def test_hidden_rows_and_merged_names(read):
    rows = [["product", "due", "quantity", "status"], ["white", 9, 120, "open"], [None, 11, 300, "cancelled"]]
    content = xlsx({"Orders": rows}, merged=["A2:A3"], hidden_rows=[3])
    result = read(content, "ignore=status", name="book.xlsx")
    assert orders(result) == [("white", 9, 120), ("white", 11, 300)] and warned(result, "row 3 is hidden, and is read")
    assert warned(read(content, name="book.xlsx"), "row 3 is hidden, and is left out")


def test_stocks_of_several_lots_add_up(read):
    content = "Material;Charge;Frei verwendbar;ME\nwhite;L1;0,1;TO\nwhite;L2;0,2;TO\nblue;L1;9;TO\nSumme;;9,3;"
    result = read(content)
    assert [tank.initial for tank in result.document.problem.tanks.values()] == [0.3, 100]
    assert warned(result, "added to an earlier row") and warned(result, "blue") and warned(result, "as a sum")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("item,due date,Qty (kg)\nwhite,2027-03-10,2000", ()),
        ("item,due date,Qty KGS\nwhite,2027-03-10,2000", ()),
        ("Artikel;Termin;Menge in kg\nwhite;10.03.2027;2000", ()),
        ("item,due date,qty (1000 t)\nwhite,2027-03-10,2", ()),
        ("item,due date,qty,delivered [lb]\nwhite,2027-03-10,2,1", ()),
        ("item,due date,kg\nwhite,2027-03-10,2000", ("column=kg=amount",)),
        ("tank,stock (litres)\nwhite,200", ()),
        ("length,white (kg/day)\n21,2000", ()),
        ("length,white kg\n21,2000", ("column=white kg=white",)),
        ("item,W9 (kg),W10 (kg)\nwhite,2000,2000", ()),
    ],
)
def test_a_heading_in_another_unit_is_refused(read, content, words):
    with pytest.raises(PsmpError, match=r"cell [B-D]1: '.*' says that the column is in .*, but the plant counts in t"):
        read(content, *words)


@pytest.mark.parametrize("heading", ["Qty to deliver", "Menge in Tonnen", "Menge lt. Auftrag", "Qté de l'article"])
def test_words_in_a_heading_are_not_taken_for_another_unit(read, heading):
    assert orders(read(f"item;due date;{heading}\nwhite;2027-03-10;120")) == TWO_ORDERS[:1]


def test_the_size_of_a_pack_is_no_unit_of_its_column(read):
    result = read("length,white 25 kg\n21,20", "column=white 25 kg=white")
    assert result.document.problem.periods[0].demand == {"white": 20}


def test_a_title_in_another_unit_draws_a_warning(read):
    assert warned(read("All amounts in kg\nitem,due date,qty\nwhite,2027-03-10,120"), "title", "kg", "read as t")


def test_a_filter_is_advised_for_a_return_but_not_for_a_sheet_of_withdrawals(read):
    book = "item,due date,qty\nwhite,2027-03-10,120\ngrey,2027-03-15,150\ngrey,2027-03-16,-5"
    with pytest.raises(PsmpError, match=r'cell C4.*where="qty>0"'):
        read(book)
    assert orders(read(book, "where=qty>0")) == TWO_ORDERS
    with pytest.raises(PsmpError, match=r"export those rows without it$"):
        read(book.replace(",1", ",-1"))


def test_rows_of_several_types_are_named(read):
    result = read("item,due date,qty,direction\nwhite,2027-03-10,120,out\ngrey,2027-03-15,150,in")
    assert warned(result, "out (row 2)", "in (row 3)", "direction=VALUE")


def test_a_cancellation_may_name_its_cause_and_a_french_order_keeps_its_number(read):
    result = read(
        "Commande;Article;Livraison;Qté;Qty sent;Statut\n"
        "7;white;2027-03-10;200;80;En cours\n8;grey;2027-03-15;150;0;Annulée par le client"
    )
    assert orders(result) == TWO_ORDERS[:1]
    assert result.document.problem.orders[0].id == "7"


def test_a_long_text_is_quoted_with_a_mark_where_it_is_cut(read):
    with pytest.raises(PsmpError, match="x…' is not a number"):
        read("item,due date,qty\nwhite,2027-03-10," + "x" * 99)


@pytest.mark.slow
def test_a_book_may_have_twenty_thousand_lines_of_sixty_columns(read):
    header = "item,due date,qty" + "".join(f",field {number}" for number in range(57))
    lines = ["white,2027-03-10,120" + ",x" * 57, *["primer,2027-03-10,1" + "," * 57] * 19_999]
    assert orders(read("\n".join([header, *lines]))) == TWO_ORDERS[:1]
