//! Numbering can start anywhere.

use super::*;

const NEXT: &str = "next_invoice_number";

async fn set_next(shop: &Shop, next: Value) -> Reply {
    shop.change("location", &json!(shop.id), json!({NEXT: next})).await
}

async fn issue(shop: &Shop) -> String {
    field(&shop.create(json!({})).await, "invoice_number").await
}

async fn location(shop: &Shop) -> Value {
    shop.list(&format!("locations/{}", shop.id)).await
}

#[tokio::test]
async fn the_next_number_is_set_with_the_format_or_before_it() {
    let (world, together) = World::open().await;
    together.set_up(json!({"invoice_number_format": "R-{seq}", NEXT: 1007})).await;
    let before = world.shop(json!({})).await;
    assert_eq!(set_next(&before, json!(1007)).await.root(200)[NEXT], 1007);
    before.set_up(json!({"invoice_number_format": "R-{seq}"})).await;
    for shop in [&together, &before] {
        assert_eq!([issue(shop).await, issue(shop).await], ["R-1007", "R-1008"]);
        assert_eq!(location(shop).await[NEXT], 1009);
    }
}

#[tokio::test]
async fn a_skip_can_be_corrected_downwards_but_never_to_a_used_number() {
    let (_world, shop) = World::open().await;
    shop.set_up(json!({"invoice_number_format": "{seq}"})).await;
    assert_eq!([issue(&shop).await, issue(&shop).await], ["1", "2"]);
    set_next(&shop, json!(10_070)).await.is(200);
    for wrong in [json!(2), json!(0), json!(-1), json!("many")] {
        set_next(&shop, wrong).await.refuses(&[NEXT]);
    }
    set_next(&shop, json!(1007)).await.is(200);
    assert_eq!(issue(&shop).await, "1007");
    for used_or_passed in [1007, 500] {
        set_next(&shop, json!(used_or_passed)).await.refuses(&[NEXT]);
    }
    assert_eq!(issue(&shop).await, "1008");
}

#[tokio::test]
async fn a_fetched_location_can_be_sent_back_and_a_number_given_by_hand_is_still_skipped() {
    let (_world, shop) = World::open().await;
    shop.set_up(json!({"invoice_number_format": "{seq}", NEXT: 50})).await;
    shop.create(json!({"invoice_number": "51"})).await;
    assert_eq!(issue(&shop).await, "50");
    shop.set_up(location(&shop).await).await;
    assert_eq!(issue(&shop).await, "52");
}

#[tokio::test]
async fn a_format_with_the_year_starts_again_at_one() {
    let (world, shop) = World::open().await;
    shop.set_up(json!({"invoice_number_format": "{year}-{seq:04}", NEXT: 412})).await;
    assert_eq!(issue(&shop).await, "2031-0412");
    world.jump("2032-01-02T17:00:00Z").await;
    assert_eq!(location(&shop).await[NEXT], 1);
    assert_eq!(issue(&shop).await, "2032-0001");
}

#[tokio::test]
async fn a_correction_that_races_an_invoice_gives_no_number_twice() {
    let (world, _) = World::open().await;
    let mut races = world.races();
    while races.remain() {
        let shop = world.shop(json!({})).await;
        shop.set_up(json!({"invoice_number_format": "{seq}", NEXT: 11})).await;
        let (corrected, first) = races.run(set_next(&shop, json!(10)), issue(&shop)).await;
        let expected = if corrected.status == 200 { ["10", "11"] } else { ["11", "12"] };
        assert_eq!([first, issue(&shop).await], expected);
    }
}
