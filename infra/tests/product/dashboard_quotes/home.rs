//! What Home says of quotes, and of the drafts of recurring invoices.

use super::*;

#[tokio::test]
async fn quotes_that_expire_soon_or_were_declined_are_tasks_for_a_while() {
    let mut office = Office::open().await;
    office.quote(json!({"valid_until": "2031-05-08"})).await;
    office.quote(json!({"valid_until": "2031-06-30"})).await;
    let declined = office.quote(json!({})).await;
    office.answer(&declined, "decline", &[("revision", "1")]).await;
    let home = office.page("").await;
    reads(&home, "Follow up 1 quote about to expire");
    reads(&home, "Ada · Q-00001 valid until May 8, 2031 $1,000.00");
    reads(&home, "Ada · Q-00003 declined May 1, 2031");
    reads(&home, "Recent activity Quote Q-00003 for $1,000.00 declined");

    office.go_to("05-16").await;
    reads(&office.page("").await, "All caught up");
}

#[tokio::test]
async fn the_drafts_of_a_recurring_invoice_wait_for_review_apart_from_the_others() {
    let mut office = Office::open().await;
    office.shop.create(json!({"title": "By hand", "draft": 1})).await;
    let series = json!({
        "interval": "month",
        "start_date": "2031-05-02",
        "days_until_due": 10,
        "draft": 1,
        "quickinvoice": {"title": "Upkeep", "lines": lines("50")},
    });
    office.shop.add("recurringinvoice", series).await;
    office.go_to("05-03").await;
    let home = office.page("").await;
    reads(&home, "Finish 1 draft");
    let drafts = link_after(&home, "Review and send 1 recurring draft");
    let list = office.browser.get(&drafts).await.is(200);
    reads(&list, "Upkeep");
    lacks(&list, "By hand");
}
