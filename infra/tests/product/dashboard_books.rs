//! The books on the dashboard: a month's end, the reports behind it, and an invoice's part in them.

use crate::support::*;

const APRIL: &str = "from=2031-04-01&to=2031-04-30";

/// The words of a page, with one space wherever it has tags.
fn words(page: &Reply) -> String {
    let html = page.text();
    let main = html.split("<main").nth(1).unwrap().split("</main>").next().unwrap();
    let texts = main.split('<').map(|piece| piece.split_once('>').map_or("", |(_, text)| text));
    texts.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn reads(page: &Reply, expected: &str) {
    let words = words(page);
    assert!(words.contains(expected), "{expected:?} is not in {words}");
}

#[track_caller]
fn lacks(page: &Reply, unwanted: &str) {
    let words = words(page);
    assert!(!words.contains(unwanted), "{unwanted:?} is in {words}");
}

/// The address of the first link after those words.
#[track_caller]
fn link_after(page: &Reply, words: &str) -> String {
    let html = page.text();
    let (_, rest) = html.split_once(words).unwrap_or_else(|| panic!("no {words:?} in {html}"));
    rest.split("href=\"").nth(1).unwrap().split('"').next().unwrap().replace("&amp;", "&")
}

/// The error that is shown beside the control of that name, which the form was refused for.
#[track_caller]
fn error_beside(page: &Reply, name: &str) -> String {
    let html = page.text();
    let mut controls = html.split("<div class=\"control\">");
    let has_name = |control: &str| control.contains(&format!("name=\"{name}\""));
    let control = controls.find(|control| has_name(control) && control.contains("\"wrong\""));
    let control = control.unwrap_or_else(|| panic!("no error at {name} in {}", words(page)));
    control.split("\"wrong\">").nth(1).unwrap().split('<').next().unwrap().into()
}

/// One column of an exported file.
#[track_caller]
fn cells(export: &Reply, heading: &str) -> Vec<String> {
    let mut file = csv::Reader::from_reader(&export.bytes[..]);
    let place = file.headers().unwrap().iter().position(|name| name == heading).unwrap();
    file.records().map(|row| row.unwrap()[place].to_owned()).collect()
}

/// A session lasts two weeks, so a test that moves the clock signs in again.
async fn signed_in(shop: &Shop, address: &str) -> Browser {
    Browser::enter(&shop.payer, &Browser::mailed_link(shop, address).await).await
}

async fn with_role(shop: &Shop, role: &str) -> Browser {
    let address = format!("{role}@example.com");
    shop.add("user", json!({"username": role, "role": role, "email": address})).await;
    signed_in(shop, &address).await
}

/// An invoice of one line at that price, with a tax of 10%.
async fn taxed(shop: &Shop, number: &str, price: u32, more: Value) -> Bill {
    let lines = json!([{"description": "Work", "unit_price": price, "tax_rate": 10}]);
    shop.priced(merged(json!({"invoice_number": number, "lines": lines}), more)).await
}

async fn import_opening_balance(world: &World, shop: &Shop) {
    let file = "Invoice number,Customer,Invoice date,Due date,Total,Amount paid\n\
        A-77,Old Customer,2031-04-03,2031-04-30,1190.00,500.00\n";
    let path = format!("/v2/imports?location_id={}", shop.id);
    shop.raw(Method::POST, &path, "text/csv", file.as_bytes().to_vec()).await.is(202);
    world.settle().await;
}

/// April has every kind of entry, and the clock ends in May.
async fn busy_april() -> (World, Shop, Browser) {
    let (world, shop) = World::open_at("2031-03-10T15:00:00Z").await;
    let march = taxed(&shop, "MAR-1", 1000, json!({})).await;
    let mistake = taxed(&shop, "MAR-2", 200, json!({})).await;
    world.jump("2031-04-10T15:00:00Z").await;
    let payment = march.cash("600").await;
    shop.refund(&payment, "50", json!({})).await.is(201);
    mistake.act("void").await.is(200);
    taxed(&shop, "APR-1", 500, json!({})).await.credit(json!({"amount": 110})).await.is(201);
    taxed(&shop, "APR-2", 300, json!({})).await.act("writeoff").await.is(200);
    taxed(&shop, "APR-3", 70, json!({})).await.edit(json!({"status_id": 0})).await.is(200);
    shop.create(json!({"invoice_number": "EUR-1", "currency": "EUR"})).await;
    shop.create(json!({"title": "Unsent", "draft": 1, "issue_date": "2031-04-20"})).await;
    shop.try_cash("25", json!({})).await.is(201);
    import_opening_balance(&world, &shop).await;
    world.jump("2031-05-06T15:00:00Z").await;
    let browser = signed_in(&shop, "merchant@example.com").await;
    (world, shop, browser)
}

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
async fn a_months_figures_add_up_and_each_leads_to_its_entries() {
    let (_world, _shop, browser) = busy_april().await;
    let month = browser.open("/reports/month").await.is(200);
    reads(&month, "April 2031 ← March 2031 May 2031 →");
    reads(
        &month,
        "in USD Owed at the start $1,320.00 + Invoiced $957.00 + Imported balances $690.00 \
         − Credited $110.00 − Voided or deleted $220.00 − Received $550.00 − Written off $330.00 \
         − Closed unpaid $77.00 = Owed at the end $1,680.00",
    );
    reads(
        &month,
        "in EUR Owed at the start €0.00 + Invoiced €100.00 − Credited €0.00 − Received €0.00 \
         − Written off €0.00 = Owed at the end €100.00",
    );
    reads(&month, "Total in USD $570.00 $57.00");

    let entries = async |figure: &str| {
        let path = format!("/reports/month/entries?{APRIL}&currency=USD&figure={figure}");
        month.text().find(&path.replace('&', "&amp;")).expect("the month links to it");
        browser.open(&path).await.is(200)
    };
    for (figure, invoice, total) in [
        ("invoiced", "APR-3", "$957.00"),
        ("imported", "A-77", "$690.00"),
        ("credited", "APR-1", "$110.00"),
        ("cancelled", "MAR-2", "$220.00"),
        ("received", "MAR-1", "$550.00"),
        ("written_off", "APR-2", "$330.00"),
        ("closed", "APR-3", "$77.00"),
    ] {
        let page = entries(figure).await;
        reads(&page, invoice);
        reads(&page, &format!("Total in USD {total}"));
        lacks(&page, "EUR");
    }
    let file = format!("/reports/month/entries?{APRIL}&figure=received&_format=csv");
    assert_eq!(cells(&browser.open(&file).await.is(200), "amount"), ["600.00", "-50.00"]);
    reads(&browser.get(&link_after(&month, "Owed at the start")).await, "Mar 31, 2031");

    reads(&month, "1 draft dated in these days");
    reads(&browser.get(&link_after(&month, "Not in these figures")).await, "Unsent");
    reads(&month, "$25.00 had been received and was on no invoice at the end of Apr 30, 2031");
    let unapplied = browser.get(&link_after(&month, "to be issued.")).await;
    reads(&unapplied, "Net in USD $25.00");

    let journal = browser.get(&link_after(&month, "account names and codes")).await.is(200);
    assert!(cells(&journal, "date").iter().all(|day| day.starts_with("2031-04")));
    journal.says("APR-1");
    let archive = Form::on(&month, "/reports/archives");
    assert_eq!([archive.value("from"), archive.value("to")], ["2031-04-01", "2031-04-30"]);

    let march = browser.open("/reports/month?from=2031-03-01").await.is(200);
    reads(&march, "Owed at the start $0.00 + Invoiced $1,320.00 − Credited $0.00 − Received $0.00");
    lacks(&march, "Not in these figures");
    let quarter = browser.open("/reports/month?from=2031-03-01&to=2031-05-31").await.is(200);
    reads(&quarter, "Mar 1, 2031 to May 31, 2031");
    reads(&quarter, "can be closed once they are over");
    browser.open("/reports/month?from=soon").await.is(422).says("From");
    browser.open("/reports/month?from=2031-05-01&to=2031-04-01").await.is(422);
    browser.open("/reports/month/entries?figure=profit").await.is(422).says("Figure");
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
    reads(&closed, "Closed through Apr 30, 2031 May 1, 2031, 08:00 · owner");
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
        "Reopened all days May 1, 2031, 08:10 · owner Reopened from Apr 1, 2031 May 1, 2031, 08:05",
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

#[tokio::test]
async fn each_tax_figure_leads_to_its_invoices_on_either_basis() {
    let (_world, shop) = World::open().await;
    let lines = json!([
        {"description": "Work", "unit_price": 100, "tax_rate": 19, "tax_name": "VAT"},
        {"description": "Books", "unit_price": 100, "tax_rate": 7, "tax_name": "VAT"},
    ]);
    shop.priced(json!({"invoice_number": "TWO", "lines": lines})).await.cash("113").await;
    for place in 0..51 {
        shop.create(json!({"invoice_number": format!("PLAIN-{place}")})).await;
    }
    let browser = Browser::owner(&shop).await;

    let accrual = browser.open("/reports/tax").await.is(200);
    reads(&accrual, "VAT 19% $100.00 $19.00");
    reads(&accrual, "Total in USD $5,300.00 $26.00");
    let all_rates = browser.get(&link_after(&accrual, "Total in USD")).await.is(200);
    reads(&all_rates, "Total in USD $5,300.00 $26.00 Page 1 of 2, 53 in all");
    let untaxed_url = link_after(&accrual, "No tax");
    let untaxed = browser.get(&untaxed_url).await.is(200);
    reads(&untaxed, "Total in USD $5,100.00 $0.00 Page 1 of 2, 51 in all");
    lacks(&untaxed, "TWO");
    let second_page = browser.get(&link_after(&untaxed, "51 in all")).await.is(200);
    assert_eq!(words(&second_page).matches("PLAIN-").count(), 1);
    let file = browser.get(&format!("{untaxed_url}&_format=csv")).await.is(200);
    assert_eq!(cells(&file, "net").len(), 51);

    let cash = browser.open("/reports/tax?basis=cash").await.is(200);
    reads(&cash, "Total in USD $100.00 $13.00");
    let paid = browser.get(&link_after(&cash, "VAT 19%")).await.is(200);
    reads(&paid, "TWO");
    reads(&paid, "Total in USD $50.00 $9.50");
    browser.open("/reports/tax?basis=guess").await.is(422).says("Basis");
}

#[tokio::test]
async fn a_payments_means_and_reference_show_on_screen_and_in_the_exports() {
    let (_world, shop) = World::open().await;
    let bill = shop.create(json!({})).await;
    let staff = with_role(&shop, "staff").await;
    let path = format!("/invoices/{}", bill.id);
    for (means, reference) in [("check", "No. 1042"), ("wire_transfer", "SEPA-7")] {
        let form = Form::on(&staff.open(&path).await, &format!("{path}/record"));
        let form = form.typing("amount", "60").typing("means", means);
        staff.save(&form.typing("reference", reference)).await.is(303);
    }
    for screen in [path.as_str(), "/reports/payments", "/reports/payments/list"] {
        let page = staff.open(screen).await.is(200);
        let payments = words(&page).split("Record a payment").next().unwrap().to_owned();
        assert!(payments.contains("Check") && payments.contains("Wire transfer"), "{payments}");
        lacks(&page, "Direct payment");
        lacks(&page, "elsewhere");
    }
    reads(&staff.open(&path).await, "No. 1042 · Receipt");
    reads(&staff.open("/reports/payments/list").await, "SEPA-7");
    let file = staff.open("/reports/payments/list?_format=csv").await.is(200);
    let mut rows = Vec::from_iter(cells(&file, "means").into_iter().zip(cells(&file, "reference")));
    rows.sort();
    assert_eq!(
        rows,
        [("check".into(), "No. 1042".into()), ("wire_transfer".into(), "SEPA-7".into())]
    );
    reads(&staff.open("/reports").await, "USD $0.00 — — — — — $20.00 -$20.00");
}

#[tokio::test]
async fn a_written_off_invoice_says_so_and_is_not_under_paid() {
    let (_world, shop) = World::open().await;
    let lost = shop.create(json!({"title": "Lost", "item_list": {"Work": "300.00"}})).await;
    lost.cash("40").await;
    shop.create(json!({"title": "Settled up"})).await.cash("100").await;
    let browser = Browser::owner(&shop).await;
    let page = browser.submit(&format!("/invoices/{}/write-off", lost.id), &[]).await.redirect();
    reads(&browser.get(&page).await, "$300.00 Written off");

    for (status, title) in [("paid", "Settled up"), ("written_off", "Lost")] {
        let file = browser.open(&format!("/invoices?status={status}&_format=csv")).await.is(200);
        assert_eq!(cells(&file, "title"), [title]);
    }
    reads(&browser.open("/invoices").await, "Lost — Written off");
}

#[tokio::test]
async fn the_filter_by_issue_date_reaches_an_export_that_imports_again() {
    let (world, shop) = World::open().await;
    for day in ["2031-03-31", "2031-04-01", "2031-04-30", "2031-05-01"] {
        taxed(&shop, day, 200, json!({"issue_date": day})).await;
    }
    let browser = Browser::owner(&shop).await;
    let list = browser.open("/invoices?issued_from=2031-04-01&issued_to=2031-04-30").await.is(200);
    lacks(&list, "2031-03-31");
    let file = browser.get(&link_after(&list, "</h1>")).await.is(200);
    let mut numbers = cells(&file, "invoice number");
    numbers.sort();
    assert_eq!(numbers, ["2031-04-01", "2031-04-30"]);
    assert_eq!(cells(&file, "net amount"), ["200.00", "200.00"]);
    assert_eq!(cells(&file, "tax amount"), ["20.00", "20.00"]);
    browser.open("/invoices?issued_from=April").await.is(422).says("Issued From");

    let other = world.shop(json!({})).await;
    let path = format!("/v2/imports?location_id={}", other.id);
    other.raw(Method::POST, &path, "text/csv", file.bytes.to_vec()).await.is(202);
    world.settle().await;
    assert_eq!(column(&other.list("quickinvoices").await, "amount_due"), ["220.00", "220.00"]);
}

#[tokio::test]
async fn home_counts_an_invoice_from_its_issue_date() {
    let (_world, shop) = World::open().await;
    shop.create(json!({})).await.cash("30").await;
    shop.create(json!({"issue_date": "2031-06-01", "due_date": "2031-06-30"})).await;
    let home = Browser::owner(&shop).await.open("").await.is(200);
    reads(&home, "Outstanding $70.00 Overdue $0.00 Collected this month $30.00");
}

#[tokio::test]
async fn an_invoices_page_lists_its_revisions_and_offers_new_details() {
    let (world, shop) = World::open().await;
    let bill = shop.create(json!({})).await;
    bill.edit(json!({"item_list": {"Work": "120.00"}})).await.is(200);
    let owner = Browser::owner(&shop).await;
    let reader = with_role(&shop, "read_only").await;
    let path = format!("/invoices/{}", bill.id);
    let page = owner.open(&path).await.is(200);
    reads(&page, "Revision 2 Current May 1, 2031, 08:00 · PDF $120.00 Revision 1");
    reads(&page, "The reports take back its amount and its tax today");
    lacks(&page, "Update your");
    let first = link_after(&page, "Revision 1<");
    assert!(reader.get(&first).await.is(200).bytes.starts_with(b"%PDF"));
    Browser::owner(&world.shop(json!({})).await).await.get(&first).await.is(404);

    shop.set_up(json!({"address1": "2 New Street"})).await;
    reads(&owner.open(&path).await, "Update your and the customer's details");
    lacks(&reader.open(&path).await, "Update your");
    let refresh = format!("{path}/refresh");
    reader.submit(&refresh, &[]).await.is(403);
    let page = owner.get(&owner.submit(&refresh, &[]).await.redirect()).await.is(200);
    reads(&page, "Revision 3 Current");
    lacks(&page, "Update your");

    import_opening_balance(&world, &shop).await;
    let imported = text(&shop.list("quickinvoices?invoice_number=A-77").await[0]["id"]);
    let page = owner.open(&format!("/invoices/{imported}")).await.is(200);
    reads(&page, "This invoice was imported, and $500.00 of it was paid before that.");
}

#[tokio::test]
async fn chosen_lines_are_credited_for_what_was_charged() {
    let (_world, shop) = World::open().await;
    let lines = json!([
        {"description": "Chairs", "quantity": 4, "unit_price": 50, "tax_rate": 20},
        {"description": "Books", "unit_price": 100, "tax_rate": 5},
    ]);
    let bill = shop.priced(json!({"lines": lines, "discount_rate": 10})).await;
    let browser = Browser::owner(&shop).await;
    let path = format!("/invoices/{}", bill.id);
    let page = browser.open(&path).await.is(200);
    reads(&page, "Left at Tax 20% : $180.00 plus $36.00 tax");
    let form = Form::on(&page, &format!("{path}/credit-lines"));
    assert_eq!(form.value("quantity_1"), "4");

    browser.save(&form).await.is(422).says("Choose at least one line");
    let chairs = form.typing("line_1", "1");
    for wrong in ["some", "5", "-1"] {
        let refused = browser.save(&chairs.clone().typing("quantity_1", wrong)).await.is(422);
        assert!(!error_beside(&refused, "quantity_1").is_empty());
    }
    let next = browser.save(&chairs.typing("quantity_1", "1")).await.redirect();
    let page = browser.get(&next).await.is(200);
    reads(&page, "Left at Tax 20% : $135.00 plus $27.00 tax");
    reads(&page, "Left at Tax 5% : $90.00 plus $4.50 tax");
    assert_eq!(bill.read("").await["credited_amount"], "54.00");

    let too_much = browser.submit(&format!("{path}/credit"), &[("amount", "300")]).await.is(422);
    assert!(error_beside(&too_much, "amount").contains('$'));
}

#[tokio::test]
async fn the_editor_warns_of_a_late_fee_on_an_invoice_that_is_past_due() {
    const WARNING: &str = "already past due, so its late fee is added a day after you send it";
    let (_world, shop) = World::open().await;
    let fields = json!({"draft": 1, "due_date": "2031-04-20", "late_fee": "15.00"});
    let draft = shop.create(merged(fields, json!({"email": "payer@example.com"}))).await;
    let browser = Browser::owner(&shop).await;
    let path = format!("/invoices/{}", draft.id);
    reads(&browser.open(&path).await, WARNING);
    reads(&browser.open(&format!("{path}/edit")).await, WARNING);

    let form = browser.open_form(&format!("{path}/edit")).await;
    browser.save(&form.clone().pressing("preview")).await.is(200).says(WARNING);
    for (control, typed) in [("due_date", "2031-05-01"), ("late_fee", ""), ("late_fee", "0")] {
        let changed = form.clone().typing(control, typed).pressing("refresh");
        lacks(&browser.save(&changed).await.is(200), "already past due");
    }
    browser.save(&form.pressing("send")).await.is(303);
    assert_eq!(draft.balance().await, "100.00 1");
}

#[tokio::test]
async fn home_works_while_the_reports_wait_for_an_upgrade() {
    let (world, shop) = World::open().await;
    let late = shop.create(json!({"issue_date": "2031-04-01", "due_date": "2031-04-15"})).await;
    let browser = Browser::owner(&shop).await;
    world.settle().await;
    // More rows without a book than a request builds. No invoice stands behind them, so they stay so.
    let table = world.table();
    let row = table
        .of_kind("invoices")
        .remove(0)
        .replacing("\"stamps\"", "\"needs_book\":true,\"stamps\"");
    for place in 0..501 {
        let mut copy = row.clone();
        let item = row.0.to_string().replace(&late.id, &format!("{place:024x}"));
        copy.0 = serde_json::from_str(&item).unwrap();
        table.put(&copy);
    }
    let home = browser.open("").await.is(200);
    reads(&home, "Your figures are being prepared");
    reads(&home, "Longest overdue");
    browser.open("/reports/month").await.is(503).says("Try again in a few minutes");
    world.stop_unchecked().await;
}

#[tokio::test]
async fn the_month_names_what_is_on_no_invoice_at_its_end_whenever_that_came() {
    let (world, shop) = World::open_at("2031-02-10T15:00:00Z").await;
    let bill = shop.create(json!({})).await;
    let payment = shop.try_cash("77", json!({})).await.root(201);
    world.jump("2031-03-10T15:00:00Z").await;
    bill.relink("add", &payment["id"]).await.is(200);
    world.jump("2031-04-10T15:00:00Z").await;
    shop.refund(&payment, "20", json!({})).await.is(201);
    bill.relink("remove", &payment["id"]).await.is(200);

    let browser = signed_in(&shop, "merchant@example.com").await;
    let month = async |first: &str| browser.open(&format!("/reports/month?from={first}")).await;
    reads(&month("2031-02-01").await, "$77.00 had been received and was on no invoice");
    lacks(&month("2031-03-01").await.is(200), "on no invoice");
    let april = month("2031-04-01").await;
    reads(&april, "$57.00 had been received and was on no invoice");
    reads(&browser.get(&link_after(&april, "Not in these figures")).await, "Net in USD $57.00");
}
