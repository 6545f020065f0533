"""Fills a data folder with every kind of record, through the four doors."""

import re
from pathlib import Path

import samples
from client import Client, Json, Merchant, Request, form, json_request
from sandbox import Receiver, hidden

CARD = "4111111111111111"
DAY = 24 * 60
# A list is folded above 200 rows.
FILLER_ROWS = 205
FILLER = samples.spreadsheet("Old", FILLER_ROWS)
LATE_IMPORT = samples.spreadsheet("Late", 3)


class Books:
    def __init__(self, client: Client, receiver: Receiver) -> None:
        self.client = client
        self.call = client.call
        self.receiver = receiver
        self.studio = self.open_merchant(name="Sample Studio", email="studio@example.com")
        self.atelier = self.open_merchant(
            name="Muster Atelier", email="atelier@example.com", timezone="Europe/Berlin", currency="EUR"
        )
        # The ids and secrets that later requests need, by name.
        self.named: dict[str, str] = {}
        # The requests that carried an idempotency key.
        self.keyed: list[Request] = []

    def open_merchant(self, **fields: str) -> Merchant:
        return Merchant(self.call(json_request("POST", "/sandbox/merchants", {}, fields)))

    def call_with_key(self, request: Request) -> Json:
        request.headers["idempotency-key"] = f"key-{len(self.keyed)}"
        self.keyed.append(request)
        return self.call(request)

    def invoice(self, name: str, /, **fields: Json) -> str:
        least = {"title": name, "due_date": "2031-08-20", "email": f"{name}@example.com"}
        amounts = {} if "lines" in fields else {"item_list": {"Work": "100.00"}}
        self.named[name] = self.call(self.studio.add("quickinvoice", **least | amounts | fields))["id"]
        return self.named[name]

    def act(self, invoice: str, action: str) -> Json:
        self.client.settle()
        return self.call(self.studio.v2("POST", f"quickinvoices/{invoice}/{action}"))

    def start_payment(self, invoice: str, amount: str, method: str) -> str:
        request = form(f"/quickinvoice/{invoice}/pay", amount=amount, method=method)
        return self.client.succeed(request).headers["location"]

    def pay(self, invoice: str, amount: str, **typed: str) -> None:
        method = "cc" if "card_number" in typed else "ach"
        self.client.succeed(form(self.start_payment(invoice, amount, method), **typed))
        self.client.settle()

    def payment_of(self, invoice: str) -> str:
        return str(self.call(self.studio.v2("GET", f"transactions?quick_invoice_id={invoice}"))[0]["id"])

    def set_logo(self, image: str) -> None:
        path = f"quickinvoicesettings/{self.studio.location}/logo"
        self.call(self.studio.multipart(path, {}, {"logo": ("logo.gif", f"GIF89a {image};")}))

    def upload(self, name: str, text: str) -> str:
        upload = self.call(self.studio.add("upload", file_name=name, file_size_bytes=len(text)))
        self.client.succeed(Request("PUT", upload["url"], upload["headers"], text))
        return str(upload["id"])

    def set_up(self) -> None:
        studio = self.studio
        self.call(studio.edit("location", studio.location, **samples.STUDIO))
        self.call(studio.edit("quickinvoicesetting", studio.location, **samples.SETTINGS))
        self.call(studio.add("productfile", title="Files"))
        self.set_logo("first")
        self.call(studio.add("emailblacklist", email="blocked@example.com", reason="Asked us to stop"))
        self.call_with_key(studio.add("tag", title="Unused"))
        clerk = {"email": "clerk@example.com", "first_name": "Sample", "last_name": "Clerk"}
        user = self.call_with_key(studio.add("user", username="clerk", tz="America/Chicago", **clerk))
        self.clerk = Merchant(studio.keys | {"user_id": user["id"], "user_api_key": user["user_api_key"]})
        gone = self.call(studio.add("user", username="gone", role="read_only"))
        self.call(studio.v2("DELETE", f"users/{gone['id']}"))
        self.named["harbour"] = self.call_with_key(studio.add("contact", **samples.CONTACT))["id"]
        gone = self.call(studio.add("contact", last_name="Gone", contact_api_id="gone"))
        self.invoice("orphan", contact_id=gone["id"])
        self.call(studio.v2("DELETE", f"contacts/{gone['id']}"))

    def write_rich_invoices(self) -> None:
        studio = self.studio
        own = {
            "due_date": "2031-05-20",
            "issue_date": "2031-04-30",
            "expire_date": "2031-12-31",
            "invoice_number": "A-1",
            "quick_invoice_api_id": "rich",
            "contact_api_id": "harbour",
            "send_email": 1,
            "upload_ids": [self.upload("plan.txt", "The plan")],
        }
        rich = self.call_with_key(studio.add("quickinvoice", **samples.TEMPLATE | own))["id"]
        self.named["rich"] = rich
        self.client.settle()
        self.client.succeed(Request("GET", f"/quickinvoice/?id={rich}"))
        described = {"file[file_description]": "The brief"}
        brief = {"file[file]": ("brief.txt", "A brief")}
        self.call_with_key(studio.multipart(f"quickinvoices/{rich}/files", described, brief))
        check = self.call_with_key(studio.cash("200.00", quick_invoice_id=rich, **samples.PAYMENT_NOTES))
        self.named["check"] = check["id"]
        self.call_with_key(studio.refund(check["id"], "25.00", credit_note=1, transaction_api_id="back-1"))
        self.pay(rich, "150.00", card_number=CARD)
        returned = [samples.LINES[0] | {"quantity": "1"}]
        for note in ({"amount": "10.00", "reason": "Late"}, {"lines": returned, "send_email": 1}):
            self.call_with_key(studio.v2("POST", f"quickinvoices/{rich}/creditnotes", {"creditnote": note}))
        self.act(rich, "resend")
        self.act(rich, "remind")
        self.named["copy"] = self.act(rich, "copy")["id"]

        edited = self.invoice("edited", **samples.TEMPLATE, invoice_number="E-1")
        for edit in samples.EDITS:
            self.call(self.clerk.edit("quickinvoice", edited, **edit))
        self.invoice("gross", lines=samples.LINES[:2], tax_included=1, contact_id=self.named["harbour"])
        self.invoice(
            "listed", item_list={"Zeta": 120.5, "Alpha": "30", "Less": "-10.50"}, invoice_number="A-1"
        )
        self.invoice("yen", currency="JPY", item_list={"Work": 5000}, cc_product_transaction_id=None)
        self.invoice("dinar", currency="KWD", item_list={"Work": "1.234"})
        fields = {"location_id": studio.location, "title": "form", "due_date": "2031-08-20"}
        fields = {f"quickinvoice[{name}]": value for name, value in fields.items()}
        fields["quickinvoice[item_list][Work]"] = "70.00"
        files = {"quickinvoice[files][0]": ("notes.txt", "Some notes")}
        self.named["form"] = self.call_with_key(studio.multipart("quickinvoices", fields, files))["id"]

    def end_invoices_in_each_way(self) -> None:
        studio = self.studio
        self.invoice("draft", draft=1, lines=samples.LINES, contact_id=self.named["harbour"])
        self.act(self.invoice("voided-draft", draft=1), "void")
        self.act(self.invoice("issued-draft", draft=1), "issue")
        self.act(self.invoice("voided"), "void")
        self.call(studio.edit("quickinvoice", self.invoice("closed"), status_id=0))
        reopened = self.invoice("reopened")
        for status in (0, 1):
            self.call(studio.edit("quickinvoice", reopened, status_id=status))
        deleted = self.invoice("deleted", quick_invoice_api_id="deleted")
        self.call(studio.v2("DELETE", f"quickinvoices/{deleted}"))
        written_off = self.invoice("written-off")
        self.call(studio.cash("30.00", quick_invoice_id=written_off))
        self.act(written_off, "writeoff")
        self.invoice("blocked", send_email=1)
        self.invoice("expired", due_date="2031-05-02", expire_date="2031-05-03")
        self.invoice("overdue", due_date="2031-05-02", late_fee="8.00")
        waived = self.invoice("waived", due_date="2031-05-02", late_fee="8.00")

        self.pay(self.invoice("paid"), "100.00", card_number=CARD)
        self.pay(self.invoice("overpaid", allow_overpayment=1), "130.00", card_number=CARD)
        refunded = self.invoice("refunded")
        self.pay(refunded, "100.00", card_number=CARD)
        self.call_with_key(studio.refund(self.payment_of(refunded), "40.00"))
        self.pay(self.invoice("debited"), "100.00", account_number="12345678")
        self.pay(self.invoice("returned"), "100.00", account_number="12340000")
        self.pay(self.invoice("failed"), "100.00", account_number="12345678", outcome="fail")
        self.start_payment(self.invoice("abandoned"), "100.00", "cc")
        moved = self.call(studio.cash("20.00", contact_id=self.named["harbour"]))["id"]
        link = {"quickinvoice": {"transaction_id": moved}}
        self.call(studio.v2("PUT", f"quickinvoices/{reopened}/addTransaction", link))
        self.call(studio.v2("PUT", f"quickinvoices/{reopened}/removeTransaction", link))
        self.call(studio.edit("transaction", moved, quick_invoice_id=self.named["listed"]))
        mistake = self.call(studio.cash("5.00", quick_invoice_id=reopened))["id"]
        self.call(studio.edit("transaction", mistake, action="void"))
        for days in (3, 3):
            self.client.skip(days * DAY + 1)
        self.call(studio.edit("quickinvoice", waived, late_fee=None))

    def write_through_quaderno(self) -> None:
        quaderno = self.studio.quaderno
        contact = self.call(quaderno("POST", "contacts", samples.QUADERNO_CONTACT))["id"]
        invoice = self.call(quaderno("POST", "invoices", samples.QUADERNO_INVOICE | {"contact_id": contact}))
        path = self.named["quaderno"] = f"invoices/{invoice['id']}"
        items = [
            {"id": invoice["items"][0]["id"], "_destroy": 1},
            {"description": "Added", "unit_price": "4"},
        ]
        self.call(quaderno("PUT", path, {"items_attributes": items}))
        payment = {"amount": "50.00", "payment_method": "wire_transfer", "date": "2031-05-03"}
        self.call(quaderno("POST", f"{path}/payments", payment))
        self.call(quaderno("GET", f"{path}/deliver"))
        gross = [{"description": "Gross", "quantity": "3", "total_amount": "100.00", "tax_1_rate": "21"}]
        person = {"kind": "person", "first_name": "Inline", "last_name": "Person"}
        for more in ({}, {"state": "archived"}, {"payment_method": "paypal"}):
            self.call(quaderno("POST", "invoices", {"contact": person, "items_attributes": gross} | more))

    def write_through_simplify(self) -> None:
        simplify = self.studio.simplify
        tax = self.call(simplify("POST", "tax", {"label": "Sales tax", "rate": 8.25}))["id"]
        buyer = {"name": "Lone Star Cafe", "email": "cafe@example.com", "reference": "CUS-1"}
        customer = self.call(simplify("POST", "customer", buyer))["id"]
        beans = {"amount": 1250, "quantity": 4, "description": "Beans", "reference": "B-1", "product": "P1"}
        items = [{"amount": 100}, beans | {"tax": tax}]
        fields = samples.SIMPLIFY_INVOICE | {"customer": customer, "items": items}
        invoice = self.call(simplify("POST", "invoice", fields))
        self.named["simplify"] = invoice["id"]
        self.named["simplify-item"] = invoice["items"][1]["id"]
        self.call(simplify("POST", "invoiceItem", {"invoice": invoice["id"], "amount": 300, "tax": tax}))
        self.call(simplify("DELETE", f"invoiceItem/{invoice['items'][0]['id']}"))
        self.call(simplify("PUT", f"invoice/{invoice['id']}", {"status": "OPEN"}))
        self.pay(invoice["id"], "20.00", card_number=CARD)
        refund = {"amount": 500, "reason": "Spilt", "reference": "R-1", "replayId": "replay-1"}
        self.keyed.append(simplify("POST", "refund", refund | {"payment": self.payment_of(invoice["id"])}))
        self.call(self.keyed[-1])
        for change in ({}, {"status": "CANCELLED"}, {"status": "PAID", "datePaid": 1935500400000}):
            copy = self.call(simplify("POST", "invoice", {"invoiceToCopy": invoice["id"]}))
            self.call(simplify("PUT", f"invoice/{copy['id']}", change))

    def write_through_kvass(self) -> None:
        kvass = self.studio.kvass
        user = self.call(kvass("POST", "users", samples.KVASS_USER))["_id"]["$oid"]
        fields = samples.KVASS_INVOICE | {"user": user}
        self.named["kvass"] = self.call(kvass("POST", "invoices", fields))["_id"]["$oid"]
        # These lines do not add up to the amount, so they only inform.
        for status in ("DONE", "CANCELLED"):
            self.call(kvass("POST", "invoices", fields | {"amount": 999.5, "status": status}))

    def write_numbered_invoices(self, stripe: str) -> None:
        atelier = self.atelier
        self.call(atelier.edit("location", atelier.location, **samples.ATELIER))
        keys = {"secret_key": "sk_test_fake", "webhook_secret": "whsec_of_the_fake", "accepts_ach": 1}
        self.call(atelier.edit("gateway", atelier.location, **keys))
        address = {"address": "Beispielweg 2", "city": "Bonn", "zip": "53111", "country": "DE"}
        buyer = self.call(atelier.add("contact", last_name="Kunde", email="kunde@example.com", **address))
        lines = [{"description": "Beratung", "quantity": "2", "unit_price": "95.00", "tax_rate": "19"}]
        fields = {"title": "Beratung", "due_date": "2031-08-20", "lines": lines, "contact_id": buyer["id"]}
        for name, more in (("numbered", {}), ("stripe", {}), ("numbered-draft", {"draft": 1})):
            self.named[name] = self.call(atelier.add("quickinvoice", **fields | more))["id"]
        note = {"creditnote": {"amount": "11.90", "reason": "Nachlass"}}
        self.call(atelier.v2("POST", f"quickinvoices/{self.named['numbered']}/creditnotes", note))
        checkout = self.start_payment(self.named["stripe"], "226.10", "cc")
        Client(stripe).succeed(Request("GET", checkout.removeprefix(stripe)))
        self.client.skip(11)
        self.call(atelier.edit("location", atelier.location, attach_pdf=1))

    def start_series(self) -> None:
        studio = self.studio
        template = samples.TEMPLATE | {"title": "Retainer", "contact_id": self.named["harbour"]}
        weekly = {"interval": "week", "interval_count": 2, "start_date": "2031-05-08", "days_until_due": 10}
        series = studio.add("recurringinvoice", **weekly, end_date="2031-12-31", quickinvoice=template)
        self.named["series"] = self.call_with_key(series)["id"]
        plain = {"title": "Hosting", "item_list": {"Hosting": "9.00"}, "email": "hosting@example.com"}
        monthly = {
            "interval": "month",
            "start_date": "2031-05-31",
            "days_until_due": 0,
            "quickinvoice": plain,
        }
        self.call(studio.add("recurringinvoice", **monthly, is_paused=1))
        ended = self.call(studio.add("recurringinvoice", **monthly))
        self.call(studio.v2("DELETE", f"recurringinvoices/{ended['id']}"))
        self.client.skip(2 * DAY)

    def park_jobs(self, folder: Path) -> None:
        """An invoice's mail and two reminders fail for a day, and so for good."""
        for name in ("missed", "missed-too"):
            self.invoice(name, due_date="2031-06-10", notification_days_before_due_date=31)
        with hidden(folder / "mail"):
            self.invoice("parked", send_email=1)
            for minutes in (DAY + 30, 2, 6, 16, 61, 181, 361, 721):
                self.client.skip(minutes)

    def fold_lists(self) -> None:
        self.call_with_key(self.studio.post_text("imports", "text/csv", FILLER))
        for _ in range(FILLER_ROWS):
            self.call(self.studio.cash("1.00"))
        self.client.settle()
        for name in ("quickinvoices", "contacts", "transactions"):
            self.call(self.studio.v2("GET", name))
        self.client.skip(1)

    def write_over_the_snapshots(self) -> None:
        studio = self.studio
        hook = self.call_with_key(studio.add("webhook", url=self.receiver.url, description="Everything"))
        self.named["webhook"] = hook["id"]
        self.named["webhook-secret"] = hook["secret"]
        self.call(studio.add("webhook", url=self.receiver.url, events=["invoice.paid"], is_active=0))
        postback = {
            "url": self.receiver.url,
            "on_create": 1,
            "on_update": 1,
            "on_delete": 1,
            "number_of_attempts": 5,
            "attempt_interval": 3600,
            "basic_auth_username": "shop",
            "basic_auth_password": "a made-up password",
            "expands": "tags",
        }
        product = self.call(studio.v2("GET", f"locations/{studio.location}"))["default_cc"]
        for resource, more in (("contact", {}), ("transaction", {"product_transaction_id": product})):
            config = studio.add("postbackconfig", resource=resource, **postback | more)
            self.named[f"{resource}-postback"] = self.call(config)["id"]
        self.invoice("follower", email=None, contact_id=self.named["harbour"], due_date="2031-05-19")
        self.call(studio.edit("contact", self.named["harbour"], email="moved@example.com", city="Bangor"))
        self.call(studio.edit("transaction", self.named["check"], description="By check, cleared"))
        self.call(studio.edit("quickinvoice", self.named["gross"], note="Edited after the fold"))
        self.call(studio.v2("DELETE", f"quickinvoices/{self.named.pop('dinar')}"))
        self.invoice("fresh-dinar", currency="KWD", item_list={"Work": "1.234"})
        self.pay(self.invoice("debit-pending"), "100.00", account_number="87654321")
        self.pay(self.invoice("return-pending"), "100.00", account_number="87650000")
        self.named["checkout"] = self.start_payment(self.invoice("at-checkout"), "60.00", "cc")
        self.named["upload"] = self.upload("later.txt", "Attached later")
        self.set_logo("second")
        dropped = {"file[file]": ("dropped.txt", "Dropped")}
        file = self.call(studio.multipart(f"quickinvoices/{self.named['form']}/files", {}, dropped))
        self.call(studio.v2("DELETE", f"quickinvoices/{self.named['form']}/files/{file['id']}"))

    def sign_in(self) -> None:
        """Leaves a session, and the owner's first link unused."""
        self.client.succeed(form("/dashboard/sign-in", email="clerk@example.com"))
        self.client.settle()
        mail = self.call(Request("GET", "/sandbox/mail?to=clerk@example.com"))[-1]
        token = re.findall(r"token=(\w+)", mail["text"])[0]
        cookie = self.client.succeed(form("/dashboard/enter", token=token)).headers["set-cookie"]
        self.named["cookie"] = cookie.split(";")[0]

    def leave_jobs_waiting(self, folder: Path) -> None:
        """Jobs that run at once stay only if they fail. The server must not have read a snapshot yet."""
        studio = self.studio
        self.receiver.status = 503
        with hidden(folder / "mail"), hidden(folder / "objects/duebook-files/snapshots"):
            self.call(studio.post_text("imports?send_reminders=1", "text/csv", LATE_IMPORT))
            self.call(studio.cash("10.00", quick_invoice_id=self.invoice("unsent", send_email=1)))
            self.call(studio.add("contact", last_name="Unannounced"))
            note = {"creditnote": {"amount": "5.00", "send_email": 1}}
            self.call(studio.v2("POST", f"quickinvoices/{self.named['unsent']}/creditnotes", note))
            self.client.succeed(form("/dashboard/sign-in", email="studio@example.com"))
            parked = self.call(studio.v2("GET", "failedjobs?kind=reminder"))
            self.call(studio.v2("POST", f"failedjobs/{parked[0]['id']}/retry"))
            for minutes in (2, 7):
                self.client.skip(minutes)
        self.receiver.status = 200
        # The job that follows a refund at a gateway stays for a while after the refund is done.
        self.call(studio.refund(self.payment_of(self.named["overpaid"]), "30.00"))

    def ask_for_a_fold(self) -> None:
        """A process asks at its 101st write to a list, for a second later. The server must stop at once."""
        contact = self.call(self.atelier.add("contact", last_name="Edited often"))["id"]
        for edit in range(100):
            self.call(self.atelier.edit("contact", contact, contact_c1=str(edit)))
