//! A payment for more invoices than one commit holds.

use futures_util::{StreamExt, stream};

use super::*;

/// Enough for a second step.
const MANY: usize = 40;

/// Of 10.00 each, in the order of their due dates.
async fn many_bills(customer: &Customer, count: usize) -> Vec<Bill> {
    let days = jiff::civil::date(2031, 6, 1).series(jiff::Span::new().days(1)).take(count);
    let bills = stream::iter(days).map(|day| customer.bill_with("10", json!({"due_date": day})));
    bills.buffered(4).collect().await
}

fn all_of(bills: &[Bill]) -> Value {
    json!({"allocations": Vec::from_iter(bills.iter().map(whole))})
}

async fn count_paid(shop: &Shop) -> usize {
    column(&shop.list("quickinvoices?payment_status_id=2&page_size=200").await, "id").len()
}

/// Lets the first commit about these invoices pass, and fails the later ones that name the last.
fn break_after_first_step(world: &World, bills: &[Bill]) {
    let ids = Vec::from_iter(bills.iter().map(|bill| bill.id.clone()));
    let mut has_begun = false;
    world.sabotage(move |operation, body| {
        if operation != "TransactWriteItems" || !ids.iter().any(|id| body.contains(id)) {
            return None;
        }
        let is_later = std::mem::replace(&mut has_begun, true);
        let names_last = body.contains(ids.last().unwrap());
        (is_later && names_last).then(|| dynamo_error("AccessDeniedException"))
    });
}

async fn mend(world: &World) {
    world.sabotage(|_, _| None);
    world.skip_minutes(60).await;
}

#[tokio::test]
async fn a_hundred_invoices_are_paid_at_once_and_all_owed_again_when_the_cheque_bounces() {
    let (_world, shop, ada) = open().await;
    let bills = many_bills(&ada, 101).await;
    ada.try_pay("1010", all_of(&bills)).await.refuses(&["allocations"]).says("100");

    let cheque = ada.try_pay("1010", json!({"allocate": "oldest_first"})).await.root(201);
    let ids = Vec::from_iter(bills[..100].iter().map(|bill| bill.id.clone()));
    assert_eq!(column(&cheque["allocations"], "quick_invoice_id"), ids);
    assert_eq!(cheque["unallocated_amount"], "10.00");
    assert_eq!(count_paid(&shop).await, 100);
    assert_eq!(ada.account().await, "10.00 - 10.00 = 0.00");
    assert_eq!(ada.mail_kinds().await, ["receipt"]);

    let voided = shop.change("transaction", &cheque["id"], json!({"action": "void"})).await;
    assert_has(&voided.root(200), json!({"status_id": 201, "unallocated_amount": "0.00"}));
    assert_eq!(count_paid(&shop).await, 0);
    assert_eq!(ada.account().await, "1010.00 - 0.00 = 1010.00");
    assert_eq!(ageing(&shop, "05-01").await, ["1010.00 0.00 1010.00"]);
}

#[tokio::test]
async fn a_wrong_row_beyond_the_first_step_stores_nothing_either() {
    let (_world, shop, ada) = open().await;
    let mut bills = many_bills(&ada, MANY).await;
    let refusal = ada.try_pay("399.99", {
        json!({"allocations": Vec::from_iter(bills.iter().map(|bill| share(bill, "10")))})
    });
    refusal.await.refuses(&["allocations"]).says("Allocation 40, amount: ");
    bills.push(Customer::add(&shop, "Bob", json!({})).await.bill("10").await);
    ada.try_pay("410", all_of(&bills)).await.refuses(&["allocations"]).says("Allocation 41, ");
    assert_eq!(shop.list("transactions").await, json!([]));
    assert_eq!(count_paid(&shop).await, 0);
}

#[tokio::test]
async fn after_a_broken_step_the_rest_is_credit_until_a_job_allocates_it() {
    let (world, shop, ada) = open().await;
    let bills = many_bills(&ada, MANY).await;
    world.settle().await;
    go_to(&world, "05-10").await;
    break_after_first_step(&world, &bills);
    let sale = json!({
        "action": "sale",
        "payment_method": "cash",
        "transaction_amount": "400",
        "effective_date": "2031-05-05",
    });
    let request = json!({"transaction": merged(sale, all_of(&bills))});
    let keyed = shop.with("idempotency-key", "cheque-1042");
    keyed.post("/v2/transactions", request.clone()).await;

    let cheque = shop.list("transactions").await[0].clone();
    let paid = count_paid(&shop).await;
    assert!((1..MANY).contains(&paid), "{paid} are paid");
    let rest = format!("{}.00", (MANY - paid) * 10);
    assert_eq!(cheque["unallocated_amount"], rest);
    assert_eq!(ada.account().await, format!("{rest} - {rest} = 0.00"));
    assert_eq!(keyed.post("/v2/transactions", request.clone()).await.root(201)["id"], cheque["id"]);

    mend(&world).await;
    assert_eq!(keyed.post("/v2/transactions", request).await.root(201)["id"], cheque["id"]);
    assert_eq!(column(&shop.list("transactions").await, "unallocated_amount"), ["0.00"]);
    assert_eq!(count_paid(&shop).await, MANY);
    assert_eq!(ageing(&shop, "05-05").await, NOTHING, "all count from the cheque's day");
    assert_eq!(ada.mail_kinds().await, ["receipt"]);
}

#[tokio::test]
async fn a_repeated_key_gets_the_same_whole_answer_although_each_steps_answer_is_lost() {
    let (world, shop, ada) = open().await;
    let bills = many_bills(&ada, MANY).await;
    world.settle().await;
    let mut tokens = Vec::new();
    world.sabotage(move |operation, body| {
        let token = serde_json::from_str::<Value>(body).unwrap()["ClientRequestToken"].clone();
        let is_new = operation == "TransactWriteItems" && !tokens.contains(&token);
        tokens.extend(is_new.then_some(token));
        is_new.then_some(duebook::embedded::Fault::LoseAnswer)
    });
    let sale = json!({"action": "sale", "payment_method": "cash", "transaction_amount": "405"});
    let request = json!({"transaction": merged(sale, all_of(&bills))});
    let keyed = shop.with("idempotency-key", "cheque-1042");
    let first = keyed.post("/v2/transactions", request.clone()).await.root(201);
    world.sabotage(|_, _| None);

    assert_eq!(column(&first["allocations"], "amount"), ["10.00"; MANY]);
    assert_eq!(first["unallocated_amount"], "5.00");
    assert_eq!(keyed.post("/v2/transactions", request).await.root(201), first);
    assert_eq!(ada.account().await, "0.00 - 5.00 = -5.00");
}

#[tokio::test]
async fn a_later_step_leaves_out_what_was_voided_deleted_or_given_away_meanwhile() {
    let (world, shop, ada) = open().await;
    let bob = Customer::add(&shop, "Bob", json!({})).await;
    let bills = many_bills(&ada, MANY).await;
    world.settle().await;
    break_after_first_step(&world, &bills);
    ada.try_pay("400", all_of(&bills)).await;

    let [.., voided, deleted, given_away, last] = &bills[..] else { unreachable!() };
    voided.act("void").await.is(200);
    shop.delete(&deleted.path).await.is(204);
    given_away.edit(json!({"contact_id": bob.id})).await.is(200);
    mend(&world).await;
    assert_eq!(last.balance().await, "0.00 2");
    assert_eq!(ada.account().await, "0.00 - 30.00 = -30.00");
    assert_eq!(bob.account().await, "10.00 - 0.00 = 10.00");
}

#[tokio::test]
async fn a_cheque_that_bounces_between_two_steps_pays_nothing() {
    let (world, shop, ada) = open().await;
    let bills = many_bills(&ada, MANY).await;
    world.settle().await;
    break_after_first_step(&world, &bills);
    ada.try_pay("400", all_of(&bills)).await;
    world.settle().await;
    world.sabotage(|_, _| None);

    let cheque = &shop.list("transactions").await[0];
    shop.change("transaction", &cheque["id"], json!({"action": "void"})).await.is(200);
    mend(&world).await;
    assert_eq!(count_paid(&shop).await, 0);
    assert_eq!(ada.account().await, "400.00 - 0.00 = 400.00");
}

#[tokio::test]
async fn a_long_list_is_moved_to_other_invoices_and_refunded() {
    let (world, shop, ada) = open().await;
    let bills = many_bills(&ada, 60).await;
    let cheque = ada.try_pay("300", all_of(&bills[..30])).await.root(201);
    world.settle().await;
    let moved = shop.change("transaction", &cheque["id"], all_of(&bills[30..])).await.root(200);
    assert_eq!(column(&moved["allocations"], "amount"), ["10.00"; 30]);
    let ends = [&bills[0], &bills[29], &bills[30], &bills[59]];
    assert_eq!(remaining(ends).await, ["10.00", "10.00", "0.00", "0.00"]);

    shop.refund(&cheque, "295", json!({})).await.is(201);
    assert_eq!(split(&shop, &cheque).await, (vec![share(&bills[30], "5.00")], "0.00".into()));
    assert_eq!(ada.account().await, "595.00 - 0.00 = 595.00");
    assert_eq!(ada.mail_kinds().await, ["receipt", "refund"]);
}
