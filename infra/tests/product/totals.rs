//! Worked examples of the totals. Each comment does the sum, and names what a wrong method gives.

use crate::support::*;

fn line(quantity: &str, price: &str, rate: &str) -> Value {
    json!({"description": "Work", "quantity": quantity, "unit_price": price, "tax_rate": rate})
}

fn adjustment(kind: &str, amount: &str, rate: &str) -> Value {
    json!({"kind": kind, "amount": amount, "tax_rate": rate})
}

async fn totals(shop: &Shop, lines: &[Value], adjustments: &[Value]) -> String {
    let fields = json!({"currency": "EUR", "lines": lines, "adjustments": adjustments});
    let invoice = shop.try_priced(fields).await.root(201);
    assert_eq!(invoice["amount_due"], invoice["totals"]["total"]);
    let [lines, net, tax, total] =
        ["lines_total", "net", "tax", "total"].map(|name| text(&invoice["totals"][name]));
    format!("lines {lines}, net {net} + tax {tax} = {total}")
}

#[tokio::test]
async fn each_line_is_rounded_once_with_halves_away_from_zero() {
    let (_world, shop) = World::open().await;

    // 7 × 1.2379 = 8.6653. Cutting off gives 8.66, and a price in cents 8.68.
    let lines = [line("7", "1.2379", "20")];
    assert_eq!(totals(&shop, &lines, &[]).await, "lines 8.67, net 8.67 + tax 1.73 = 10.40");

    // 1.5 × 0.99 = 1.485, twice. Unrounded lines give 2.97, and halves to even 2.96.
    let lines = [line("1.5", "0.99", "0"), line("1.5", "0.99", "0")];
    assert_eq!(totals(&shop, &lines, &[]).await, "lines 2.98, net 2.98 + tax 0.00 = 2.98");

    // −1.5 × 1.75 = −2.625. Rounding it towards zero gives 17.38.
    let lines = [line("1", "20", "10"), line("-1.5", "1.75", "10")];
    assert_eq!(totals(&shop, &lines, &[]).await, "lines 17.37, net 17.37 + tax 1.74 = 19.11");

    // 1,000 × 10.00 ÷ 3 = 3,333.33…. Rounding the price of one unit gives 3,330.00.
    let lines = [merged(line("1000", "10", "25"), json!({"base_quantity": "3"}))];
    let expected = "lines 3333.33, net 3333.33 + tax 833.33 = 4166.66";
    assert_eq!(totals(&shop, &lines, &[]).await, expected);
}

#[tokio::test]
async fn a_lines_discounts_and_charges_count_before_its_rounding() {
    let (_world, shop) = World::open().await;

    // 4 × 12.25 − 5.00 + 1.50 = 45.50. Taking both for each unit gives 35.00.
    let both = json!({"discount_amount": "5", "charge_amount": "1.50"});
    let lines = [merged(line("4", "12.25", "7"), both)];
    assert_eq!(totals(&shop, &lines, &[]).await, "lines 45.50, net 45.50 + tax 3.19 = 48.69");

    // 30 × 19.99 × 0.875 = 524.7375. Rounding the discounted price gives 524.70.
    let lines = [merged(line("30", "19.99", "21"), json!({"discount_rate": "12.5"}))];
    assert_eq!(totals(&shop, &lines, &[]).await, "lines 524.74, net 524.74 + tax 110.20 = 634.94");
}

#[tokio::test]
async fn tax_is_rounded_once_for_each_category_and_rate() {
    let (_world, shop) = World::open().await;

    // 19% of 0.99 is 0.1881. Tax on each line gives 0.18. The rates differ only in spelling.
    let lines = [line("1", "0.33", "19"), line("1", "0.33", "19.00"), line("1", "0.33", "19.0")];
    assert_eq!(totals(&shop, &lines, &[]).await, "lines 0.99, net 0.99 + tax 0.19 = 1.18");

    // 5% of 10.50 is 0.525. Halves to even give 0.52.
    let lines = [line("1", "10.50", "5")];
    assert_eq!(totals(&shop, &lines, &[]).await, "lines 10.50, net 10.50 + tax 0.53 = 11.03");

    // 10% of 0.25 is 0.025, in each of two categories. Taking them as one gives 0.05.
    let standard = line("1", "0.25", "10");
    let lines = [standard.clone(), merged(standard, json!({"tax_category": "L"}))];
    assert_eq!(totals(&shop, &lines, &[]).await, "lines 0.50, net 0.50 + tax 0.06 = 0.56");
}

#[tokio::test]
async fn an_adjustment_moves_the_base_of_its_own_rate() {
    let (_world, shop) = World::open().await;

    // 25% of 180.00 is 45.00, 12% of 89.90 is 10.788, and 30.00 is exempt.
    let exempt = merged(line("1", "30", "0"), json!({"tax_category": "E"}));
    let lines = [line("2", "100", "25"), line("1", "80", "12"), exempt];
    let adjustments = [adjustment("discount", "20", "25"), adjustment("charge", "9.90", "12")];
    let expected = "lines 310.00, net 299.90 + tax 55.79 = 355.69";
    assert_eq!(totals(&shop, &lines, &adjustments).await, expected);

    // 7% of 50.00 is 3.50. The charge is alone at its rate: 19% of 4.95 is 0.9405.
    let lines = [line("1", "50", "7")];
    let adjustments = [adjustment("charge", "4.95", "19")];
    let expected = "lines 50.00, net 54.95 + tax 4.44 = 59.39";
    assert_eq!(totals(&shop, &lines, &adjustments).await, expected);
}

#[tokio::test]
async fn a_total_may_be_zero_and_never_negative() {
    let (_world, shop) = World::open().await;
    let lines = [line("2", "0", "19"), line("1", "15", "19")];
    let adjustments = [adjustment("charge", "0", "19"), adjustment("discount", "15", "19")];
    let expected = "lines 15.00, net 0.00 + tax 0.00 = 0.00";
    assert_eq!(totals(&shop, &lines, &adjustments).await, expected);

    let lines = [line("1", "15", "19"), line("-1", "15.01", "19")];
    shop.try_priced(json!({"lines": lines})).await.refuses(&["lines"]);
}
