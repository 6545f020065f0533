"""Made-up records that fill every field of each door."""

from client import Json

LINES: Json = [
    {
        "description": "Design",
        "quantity": "12.5",
        "unit_price": "80.125",
        "discount_rate": "10",
        "tax_rate": "5",
        "tax_name": "GST",
        "tax_2_rate": "9.975",
        "tax_2_name": "QST",
        "reference": "DES-1",
    },
    {
        "description": "Flyers",
        "quantity": "2500",
        "base_quantity": "1000",
        "unit_price": "42.00",
        "discount_amount": "5.00",
        "charge_amount": "2.50",
        "tax_category": "S",
        "tax_rate": "5",
        "tax_name": "GST",
    },
    {"description": "Stamps", "unit_price": "14.00", "tax_category": "E"},
    {"description": "Deposit", "quantity": "-1", "unit_price": "50.00"},
]

# What an invoice and a series' template both take.
TEMPLATE: Json = {
    "title": "Spring campaign",
    "lines": LINES,
    "adjustments": [
        {"kind": "discount", "amount": "20.00", "description": "Loyalty", "tax_rate": "5", "tax_name": "GST"},
        {"kind": "charge", "amount": "7.50", "description": "Courier"},
    ],
    "discount_rate": "2.5",
    "tax_exemption_reason": "Postage is exempt",
    "po_number": "PO-77",
    "language": "fr",
    "bill_to": {
        "name": "Harbour Books, accounts",
        "address1": "1 Quay Street",
        "address2": "Floor 2",
        "city": "Montréal",
        "state": "QC",
        "zip": "H2Y 1C6",
        "country": "CA",
        "tax_number": "CA123456789",
    },
    "ship_to": {"name": "Warehouse", "address1": "9 Dock Road", "city": "Laval", "country": "CA"},
    "late_fee": "15.00",
    "reminder_days": [-10, 9],
    "private_note": "Agreed by phone",
    "item_header": "Work in April",
    "item_footer": "Prices as quoted",
    "note": "Thank you <&> merci",
    "notification_email": "books@example.com,owner@example.com",
    "customer_id": "C-1001",
    "allow_partial_pay": 1,
    "allow_overpayment": 1,
    "single_payment_min_amount": "5.00",
    "single_payment_max_amount": "5000.00",
    "notification_days_before_due_date": 3,
    "notification_on_due_date": 1,
    "notification_days_after_due_date": 4,
    "attach_files_to_email": 1,
    "tags": ["Print", "Retainer"],
}

EDITS: Json = [
    {"title": "After the edit", "note": "A new note", "due_date": "2031-05-22", "po_number": "PO-78"},
    {"lines": [LINES[1], LINES[0]], "adjustments": [], "discount_rate": "4", "late_fee": "12.00"},
    {"email": "edited@example.com", "language": "es", "tags": ["Edited"], "invoice_number": "E-2"},
    {"bill_to": {"name": "Another name"}, "ship_to": None, "private_note": "Changed", "item_header": ""},
    {"allow_overpayment": 0, "single_payment_min_amount": "9.00", "expire_date": "2031-09-01"},
    {"notification_days_before_due_date": 5, "reminder_days": [2], "ach_product_transaction_id": None},
    {"issue_date": "2031-04-28", "notification_email": "books@example.com", "item_footer": "Net"},
]

CONTACT: Json = {
    "first_name": "Sample",
    "last_name": "Buyer",
    "company_name": "Harbour Books",
    "email": "harbour@example.com",
    "contact_api_id": "harbour",
    "account_number": "A-1",
    "address": "1 Quay Street",
    "address2": "Floor 2",
    "city": "Portland",
    "state": "ME",
    "zip": "04101",
    "country": "US",
    "tax_number": "US-12-345",
    "language": "en",
    "home_phone": "2075550101",
    "cell_phone": "2075550102",
    "office_phone": "2075550103",
    "contact_balance": "12.34",
    "contact_c1": "one",
    "contact_c2": "two",
    "contact_c3": "three",
    "email_trx_receipt": 1,
}

PAYMENT_NOTES: Json = {
    "transaction_api_id": "check-1",
    "effective_date": "2031-04-30",
    "description": "By check",
    "order_num": "O-1",
    "po_number": "PO-77",
    "check_number": "1042",
    "account_holder_name": "Harbour Books",
    "customer_id": "C-1001",
    "notification_email_address": "receipts@example.com",
    "tags": ["Print"],
    "transaction_c1": "one",
    "transaction_c2": "two",
    "transaction_c3": "three",
}

STUDIO: Json = {
    "email_reply_to": "replies@example.com",
    "location_api_id": "studio",
    "account_number": "M-1",
    "address1": "5 Mill Lane",
    "address2": "Unit 3",
    "city": "Albany",
    "state": "NY",
    "zip_code": "12207",
    "country": "US",
    "office_phone": "5185550100",
    "tax_number": "US987654321",
    "paper_size": "letter",
}

ATELIER: Json = {
    "address1": "Musterweg 1",
    "city": "Berlin",
    "zip_code": "10115",
    "country": "DE",
    "tax_number": "DE123456789",
    "language": "de",
    "paper_size": "a4",
    "invoice_number_format": "RE-{year}-{seq:04}",
    "credit_note_number_format": "GS-{seq:03}",
    "lock_issued": 1,
}

SETTINGS: Json = {
    "default_allow_partial_pay": 1,
    "default_notification_days_before_due_date": 2,
    "default_notification_on_due_date": 1,
    "default_notification_days_after_due_date": 6,
    "default_reminder_days": [20],
    "reminder_time": "08:30",
    "brand_color": "#225588",
    "payment_instructions": "Checks to 5 Mill Lane",
    "quick_invoice_subject": "From the studio: {{title}}",
    "quick_invoice_template": "<p>Here is <b>{{title}}</b>.</p>",
    "reminder_due_subject": "Today: {{title}}",
}

QUADERNO_CONTACT: Json = {
    "kind": "company",
    "first_name": "Orchard Supplies",
    "email": "orchard@example.com,second@example.com",
    "contact_person": "The buyer",
    "street_line_1": "2 Apple Row",
    "street_line_2": "Back door",
    "city": "Sevilla",
    "region": "Andalucía",
    "postal_code": "41001",
    "country": "ES",
    "phone_1": "+34 555 0100",
    "web": "https://orchard.example",
    "tax_id": "ESB12345678",
    "language": "ES",
    "notes": "Pays by transfer",
}

QUADERNO_INVOICE: Json = {
    "contact_name": "Orchard, head office",
    "subject": "Catalogue",
    "issue_date": "2031-04-29",
    "due_date": "2031-05-21",
    "po_number": "Q-PO",
    "currency": "EUR",
    "tag_list": "Print, Abroad",
    "notes": "Second edition",
    "payment_details": "Transfer to ES00 0000",
    "custom_metadata": {"order": "991", "channel": "shop"},
    "attachment": {"filename": "terms.txt", "data": "VGVybXM="},
    "state": "sent",
    "items_attributes": [
        {"description": "Dropped later", "unit_price": "1.00"},
        {
            "description": "Layout",
            "quantity": "3",
            "unit_price": "99.99",
            "discount_rate": "7.5",
            "reference": "LAY",
            "tax_1_name": "IVA",
            "tax_1_rate": "21",
            "tax_2_name": "RE",
            "tax_2_rate": "5.2",
        },
        {"description": "Proofs", "quantity": "2", "unit_price": "10.00"},
    ],
}


def simplify_address(name: str) -> Json:
    street = {"line1": f"1 {name} Street", "line2": "Suite 4"}
    return {"name": name, **street, "city": "Austin", "state": "TX", "zip": "73301", "country": "US"}


SIMPLIFY_INVOICE: Json = {
    "billingAddress": simplify_address("Billing"),
    "businessAddress": simplify_address("Business"),
    "shippingAddress": simplify_address("Shipping"),
    "currency": "USD",
    "customerTaxNo": "TX-1",
    "taxNo": "NY-2",
    "discountRate": 5,
    "dueDate": 1937055600000,
    "suppliedDate": 1935151200000,
    "invoiceId": "S-100",
    "lateFee": 750,
    "memo": "A memo for the payer",
    "note": "A note for us",
    "reference": "S-REF",
    "type": "MOBILE",
}

KVASS_ADDRESS: Json = {"street_name": "Storgata 1", "zip_code": "0155", "city": "Oslo", "state": "Oslo"}

KVASS_USER: Json = {
    "first_name": "Sample",
    "last_name": "Tenant",
    "email": "tenant@example.com",
    "mobile_phone_number": "+4755550100",
    "note": "Second floor",
    "tags": ["tenant", "north"],
    "billing_address": KVASS_ADDRESS | {"country": "NO"},
    "addresses": [KVASS_ADDRESS | {"country": "Norge", "alias": "Cabin"}],
}

KVASS_INVOICE: Json = {
    "amount": 225,
    "currency": "NOK",
    "account_number": "12345678903",
    "fee": 35,
    "due_date": 1937142000000,
    "issued_date": 1935237600000,
    "message": "KID 0012345",
    "issuer": "Fjord Power",
    "issuer_alias": "Power",
    "image_url": "https://images.example/bill.png",
    "kind": "utility",
    "accounting_reference": "ACC-9",
    "external_reference": "EXT-9",
    "invoice_lines": [
        {
            "description": "Electricity",
            "quantity": 2,
            "amount": 100,
            "currency": "NOK",
            "vat": 0.25,
            "discount": 0.1,
            "product": "0123456789abcdef01234567",
            "resource": "76543210fedcba9876543210",
        }
    ],
}


def spreadsheet(prefix: str, rows: int) -> str:
    """Every fifth row has no number, so that only its claim keeps it from being imported twice."""
    lines = ["Invoice number,Title,Customer,Email,Due date,Amount"]
    for row in range(rows):
        number = f"{prefix}-{row}" if row % 5 else ""
        customer = f"{prefix} customer {row},{prefix.lower()}{row}@example.com"
        lines.append(f"{number},{prefix} row {row},{customer},2032-01-15,{row + 1}.25")
    return "\n".join(lines) + "\n"
