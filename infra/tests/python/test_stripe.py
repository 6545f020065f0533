"""Our calls to the fake Stripe, held against the types of Stripe's own library, which signs too."""

import json
import re
import sys
import time
import typing

import stripe
from stripe import params
from support import eventually, follow, request

CALLS = {
    "GET account": params.AccountRetrieveCurrentParams,
    "POST checkout/sessions": params.checkout.SessionCreateParams,
    "GET checkout/sessions/ID": params.checkout.SessionRetrieveParams,
    "POST checkout/sessions/ID/expire": params.checkout.SessionExpireParams,
    "POST refunds": params.RefundCreateParams,
    "GET refunds": params.RefundListParams,
    "GET disputes": params.DisputeListParams,
    "GET events": params.EventListParams,
    "GET payment_intents": params.PaymentIntentListParams,
    "GET payment_intents/ID": params.PaymentIntentRetrieveParams,
    "POST payment_intents": params.PaymentIntentCreateParams,
    "POST payment_intents/ID/confirm": params.PaymentIntentConfirmParams,
    "POST payment_intents/ID/cancel": params.PaymentIntentCancelParams,
    "POST customers": params.CustomerCreateParams,
    "POST customers/ID": params.CustomerModifyParams,
    "GET payment_methods/ID": params.PaymentMethodRetrieveParams,
    "POST payment_methods/ID/detach": params.PaymentMethodDetachParams,
    "GET setup_intents/ID": params.SetupIntentRetrieveParams,
    "GET mandates/ID": params.MandateRetrieveParams,
    "GET balance_transactions": params.BalanceTransactionListParams,
    "GET charges": params.ChargeListParams,
    "GET webhook_endpoints": params.WebhookEndpointListParams,
    "POST webhook_endpoints": params.WebhookEndpointCreateParams,
    "DELETE webhook_endpoints/ID": params.WebhookEndpointDeleteParams,
}

# What the first name of an `expand` is a field of. In a list it follows `data`.
EXPANDED = {
    "GET checkout/sessions/ID": stripe.checkout.Session,
    "GET payment_intents/ID": stripe.PaymentIntent,
    "GET refunds": stripe.Refund,
    "GET disputes": stripe.Dispute,
}


def expands_to(kind, path):
    """The library's class at the end of an `expand`. None if a step of it cannot be expanded."""
    for name in path.removeprefix("data.").split("."):
        found = re.search(r"ForwardRef\('(\w+?)(Resource)?'\)", str(kind.__annotations__.get(name)))
        if not found:
            return None
        kind = getattr(stripe, found[1])
    return kind


def accepts(kind, path, value, names):
    """Whether the type has a place at that path of a form's name, which takes that value."""
    if isinstance(kind, typing.ForwardRef):
        kind = kind.__forward_arg__
    if isinstance(kind, str):
        kind = eval(f"Union[{', '.join(split(kind))}]", names)
    origin, inner = typing.get_origin(kind), typing.get_args(kind)
    if origin is typing.Literal:
        return not path and value in inner
    if origin in (list, dict):
        return (
            bool(path)
            and (origin is dict or path[0].isdigit())
            and accepts(inner[-1], path[1:], value, names)
        )
    if origin:
        return any(accepts(it, path, value, names) for it in inner)
    if issubclass(kind, dict):
        field = kind.__annotations__.get(path[0]) if path else None
        return field is not None and accepts(
            field, path[1:], value, vars(typing) | vars(sys.modules[kind.__module__])
        )
    return not path and {int: value.isdigit(), bool: value in ("true", "false"), str: True}.get(kind, False)


def split(union):
    return re.split(r"\|(?![^\[]*\])", union)


def use_further_methods(merchant, stripe_url):
    """Opens a page with more ways to pay. One customer saves an account, and one a card that fails."""
    euros = merchant.invoice(currency="EUR")
    follow(
        "POST", f"{merchant.base}/quickinvoice/{euros['id']}/pay", data={"amount": "100", "method": "more"}
    )
    for method, number in (("ach", "000123456789"), ("cc", "4000000000000341")):
        contact = merchant.add("contact", last_name="Reyes", email=f"{method}@example.com")
        merchant.invoice(contact_id=contact["id"], due_date="2098-12-25", send_email=1)
        link = merchant.call("POST", f"contacts/{contact['id']}/autopaylink", None, json={})
        page = follow("POST", link["url"], data={"consent": "1", "method": method})
        request("GET", page, 200, params={"number": number})
        way_back = request("GET", f"{stripe_url}/requests", 200).json()[-1]["form"]["success_url"]
        request("GET", way_back, None)
        assert merchant.call("GET", f"contacts/{contact['id']}")["autopay"] == 1


def test_our_forms_fit_the_librarys_types_and_its_signature_is_accepted(merchant, stripe_url):
    request("GET", f"{stripe_url}/switch-on-ideal", 200)
    keys = {"secret_key": "sk_test_fake", "accepts_ach": 1}
    gateway = merchant.call("PUT", f"gateways/{merchant.location}", json={"gateway": keys})
    assert gateway["problems"] == []
    secret = f"whsec_of_{gateway['webhook_endpoint_id']}"
    cards_only = merchant.invoice()
    no_bank = {"quickinvoice": {"ach_product_transaction_id": None}}
    merchant.call("PUT", f"quickinvoices/{cards_only['id']}", json=no_bank)
    follow("POST", f"{merchant.base}/quickinvoice/{cards_only['id']}/pay", data={"amount": "100"})
    invoice = merchant.invoice(email="payer@example.com", language="de")
    for method in ("ach", "cc"):
        page = follow(
            "POST",
            f"{merchant.base}/quickinvoice/{invoice['id']}/pay",
            data={"amount": "100", "method": method},
        )
    request("GET", page, 200)

    opened = [
        it
        for it in request("GET", f"{stripe_url}/requests", 200).json()
        if it["call"] == "POST checkout/sessions"
    ]
    session = {"object": "checkout.session", "client_reference_id": opened[-1]["form"]["client_reference_id"]}
    body = json.dumps({"type": "checkout.session.completed", "data": {"object": session}})
    for age, status in ((400, 400), (0, 200)):
        at = int(time.time()) - age
        signature = f"t={at},v1={stripe.WebhookSignature._compute_signature(f'{at}.{body}', secret)}"
        assert stripe.WebhookSignature.verify_header(body, signature, secret, tolerance=None)
        request("POST", gateway["webhook_url"], status, data=body, headers={"stripe-signature": signature})
    (payment,) = eventually("the payment", lambda: merchant.call("GET", "transactions"))
    path = f"transactions/{payment['id']}"
    (fee,) = eventually("the fee", lambda: merchant.call("GET", path)["fees"])
    assert (fee["amount"], fee["currency"]) == ("3.20", "USD")
    merchant.add("transaction", action="refund", previous_transaction_id=payment["id"], transaction_amount=5)
    use_further_methods(merchant, stripe_url)
    request("POST", f"{merchant.base}/sandbox/clock", 200, json={"now": "2099-01-01T00:00:00Z"})
    merchant.call("DELETE", f"gateways/{merchant.location}")

    seen = set()
    expanded = set()
    names = set()
    for asked in request("GET", f"{stripe_url}/requests", 200).json():
        call = re.sub(r"\b(cs|cus|mandate|pi|pm|seti|we)_\w+", "ID", asked["call"])
        seen.add(call)
        names.update(asked["form"])
        assert asked["version"] == stripe.api_version
        for name, value in asked["form"].items():
            assert accepts(CALLS[call], re.findall(r"\w+", name), value, {}), f"{call}: {name}={value}"
            if name.startswith("expand["):
                expanded.add((value, expands_to(EXPANDED[call], value)))
    assert seen == set(CALLS)
    assert {"excluded_payment_method_types[0]", "custom_text[submit][message]", "mandate"} <= names
    assert "cancellation_reason" in names
    assert expanded == {
        ("payment_intent.latest_charge", stripe.Charge),
        ("latest_charge", stripe.Charge),
        ("data.charge", stripe.Charge),
        ("setup_intent.payment_method", stripe.PaymentMethod),
        ("latest_charge.balance_transaction", stripe.BalanceTransaction),
        ("latest_charge.failure_balance_transaction", stripe.BalanceTransaction),
        ("data.balance_transaction", stripe.BalanceTransaction),
        ("data.failure_balance_transaction", stripe.BalanceTransaction),
    }
    assert {"id", "created", "currency", "fee"} <= set(stripe.BalanceTransaction.__annotations__)
    assert expands_to(stripe.Refund, "data.amount") is None
    for path, value in (
        (["line_items", "0", "price_data", "amount"], "1"),
        (["line_items", "0", "quantity"], "one"),
    ):
        assert not accepts(CALLS["POST checkout/sessions"], path, value, {})
    assert not accepts(CALLS["POST webhook_endpoints"], ["enabled_events", "0"], "refund.*", {})
