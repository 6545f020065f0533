"""Calls that lead each function to every grant that it has, after its lists have been folded."""

import base64
import hmac
import io
import json
import re
import secrets
import time
import zipfile
from urllib.parse import urljoin

import simplify
from support import eventually, follow, request

PNG = base64.b64decode(
    "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg=="
)
STRIPE_KEYS = {"secret_key": "sk_test_fake", "webhook_secret": "whsec_of_the_fake"}


def reports(merchant):
    merchant.invoice(invoice_number="7")
    file = b"Number,Due,Total\n7,2099-01-01,100\n8,2099-01-01,5"
    missing = merchant.add("upload", file_name="a.csv", file_size_bytes=1, purpose="import")["id"]
    merchant.call("POST", f"imports?upload_id={missing}", 422)
    started = merchant.call("POST", f"imports?upload_id={merchant.upload('a.csv', file)}", 202)
    eventually("the import", lambda: merchant.call("GET", f"imports/{started['id']}")["status"] == "done")
    export = follow("GET", f"{merchant.base}/v2/reports/aging?_format=csv", headers=merchant.headers)
    assert "USD" in request("GET", export, 200).text


def statement(merchant):
    """Undoing a match deletes a row."""
    invoice = merchant.invoice(invoice_number="BANK-1")
    today = time.strftime("%Y-%m-%d", time.gmtime())
    file = f"Date,Description,Amount\n{today},BANK-1,100.00\n{today},Tip,3.21".encode()
    assert merchant.call("POST", "bankstatements?dry_run=1", data=file)[0]["match"]["is_certain"] == 1
    path = f"bankstatements/{merchant.call('POST', 'bankstatements', 202, data=file)['id']}"
    eventually("the statement", lambda: merchant.call("GET", path)["status"] == "done")
    (booked,) = merchant.call("GET", "bankentries?status=booked")
    path = f"bankentries/{booked['id']}"
    merchant.call("POST", f"{path}/unmatch")
    proposal = merchant.call("GET", path)["proposals"][0]
    matched = merchant.call("POST", f"{path}/match", json={"bankentry": proposal})
    assert matched["quick_invoice_id"] == invoice["id"]


def documents(merchant):
    contact = merchant.add("contact", last_name="Roe", email="roe@example.com")["id"]
    invoice = merchant.invoice(contact_id=contact)
    for url in (invoice["pdf_url"], f"{merchant.base}/v2/reports/statement.pdf?contact_id={contact}"):
        assert request("GET", url, 200, headers=merchant.headers).content.startswith(b"%PDF")
    merchant.call("GET", f"reports/statement?contact_id={contact}")
    credit = merchant.call(
        "POST", f"quickinvoices/{invoice['id']}/creditnotes", 201, json={"creditnote": {"amount": 1}}
    )
    request("GET", credit["pdf_url"], 200)
    merchant.call("POST", f"reports/statement/send?contact_id={contact}", 204)
    eventually("the statement", lambda: merchant.call("GET", "maillogs?kind=statement&status=sent"))


def month_end(merchant):
    """Of a month long past, so that only one invoice is typeset and today stays open."""
    period = {"from": "2020-01-01", "to": "2020-01-31"}
    invoice = merchant.invoice(invoice_number="Old", issue_date="2020-01-15")
    location = f"locations/{merchant.location}"
    merchant.call("PUT", location, json={"location": {"books_closed_through": period["to"]}})
    assert len(merchant.call("GET", "closings")) == 1
    merchant.invoice(422, issue_date="2020-01-16")

    def fetch(path, **params):
        return request("GET", f"{merchant.base}/v2/{path}", 200, headers=merchant.headers, params=params)

    assert fetch(f"quickinvoices/{invoice['id']}/pdf", revision=1).content.startswith(b"%PDF")
    assert "Old" in fetch("reports/journal", **period).text

    started = merchant.call("POST", "archives", 202, json={"archive": period})
    url = eventually(
        "the archive", lambda: merchant.call("GET", f"archives/{started['id']}")["download_url"], 240
    )
    archive = zipfile.ZipFile(io.BytesIO(request("GET", url, 200).content))
    assert archive.testzip() is None and b"was closed" in archive.read("README.txt")
    assert archive.read("invoices/Invoice-Old.pdf").startswith(b"%PDF")


def tell_of_payment(webhook_url, gateway_page):
    """Stripe's notice of the latest session."""
    asked = request("GET", urljoin(gateway_page, "/requests"), 200).json()
    opened = [call["form"] for call in asked if call["call"] == "POST checkout/sessions"]
    session = {"object": "checkout.session", "client_reference_id": opened[-1]["client_reference_id"]}
    body = json.dumps({"type": "checkout.session.completed", "data": {"object": session}})
    now = int(time.time())
    signature = hmac.new(STRIPE_KEYS["webhook_secret"].encode(), f"{now}.{body}".encode(), "sha256")
    headers = {"stripe-signature": f"t={now},v1={signature.hexdigest()}"}
    request("POST", webhook_url, 200, data=body, headers=headers)


def stripe(merchant):
    merchant.call("PUT", f"gateways/{merchant.location}", json={"gateway": STRIPE_KEYS})

    def pay(invoice):
        form = f"{merchant.base}/quickinvoice/{invoice['id']}/pay"
        gateway_page = follow("POST", form, data={"amount": "100", "method": "cc"})
        request("GET", gateway_page, 200)
        return gateway_page

    # The notice makes the worker ask Stripe.
    tell_of_payment(f"{merchant.base}/stripe/{merchant.location}", pay(merchant.invoice()))
    (payment,) = eventually("the payment", lambda: merchant.call("GET", "transactions"))

    # Closing an invoice makes the request itself ask Stripe, which says that it was paid.
    closed = merchant.invoice()
    pay(closed)
    merchant.call("PUT", f"quickinvoices/{closed['id']}", json={"quickinvoice": {"status_id": 0}})
    eventually("the other payment", lambda: len(merchant.call("GET", "transactions")) == 2)
    refund = merchant.add(
        "transaction", action="refund", previous_transaction_id=payment["id"], transaction_amount=5
    )
    assert refund["status_id"] == 111


def doors(merchant):
    keys = {}
    for door in ("quaderno", "simplify", "kvass"):
        keys |= merchant.add("doorkey", door=door)

    def call(method, path, status, headers, /, **body):
        return request(method, merchant.base + path, status, headers=headers, json=body or None).json()

    token = {"authorization": f"Bearer {keys['quaderno_token']}"}
    fields = {
        "contact": {"first_name": "Q"},
        "items_attributes": [{"description": "A", "unit_price": 1}],
        "number": "Q1",
    }
    made = call(
        "POST", "/api/invoices.json", 201, token, **fields, attachment={"data": "YQ==", "filename": "a.txt"}
    )
    call("PUT", f"/api/invoices/{made['id']}", 200, token, number="Q2")
    assert call("GET", "/api/invoices?q=Q2", 200, token)[0]["id"] == made["id"]

    token = {"authorization": f"Bearer {keys['kvass_bearer']}", "x-kvass-api-key": keys["kvass_api_key"]}
    user = call("POST", "/users", 200, token, first_name="K", last_name="Doe")["_id"]
    fields = {"user": user, "amount": 0, "currency": "USD", "account_number": "77", "status": "DONE"}
    call("POST", "/invoices", 200, token, **fields)
    assert len(call("GET", "/invoices/search?query=Doe&expand=user", 200, token)) >= 1
    keyed = merchant.add("contact", last_name="Keyed", contact_api_id="k")["id"]
    call("DELETE", f"/users/{keyed}", 200, token)

    simplify.api_base_sandbox_url = simplify.api_base_live_url = f"{merchant.base}/v1/api"
    simplify.public_key, simplify.private_key = keys["simplify_public_key"], keys["simplify_private_key"]
    invoice = simplify.Invoice.create({"name": "Sam Doe", "email": "s@example.com", "items": [{"amount": 0}]})
    invoice["status"] = "PAID"
    invoice.update()
    simplify.Tax.create({"label": "VAT", "rate": 5}).delete()
    assert simplify.Invoice.list({"filter": {"id": invoice.id}}).total == 1


def dashboard(merchant, owner, inbox):
    root = f"{merchant.base}/dashboard"
    request("POST", f"{root}/sign-in", 200, data={"email": owner})
    link = eventually("the link", lambda: re.search(r"/enter\?token=([\w-]+)", "\n".join(inbox(owner))))
    entered = request("POST", f"{root}/enter", 303, data={"token": link[1]})
    cookie = {"cookie": entered.headers["set-cookie"].split(";")[0]}
    assert "/Prod/dashboard;" in entered.headers["set-cookie"]
    csrf = re.search('name="csrf" value="(\\w+)"', request("GET", root, 200, headers=cookie).text)[1]

    def post(url, status=303, files=None, **fields):
        hidden = {"csrf": csrf, "form": url.removeprefix(root), "shown": secrets.token_hex(24)}
        return request("POST", url, status, headers=cookie, data=hidden | fields, files=files)

    target = post(f"{root}/uploads", 201, name="plan.bin", size=5_242_880).json()
    fields = {
        "title": "T",
        "due_date": "2099-01-01",
        "lines[0][description]": "A",
        "lines[0][unit_price]": "1",
    }
    unsaved = post(f"{root}/invoices/new?frame=pdf", form="/invoices/new", do="preview", **fields)
    assert request("GET", unsaved.headers["location"], 200, headers=cookie).content.startswith(b"%PDF")
    assert "N-none" in request("GET", f"{root}/search?q=N-none", 200, headers=cookie).text
    fields[f"uploads[{target['id']}]"] = "plan.bin"
    post(f"{root}/invoices/new", 422, **fields)
    request("PUT", target["url"], 200, data=bytes(5_242_880), headers=target["headers"])
    page = post(f"{root}/invoices/new", **fields).headers["location"].split("?")[0]
    assert "plan.bin" in request("GET", page, 200, headers=cookie).text
    request("GET", page.replace("/invoices/", "/documents/") + "/invoice.pdf", 200, headers=cookie)
    post(f"{root}/settings/brand", files={"logo": ("a.png", PNG)})
    post(f"{root}/settings/payments/stripe", **STRIPE_KEYS)
    post(f"{root}/settings/keys/doors/simplify", 200)
    user = merchant.add("user", username="temp")["id"]
    post(f"{root}/settings/users/{user}/delete")
    preview = post(f"{root}/import", files={"files": ("a.csv", "Title,Due,Total\nB,2099-01-01,1")})
    post(preview.headers["location"])
    transfers = "Date,Description,Amount\n2020-02-20,Interest,0.12"
    post(post(f"{root}/bank/import", files={"files": ("a.csv", transfers)}).headers["location"])
    assert "Tip" in request("GET", f"{root}/bank", 200, headers=cookie).text
    (archive,) = merchant.call("GET", "archives")
    download = follow("GET", f"{root}/reports/archives/{archive['id']}/download", headers=cookie)
    assert request("GET", download, 200).content.startswith(b"PK")
    post(f"{root}/sign-out")


def apply_credit_at_issue(merchant):
    """For `quotes`. It must come before the pay function has the location in its cache."""
    settings = f"quickinvoicesettings/{merchant.location}"
    merchant.call("PUT", settings, json={"quickinvoicesetting": {"apply_credit_at_issue": 1}})


def quotes(merchant):
    """The invoice uses up credit, for which the pay function reads the lists and deletes a row."""
    contact = merchant.add("contact", last_name="Quoted", email="quoted@example.com")["id"]
    cash = {"action": "sale", "payment_method": "cash", "transaction_amount": 5}
    merchant.add("transaction", **cash, contact_id=contact, allocations=[])
    merchant.add("item", code="Q", description="Quoted work", unit_price=100)
    parts = [{"days_after": 0, "percent": 30, "deposit": 1}, {"days_after": 30}]
    lines = [{"item_code": "Q"}]
    quote = merchant.add(
        "quote", title="T", contact_id=contact, lines=lines, installments=parts, send_email=1
    )
    eventually("the quote's mail", lambda: merchant.call("GET", "maillogs?kind=quote&status=sent"))
    assert "Quoted work" in request("GET", quote["url"], 200).text
    for url in (quote["pdf_url"], f"{merchant.base}/v2/quotes/{quote['id']}/pdf"):
        assert request("GET", url, 200, headers=merchant.headers).content.startswith(b"%PDF")
    pay_page = follow("POST", f"{quote['url']}/accept", data={"name": "Ada", "revision": 1})
    assert "$25.00" in request("GET", pay_page, 200).text
    assert [row["status"] for row in merchant.call("GET", "quotes")] == ["accepted"]
    assert merchant.call("GET", "reports/items")[0]["item_code"] == "Q"


def portal(merchant):
    """The pay function reads the lists and deletes a used link. The documents function reads the session."""
    contact = merchant.add("contact", last_name="Visitor", email="visitor@example.com")["id"]
    merchant.invoice(contact_id=contact, title="In the portal")
    link = request("POST", f"{merchant.base}/v2/contacts/{contact}/portallink", 201, headers=merchant.headers)
    entered = request("POST", link.json()["link"]["url"], 303)
    assert f"/Prod/portal/{merchant.location};" in entered.headers["set-cookie"]
    cookie = {"cookie": entered.headers["set-cookie"].split(";")[0]}
    root = f"{merchant.base}/portal/{merchant.location}"
    home = request("GET", root, 200, headers=cookie).text
    assert "In the portal" in home
    assert request("GET", f"{root}/documents/statement.pdf", 200, headers=cookie).content.startswith(b"%PDF")
    csrf = re.search('name="csrf" value="(\\w+)"', home)[1]
    request("POST", f"{root}/sign-out", 303, headers=cookie, data={"csrf": csrf})
