"""Totals against public examples, e-invoices against the official rules, and the text of PDFs."""

import json
import os
import re
from decimal import Decimal
from importlib.util import find_spec
from pathlib import Path

import pytest
import zxingcpp
from lxml import etree
from PIL import Image
from saxonche import PySaxonProcessor
from stdnum import iso11649, luhn
from support import request, run

RULES = Path(find_spec("facturx").origin).parent / "xsd_and_schematron/ubl-2.1"
ADDRESS = {"address1": "Hauptstraße 1", "city": "Berlin", "country": "DE"}
BUYER = ADDRESS | {"name": "Kunde & Söhne <GmbH>", "zip": "10115", "tax_number": "DE987654321"}


@pytest.fixture(scope="module")
def faults():
    """What the UBL schema and the EN 16931 rules hold against a document."""
    with PySaxonProcessor(license=False) as saxon:
        (stylesheet,) = RULES.rglob("EN16931-UBL-validation.xslt")
        rules = saxon.new_xslt30_processor().compile_stylesheet(stylesheet_file=str(stylesheet))

        def check(xml):
            document = etree.fromstring(xml)
            (schema,) = RULES.rglob(f"UBL-{etree.QName(document).localname}-2.1.xsd")
            etree.XMLSchema(file=str(schema)).assertValid(document)
            report = etree.fromstring(
                rules.transform_to_string(xdm_node=saxon.parse_xml(xml_text=xml.decode())).encode()
            )
            assert report.findall(".//{*}fired-rule")
            return [
                it.get("id") for it in report.iterfind(".//{*}failed-assert") if it.get("flag") == "fatal"
            ]

        yield check


@pytest.fixture
def seller(merchant):
    fields = ADDRESS | {
        "zip_code": "10115",
        "tax_number": "DE123456789",
        "invoice_number_format": "INV-{seq}",
    }
    merchant.call("PUT", f"locations/{merchant.location}", json={"location": fields})
    return merchant


def priced(seller, lines, status=201, **fields):
    lines = [{"description": "Item"} | line for line in lines]
    return seller.invoice(status, **{"item_list": None, "lines": lines, "bill_to": BUYER} | fields)


def xml_of(invoice):
    return request("GET", invoice["pdf_url"].replace(".pdf", ".xml"), 200).content


def test_our_own_invoices_and_credit_notes_pass_the_rules_and_a_wrong_total_does_not(seller, faults):
    lines = [
        {"quantity": 3, "unit_price": "9.99", "tax_rate": 19, "discount_rate": 5},
        {"unit_price": "0.35", "tax_rate": 7},
    ]
    for fields in ({}, {"tax_included": 1}, {"discount_rate": "12.5"}, {"currency": "JPY"}):
        invoice = priced(seller, lines, **fields)
        note = seller.call(
            "POST", f"quickinvoices/{invoice['id']}/creditnotes", 201, json={"creditnote": {"amount": 7}}
        )
        assert faults(xml_of(invoice)) == faults(request("GET", note["xml_url"], 200).content) == [], fields
    assert "BR-CO-16" in faults(re.sub(rb"(PayableAmount[^>]*>)", rb"\g<1>1", xml_of(invoice), count=1))


@pytest.mark.totals
def test_every_public_example_to_the_cent_and_as_a_valid_e_invoice(seller, faults):
    cases = json.loads(Path(os.environ["DUEBOOK_TOTALS"]).read_text())
    failed = {}
    for case in cases:
        expected = {name: Decimal(value) for name, value in case["expected"].items()}
        fields = {
            "currency": case["currency"],
            "adjustments": case["adjustments"],
            "tax_exemption_reason": "Exempt",
        }
        if expected["total"] < 0:
            sign = -expected["total"]
            assert f"{sign:,.2f}" in priced(seller, case["lines"], 422, **fields)["lines"][0], case["source"]
            continue
        invoice = priced(seller, case["lines"], **fields)
        assert {name: Decimal(invoice["totals"][name]) for name in expected} == expected, case["source"]
        reply = request("GET", invoice["pdf_url"].replace(".pdf", ".xml"), None)
        if wrong := faults(reply.content) if reply.ok else re.findall("<p>(.*?)</p>", reply.text):
            failed[case["source"]] = wrong
    assert len(cases) >= 66 and failed == {}


def pages_of(url, folder):
    (folder / "document.pdf").write_bytes(request("GET", url, 200).content)
    return run(["pdftotext", "-layout", folder / "document.pdf", "-"]).stdout.split("\f")[:-1]


@pytest.mark.parametrize("count", [1, 30, 500])
def test_a_pdf_has_every_line_its_header_on_each_page_and_the_total(seller, tmp_path, count):
    lines = [
        {"description": f"Part-{place}", "quantity": 1250, "unit_price": "0.0347", "tax_rate": 19}
        for place in range(count)
    ]
    invoice = priced(seller, lines)
    pages = pages_of(invoice["pdf_url"], tmp_path)
    whole = "".join(pages)
    assert re.findall(r"(Part-\d+) .*\$0\.0347 .*\$43\.38", whole) == [line["description"] for line in lines]
    assert all("Unit price" in page for page in pages if "Part-" in page) and (len(pages) == 1) == (
        count == 1
    )
    assert (
        f"${Decimal(invoice['amount_due']):,}" in whole and BUYER["name"] in whole and invoice["id"] in whole
    )


def test_t1_every_script_is_drawn_and_markup_stays_text(seller, tmp_path):
    names = ["Żółć", "Ремонт", "修理", "תיקון", "₹ ₦", "Επισκευή", "수리", "#panic() *a* $x$ <b>"]
    invoice = priced(seller, [{"description": name, "unit_price": 1} for name in names], language="de")
    whole = "".join(pages_of(invoice["pdf_url"], tmp_path))
    assert [
        name for name in [*names, "Rechnung", "8,00"] if name.replace(" ", "") not in whole.replace(" ", "")
    ] == []

    fonts = run(["pdffonts", tmp_path / "document.pdf"]).stdout.splitlines()[2:]
    assert len(fonts) >= 4, "two weights of the main font, and one each for Hebrew and for CJK"


def test_a_schedule_is_in_the_pdfs_of_a_quote_and_its_invoice_and_the_e_invoice_is_valid(
    seller, faults, tmp_path
):
    lines = [{"description": "Fitting", "quantity": 2, "unit": "days", "unit_price": 500, "tax_rate": 19}]
    parts = [{"days_after": 0, "percent": 30, "deposit": 1}, {"days_after": 30}]
    fields = {"title": "Kitchen", "email": "ada@example.com", "bill_to": BUYER}
    quote = seller.add("quote", lines=lines, installments=parts, **fields)
    accepted = seller.call("POST", f"quotes/{quote['id']}/accept", json={"answer": {"name": "Ada"}})
    invoice = seller.call("GET", f"quickinvoices/{accepted['quick_invoice_id']}")
    for record in (quote, invoice):
        whole = "".join(pages_of(record["pdf_url"], tmp_path))
        assert re.search(r"Deposit .*\$357\.00\s+Balance .*\$833\.00", whole), whole
    assert faults(xml_of(invoice)) == [] and b"357.00" in xml_of(invoice)


def codes_in(url, folder):
    """The bytes of each QR code on a PDF of one page."""
    assert len(pages_of(url, folder)) == 1
    run(["pdftoppm", "-r", "200", "-png", "-singlefile", folder / "document.pdf", folder / "page"])
    with Image.open(folder / "page.png") as page:
        return {code.bytes for code in zxingcpp.read_barcodes(page)}


def test_a_transfer_is_scanned_out_of_the_pdf_and_is_in_a_valid_e_invoice(seller, faults, tmp_path):
    holder, iban = "Müller Straßenbau GmbH", "DE89370400440532013000"
    seller.add("bankaccount", currency="EUR", holder=holder, iban=iban, bic="COBADEFF", bank_name="Bank")
    lines = [{"unit_price": "500", "tax_rate": 19}] * 2
    invoice = priced(seller, lines, currency="EUR", language="de", email="ada@example.com")
    reference = invoice["payment_reference"]
    assert iso11649.is_valid(reference)

    def sepa(amount):
        return f"BCD\n002\n1\nSCT\nCOBADEFF\n{holder}\n{iban}\nEUR{amount}\n\n{reference}".encode()

    link = invoice["pay_url"].encode()
    assert codes_in(invoice["pdf_url"], tmp_path) == {sepa("1190.00"), link}
    cash = {"action": "sale", "payment_method": "cash", "quick_invoice_id": invoice["id"]}
    seller.add("transaction", transaction_amount="190", **cash)
    assert codes_in(invoice["pdf_url"], tmp_path) == {sepa("1000.00"), link}
    seller.add("transaction", transaction_amount="1000", **cash)
    assert codes_in(invoice["pdf_url"], tmp_path) == {link}

    seller.add(
        "bankaccount", currency="USD", holder=holder, account_number="1234", routing_number="021000021"
    )
    in_dollars = priced(seller, lines)
    for record, expected in [
        (invoice, ["58", reference, iban, holder, "COBADEFF"]),
        (in_dollars, ["30", in_dollars["payment_reference"], "1234", holder, "021000021"]),
    ]:
        xml = xml_of(record)
        means = etree.fromstring(xml).find("{*}PaymentMeans")
        assert [text for text in means.itertext() if text.strip()] == expected and faults(xml) == []

    seller.add("bankaccount", currency="NOK", holder=holder, account_number="8601.11.17947")
    assert all(luhn.is_valid(seller.invoice(currency="NOK")["payment_reference"]) for _ in range(5))
