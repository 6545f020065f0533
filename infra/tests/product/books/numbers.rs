//! Numbers follow the issue date, and a draft leaves no gap.

use super::*;

async fn number_of(bill: Bill) -> String {
    text(&bill.read("").await["invoice_number"])
}

#[tokio::test]
async fn the_year_in_a_number_is_that_of_the_issue_date() {
    let (_world, shop) = World::open_at("2032-01-02T17:00:00Z").await;
    shop.set_up(json!({"invoice_number_format": "F{year}-{seq:03}"})).await;
    let last_year = json!({"issue_date": "2031-12-31"});
    assert_eq!(number_of(shop.create(last_year.clone()).await).await, "F2031-001");
    assert_eq!(number_of(shop.create(json!({})).await).await, "F2032-001");
    let draft = shop.create(merged(last_year, json!({"draft": 1}))).await;
    assert_eq!(draft.act("issue").await.root(200)["invoice_number"], "F2031-002");
}

#[tokio::test]
async fn a_skipped_number_that_a_draft_gives_up_goes_to_the_next_invoice() {
    let (world, shop) = open().await;
    shop.set_up(json!({"invoice_number_format": "{year}/{seq}"})).await;
    let renumbered = shop.create(json!({"draft": 1, "invoice_number": "2031/1"})).await;
    let deleted = shop.create(json!({"draft": 1, "invoice_number": "2031/2"})).await;
    assert_eq!(number_of(shop.create(json!({})).await).await, "2031/3");

    renumbered.edit(json!({"invoice_number": "Other"})).await.is(200);
    shop.delete(&deleted.path).await.is(204);
    world.verify().await;
    for number in ["2031/1", "2031/2", "2031/4"] {
        assert_eq!(number_of(shop.create(json!({})).await).await, number);
    }
}

#[tokio::test]
async fn renumbering_a_draft_while_its_number_is_skipped_leaves_no_gap() {
    let (world, _) = open().await;
    let mut races = world.races();
    while races.remain() {
        let shop = world.shop(json!({})).await;
        shop.set_up(json!({"invoice_number_format": "{seq}"})).await;
        let draft = shop.create(json!({"draft": 1, "invoice_number": "1"})).await;
        let renumber = async { draft.edit(json!({"invoice_number": "Other"})).await.is(200) };
        let (first, _) = races.run(shop.create(json!({})), renumber).await;
        let mut numbers = [number_of(first).await, number_of(shop.create(json!({})).await).await];
        numbers.sort();
        assert_eq!(numbers, ["1", "2"]);
    }
}
