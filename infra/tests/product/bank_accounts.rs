//! Bank accounts, payment references, and how a payer is told of them.

use std::collections::BTreeSet;

use shared::domain::bank::reference::{is_iso_11649, is_kid, printed};

use crate::installments::thirds;
use crate::support::*;

const IBAN: &str = "DE89 3704 0044 0532 0130 00";
const NEW_IBAN: &str = "NL91 ABNA 0417 1643 00";

async fn try_account(shop: &Shop, currency: &str, fields: Value) -> Reply {
    let least = json!({"currency": currency, "holder": "Müller & <b>Söhne"});
    shop.post("/v2/bankaccounts", json!({"bankaccount": merged(least, fields)})).await
}

async fn euro_account(shop: &Shop) -> Value {
    try_account(shop, "EUR", json!({"iban": IBAN, "bic": "COBADEFFXXX"})).await.root(201)
}

async fn in_euros(shop: &Shop, fields: Value) -> Bill {
    shop.send_bill(merged(json!({"currency": "EUR"}), fields)).await
}

async fn reference(bill: &Bill) -> String {
    text(&bill.read("").await["payment_reference"])
}

#[track_caller]
fn assert_mail_has(mail: &Value, words: &[&str]) {
    for part in ["text", "html"] {
        let body = text(&mail[part]);
        assert!(words.iter().all(|word| body.contains(word)), "{words:?} in {body}");
    }
}

#[tokio::test]
async fn numbers_are_checked_and_taken_as_people_paste_them() {
    let (world, shop) = World::open().await;
    for (currency, fields, field, cause) in [
        ("EUR", json!({}), "iban", "an IBAN or an account number"),
        ("EUR", json!({"iban": "DE89370400440532013001"}), "iban", "check digits"),
        ("EUR", json!({"iban": "DE5137040044053201300"}), "iban", "length"),
        ("EUR", json!({"iban": "DÉ89370400440532013000"}), "iban", "two letters"),
        ("EUR", json!({"account_number": "DE88370400440532013000"}), "account_number", "check"),
        ("EUR", json!({"iban": IBAN, "account_number": "999999"}), "account_number", "another"),
        ("EUR", json!({"iban": IBAN, "bic": "COBAQQFF"}), "bic", "country"),
        ("EUR", json!({"iban": IBAN, "reference_kind": "kid_mod10"}), "reference_kind", "NOK"),
        ("CHF", json!({"iban": "CH4431999123000889012"}), "iban", "QR-IBAN"),
        ("NOK", json!({"account_number": "86011117948"}), "account_number", "check digit"),
        ("NOK", json!({"account_number": "86011117947", "kid_length": 4}), "kid_length", "7"),
        ("GBP", json!({"account_number": "31926819", "sort_code": "60-16"}), "sort_code", "6"),
        ("GBP", json!({"account_number": "26819", "sort_code": "601613"}), "account_number", "8"),
        (
            "USD",
            json!({"account_number": "1234", "routing_number": "021000022"}),
            "routing_number",
            "check digit",
        ),
    ] {
        try_account(&shop, currency, fields).await.refuses(&[field]).says(cause);
    }

    let pasted = json!({"iban": "iban: de89\u{a0}3704-0044.0532\u{202f}0130 00\u{200b}"});
    let euros = try_account(&shop, "EUR", merged(pasted, json!({"bic": "coba de ff"}))).await;
    let euros = euros.root(201);
    let stored = "DE89370400440532013000";
    assert_has(&euros, json!({"iban": stored, "bic": "COBADEFF", "reference_kind": "iso11649"}));
    let again = try_account(&shop, "EUR", json!({"iban": NEW_IBAN})).await;
    again.refuses(&["currency"]).says("Change that one");
    let kroner = try_account(&shop, "NOK", json!({"account_number": "8601.11.17947"})).await;
    assert_has(&kroner.root(201), json!({"account_number": "86011117947", "kid_length": 12}));
    let british = json!({"account_number": "3192 6819", "sort_code": "60–16–13"});
    assert_eq!(try_account(&shop, "GBP", british).await.root(201)["sort_code"], "601613");

    let keyed = shop.with("idempotency-key", "one");
    let least =
        json!({"bankaccount": {"currency": "USD", "holder": "A", "account_number": "1234"}});
    let dollars = keyed.post("/v2/bankaccounts", least.clone()).await.root(201);
    assert_eq!(keyed.post("/v2/bankaccounts", least).await.root(201), dollars);
    assert_eq!(
        shop.change("bankaccount", &dollars["id"], dollars.clone()).await.root(200),
        dollars
    );
    let taken = shop.change("bankaccount", &dollars["id"], json!({"currency": "EUR"})).await;
    taken.refuses(&["currency"]);
    let moved = shop.change("bankaccount", &euros["id"], json!({"account_number": NEW_IBAN})).await;
    assert_has(&moved.root(200), json!({"iban": "NL91ABNA0417164300", "account_number": null}));

    let swiss =
        json!({"iban": "CH9300762011623852957", "bic": "UBSWCHZH80A", "account_number": "1162385"});
    let swiss = try_account(&shop, "CHF", swiss).await.root(201);
    let moved =
        shop.change("bankaccount", &swiss["id"], json!({"iban": "CH5604835012345678009"})).await;
    assert_has(&moved.root(200), json!({"bic": null, "account_number": null}));

    let path = format!("/v2/bankaccounts/{}", text(&dollars["id"]));
    let stranger = world.shop(json!({})).await;
    let staff = shop.user("staff").await;
    let redirected = json!({"bankaccount": {"account_number": "9999"}});
    for method in [Method::PUT, Method::DELETE] {
        stranger.send(method.clone(), &path, &redirected).await.is(404);
        staff.send(method, &path, &redirected).await.is(403);
    }
    stranger.get(&path).await.is(404);
    assert_eq!(stranger.list("bankaccounts").await, json!([]));
    assert_eq!(staff.get(&path).await.root(200), dollars);
    shop.delete(&path).await.is(204);
    shop.get(&path).await.is(404);
    let listed = shop.list("bankaccounts?sort=currency").await;
    assert_eq!(column(&listed, "currency"), ["CHF", "EUR", "GBP", "NOK"]);
}

#[tokio::test]
async fn each_issued_invoice_has_a_reference_of_its_own() {
    let (world, shop) = World::open().await;
    euro_account(&shop).await;
    assert_eq!(shop.create(json!({})).await.read("").await["payment_reference"], Value::Null);
    let mut bills = Vec::new();
    for number in [json!(null), json!("INV-1/2"), json!("INV-12"), json!("INV-12")] {
        bills.push(in_euros(&shop, json!({"invoice_number": number})).await);
    }
    let (_, calls) = world.calls_of(shop.create(json!({"currency": "EUR"}))).await;
    assert_eq!(calls[0], "TransactWriteItems", "a create reads nothing: {calls:?}");

    let first = reference(&bills[0]).await;
    let edited = bills[0].edit(json!({"title": "Other", "payment_reference": null})).await;
    assert_eq!(edited.root(200)["payment_reference"], first);
    let found = shop.list(&format!("quickinvoices?payment_reference={first}")).await;
    assert_eq!(column(&found, "id"), [bills[0].id.clone()]);
    let retyped = json!({"payment_reference": printed(&first).to_lowercase()});
    shop.try_create(retyped.clone()).await.refuses(&["payment_reference"]).says(&bills[0].id);
    bills[1].edit(retyped).await.refuses(&["payment_reference"]);
    assert_eq!(reference(&in_euros(&shop, json!({"payment_reference": "A/7"})).await).await, "A/7");

    // A preview shows the reference that a draft will get, and another draft takes just that one.
    let draft = shop.create(json!({"currency": "EUR", "draft": 1})).await;
    assert_eq!(draft.read("").await["payment_reference"], Value::Null);
    let preview = format!("/v2/quickinvoicesettings/{}/preview", shop.id);
    let preview = shop.post(&preview, json!({"preview": {"quick_invoice_id": draft.id}})).await;
    let preview = text(&preview.root(200)["text"]);
    let foreseen = preview.lines().find_map(|line| line.strip_prefix("Reference: ")).unwrap();
    let rival = shop.create(json!({"draft": 1, "payment_reference": foreseen})).await;
    draft.act("issue").await.is(200);
    assert_ne!(printed(&reference(&draft).await), foreseen);
    shop.delete(&rival.path).await.is(204);
    shop.create(json!({"payment_reference": foreseen})).await;

    let browser = Browser::owner(&shop).await;
    browser.submit(&format!("/invoices/{}/copy", bills[0].id), &[]).await.is(303);
    let copy = shop.list("quickinvoices?draft=1").await[0].clone();
    assert_has(&copy, json!({"title": "Other", "payment_reference": null}));
    shop.bill(&copy).act("issue").await.is(200);
    let rent = json!({"currency": "EUR", "item_list": {"Rent": 1}});
    let fixed = merged(rent.clone(), json!({"payment_reference": "Rent"}));
    shop.series(fixed).await.is(422).says("cannot be in a series");
    shop.series(rent).await.is(201);
    let line = json!({"description": "Work", "unit_price": 1});
    let offer = json!({"title": "Q", "currency": "EUR", "email": "a@example.com", "lines": [line]});
    let accept = format!("/v2/quotes/{}/accept", text(&shop.add("quote", offer).await["id"]));
    shop.post(&accept, json!({"answer": {"name": "Ada"}})).await.is(200);
    world.jump("2031-06-02T12:00:00Z").await;

    let all = column(&shop.list("quickinvoices?currency=EUR").await, "payment_reference");
    let made: BTreeSet<&String> = all.iter().filter(|text| is_iso_11649(text)).collect();
    assert_eq!((all.len(), made.len()), (10, 9), "{all:?}");

    let table = world.table();
    let claims = table.of_kind("claim");
    let claim = claims.iter().find(|claim| claim.data().contains(&first)).unwrap();
    table.put(&claim.replacing(&bills[0].id, &bills[1].id));
    let problems = shared::operator::verify(&world.server.worker().app).await.unwrap().problems;
    assert!(problems.first().unwrap().contains("its payment reference is that of"), "{problems:?}");
    table.put(claim);
}

#[tokio::test]
async fn a_norwegian_account_gives_kids_and_an_invoices_own_account_comes_first() {
    let (_world, shop) = World::open().await;
    let agreed =
        json!({"iban": "NO93 8601 1117 947", "reference_kind": "kid_mod11", "kid_length": 7});
    try_account(&shop, "NOK", agreed).await.is(201);
    let bill = shop.create(json!({"currency": "NOK"})).await;
    let kid = reference(&bill).await;
    assert!(is_kid(&kid) && kid.len() == 7, "{kid}");
    let page = bill.page().await.says("<dt>KID</dt>").says(&kid).says("8601.11.17947");
    assert!(!page.text().contains("banking app"));

    let kvass = shop.kvass();
    let user = kvass.post("/users", json!({"first_name": "Kari", "last_name": "N"})).await.json();
    for (account, is_ours) in [("8601.11.17947", true), ("12345678903", false)] {
        let fields = json!({
            "user": user["_id"]["$oid"],
            "amount": 10,
            "currency": "NOK",
            "account_number": account,
            "message": "Takk for handelen",
        });
        let invoice = kvass.post("/invoices", fields).await.is(200).json();
        assert_eq!(invoice["message"], "Takk for handelen");
        let page = shop.payer.get(&text(&invoice["pay_url"])).await;
        let page = page.says(account).says("Takk for handelen").text();
        assert_eq!(page.contains("NO93 8601 1117 947"), is_ours);
    }
    let elsewhere = json!({"user": user["_id"]["$oid"], "amount": 10, "currency": "NOK", "account_number": "12345678903"});
    assert_eq!(kvass.post("/invoices", elsewhere).await.is(200).json()["message"], Value::Null);
}

#[tokio::test]
async fn the_payer_is_told_where_and_how_much_while_something_is_payable() {
    let (world, shop) = World::open().await;
    euro_account(&shop).await;
    let dollars = shop.send_bill(json!({})).await;
    assert!(!dollars.page().await.text().contains("Pay by bank transfer"));
    assert!(!text(&dollars.last_mail().await["text"]).contains("transfer"));

    let bill = in_euros(&shop, json!({})).await;
    let quoted = printed(&reference(&bill).await);
    let page = bill.page().await.says(IBAN).says(&quoted).says("COBADEFFXXX").says("banking app");
    page.says("Müller &amp; &lt;b&gt;Söhne");
    assert_mail_has(&bill.last_mail().await, &[IBAN, &quoted]);
    bill.cash("40").await;
    bill.page().await.says("<bdi>€60.00</bdi>");
    let parts = in_euros(&shop, json!({"installments": thirds(), "due_date": null})).await;
    parts.page().await.says("<bdi>€33.3");
    assert!(text(&parts.last_mail().await["text"]).contains("Amount: €33.3"));
    for (language, words) in [("de", "Empfänger"), ("fr", "Bénéficiaire"), ("es", "Beneficiario")]
    {
        in_euros(&shop, json!({"language": language})).await.page().await.says(words);
    }

    world.jump("2031-05-20T14:00:00Z").await;
    let reminder = bill.last_mail().await;
    assert_eq!(reminder["kind"], "reminder_due");
    assert_mail_has(&reminder, &[IBAN, &quoted]);
    assert!(text(&reminder["text"]).contains("Amount: €60.00"));
    bill.cash("60").await;
    assert!(!bill.page().await.text().contains(IBAN));
    bill.resend().await.is(204);
    assert!(!text(&bill.last_mail().await["text"]).contains(IBAN));

    shop.configure(json!({"reminders_by_customer": 1})).await.is(200);
    let ada = shop.add("contact", json!({"last_name": "Ada", "email": "ada@example.com"})).await;
    let hers = json!({"currency": "EUR", "contact_id": ada["id"], "due_date": "2031-05-25"});
    let one = printed(&reference(&shop.create(hers.clone()).await).await);
    let other = printed(&reference(&shop.create(hers).await).await);
    world.jump("2031-05-22T14:00:00Z").await;
    let statement = format!("/v2/reports/statement/send?contact_id={}", text(&ada["id"]));
    shop.post(&statement, json!({})).await.is(204);
    let mails = shop.mail_to("ada@example.com").await;
    assert_eq!(column(&mails.clone().into(), "kind"), ["reminder_customer", "statement"]);
    mails.iter().for_each(|mail| assert_mail_has(mail, &[IBAN, &one, &other]));
}

#[tokio::test]
async fn a_new_account_changes_no_document_until_the_merchant_updates_the_unpaid_ones() {
    let (_world, shop) = World::open().await;
    let browser = Browser::owner(&shop).await;
    let (screen, add) = ("/settings/payments", "/settings/payments/bank");
    let earlier = in_euros(&shop, json!({})).await;
    let form = Form::on(&browser.open(screen).await, add).typing("currency", "EUR");
    let mistyped = browser.save(&form.typing("iban", "DE88 3704 0044 0532 0130 00")).await;
    let form = Form::on(&mistyped.is(422).says("check digits"), add).typing("iban", IBAN);
    browser.follow(browser.save(&form).await).await.says("1 unpaid invoice still shows");
    browser.open("/setup").await.says("1 of 7 steps done");
    assert!(!earlier.page().await.text().contains(IBAN));

    let bill = in_euros(&shop, json!({})).await;
    let paid = in_euros(&shop, json!({})).await;
    paid.cash("100").await;
    shop.create(json!({})).await;
    let quoted = reference(&bill).await;
    let first_revision = format!("{}/pdf?revision=1", bill.path);
    let as_issued = shop.get(&first_revision).await.is(200).bytes;
    shop.set_up(json!({"lock_issued": 1})).await;
    let account = format!("{add}/{}", text(&shop.list("bankaccounts").await[0]["id"]));
    let form = Form::on(&browser.open(screen).await, &account).typing("iban", NEW_IBAN);
    browser.follow(browser.save(&form).await).await.says("2 unpaid invoices still show");
    bill.page().await.says(IBAN);

    let updated = browser.follow(browser.submit("/settings/payments/refresh", &[]).await).await;
    assert!(!updated.says("2 invoices updated").text().contains("still show"));
    assert_has(&bill.read("").await, json!({"revision": 2, "payment_reference": quoted}));
    bill.page().await.says(NEW_IBAN);
    earlier.page().await.says(NEW_IBAN).says(&printed(&reference(&earlier).await));
    assert_eq!(paid.read("").await["revision"], 1);
    assert!(shop.get(&first_revision).await.bytes == as_issued);
    let search = format!("/invoices?q={}", printed(&quoted).replace(' ', "+"));
    let found = browser.open(&search).await.says(&bill.id);
    assert!(!found.text().contains(&earlier.id));

    let deleted = browser.follow(browser.submit(&format!("{account}/delete"), &[]).await).await;
    deleted.says("2 unpaid invoices still show");
    bill.act("refresh").await.is(200);
    assert!(!bill.page().await.text().contains(NEW_IBAN));
}
