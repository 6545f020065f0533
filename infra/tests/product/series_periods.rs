//! A series that names its period, or makes drafts.

use crate::support::*;

#[tokio::test]
async fn each_invoice_names_its_own_period_in_its_language() {
    let (world, shop) = World::open().await;
    let fields = json!({
        "title": "Miete {{month}} {{ year }}",
        "note": "{{other}} {{",
        "language": "de",
        "lines": [{"description": "{{period_start}} – {{period_end}}", "unit_price": 500}],
    });
    let series = shop.series(fields).await.root(201);
    assert_eq!(series["quickinvoice"]["title"], "Miete {{month}} {{ year }}");
    world.jump("2031-07-05T12:00:00Z").await;
    let invoices = shop.list("quickinvoices?sort=issue_date&expand=lines").await;
    assert_eq!(column(&invoices, "title"), ["Miete Juni 2031", "Miete Juli 2031"]);
    assert_eq!(invoices[1]["lines"][0]["description"], "1. Juli 2031 – 31. Juli 2031");
    assert_eq!(invoices[1]["note"], "{{other}} {{");
}

#[tokio::test]
async fn a_draft_waits_for_review_and_is_dated_when_it_goes() {
    let (world, shop) = World::open().await;
    shop.set_up(json!({"invoice_number_format": "I-{seq}"})).await;
    let fields = json!({"title": "{{month}}", "item_list": {"A": 1}, "email": "payer@example.com", "draft": 1});
    let series = shop.series(fields).await.root(201);
    // Release 3f8f3f7 took an invoice's draft in a series and ignored it.
    assert_eq!(series["draft"], 0);
    let series =
        shop.change("recurringinvoice", &series["id"], json!({"draft": 1})).await.root(200);
    assert_eq!(
        shop.change("recurringinvoice", &series["id"], series.clone()).await.root(200),
        series
    );
    world.jump("2031-06-20T12:00:00Z").await;
    let draft = shop.bill(&shop.list("quickinvoices").await[0]);
    assert_has(
        &draft.read("").await,
        json!({"state": "draft", "title": "June", "invoice_number": null}),
    );
    assert_eq!(draft.mail_kinds().await, [""; 0]);

    let issued = draft.act("issue").await.root(200);
    assert_has(
        &issued,
        json!({"invoice_number": "I-1", "issue_date": "2031-06-20", "due_date": "2031-06-30"}),
    );
    let without_review = merged(series.clone(), json!({"draft": 0}));
    assert_eq!(
        shop.change("recurringinvoice", &series["id"], without_review).await.root(200)["draft"],
        0
    );
    world.jump("2031-07-01T14:00:00Z").await;
    assert_eq!(shop.list("quickinvoices").await[0]["invoice_number"], "I-2");
}
