"""The main job on the real clock, for wherever the function binaries run."""

import os
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from support import follow, request


def main_job(merchant, texts_sent_to):
    """`texts_sent_to(address)` gives the plain text of each mail that the mail service took."""
    merchant.add("productfile")
    content = os.urandom(5_242_880)
    upload = merchant.upload("plan.bin", content)

    # Cut to its minute, this leaves a minute or more for all that must come before the reminder.
    minute = (datetime.now(ZoneInfo("UTC")) + timedelta(seconds=120)).astimezone(ZoneInfo("America/New_York"))
    merchant.configure(reminder_time=minute.strftime("%H:%M"))
    # The function that creates invoices has read this location only now, so it has the new time.
    fields = {"due_date": minute.date().isoformat(), "send_email": 1, "allow_partial_pay": 1}
    owed = merchant.invoice(email="owes@example.com", upload_ids=[upload], **fields)
    paid = merchant.invoice(email="paid@example.com", **fields)
    assert owed["pay_url"] == f"{merchant.base}/quickinvoice/?id={owed['id']}"

    merchant.wait_for_mail(owed, "invoice")
    assert owed["pay_url"] in texts_sent_to("owes@example.com")[0]
    (file,) = merchant.call("GET", f"quickinvoices/{owed['id']}?expand=files")["files"]
    assert file["url"] in request("GET", owed["pay_url"], 200).text
    assert request("GET", follow("GET", file["url"]), 200).content == content

    merchant.pay(owed, "40.00")
    merchant.pay(paid, "100.00")
    assert merchant.call("GET", f"quickinvoices/{owed['id']}")["remaining_balance"] == "60.00"
    listed = merchant.call("GET", f"transactions?quick_invoice_id={owed['id']}")
    assert [payment["transaction_amount"] for payment in listed] == ["40.00"]

    reminder = merchant.wait_for_mail(owed, "reminder_due", seconds=270)
    assert reminder["created_ts"] >= minute.replace(second=0, microsecond=0).timestamp()
    assert [mail["kind"] for mail in merchant.mail_log(owed)] == ["invoice", "receipt", "reminder_due"]
    assert "$60.00" in texts_sent_to("owes@example.com")[2]
    assert sorted(mail["kind"] for mail in merchant.mail_log(paid)) == ["invoice", "paid_notice", "receipt"]
    return owed
