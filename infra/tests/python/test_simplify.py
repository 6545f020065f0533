"""A merchant's work through Simplify's own Python SDK."""

import pytest
import simplify


def test_the_python_sdk(merchant, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    simplify.api_base_sandbox_url = simplify.api_base_live_url = f"{merchant.base}/v1/api"
    simplify.public_key = merchant.keys["simplify_public_key"]
    simplify.private_key = merchant.keys["simplify_private_key"]

    customer = simplify.Customer.create({"name": "Zoë Doe", "email": "zoe@example.com"})
    tax = simplify.Tax.create({"label": "VAT", "rate": "10"})
    invoice = simplify.Invoice.create({"customer": customer.id, "items": [{"amount": "5000", "tax": tax.id}]})
    item = simplify.InvoiceItem.create({"invoice": invoice.id, "amount": 250, "quantity": 2})
    simplify.InvoiceItem.create({"invoice": invoice.id, "amount": 1}).delete()
    item["description"] = "Postage"
    item.update()

    invoice = simplify.Invoice.find(invoice.id)
    invoice["status"] = "OPEN"
    invoice.update()
    assert (invoice.status, invoice.total, invoice["items"][1]["description"]) == ("OPEN", 6000, "Postage")
    merchant.wait_for_mail({"id": invoice.id}, "invoice")
    merchant.pay({"id": invoice.id}, "60.00")
    (paid,) = simplify.Invoice.list({"max": 30, "filter": {"status": "PAID"}, "sorting": {"id": "asc"}}).list
    assert paid.customerName == "Zoë Doe"

    refund = {"payment": paid["payment"]["id"], "amount": 1000, "replayId": "r1"}
    assert simplify.Refund.create(refund).id == simplify.Refund.create(refund).id
    assert simplify.Payment.find(refund["payment"]).amountRemaining == 5000
    assert simplify.Refund.list().total == simplify.Customer.list().total == simplify.Tax.list().total == 1

    copy = simplify.Invoice.create({"invoiceToCopy": invoice.id})
    copy.delete()
    with pytest.raises(simplify.ObjectNotFoundError):
        simplify.Invoice.find(copy.id)
    with pytest.raises(simplify.BadRequestError) as refusal:
        simplify.Customer.create({"name": "No Address"})
    assert [it.field_name for it in refusal.value.field_errors] == ["email"]
    simplify.private_key = "AAAA"
    with pytest.raises(simplify.AuthenticationError):
        simplify.Invoice.list()
