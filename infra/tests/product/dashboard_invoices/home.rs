use super::*;

#[tokio::test]
async fn home_says_what_to_do_until_it_is_done() {
    let (world, shop) = World::open_at("2031-03-01T15:00:00Z").await;
    shop.add("emailblacklist", json!({"email": "gone@example.com"})).await;
    let titled = async |title: &str, more: Value| {
        shop.priced(merged(
            json!({"title": title, "lines": line("10"), "due_date": "2031-05-01"}),
            more,
        ))
        .await
    };
    let late = titled("Late", json!({"due_date": "2031-03-02"})).await;
    let promised = titled(
        "Promised",
        json!({"due_date": "2031-03-02", "reminders_paused_until": "2031-04-01"}),
    )
    .await;
    let draft = titled("Unfinished", json!({"draft": 1})).await;
    let bounced =
        titled("Undelivered", json!({"email": "gone@example.com", "send_email": 1})).await;
    let returned = titled("Returned", json!({})).await;
    let form = [("amount", "10"), ("method", "ach")];
    let gateway =
        shop.payer.form(&format!("/quickinvoice/{}/pay", returned.id), &form).await.redirect();
    shop.payer.form(&gateway, &[("account_number", "12340000")]).await.is(303);
    for day in ["05", "08"] {
        world.jump(&format!("2031-03-{day}T15:00:00Z")).await;
    }

    let browser = Browser::owner(&shop).await;
    let home = browser.open("").await;
    for task in [
        "1 payment failed See invoices payer@example.com · Returned",
        "1 email bounced See why gone@example.com · Undelivered",
        "Chase 1 overdue invoice See overdue payer@example.com · Late 6 days overdue $10.00",
        "Finish 1 draft",
        "Wait for 1 overdue invoice",
    ] {
        assert_reads(&home, task);
    }
    assert_reads(&browser.open(&link_with(&home, "See invoices")).await, "1 invoice $10.00");

    for bill in [&late, &promised, &returned] {
        bill.cash("10").await;
    }
    browser.submit(&format!("/invoices/{}/delete", draft.id), &[]).await.is(303);
    bounced.edit(json!({"email": "here@example.com"})).await.is(200);
    world.skip_minutes(1).await;
    bounced.resend().await.is(204);
    world.settle().await;
    let home = browser.open("").await;
    assert_reads(&home, "All caught up");
    assert_reads(&home, "Recent activity Payment of $10.00 received");
}

#[tokio::test]
async fn each_currency_has_its_own_figures_and_charts() {
    let (_world, shop) = World::open().await;
    shop.priced(json!({"lines": line("100")})).await;
    shop.priced(json!({"lines": line("7"), "currency": "EUR", "due_date": "2031-01-01", "issue_date": "2031-01-01"})).await;
    let browser = Browser::owner(&shop).await;
    let home = browser.open("").await;
    assert_reads(&home, "Outstanding $100.00 and €7.00 Overdue $0.00 and €7.00");
    let charts =
        |page: &Reply| visible(page).split("Owed, by days past due").nth(1).unwrap().to_owned();
    assert!(!charts(&home).contains('€'));
    let in_euros = charts(&browser.open("?currency=EUR").await);
    assert!(in_euros.contains("€7.00") && !in_euros.contains('$'), "{in_euros}");
}
