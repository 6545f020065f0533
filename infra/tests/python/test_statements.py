"""Public sample statements through the dry run, as their banks wrote them and as people save them."""

import json
import os
import re
from collections import defaultdict
from decimal import Decimal
from pathlib import Path

import pytest
from support import request

# For the files that name none. No sample is in it.
GIVEN_CURRENCY = "NZD"


def resaved(original):
    """The same text in other encodings and line ends. An XML declaration stays as it was."""
    try:
        text = original.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = original.decode("latin-1")
    lines = re.split(r"\r\n|\r|\n", text)
    yield "as it is", original
    for end in ("\n", "\r\n", "\r"):
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252"):
            yield f"{encoding} {end!r}", end.join(lines).encode(encoding, "replace")


def dry_run(merchant, file):
    def send(status, **options):
        params = {"dry_run": 1, "currency": GIVEN_CURRENCY, **options}
        url = f"{merchant.base}/v2/bankstatements"
        return request("POST", url, status, headers=merchant.headers, params=params, data=file).json()

    answer = send(None)
    if answer["errors"] and all("date_order" in error["message"] for error in answer["errors"]):
        return send(200, date_order="mdy")
    return answer


def sums(entries):
    """Credits and debits by currency."""
    totals = defaultdict(lambda: [0, 0])
    for entry in entries:
        amount = Decimal(entry["amount"])
        totals[entry["currency"]][amount < 0] += abs(amount)
    return dict(totals)


@pytest.mark.statements
def test_every_sample_gives_its_sums_however_it_was_saved(merchant):
    folder = Path(os.environ["DUEBOOK_STATEMENTS"])
    cases = json.loads((folder / "expected.json").read_text())
    assert {name.split("/")[0] for name in cases} >= {"camt", "mt940", "ofx", "csv"}
    wrong = {}
    for name, case in cases.items():
        expected = {
            total["currency"] or GIVEN_CURRENCY: [Decimal(total["credits"]), Decimal(total["debits"])]
            for total in case["totals"]
        }
        # A batch may become one entry for each of its details.
        counts = range(case["entries"], max(case["entries"], case.get("details", 0)) + 1)
        for way, file in resaved((folder / name).read_bytes()):
            answer = dry_run(merchant, file)
            found = sums(answer["entries"])
            if answer["errors"] or found != expected or len(answer["entries"]) not in counts:
                wrong[f"{name}, {way}"] = answer["errors"][:1] or (len(answer["entries"]), found)
    assert wrong == {}
