"""What is asked of the finished folder: first only reads and repeats, and then more business."""

import re

import samples
from books import CARD, FILLER, LATE_IMPORT, Books
from client import Json, Merchant, Request, form
from transcript import ANYTHING, LOCATION, RECEIVER, Transcript, any_order

INVOICE_EXPANDS = "lines,files,tags,contact,transactions,created_user,quick_invoice_views,email_blacklist"
LISTS = "maillogs failedjobs deliveries webhooks postbackconfigs imports emailblacklists tags users doorkeys"
RECORDS = "creditnotes recurringinvoices"
MAY = "from=2031-04-01&to=2031-06-30"


def listed(record: Transcript, merchant: Merchant, path: str) -> list[Json]:
    query = "&" if "?" in path else "?"
    rows: list[Json] = next(
        iter(record.ask(merchant.v2("GET", f"{path}{query}page_size=1000")).json().values())
    )
    return rows


def read_reports(record: Transcript, merchant: Merchant, day: str) -> None:
    for report in (f"aging?as_of={day}", "aging?as_of=2031-05-04", f"payments?{MAY}", f"tax?{MAY}"):
        record.ask(merchant.v2("GET", f"reports/{report}"))


def read_v2(record: Transcript, merchant: Merchant) -> list[Json]:
    """Returns the invoices other than the imported ones, of which it reads only the list."""
    for name in f"{LISTS} {RECORDS} contacts".split():
        listed(record, merchant, name)
    for name in ("locations", "quickinvoicesettings"):
        record.ask(merchant.v2("GET", f"{name}/{merchant.location}?expand=product_transactions,product_file"))
    for payment in listed(record, merchant, "transactions"):
        if payment["quick_invoice_id"]:
            record.ask(merchant.v2("GET", f"transactions/{payment['id']}?expand=tags,contact,created_user"))
    invoices = listed(record, merchant, "quickinvoices")
    invoices = [invoice for invoice in invoices if not (invoice["title"] or "").startswith("Old row")]
    for invoice in invoices:
        path = f"quickinvoices/{invoice['id']}"
        record.ask(merchant.v2("GET", f"{path}?expand={INVOICE_EXPANDS}"))
        listed(record, merchant, f"{path}/history")
        listed(record, merchant, f"maillogs?quick_invoice_id={invoice['id']}")
    read_reports(record, merchant, "2031-05-31")
    record.ask(merchant.v2("GET", "reports/aging/customers?as_of=2031-05-31"))
    return invoices


def read_filtered_lists(record: Transcript, books: Books) -> None:
    """Filters and sorts see a list's own rows, while a page is filled from the records."""
    studio = books.studio
    harbour = books.named["harbour"]
    for query in (
        f"contact_id={harbour}",
        "invoice_number=A-1",
        "quick_invoice_api_id=rich",
        "tags=Print",
        "customer_id=C-1001",
        "title=edit",
        "status_id=0",
        "payment_status_id=2",
        "sort=-remaining_balance,created_ts",
        "sort=due_date,title,created_ts",
        "sort=-modified_ts,title",
    ):
        record.ask(studio.v2("GET", f"quickinvoices?{query}"))
    for path in (
        "quickinvoices?tags=Print&_format=csv",
        "contacts?contact_api_id=harbour",
        "transactions?transaction_api_id=check-1",
        f"contacts/{harbour}",
        f"reports/statement?{MAY}&contact_id={harbour}",
        f"reports/tax?{MAY}&_format=csv",
        f"quickinvoices/{books.named['rich']}/views",
    ):
        record.ask(studio.v2("GET", path))
    record.ask(studio.v2("GET", f"quickinvoices/{books.named['deleted']}"), 404)
    record.ask(books.atelier.v2("GET", f"quickinvoices/{books.named['rich']}"), 404)
    record.ask(books.atelier.v2("GET", f"gateways/{books.atelier.location}"))
    record.ask(books.clerk.v2("GET", "users/me"))


def read_other_doors(record: Transcript, books: Books, invoices: list[Json]) -> None:
    studio = books.studio
    for path in ("invoices", "invoices?state=paid", "invoices?q=Q-PO", "contacts?q=orchard", "authorization"):
        record.ask(studio.quaderno("GET", path))
    record.ask(studio.quaderno("GET", books.named["quaderno"]))
    record.ask(studio.quaderno("GET", f"{books.named['quaderno']}/payments"))
    for path in ("invoice", "invoice?filter[status]=PAID", "customer", "payment", "refund", "tax"):
        record.ask(studio.simplify("GET", path))
    record.ask(studio.simplify("GET", f"invoiceItem/{books.named['simplify-item']}"))
    for path in (
        "invoices",
        "invoices/search?query=fjord",
        "users/search?query=tenant",
        "issuers",
        "payments",
    ):
        record.ask(studio.kvass("GET", path))
    for invoice in invoices:
        record.ask(studio.quaderno("GET", f"invoices/{invoice['id']}"))
        record.ask(studio.simplify("GET", f"invoice/{invoice['id']}"))
        record.ask(studio.kvass("GET", f"invoices/{invoice['id']}"))
    for contact in sorted({invoice["contact_id"] for invoice in invoices if invoice["contact_id"]}):
        if record.client.send(studio.v2("GET", f"contacts/{contact}")).status == 200:
            record.ask(studio.quaderno("GET", f"contacts/{contact}"))
            record.ask(studio.simplify("GET", f"customer/{contact}"))
            record.ask(studio.kvass("GET", f"users/{contact}"))


def redirect_posts(record: Transcript, books: Books) -> None:
    """The stored addresses name a port that was the recorder's. This comes before anything is posted."""
    record.ask(books.studio.edit("webhook", books.named["webhook"], url=RECEIVER))
    for resource in ("contact", "transaction"):
        record.ask(books.studio.edit("postbackconfig", books.named[f"{resource}-postback"], url=RECEIVER))


def read_as_payer(record: Transcript, books: Books, invoices: list[Json]) -> None:
    for invoice in invoices:
        for path in (f"/quickinvoice/?id={invoice['id']}", f"/quickinvoice/{invoice['id']}/invoice.xml"):
            page = record.client.send(Request("GET", path))
            if page.status == 200 or "?" in path:
                record.ask(Request("GET", path), page.status)
            for link in re.findall(r'href="[^"]*(/quickinvoice/\w+/files/\w+)', page.content.decode()):
                record.ask(Request("GET", link))
    numbered = books.named["numbered"]
    note = record.client.call(books.atelier.v2("GET", "creditnotes"))[0]["id"]
    record.ask(Request("GET", f"/quickinvoice/{numbered}/documents/{note}/creditnote.xml"))
    record.ask(Request("GET", f"/quickinvoice/{books.named['rich']}/invoice.pdf"))
    record.ask(Request("GET", f"/logos/{books.studio.location}"))


def enter_dashboard(record: Transcript, books: Books) -> None:
    """Only that the session and the link still work is promised, and not what the screens say."""
    token = books.studio.keys["dashboard_url"].split("token=")[1]
    for request in (
        Request("GET", "/dashboard", {"cookie": books.named["cookie"]}),
        form("/dashboard/enter", token=token),
    ):
        record.ask(request)
        del record.steps[-1]["answer"]["body"]


def read_everything(record: Transcript, books: Books) -> None:
    invoices = read_v2(record, books.studio)
    numbered = read_v2(record, books.atelier)
    read_filtered_lists(record, books)
    read_other_doors(record, books, invoices)
    redirect_posts(record, books)
    for request in books.keyed:
        record.ask(request)
    reused = books.studio.add("tag", title="Another title")
    reused.headers["idempotency-key"] = books.keyed[0].headers["idempotency-key"]
    record.ask(reused, 409)
    record.expect_effects()
    enter_dashboard(record, books)
    read_as_payer(record, books, invoices + numbered)


def meet_the_claims(record: Transcript, books: Books) -> None:
    """Each value that was taken is still taken."""
    studio = books.studio
    least = {"title": "Twin", "due_date": "2031-08-20", "item_list": {"Work": "1.00"}}
    for request in (
        studio.add("quickinvoice", **least, quick_invoice_api_id="rich"),
        books.atelier.add("quickinvoice", **least, invoice_number="RE-2031-0001"),
        studio.add("contact", last_name="Twin", contact_api_id="harbour"),
        studio.cash("1.00", transaction_api_id="check-1"),
        studio.add("tag", title="PRINT"),
        studio.add("user", username="clerk"),
    ):
        record.ask(request, 422)


def edit_and_pay(record: Transcript, books: Books) -> None:
    studio = books.studio
    named = books.named
    rich = named["rich"]
    record.change(studio.edit("quickinvoice", rich, note="Edited later", due_date="2031-06-20"))
    record.change(studio.edit("quickinvoice", named["edited"], lines=samples.LINES[:3]))
    record.change(studio.refund(named["check"], "20.00"))
    record.change(studio.v2("POST", f"quickinvoices/{rich}/creditnotes", {"creditnote": {"amount": "3.00"}}))
    record.change(studio.v2("POST", f"quickinvoices/{named['draft']}/issue?send_email=1"))
    record.change(studio.edit("quickinvoice", named["closed"], status_id=1))
    record.change(studio.edit("contact", named["harbour"], email="moved-again@example.com"))
    record.change(studio.edit("recurringinvoice", named["series"], quickinvoice={"note": "A new note"}))
    record.ask(form(f"/quickinvoice/{named['follower']}/pay", amount="100.00", method="cc"))
    record.change(form(LOCATION, card_number=CARD))

    item = record.client.call(studio.quaderno("GET", named["quaderno"]))["items"][0]["id"]
    items = [{"id": item, "quantity": "4"}, {"description": "Added later", "unit_price": "6"}]
    record.change(studio.quaderno("PUT", named["quaderno"], {"items_attributes": items}))
    payment = {"amount": "25.00", "payment_method": "check"}
    record.change(studio.quaderno("POST", f"{named['quaderno']}/payments", payment))
    record.change(studio.simplify("PUT", f"invoiceItem/{named['simplify-item']}", {"quantity": 5}))
    record.change(studio.simplify("POST", "invoiceItem", {"invoice": named["simplify"], "amount": 200}))
    record.change(studio.simplify("PUT", f"invoice/{named['simplify']}", {"status": "PAID"}))
    record.change(studio.simplify("POST", "invoice", {"invoiceToCopy": named["simplify"]}))
    record.change(studio.kvass("PUT", f"invoices/{named['kvass']}", {"message": "KID 0054321"}))
    record.change(studio.kvass("PUT", f"invoices/{named['kvass']}", {"status": "DONE"}))

    # A gateway's refund is stored twice, and its first postback may show either state.
    record.ask(studio.edit("postbackconfig", named["transaction-postback"], is_active=0))
    record.change(studio.refund(books.payment_of(named["paid"]), "100.00"))

    atelier = books.atelier
    record.change(atelier.v2("POST", f"quickinvoices/{named['numbered-draft']}/issue?send_email=1"))
    note = {"creditnote": {"amount": "1.19"}}
    record.change(atelier.v2("POST", f"quickinvoices/{named['numbered']}/creditnotes", note))
    record.ask(atelier.edit("quickinvoice", named["numbered"], item_list={"Work": "1.00"}), 422)


def read_history_in_any_order(record: Transcript, merchant: Merchant, invoice: str) -> None:
    """Two mails that follow from one payment go in either order."""
    listed(record, merchant, f"quickinvoices/{invoice}/history")
    body = record.steps[-1]["answer"]["body"]
    body["history"] = any_order([entry | {"sequence": ANYTHING, "id": ANYTHING} for entry in body["history"]])


def carry_on(record: Transcript, books: Books) -> None:
    studio = books.studio
    redirect_posts(record, books)
    attach = {"file": {"upload_id": books.named["upload"]}}
    record.change(studio.v2("POST", f"quickinvoices/{books.named['listed']}/files", attach))
    record.change(form(books.named["checkout"], card_number=CARD))
    for day in range(12, 27):
        record.move_clock(f"2031-05-{day}T21:07:00Z")
    for job in record.client.call(studio.v2("GET", "failedjobs?sort=id")):
        record.change(studio.v2("POST", f"failedjobs/{job['id']}/retry"))
    meet_the_claims(record, books)
    edit_and_pay(record, books)
    for sheet in (FILLER, LATE_IMPORT):
        record.change(studio.post_text("imports", "text/csv", sheet))
    for day in (5, 17, 20):
        record.move_clock(f"2031-06-{day:02}T21:07:00Z")
    for merchant in (studio, books.atelier):
        for name in ("imports", "failedjobs", "recurringinvoices"):
            listed(record, merchant, name)
        listed(record, merchant, f"quickinvoices?expand={INVOICE_EXPANDS}&due_date_to=2031-12-31")
        read_reports(record, merchant, "2031-06-20")
    for name in ("rich", "edited", "follower", "simplify", "kvass", "debit-pending", "return-pending"):
        read_history_in_any_order(record, studio, books.named[name])
    for invoice in (books.named["rich"], books.named["simplify"], books.named["kvass"]):
        record.ask(studio.quaderno("GET", f"invoices/{invoice}"))
        record.ask(studio.simplify("GET", f"invoice/{invoice}"))
        record.ask(studio.kvass("GET", f"invoices/{invoice}"))
    rich = record.client.call(studio.v2("GET", f"quickinvoices/{books.named['rich']}?expand=files"))
    for file in rich["files"]:
        record.ask(Request("GET", f"/quickinvoice/{rich['id']}/files/{file['id']}"))
    record.ask(Request("GET", f"/logos/{studio.location}"))
