"""hledger, which shares no code with duebook, reads the journal and finds our reports in it."""

import csv
import datetime
import io
import re
import subprocess
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

import pytest
from support import BINARIES, Merchant, environment, eventually, request, running

# An amount for each currency that has one.
Sums = dict[str, Decimal]

START = "2000-01-01"
AWKWARD = [
    "* Starred ; not a comment | nor a note",
    "! Pending (code) [2001-01-01], date:2001-01-01",
    "(Bracket\n2031-01-01 Injected\n    assets:bank  5.00 USD\r\n    revenues:sales",
    "Ünïcödé 株式会社\u2028two  spaces\tand a tab",
]


@pytest.fixture(scope="module")
def demo(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Merchant]:
    """The demo's studio. Its year takes minutes to fill in a debug build."""
    folder = tmp_path_factory.mktemp("demo")
    log = folder / "server.log"
    serve = [BINARIES / "duebook", "serve", "--demo", "--data", folder / "data", "--listen", "127.0.0.1:0"]
    with running(serve, log):
        started = eventually("the demo", lambda: re.search(r"API +(\S+)/docs", log.read_text()), 1200)
        names = ("location_id", "developer_id", "user_id", "user_api_key")
        yield Merchant(started[1], {name: printed(log.read_text(), name) for name in names})


def printed(welcome: str, name: str) -> str:
    found = re.search(rf"{name.replace('_', '[-_]')}\W+([\w-]+)", welcome)
    assert found, f"the welcome has no {name}"
    return found[1]


def journal_of(merchant: Merchant, first: object, last: object) -> str:
    url = f"{merchant.base}/v2/reports/journal?from={first}&to={last}&_format=hledger"
    return request("GET", url, 200, headers=merchant.headers).content.decode()


def hledger(journal: str, *arguments: str) -> str:
    done = subprocess.run(
        ["hledger", "-f", "-", *arguments],
        input=journal,
        env=environment(LC_ALL="C.UTF-8"),
        capture_output=True,
        encoding="utf-8",
        timeout=300,
    )
    assert done.returncode == 0, f"hledger refuses it: {done.stderr}"
    return done.stdout


def check(journal: str) -> None:
    hledger(journal, "check", "--strict", "ordereddates")


def postings(journal: str, *query: str) -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(hledger(journal, "print", "-O", "csv", *query))))


def summed(rows: list[dict[str, str]], column: str, currency: str = "currency") -> Sums:
    sums: Sums = defaultdict(Decimal)
    for row in rows:
        sums[row[currency]] += Decimal(row[column])
    return {code: amount for code, amount in sums.items() if amount}


def balance(journal: str, day: datetime.date, *query: str) -> Sums:
    """At the end of the day."""
    end = str(day + datetime.timedelta(days=1))
    table = hledger(journal, "balance", "--end", end, "--no-total", "--layout=bare", "-O", "csv", *query)
    return summed(list(csv.DictReader(io.StringIO(table))), "balance", "commodity")


def compare(merchant: Merchant, journal: str, day: datetime.date) -> dict[str, Sums]:
    """Holds hledger's balances against our reports, and returns them."""
    period = f"from={START}&to={day}"
    ours = {
        "receivable": summed(merchant.call("GET", f"reports/aging?as_of={day}"), "net"),
        "tax": summed(merchant.call("GET", f"reports/tax?{period}"), "tax"),
        "payments": summed(merchant.call("GET", f"reports/payments?{period}"), "net"),
    }
    theirs = {
        "receivable": balance(journal, day, "receivable"),
        "tax": balance(journal, day, "tax", "--invert"),
        # The fees left the gateway's account, and the payments report is before fees.
        "payments": balance(journal, day, "bank", "gateway", "gateway_fees"),
    }
    assert theirs == ours, f"the balances differ on {day}"
    return ours


def days_of(journal: str) -> list[datetime.date]:
    return sorted({datetime.date.fromisoformat(row["date"]) for row in postings(journal)})


def test_the_demo_year_passes_the_strict_check_and_has_the_balances_of_our_reports(demo: Merchant) -> None:
    journal = journal_of(demo, START, "2999-12-31")
    check(journal)
    days = days_of(journal)
    assert len(days) > 100
    for day in days[:: len(days) // 12]:
        compare(demo, journal, day)
    at_the_end = compare(demo, journal, days[-1])
    assert all(at_the_end.values()), at_the_end


def test_the_files_of_consecutive_months_can_be_joined(demo: Merchant) -> None:
    whole = journal_of(demo, START, "2999-12-31")
    joined = ""
    for first in sorted({day.replace(day=1) for day in days_of(whole)}):
        next_first = (first + datetime.timedelta(days=31)).replace(day=1)
        month = journal_of(demo, first, next_first - datetime.timedelta(days=1))
        check(month)
        joined += month
    check(joined)
    assert postings(joined) == postings(whole)


def test_the_check_notices_a_cent_a_missing_declaration_and_a_missing_entry(demo: Merchant) -> None:
    journal = journal_of(demo, START, "2999-12-31")
    posting = re.search(r"    assets:receivable  (\S+) ", journal)
    assert posting
    a_cent_more = f"    assets:receivable  {Decimal(posting[1]) + Decimal('0.01')} "
    entries = journal.rstrip().split("\n\n")
    damaged_files = [
        journal.replace(posting[0], a_cent_more, 1),
        re.sub(r"account revenues:sales.*\n", "", journal),
        re.sub(r"commodity .*\n", "", journal),
        f"{journal}{next(entry for entry in entries if posting[0] in entry)}\n",
    ]
    for damaged in damaged_files:
        with pytest.raises(AssertionError, match="hledger refuses it"):
            check(damaged)

    payment = next(entry for entry in entries if "kind: payment" in entry)
    without_payment = journal.replace(payment, "")
    check(without_payment)
    with pytest.raises(AssertionError, match="the balances differ"):
        compare(demo, without_payment, days_of(journal)[-1])


def test_awkward_names_stay_text_in_three_currencies(merchant: Merchant) -> None:
    request("POST", f"{merchant.base}/sandbox/clock", 200, json={"now": "2131-05-01T15:00:00Z"})
    today = datetime.date(2131, 5, 1)
    for name in AWKWARD:
        # hledger could take the dinars for a thousand.
        for currency, price in [("USD", "10.00"), ("JPY", "1000"), ("KWD", "1.000")]:
            invoice = merchant.invoice(
                title=name[:64],
                invoice_number=name[:20],
                currency=currency,
                bill_to={"name": name},
                due_date="2131-06-01",
                item_list=None,
                lines=[{"description": name, "unit_price": price, "tax_rate": 10, "tax_name": name}],
            )
            paid = {"transaction_amount": price, "quick_invoice_id": invoice["id"]}
            merchant.add("transaction", action="sale", payment_method="cash", **paid)

    journal = journal_of(merchant, START, today)
    check(journal)
    tenths = {"USD": Decimal(4), "JPY": Decimal(400), "KWD": Decimal("0.4")}
    paid_sums = {"USD": Decimal(40), "JPY": Decimal(4000), "KWD": Decimal(4)}
    assert compare(merchant, journal, today) == {"receivable": tenths, "tax": tenths, "payments": paid_sums}

    rows = postings(journal)
    assert len(rows) == len(merchant.call("GET", f"reports/journal?from={START}&to={today}")) == 60
    assert {row["status"] for row in rows} == {""}
    assert all(row["comment"].startswith("kind: ") and "|" not in row["description"] for row in rows)
    assert balance(journal, today - datetime.timedelta(days=1)) == {}
    assert hledger(journal, "register", "--end", str(today)) == "", "a posting has moved to another day"
    our_tags = {"type", "code", "kind", "invoice", "customer", "transaction", "tax"}
    assert set(hledger(journal, "tags").split()) == our_tags

    chart = {"receivable_name": "Forderungen:Kunden (Inland) & Übrige", "sales_name": "4000 Erlöse"}
    merchant.call("PUT", f"chartofaccounts/{merchant.location}", json={"chartofaccounts": chart})
    renamed = journal_of(merchant, START, today)
    check(renamed)
    assert balance(renamed, today, "Forderungen:Kunden") == tenths
    assert "4000 Erlöse" in hledger(renamed, "incomestatement")
