//! Closing and reopening: who may, and what is then refused.

use super::*;

async fn closing_date(shop: &Shop) -> Value {
    shop.list(&format!("locations/{}", shop.id)).await["books_closed_through"].clone()
}

async fn close(browser: &Browser, seen: &str, through: &str) -> Reply {
    browser.submit("/reports/month/close", &[("seen", seen), ("through", through)]).await
}

async fn reopen(browser: &Browser, seen: &str, through: &str) -> Reply {
    browser.submit("/reports/month/reopen", &[("seen", seen), ("through", through)]).await
}

#[tokio::test]
async fn another_merchant_sees_nothing_of_the_books() {
    let (world, shop, owner) = busy_april().await;
    close(&owner, "", "2031-04-30").await.is(303);
    let other = world.shop(json!({})).await;
    let stranger = Browser::owner(&other).await;
    for report in ["month", "month/entries", "payments", "payments/list", "tax", "tax/invoices"] {
        let path = format!("/reports/{report}?{APRIL}");
        reads(&owner.open(&path).await.is(200), "$");
        let page = stranger.open(&path).await.is(200);
        lacks(&page, "$");
        lacks(&page, "Closed through");
    }
    reopen(&stranger, "2031-04-30", "").await.is(422);
    close(&stranger, "", "2031-03-31").await.is(303);
    assert_eq!(closing_date(&shop).await, "2031-04-30");
    assert_eq!(closing_date(&other).await, "2031-03-31");
}

#[tokio::test]
async fn only_an_owner_closes_and_reopens_and_an_old_tab_does_neither() {
    let (world, shop) = World::open().await;
    let owner = Browser::owner(&shop).await;
    let old_tab = owner.open("/reports/month?from=2031-03-01").await.is(200);
    reads(&old_tab, "Close through Mar 31, 2031 No invoice or payment can then be dated");

    let others = [with_role(&shop, "staff").await, with_role(&shop, "read_only").await];
    for user in &others {
        let page = user.open("/reports/month").await.is(200);
        reads(&page, "Only an owner can close");
        lacks(&page, "Close through");
        close(user, "", "2031-04-30").await.is(403);
    }
    close(&owner, "", "2031-05-02").await.is(422);
    close(&owner, "", "").await.is(422);
    assert_eq!(closing_date(&shop).await, Value::Null);

    let page = owner.open("/reports/month").await.is(200);
    let next = close(&owner, "", &page.hidden("through")).await.redirect();
    let closed = owner.get(&next).await.is(200);
    reads(&closed, "The books are closed through Apr 30, 2031.");
    reads(&closed, "Closed through Apr 30, 2031 May 1, 2031, 8:00 AM · owner");
    assert_eq!(closed.hidden("seen"), "2031-04-30");

    close(&owner, "", &old_tab.hidden("through")).await.shows_conflict();
    close(&owner, "2031-04-30", "2031-03-31").await.is(422);
    reopen(&owner, "2031-03-31", "2031-02-28").await.shows_conflict();
    reopen(&owner, "2031-04-30", "2031-05-01").await.is(422);
    for user in &others {
        lacks(&user.open("/reports/month").await.is(200), "Reopen the books");
        reopen(user, "2031-04-30", "").await.is(403);
    }
    assert_eq!(closing_date(&shop).await, "2031-04-30");

    world.skip_minutes(5).await;
    reopen(&owner, "2031-04-30", "2031-03-31").await.is(303);
    assert_eq!(closing_date(&shop).await, "2031-03-31");
    world.skip_minutes(5).await;
    reopen(&owner, "2031-03-31", "").await.is(303);
    assert_eq!(closing_date(&shop).await, Value::Null);
    reads(
        &others[1].open("/reports/month").await.is(200),
        "Reopened all days May 1, 2031, 8:10 AM · owner Reopened from Apr 1, 2031 May 1, 2031, 8:05 AM",
    );
}

#[tokio::test]
async fn closed_books_and_locked_invoices_refuse_beside_the_field() {
    let (_world, shop) = World::open().await;
    let browser = Browser::owner(&shop).await;
    let old = taxed(&shop, "OLD", 100, json!({"issue_date": "2031-04-10"})).await;
    close(&browser, "", "2031-04-30").await.is(303);

    let record = format!("/invoices/{}/record", old.id);
    let refused = browser.submit(&record, &[("amount", "5"), ("date", "2031-04-30")]).await.is(422);
    assert!(error_beside(&refused, "date").contains("closed"));

    let form = browser.open_form("/invoices/new").await;
    let form = form.typing("title", "Late entry").typing("issue_date", "2031-04-30");
    let form = form.typing("lines[0][description]", "Work").typing("lines[0][unit_price]", "5");
    let shown = browser.save(&form.clone().pressing("refresh")).await.is(200);
    reads(&shown, "The books are closed through Apr 30, 2031. Choose a later issue date");
    let refused = browser.save(&form.clone().pressing("issue")).await.is(422);
    assert!(error_beside(&refused, "issue_date").contains("closed"));
    let open_day = form.typing("issue_date", "2031-05-01").pressing("refresh");
    lacks(&browser.save(&open_day).await.is(200), "The books are closed");
    let edit_old = format!("/invoices/{}/edit", old.id);
    reads(&browser.open(&edit_old).await, "issue date cannot change");

    shop.set_up(json!({"lock_issued": 1})).await;
    let bill = taxed(&shop, "NEW", 100, json!({})).await;
    let form = browser.open_form(&format!("/invoices/{}/edit", bill.id)).await;
    for (control, typed) in [
        ("title", "Other"),
        ("issue_date", "2031-05-02"),
        ("po_number", "PO-9"),
        ("note", "Thanks"),
    ] {
        let refused = browser.save(&form.clone().typing(control, typed)).await.is(422);
        assert!(error_beside(&refused, control).contains("locked"), "{control}");
    }
}
