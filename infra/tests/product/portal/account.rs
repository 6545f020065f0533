//! What the portal shows, and what it does not.

use super::*;

const PAGES: [&str; 7] =
    ["", "/invoices", "/quotes", "/credit-notes", "/payments", "/statement", "/methods"];

#[tokio::test]
async fn it_shows_the_account_with_its_documents_as_text_and_nothing_of_the_offices() {
    let (_world, shop, ada) = open().await;
    ada.edit(json!({"last_name": "<u>Ada"})).await;
    let account = json!({"currency": "EUR", "holder": "<u>Shop", "iban": "DE89370400440532013000"});
    shop.post("/v2/bankaccounts", json!({"bankaccount": account})).await.is(201);
    let fields = json!({"title": "<u>Late", "issue_date": "2031-04-01", "due_date": "2031-04-15"});
    let late = ada.bill_with("100", fields).await;
    late.credit(json!({"amount": 10})).await.is(201);
    let cash = json!({"quick_invoice_id": late.id, "description": "Office only"});
    shop.try_cash("25", cash).await.is(201);
    ada.bill("200").await;
    let euros = ada.bill_with("70", json!({"currency": "EUR"})).await;
    ada.quote(json!({"title": "<u>Kitchen", "send_email": 1})).await;
    ada.quote(json!({"title": "Office only", "draft": 1})).await;
    let draft = ada.bill_with("9", json!({"title": "Office only", "draft": 1})).await;
    let note = json!({"note": {"text": "Office only"}});
    shop.post(&format!("{}/notes", ada.path), note).await.is(201);
    let portal = ada.enter().await;

    let home = portal.open("").await.says("$265.00").says("Past due</dt><dd>$65.00").says("€70.00");
    let home = home.says("DE89 3704 0044 0532 0130 00").says("SEPA QR").says("&lt;u&gt;Kitchen");
    assert!(
        home.text().replace(' ', "").contains(&text(&euros.read("").await["payment_reference"]))
    );
    portal.open(&format!("/invoices/{}", draft.id)).await.is(404);
    let own_page = format!("/invoices/{}", late.id);
    for (path, pdfs) in PAGES.into_iter().chain([&*own_page]).zip([1, 3, 1, 1, 1, 1, 0, 1]) {
        let page = portal.open(path).await.is(200).says("&lt;u&gt;Ada");
        let links = page.never_says("<u>").never_says("Office only").links(".pdf");
        assert_eq!(links.len(), pdfs, "{path}");
        for link in links.iter().take(1) {
            assert!(portal.api.get(link).await.is(200).bytes.starts_with(b"%PDF-"), "{link}");
        }
    }

    let april = portal.open("/statement?from=2031-04-01&to=2031-04-30").await.is(200);
    let april = april.says("$100.00").never_says("$200.00").never_says("$25.00");
    assert!(april.links(".pdf")[0].ends_with("from=2031-04-01&to=2031-04-30"));
    for period in ["from=2031-05-02&to=2031-05-01", "from=May"] {
        portal.open(&format!("/statement?{period}")).await.is(422).says("Enter two dates");
    }
    portal.open("/statement?from=-009999-01-01&to=9999-12-31").await.is(200).says("$265.00");

    for (language, words) in [("es", "Cerrar sesión"), ("fr", "Se déconnecter"), ("de", "Abmelden")]
    {
        ada.bill_with("1", json!({"language": language})).await;
        for path in PAGES {
            portal.open(path).await.is(200).says(words).says(&format!("lang=\"{language}\""));
        }
    }
}

#[tokio::test]
async fn long_lists_are_paged() {
    let (_world, _shop, ada) = open().await;
    let oldest = ada.bill_with("1", json!({"title": "Oldest", "due_date": "2031-06-01"})).await;
    for _ in 0..50 {
        ada.bill("1").await;
    }
    let portal = ada.enter().await;
    for path in ["", "/invoices"] {
        let first = portal.open(path).await.says("Page 1 of 2").never_says(&oldest.id);
        let next = first.links("page=2");
        portal.api.get(&next[0]).await.says("Page 2 of 2").says(&oldest.id);
        portal.open(&format!("{path}?page=99")).await.says("Page 2 of 2");
    }
    let first = portal.open("/statement").await.says("Opening balance").never_says("Closing");
    portal.api.get(&first.links("page=2")[0]).await.says("Closing balance").says("$51.00");
}
