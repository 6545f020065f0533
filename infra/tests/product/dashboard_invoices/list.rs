use super::*;

async fn billed(shop: &Shop, title: &str, price: &str, more: Value) -> Bill {
    let address = format!("{}@example.com", title.to_lowercase());
    shop.priced(merged(json!({"title": title, "email": address, "lines": line(price)}), more)).await
}

#[tokio::test]
async fn a_bulk_action_says_whom_it_will_email_and_keeps_the_lists_filter() {
    let (_world, shop) = World::open().await;
    let roof = billed(&shop, "Roof", "100", json!({"cc_emails": ["books@example.com"]})).await;
    let paid = billed(&shop, "Roofing", "5", json!({})).await;
    let other = billed(&shop, "Fence", "100", json!({})).await;
    paid.cash("5").await;
    let browser = Browser::owner(&shop).await;
    let filtered = "/invoices?status=open&q=roof";
    let list = browser.open(filtered).await.is(200).hidden("list").replace("&amp;", "%26");

    let nothing_ticked = browser.open(&format!("/invoices/bulk?action=remind&list={list}")).await;
    assert!(nothing_ticked.header("location").ends_with(filtered));
    browser.follow(nothing_ticked).await.says("Select at least one invoice");

    let ticked =
        format!("/invoices/bulk?action=remind&list={list}&ids={}&ids={}", roof.id, paid.id);
    let review = browser.open(&ticked).await.is(200);
    assert_reads(&review, "Send 1 reminder?");
    assert_reads(&review, "the 2 addresses below");
    assert_reads(&review, "roof@example.com books@example.com");
    assert_reads(&review, "because the invoice is paid");
    assert!(shop.mail_to("roof@example.com").await.is_empty());

    let form =
        Form { action: filtered.into(), ..Form::on(&review, &filtered.replace('&', "&amp;")) };
    browser.save(&form).await.is(303);
    let again = browser.save(&form).await;
    assert!(again.header("location").ends_with(filtered));
    browser.follow(again).await.says("1 reminder on the way.");
    assert_eq!(shop.mail_to("roof@example.com").await.len(), 1);
    assert!(other.mail_to("fence@example.com").await.is_empty());
}

#[tokio::test]
async fn sending_and_deleting_in_bulk_leave_out_what_has_changed_since_the_review() {
    let (_world, shop) = World::open().await;
    let first = billed(&shop, "First", "10", json!({"draft": 1})).await;
    let second = billed(&shop, "Second", "10", json!({"draft": 1})).await;
    let browser = Browser::owner(&shop).await;
    let review = async |action: &str, ids: &str| {
        Form::on(
            &browser.open(&format!("/invoices/bulk?action={action}&ids={ids}")).await.is(200),
            "/invoices",
        )
    };
    let deleting = review("delete", &format!("{},{}", first.id, second.id)).await;
    let sending = [review("send", &first.id).await, review("send", &first.id).await];

    browser.follow(browser.save(&sending[0]).await).await.says("1 invoice on the way.");
    browser.follow(browser.save(&sending[1]).await).await.says("Left out: 1");
    browser.follow(browser.save(&deleting).await).await.says("1 draft deleted. Left out: 1");
    assert_eq!(column(&shop.list("quickinvoices").await, "title"), ["First"]);
    assert_eq!(shop.mail_to("first@example.com").await.len(), 1);
}

#[tokio::test]
async fn another_merchants_invoices_are_not_reviewed_or_found() {
    let (world, shop) = World::open().await;
    let contact = shop.add("contact", json!({"last_name": "Xyzzy"})).await;
    let bill = billed(&shop, "Xyzzy", "10", json!({"contact_id": contact["id"]})).await;
    let stranger = Browser::owner(&world.shop(json!({})).await).await;
    for path in [
        format!("/invoices/bulk?ids={}", bill.id),
        "/search?q=xyz".into(),
        "/search/customers?q=xyz".into(),
    ] {
        assert!(!stranger.open(&path).await.is(200).text().contains("Xyzzy"), "{path}");
    }
}

#[tokio::test]
async fn past_due_lists_all_that_home_counts_and_each_bar_leads_to_its_sum() {
    let (world, shop) = World::open_at("2031-03-01T15:00:00Z").await;
    billed(&shop, "Expired", "70", json!({"due_date": "2031-03-05", "expire_date": "2031-03-10"}))
        .await;
    billed(&shop, "Recent", "30", json!({"due_date": "2031-04-10"})).await;
    billed(&shop, "Coming", "5", json!({"due_date": "2031-06-01"})).await;
    world.jump("2031-04-20T15:00:00Z").await;
    let browser = Browser::owner(&shop).await;
    let home = browser.open("").await;
    assert_reads(&home, "Overdue $100.00");
    assert_reads(
        &browser.open("/invoices?status=late").await,
        "2 invoices $100.00 $100.00 $100.00",
    );
    for (bar, title) in [
        ("Not yet due: $5.00", "Coming"),
        ("1–30 days: $30.00", "Recent"),
        ("31–60 days: $70.00", "Expired"),
    ] {
        let list = browser.open(&link_with(&home, bar)).await.says(title);
        assert_reads(&list, &format!("1 invoice {}", bar.split(": ").nth(1).unwrap()));
    }
    browser
        .open(&link_with(&home, "Invoiced in March 2031: $105.00"))
        .await
        .says("Coming")
        .says("$105.00");
}

#[tokio::test]
async fn a_row_says_whether_it_was_sent_viewed_bounced_or_partly_paid() {
    let (world, shop) = World::open().await;
    shop.add("emailblacklist", json!({"email": "blocked@example.com"})).await;
    billed(&shop, "Unsent", "10", json!({})).await;
    billed(&shop, "Mailed", "10", json!({"send_email": 1})).await;
    billed(&shop, "Blocked", "10", json!({"send_email": 1})).await;
    let opened =
        billed(&shop, "Opened", "10", json!({"send_email": 1, "due_date": "2031-01-01"})).await;
    opened.page().await;
    opened.cash("4").await;
    world.settle().await;
    let browser = Browser::owner(&shop).await;
    for (title, marks) in [
        ("unsent", "Open Not sent"),
        ("mailed", "Open Sent"),
        ("blocked", "Open Bounced"),
        ("opened", "Overdue Partially paid Viewed"),
    ] {
        assert_reads(&browser.open(&format!("/invoices?q={title}")).await, marks);
    }
}

#[tokio::test]
async fn totals_are_by_currency_without_drafts_and_follow_the_customer_filter() {
    let (_world, shop) = World::open().await;
    let ann = shop.add("contact", json!({"last_name": "Ann"})).await["id"].clone();
    let annex = shop.add("contact", json!({"last_name": "Annex"})).await["id"].clone();
    billed(&shop, "A", "100", json!({"contact_id": ann})).await.cash("40").await;
    billed(&shop, "B", "7", json!({"contact_id": ann, "currency": "EUR"})).await;
    billed(&shop, "C", "999", json!({"contact_id": ann, "draft": 1})).await;
    billed(&shop, "D", "20", json!({"contact_id": annex})).await;
    let browser = Browser::owner(&shop).await;
    let of_ann = browser.open(&format!("/invoices?contact_id={}", text(&ann))).await;
    assert_reads(&of_ann, "1 invoice $100.00 $100.00 $60.00 1 invoice €7.00 €7.00 €7.00");
    assert_reads(
        &browser.open("/invoices?customer=ann").await,
        "2 invoices $120.00 $120.00 $80.00",
    );
    let retyped =
        browser.open(&format!("/invoices?contact_id={}&customer=annex", text(&ann))).await;
    assert_reads(&retyped, "1 invoice $20.00");
}

#[tokio::test]
async fn one_box_finds_a_customer_a_number_an_amount_and_a_check() {
    let (_world, shop) = World::open().await;
    shop.add("contact", json!({"last_name": "Álvarez Landscaping"})).await;
    let bill = billed(&shop, "Roof", "1234.50", json!({"invoice_number": "N-77"})).await;
    billed(&shop, "Fence", "3", json!({})).await;
    bill.credit(json!({"amount": 1, "reason": "Late"})).await.is(201);
    let browser = Browser::owner(&shop).await;
    browser
        .submit(
            &format!("/invoices/{}/record", bill.id),
            &[("amount", "200"), ("reference", "90412")],
        )
        .await
        .is(303);
    for (typed, found) in [
        ("alvarez", "Álvarez"),
        ("n-77", "Roof"),
        ("%241,234.50", "Roof"),
        ("1234", "Roof"),
        ("cn-00001", "Roof"),
        ("1033.5", "Roof"),
        ("%2390412", "$200.00"),
    ] {
        let results = browser.open(&format!("/search?q={typed}")).await.is(200);
        assert_reads(&results, found);
        assert_lacks(&results, "Fence");
    }
    browser.open("/search?q=nobody").await.says("Nothing found");
}

#[tokio::test]
async fn a_series_page_has_its_state_and_its_invoices_and_refuses_an_end_before_its_start() {
    let (world, shop) = World::open_at("2031-03-01T15:00:00Z").await;
    let invoice = json!({"title": "Retainer", "lines": line("50"), "email": "payer@example.com"});
    let fields = json!({"interval": "month", "start_date": "2031-03-05", "days_until_due": 7, "quickinvoice": invoice});
    let path = format!("/recurring/{}", text(&shop.add("recurringinvoice", fields).await["id"]));
    world.jump("2031-04-06T15:00:00Z").await;
    let browser = Browser::owner(&shop).await;
    let page = browser.open(&path).await;
    assert_reads(&page, "Retainer Active");
    assert_reads(&page, "Next invoice May 5, 2031");
    assert_reads(&page, "Stop and remove? “Retainer” makes no more invoices");
    assert_reads(&browser.open(&link_with(&page, "See all 2")).await, "2 invoices $100.00");

    let editor = browser.open_form(&format!("{path}/edit")).await;
    browser
        .save(&editor.clone().pressing("preview"))
        .await
        .is(200)
        .says("<dt>Due</dt> <dd><bdi>May 12, 2031");
    browser
        .save(&editor.typing("end_date", "2031-03-04"))
        .await
        .is(422)
        .says("cannot be before the start");
    assert_eq!(shop.list("recurringinvoices").await[0]["end_date"], Value::Null);
    assert_reads(
        &browser.follow(browser.submit(&format!("{path}/pause"), &[]).await).await,
        "Retainer Paused",
    );
}

#[tokio::test]
async fn a_bulk_action_does_nothing_that_its_review_did_not_show() {
    let (_world, shop) = World::open().await;
    let draft = billed(&shop, "Draft", "10", json!({"draft": 1})).await;
    let open = billed(&shop, "Open", "10", json!({})).await;
    let refunded = billed(&shop, "Refunded", "10", json!({})).await;
    shop.refund(&refunded.cash("10").await, "10", json!({})).await.is(201);
    let browser = Browser::owner(&shop).await;
    let review = async |action: &str, bill: &Bill| {
        browser.open(&format!("/invoices/bulk?action={action}&ids={}", bill.id)).await
    };
    review("remind", &refunded).await.says("Nothing to do").says("imported or refunded");
    review("void", &open).await.is(404);

    let sending = Form::on(&review("send", &draft).await, "/invoices");
    let reminding = [review("remind", &open).await, review("remind", &open).await]
        .map(|page| Form::on(&page, "/invoices"));
    draft.edit(json!({"email": "other@example.com"})).await.is(200);
    browser.save(&reminding[0]).await.is(303);
    browser.follow(browser.save(&sending).await).await.says("It has changed since you checked it.");
    browser.follow(browser.save(&reminding[1]).await).await.says("0 reminders on the way.");
    shop.mail_to("open@example.com").await;
    review("remind", &open).await.says("It has had a reminder today.");
    assert_eq!(
        [
            shop.mail_to("other@example.com").await.len(),
            shop.mail_to("open@example.com").await.len()
        ],
        [0, 1]
    );
}
