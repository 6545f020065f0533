"""Records half a year of books under release 3f8f3f7, for the test of their upgrade."""

import argparse
import contextlib
import json
import shutil
import sqlite3
import tempfile
import zipfile
from datetime import datetime
from pathlib import Path

import samples
from client import Client, Json, Merchant, json_request
from sandbox import serve, set_clock

# Nothing listens there, and nothing here calls AWS or Stripe.
NOWHERE = "http://127.0.0.1:9"
# More than a report upgrades by itself.
MANY_ROWS = 510
OPENING_BALANCE = (
    "Invoice number,Customer,Invoice date,Due date,Total,Amount paid\n"
    "OLD-9,Sample Press,2031-03-03,2031-04-30,1190.00,500.00\n"
)
PERIODS = {"february": ("02-01", "02-28"), "april": ("04-01", "04-30"), "half": ("01-01", "06-30")}


def line(price: int, rate: int | None) -> Json:
    return {"description": "Work", "unit_price": price, "tax_rate": rate}


class Months:
    def __init__(self, client: Client) -> None:
        self.client = client
        self.call = client.call
        self.shop = self.open_merchant("Old Name")
        self.large = self.open_merchant("Large")
        self.ids: dict[str, str] = {}

    def open_merchant(self, name: str) -> Merchant:
        fields = {"name": name, "timezone": "Europe/Berlin", "currency": "EUR"}
        return Merchant(self.call(json_request("POST", "/sandbox/merchants", {}, fields)))

    def go_to(self, day: str) -> None:
        self.call(json_request("POST", "/sandbox/clock", {}, {"now": f"2031-{day}T12:00:00Z"}))

    def invoice(self, name: str, lines: list[Json], **fields: Json) -> None:
        fields |= {"title": name, "invoice_number": name, "due_date": "2031-04-15", "lines": lines}
        self.ids[name] = self.call(self.shop.add("quickinvoice", **fields))["id"]

    def edit(self, name: str, **fields: Json) -> None:
        self.call(self.shop.edit("quickinvoice", self.ids[name], **fields))

    def act(self, name: str, action: str, body: Json = None) -> None:
        self.call(self.shop.v2("POST", f"quickinvoices/{self.ids[name]}/{action}", body))

    def pay(self, name: str, amount: str, **fields: Json) -> str:
        return str(self.call(self.shop.cash(amount, quick_invoice_id=self.ids[name], **fields))["id"])

    def march(self) -> None:
        shop = self.shop
        seller = {"address1": "Old Street 1", "country": "DE", "tax_number": "DE111111111"}
        self.call(shop.edit("location", shop.location, **seller))
        self.ids["contact"] = self.call(shop.add("contact", last_name="Buyer", country="DE"))["id"]
        self.invoice("paid", [line(100, 19), line(100, 7)], contact_id=self.ids["contact"])
        self.invoice("voided", [line(1000, 19)])
        self.invoice("edited", [line(100, 19)])
        self.invoice("deleted", [line(300, 19)])
        self.invoice("credited", [line(500, 19)])
        self.invoice("closed", [line(50, None)])
        self.invoice("draft", [line(1, 7)], draft=1)
        self.invoice("backdated", [line(2000, 20)], issue_date="2031-02-26")
        self.pay("backdated", "1000", effective_date="2031-02-27")
        self.call(shop.post_text("imports", "text/csv", OPENING_BALANCE))
        self.call(self.large.edit("location", self.large.location, invoice_number_format="N-{seq}"))
        self.call(self.large.post_text("imports", "text/csv", samples.spreadsheet("Old", MANY_ROWS)))
        self.go_to("03-10")
        self.ids["payment"] = self.pay("paid", "100")

    def april(self) -> None:
        self.go_to("04-10")
        self.pay("paid", "126")
        self.act("credited", "creditnotes", {"creditnote": {"amount": "119"}})
        self.edit("closed", status_id=0)
        self.edit("draft", lines=[line(400, 19)])
        self.act("draft", "issue")

    def may(self) -> None:
        self.go_to("05-10")
        self.act("voided", "void")
        self.edit("edited", lines=[line(200, 7)])
        self.call(self.shop.v2("DELETE", f"quickinvoices/{self.ids['deleted']}"))
        self.go_to("07-01")

    def facts(self) -> Json:
        tax = {
            name: self.call(self.shop.v2("GET", f"reports/tax?from=2031-{first}&to=2031-{last}"))
            for name, (first, last) in PERIODS.items()
        }
        owed = self.call(self.large.v2("GET", "reports/aging"))
        return {"shop": self.shop.keys, "large": self.large.keys, "ids": self.ids, "tax": tax, "owed": owed}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binaries", type=Path, required=True, help="has the release's duebook")
    parser.add_argument("--to", type=Path, required=True, help="the zip file to write")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        set_clock(folder, datetime.fromisoformat("2031-03-02T12:00:00Z"))
        with serve(arguments.binaries, folder, NOWHERE) as address:
            months = Months(Client(address))
            months.march()
            months.april()
            months.may()
            facts = months.facts()
        shutil.rmtree(folder / "mail")
        for name in ("lock", "clock"):
            (folder / name).unlink()
        with contextlib.closing(sqlite3.connect(folder / "table.sqlite", isolation_level=None)) as table:
            table.execute("vacuum")
        with zipfile.ZipFile(arguments.to, "w", zipfile.ZIP_DEFLATED, compresslevel=9) as archive:
            archive.writestr("facts.json", json.dumps(facts))
            for file in sorted(path for path in folder.rglob("*") if path.is_file()):
                archive.write(file, file.relative_to(folder))


if __name__ == "__main__":
    main()
