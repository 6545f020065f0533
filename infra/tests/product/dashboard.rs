//! The dashboard over HTTP. The Node checks drive it in Chromium.

use crate::support::*;

const MARKUP: &str = "<i>\"'&{{x}}";

/// A link without its days and its currency, which change a page's figures and not its kind.
fn kind_of(url: &str) -> Vec<&str> {
    let is_left_out = |part: &&str| {
        ["from=", "to=", "as_of=", "currency=", "age="].iter().any(|name| part.starts_with(name))
    };
    url.split(['?', '&', '#']).filter(|part| !is_left_out(part)).collect()
}

/// Every kind of page of the dashboard that links lead to, with its text.
async fn crawl(browser: &Browser) -> Vec<(String, String)> {
    let mut pages = Vec::<(String, String)>::new();
    let mut queue = vec![format!("{}/dashboard", browser.base)];
    while let Some(url) = queue.pop() {
        if pages.iter().all(|page| kind_of(&page.0) != kind_of(&url)) {
            let page = browser.get(&url).await;
            assert!(page.status == 200 || page.status == 403, "{url}: {}", page.status);
            let page = page.text();
            let links = [" href=\"", " src=\""]
                .iter()
                .flat_map(|start| page.split(start).skip(1))
                .map(|rest| rest.split('"').next().unwrap().replace("&amp;", "&"));
            let is_screen = |link: &String| link.contains("/dashboard") && !link.contains(".pdf");
            // A template's preview links to a sample that is not stored.
            let is_sample = url.contains("/settings/mail/") && url.contains("preview=");
            queue.extend(links.filter(|link| is_screen(link) && !is_sample));
            pages.push((url, page));
        }
    }
    pages
}

/// One record of each kind, with `words` in every text. Returns their ids.
async fn furnish(shop: &Shop, words: &str) -> Vec<String> {
    shop.set_up(json!({"name": words, "address1": words, "tax_number": words})).await;
    shop.configure(json!({"payment_instructions": words})).await.is(200);
    shop.add("productfile", json!({})).await;
    let contact = shop
        .add("contact", json!({"last_name": words, "company_name": words, "city": words}))
        .await;
    let lines =
        json!([{"description": words, "unit_price": 100, "tax_rate": 5, "tax_name": words}]);
    let texts = json!({
        "title": words,
        "note": words,
        "private_note": words,
        "po_number": words,
        "item_header": words,
        "contact_id": contact["id"],
        "lines": lines,
    });
    let bill = shop
        .priced(merged(texts.clone(), json!({"invoice_number": words, "due_date": "2031-04-01"})))
        .await;
    let payment = shop
        .try_cash("10", json!({"quick_invoice_id": bill.id, "description": words}))
        .await
        .root(201);
    bill.credit(json!({"amount": 1, "reason": words})).await.is(201);
    let file = bill.attach(&words.replace('"', ""), b"a").await.root(201);
    let series = shop
        .add(
            "recurringinvoice",
            json!({
                "interval": "week",
                "start_date": "2032-01-01",
                "days_until_due": 1,
                "quickinvoice": texts,
            }),
        )
        .await;
    let quote = shop.add("quote", texts).await;
    let item = json!({"code": words, "description": words, "unit": words, "unit_price": 1});
    let item = shop.add("item", item).await;
    let account =
        json!({"currency": "USD", "holder": words, "bank_name": words, "account_number": "1234"});
    let account = shop.add("bankaccount", account).await;
    let user = shop.add("user", json!({"username": words})).await;
    let block =
        shop.add("emailblacklist", json!({"email": "b@example.com", "reason": words})).await;
    let webhook = shop.add("webhook", json!({"url": "http://127.0.0.1:9/", "is_active": 0})).await;
    [bill.id]
        .into_iter()
        .chain(
            [contact, payment, file, series, user, block, webhook, quote, item, account]
                .map(|record| text(&record["id"])),
        )
        .collect()
}

#[tokio::test]
async fn a_link_works_once_soon_and_only_by_its_button() {
    let (world, shop) = World::open().await;
    assert!(shop.payer.get("/dashboard/invoices").await.redirect().ends_with("/dashboard/sign-in"));
    let link = Browser::mailed_link(&shop, "merchant@example.com").await;
    for _ in 0..2 {
        assert!(!shop.payer.get(&link).await.is(200).headers.contains_key("set-cookie"));
    }
    let browser = Browser::enter(&shop.payer, &link).await;
    shop.payer.get(&link).await.is(403).says("has been used");
    let late = Browser::mailed_link(&shop, "merchant@example.com").await;
    world.skip_minutes(16).await;
    shop.payer
        .form("/dashboard/enter", &[("token", late.rsplit('=').next().unwrap())])
        .await
        .is(403);
    for status in [200, 200, 200, 200, 200, 429] {
        shop.payer.form("/dashboard/sign-in", &[("email", "nobody@example.com")]).await.is(status);
    }
    assert!(shop.mail_to("nobody@example.com").await.is_empty());
    assert!(
        browser.open("").await.header("content-security-policy").starts_with("default-src 'none'")
    );
    browser.submit("/sign-out", &[]).await.is(303);
    browser.open("").await.is(303);
}

#[tokio::test]
async fn markup_stays_text_on_every_screen_and_in_every_export() {
    let (_world, shop) = World::open().await;
    let browser = Browser::owner(&shop).await;
    assert!(crawl(&browser).await.len() > 40, "the empty states");
    furnish(&shop, &format!("={MARKUP}")).await;
    let pages = crawl(&browser).await;
    assert!(pages.iter().filter(|(_, page)| page.contains("&lt;i&gt;")).count() > 40);
    for (url, page) in pages {
        // The journal's other formats are no pages, and have tests of their own.
        if url.contains("_format=") && !url.contains("_format=csv") {
            continue;
        }
        match url.contains("_format=csv") {
            true => assert!(
                csv::Reader::from_reader(page.as_bytes())
                    .records()
                    .all(|row| row.unwrap().iter().all(|cell| !cell.starts_with('='))),
                "{url}"
            ),
            false => assert!(!page.contains("<i>"), "{url}"),
        }
    }
}

#[tokio::test]
async fn no_route_serves_a_stranger_a_reader_or_a_form_without_its_token() {
    let (world, shop) = World::open().await;
    let ids = furnish(&shop, "Xyzzy").await;
    shop.add(
        "user",
        json!({"username": "reader", "role": "read_only", "email": "reader@example.com"}),
    )
    .await;
    let reader =
        Browser::enter(&shop.payer, &Browser::mailed_link(&shop, "reader@example.com").await).await;
    let owner = Browser::owner(&shop).await;
    let stranger = Browser::owner(&world.shop(json!({})).await).await;
    let stored = async || {
        world.settle().await;
        let records = world.table().items().into_iter().map(|item| item.data());
        Vec::from_iter(records.filter(|record| record.contains(&shop.id)))
    };
    let before = stored().await;
    let actions = "send issue remind void write-off attach detach record refund credit \
        credit-lines refresh void-payment copy delete pause resume on off secret redeliver retry dismiss unblock \
        call-off apply-credit give-credit accept decline expire";
    let fields = [
        ("amount", "1"),
        ("title", "T"),
        ("username", "u"),
        ("role", "owner"),
        ("last_name", "n"),
        ("ids[]", &ids[0]),
        ("contact_id", &ids[1]),
    ];
    let routes = duebook::all_routes().paths;
    let needs_a_session = |path: &str| {
        path.starts_with("/dashboard") && !path.contains("/sign-") && !path.ends_with("/enter")
    };
    for (method, template) in routes.iter().filter(|(_, path)| needs_a_session(path)) {
        let paths = ids.iter().flat_map(|id| {
            actions
                .split(' ')
                .map(move |action| template.replace("{id}", id).replace("{action}", action))
        });
        let paths = paths.map(|path| {
            path["/dashboard".len()..]
                .replace("{part}", &ids[2])
                .replace("{kind}", "receipt")
                .replace("{door}", "kvass")
        });
        for path in std::collections::BTreeSet::from_iter(paths) {
            let whole = format!("/dashboard{path}");
            assert!(
                shop.payer
                    .send(method.clone(), &whole, &json!({}))
                    .await
                    .redirect()
                    .ends_with("/sign-in"),
                "{path}"
            );
            let reply = if method == Method::GET {
                stranger.open(&format!("{path}?contact_id={}", ids[1])).await
            } else {
                assert_eq!(owner.form(&whole, &fields).await.status, 403, "{path}");
                // Anyone may replace their own key.
                if path != "/settings/keys" {
                    assert!(reader.submit(&path, &fields).await.status >= 400, "{path}");
                }
                stranger.submit(&path, &fields).await
            };
            assert!(reply.status < 500 && !reply.text().contains("Xyzzy"), "{method} {path}");
            // An action's address leads to its screen, whoever asks.
            let leads_up = method == Method::GET && reply.status == 303 && {
                let screen = reply.header("location").replace(&owner.base, "");
                whole.starts_with(&format!("{}/", screen.split('?').next().unwrap()))
            };
            assert!(
                !template.contains("{id}") || reply.status >= 400 || leads_up,
                "{method} {path}"
            );
        }
    }
    assert_eq!(stored().await, before);
    assert!(crawl(&reader).await.iter().all(|(_, page)| !page.contains("Record payment")));
    shop.payer
        .with("sec-fetch-site", "cross-site")
        .form("/dashboard/sign-in", &[("email", "a@example.com")])
        .await
        .is(403);
}

#[tokio::test]
async fn a_refused_form_keeps_what_was_typed_and_a_form_sent_twice_acts_once() {
    let (_world, shop) = World::open().await;
    let browser = Browser::owner(&shop).await;
    let mut fields = vec![
        ("do", "send"),
        ("shown", "once"),
        ("title", "Roof"),
        ("due_date", "2031-05-20"),
        ("new_customer", "Ada Doe"),
        ("lines[0][description]", "Tiles"),
        ("lines[0][quantity]", "2,5"),
        ("lines[0][unit_price]", "$1,000.00"),
        ("lines[1][description]", ""),
        ("ach_product_transaction_id", ""),
    ];
    browser
        .submit("/invoices/new", &fields)
        .await
        .is(422)
        .says("needed to send")
        .says("value=\"$1,000.00\"")
        .says("$2,500.00");
    assert_eq!(shop.list("contacts").await, json!([]));
    fields.push(("email", "payer@example.com"));
    let send = async || {
        browser
            .submit_files("/invoices/new", &fields, &[("files", "plan.txt", b"a")])
            .await
            .redirect()
    };
    assert_eq!(send().await, send().await);
    let all = shop.list("quickinvoices?expand=files").await;
    assert_eq!(
        (column(&all, "amount_due"), column(&all[0]["files"], "file_name")),
        (vec!["2500.00".into()], vec!["plan.txt".into()])
    );
    assert_has(&all[0], json!({"customer_name": "Ada Doe", "ach_product_transaction_id": null}));
    let bill = shop.bill(&all[0]);
    for _ in 0..2 {
        browser.submit(&format!("/invoices/{}/send", bill.id), &[("shown", "once")]).await.is(303);
        browser
            .submit(
                &format!("/invoices/{}/record", bill.id),
                &[("amount", "500"), ("shown", "once")],
            )
            .await
            .is(303);
        let ticked = [("ids[]", bill.id.as_str()), ("ids[]", UNKNOWN_ID), ("shown", "once")];
        let reminded = browser.submit("/invoices", &ticked).await;
        browser.follow(reminded).await.says("1 reminder on the way. Left out: 1");
    }
    assert_eq!(bill.balance().await, "2000.00 3");
    assert_eq!(
        bill.mail_kinds().await.iter().filter(|kind| kind.starts_with("reminder")).count(),
        1
    );
}

#[tokio::test]
async fn the_address_follows_a_change_of_customer() {
    let (_world, shop) = World::open().await;
    let add = async |email: &str| {
        text(&shop.add("contact", json!({"last_name": "Doe", "email": email})).await["id"])
    };
    let ann = add("ann@example.com").await;
    let bob = add("bob@example.com").await;
    let browser = Browser::owner(&shop).await;
    for (typed, kept) in [
        ("ann@example.com", "bob@example.com"),
        ("", "bob@example.com"),
        ("books@example.com", "books@example.com"),
    ] {
        let bill = shop.create(json!({"contact_id": ann, "email": "ann@example.com"})).await;
        let path = format!("/invoices/{}/edit", bill.id);
        let seen = browser.open(&path).await.hidden("seen");
        let fields = [
            ("seen", seen.as_str()),
            ("contact_id", &bob),
            ("email", typed),
            ("lines[0][description]", "A"),
            ("lines[0][unit_price]", "1"),
        ];
        browser.submit(&path, &fields).await.is(303);
        assert_eq!(bill.read("").await["email"], kept);
    }
}

#[tokio::test]
async fn the_editor_asks_about_a_doubtful_price_and_a_discount_at_another_rate() {
    let (_world, shop) = World::open().await;
    let browser = Browser::owner(&shop).await;
    let save = async |price: &str, rate: &str| {
        let line = [
            ("lines[0][description]", "A"),
            ("lines[0][unit_price]", price),
            ("lines[0][tax_rate]", "7"),
        ];
        let discount = [
            ("adjustments[0][kind]", "discount"),
            ("adjustments[0][amount]", "200"),
            ("adjustments[0][tax_rate]", rate),
        ];
        browser
            .submit(
                "/invoices/new",
                &[[("title", "T"), ("due_date", "2031-05-20"), ("do", "issue")], line, discount]
                    .concat(),
            )
            .await
    };
    save("1.200", "7").await.is(422).says("Write 1200 or 1.2000");
    save("much", "7").await.is(422).says("<li>Line 1: Price ");
    save("1200", "19").await.is(422).says("no line has");
    save("1200", "7").await.is(303);
    assert_eq!(column(&shop.list("quickinvoices").await, "amount_due"), ["1070.00"]);
}

#[tokio::test]
async fn each_export_is_the_same_file_as_the_apis() {
    let (_world, shop) = World::open().await;
    let ids = furnish(&shop, "Acme").await;
    let browser = Browser::owner(&shop).await;
    let query = format!("?_format=csv&contact_id={}", ids[1]);
    for (screen, route) in [
        ("/invoices", "/v2/quickinvoices"),
        ("/customers", "/v2/contacts"),
        ("/reports", "/v2/reports/aging/customers"),
        ("/reports/payments", "/v2/reports/payments"),
        ("/reports/payments/list", "/v2/reports/payments/list"),
        ("/reports/tax", "/v2/reports/tax"),
        ("/reports/tax/invoices", "/v2/reports/tax/invoices"),
        ("/reports/statement", "/v2/reports/statement"),
    ] {
        let export = browser.open(&format!("{screen}{query}")).await.is(200);
        let expected = shop.get(&format!("{route}{query}")).await.is(200);
        assert!(export.text().lines().count() > 1, "{screen} has no rows");
        assert_eq!(export.text(), expected.text(), "{screen}");
        assert_eq!(export.header("content-disposition"), expected.header("content-disposition"));
    }
}
