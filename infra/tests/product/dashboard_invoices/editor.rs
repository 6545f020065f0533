use super::*;

async fn with_one_line(browser: &Browser) -> Form {
    let blank = browser.open_form("/invoices/new").await;
    blank
        .typing("title", "Roof")
        .typing("lines[0][description]", "Tiles")
        .typing("lines[0][unit_price]", "100")
}

#[tokio::test]
async fn a_reopened_draft_shows_its_taxes_and_files_and_a_new_line_takes_the_tax_above() {
    let (_world, shop) = World::open().await;
    shop.add("productfile", json!({})).await;
    let lines = json!([
        {"description": "Abroad", "unit_price": 10, "tax_category": "AE"},
        {"description": "Here", "unit_price": 100, "tax_rate": 19, "tax_name": "MwSt"},
    ]);
    let draft = shop.priced(json!({"lines": lines, "draft": 1})).await;
    let file = draft.attach("plan.txt", b"a").await.root(201);
    let browser = Browser::owner(&shop).await;
    let path = format!("/invoices/{}/edit", draft.id);
    let page = browser.open(&path).await;
    assert_eq!(page.text().matches("<details class=\"disclosure\" open>").count(), 2);
    assert_reads(&page, "Tax options Reverse charge");
    assert_reads(&page, "Attachments plan.txt");

    let form = Form::on(&page, &path);
    assert_eq!(
        [form.value("lines[1][tax_rate]"), form.value("lines[2][tax_rate]")],
        ["MwSt 19%"; 2]
    );
    browser
        .save(&form.typing("lines[2][description]", "More").typing("lines[2][unit_price]", "100"))
        .await
        .is(303);
    let saved = draft.read("files").await;
    assert_has(&saved["lines"][2], json!({"tax_name": "MwSt", "tax_category": "S"}));
    assert_eq!(
        (text(&saved["amount_due"]), column(&saved["files"], "file_name")),
        ("248.00".into(), vec!["plan.txt".into()])
    );

    let removing =
        browser.open_form(&path).await.typing(&format!("remove_file_{}", text(&file["id"])), "1");
    browser.save(&removing).await.is(303);
    assert_eq!(draft.read("files").await["files"], json!([]));
}

#[tokio::test]
async fn a_tax_is_read_by_its_name_or_its_rate_as_people_type_them() {
    let (_world, shop) = World::open().await;
    let browser = Browser::owner(&shop).await;
    browser.submit("/settings/taxes", &[("label", "City tax"), ("rate", "8.25")]).await.is(303);
    let form = with_one_line(&browser).await;
    for (typed, row) in [
        ("city TAX", "City tax 8.25%</bdi></th><td>$8.25"),
        ("City tax 8.25%", "City tax 8.25%</bdi></th><td>$8.25"),
        ("8,25 %", "City tax 8.25%</bdi></th><td>$8.25"),
        ("city tax 9", "city tax 9%</bdi></th><td>$9.00"),
        ("VAT 20%", "VAT 20%</bdi></th><td>$20.00"),
        ("20 % VAT", "VAT 20%</bdi></th><td>$20.00"),
        ("5", "Tax 5%</bdi></th><td>$5.00"),
        ("exempt", "Total</bdi></th><td>$100.00"),
    ] {
        browser
            .save(&form.clone().typing("lines[0][tax_rate]", typed).pressing("preview"))
            .await
            .says(row);
    }
    for typed in ["VAT", "120", "VAT 120%", "1 2", "Zone 2", "GST 5% + PST 7%"] {
        browser
            .save(&form.clone().typing("lines[0][tax_rate]", typed))
            .await
            .is(422)
            .says("Line 1: Choose a tax from the list");
    }
}

#[tokio::test]
async fn the_preview_is_the_page_the_email_and_the_pdf_and_stores_no_record() {
    let (world, shop) = World::open().await;
    shop.set_up(json!({"invoice_number_format": "INV-{seq}"})).await;
    let browser = Browser::owner(&shop).await;
    let form = with_one_line(&browser)
        .await
        .typing("new_customer", "Ada <Doe>")
        .typing("email", "ada@example.com");
    let framed = async |kind: &str| {
        let action = format!("{}?frame={kind}", form.action);
        browser.save(&Form { action, ..form.clone().pressing("preview") }).await
    };
    let page =
        framed("page").await.is(200).says("INV-1").says("Ada &lt;Doe&gt;").says("<body inert");
    framed("email").await.is(200).says("$100.00").says("Roof");
    let pdf = framed("pdf").await.redirect();
    let file = browser.get(&pdf).await.is(200);
    assert_eq!(file.header("content-type"), "application/pdf");
    assert!(file.header("content-disposition").contains("Invoice-DRAFT.pdf"));
    Browser::owner(&world.shop(json!({})).await).await.get(&pdf).await.is(404);
    assert_eq!(
        [shop.list("quickinvoices").await, shop.list("contacts").await],
        [json!([]), json!([])]
    );
    assert!(shop.mail_to("ada@example.com").await.is_empty());

    browser.save(&form.pressing("issue")).await.is(303);
    let real = shop.bill(&shop.list("quickinvoices").await[0]).page().await;
    let without_link = |page: &Reply| {
        visible(page).split(' ').filter(|word| !word.contains("id=")).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(without_link(&page), without_link(&real));
    world.skip_minutes(24 * 60).await;
    assert_eq!(world.objects("staging"), 0);
}

#[tokio::test]
async fn the_picker_searches_all_customers_with_the_script_and_without() {
    let (_world, shop) = World::open().await;
    let oldest = shop.add("contact", json!({"last_name": "Zed", "email": "zed@example.com"})).await;
    for number in 0..51 {
        shop.add("contact", json!({"last_name": format!("Fuzed {number}")})).await;
    }
    let browser = Browser::owner(&shop).await;
    let options = browser.open("/search/customers?q=zed").await.json();
    assert_eq!(
        options[0],
        json!({"value": oldest["id"], "label": "Zed", "detail": "zed@example.com"})
    );
    let blank = browser.open("/invoices/new").await;
    assert!(!blank.text().contains(&text(&oldest["id"])));
    let search =
        Form::on(&blank, "/invoices/new").typing("customer_search", "zed@").pressing("refresh");
    browser.save(&search).await.is(200).says(&text(&oldest["id"]));
}

#[tokio::test]
async fn a_rate_of_zero_replaces_an_exemption_and_an_issued_invoices_pdf_is_marked() {
    let (_world, shop) = World::open().await;
    let exempt = json!([{"description": "A", "unit_price": 10, "tax_category": "E"}]);
    let bill = shop.priced(json!({"lines": exempt, "invoice_number": "N-1"})).await;
    let browser = Browser::owner(&shop).await;
    let form = browser.open_form(&format!("/invoices/{}/edit", bill.id)).await;
    let pdf = browser.open(&format!("{}?frame=pdf", form.action)).await.redirect();
    assert!(
        browser.get(&pdf).await.header("content-disposition").contains("Invoice-N-1-DRAFT.pdf")
    );
    browser.save(&form.typing("lines[0][tax_rate]", "0%")).await.is(303);
    assert_eq!(bill.read("").await["lines"][0]["tax_category"], "Z");
}

#[tokio::test]
async fn a_discount_without_a_rate_lowers_the_lines_tax_or_asks_which() {
    let (_world, shop) = World::open().await;
    let browser = Browser::owner(&shop).await;
    let form = with_one_line(&browser)
        .await
        .typing("lines[0][tax_rate]", "VAT 20%")
        .typing("adjustments[0][amount]", "20");
    let mut two_rates = form.clone();
    for (column, value) in [("description", "Fuel"), ("unit_price", "10"), ("tax_rate", "5")] {
        two_rates.fields.push((format!("lines[1][{column}]"), value.into()));
    }
    browser
        .save(&two_rates)
        .await
        .is(422)
        .says("Write the rate of those that this discount lowers.");
    browser.save(&form).await.is(303);
    assert_eq!(column(&shop.list("quickinvoices").await, "amount_due"), ["96.00"]);
}

#[tokio::test]
async fn the_editor_points_out_what_is_likely_a_slip() {
    let (_world, shop) = World::open().await;
    let patel =
        shop.add("contact", json!({"last_name": "Mrs Patel", "email": "patel@example.com"})).await;
    let browser = Browser::owner(&shop).await;
    let form = with_one_line(&browser).await;
    let typing = |typed: &[(&str, &str)]| {
        typed.iter().fold(form.clone(), |form, (name, value)| form.typing(name, value))
    };
    for (typed, doubt) in [
        (
            [("contact_id", &*text(&patel["id"])), ("email", "jones@example.com")],
            "and not to patel@example.com",
        ),
        (
            [("new_customer", "Patel"), ("email", "PATEL@example.com")],
            "Mrs Patel has this email address",
        ),
        ([("untaxed_category", "AE"), ("lines[0][tax_rate]", "20")], "applies to no line"),
    ] {
        browser.save(&typing(&typed).pressing("preview")).await.is(200).says(doubt);
    }
    let backwards = typing(&[("issue_date", "2031-06-01"), ("due_date", "2031-05-05")]);
    browser.save(&backwards).await.is(422).says("cannot be before the issue date");
    browser
        .save(&typing(&[("expire_date", "2020-01-01")]))
        .await
        .is(422)
        .says("Last day to pay online must be today or later.");

    let bill = shop.priced(json!({"lines": line("10")})).await;
    for status in [303, 422] {
        browser
            .submit_files(
                &format!("/invoices/{}/attach", bill.id),
                &[],
                &[("files", "plan.txt", b"a")],
            )
            .await
            .is(status);
    }
}
