//! Every route of the OpenAPI document, called by those who may not.

use crate::support::*;

const STORED: &str =
    concat!(env!("CARGO_MANIFEST_DIR"), "/../../functions/accounts/src/description/openapi.json");
const SECRET: &str = "Xyzzy";

#[test]
fn the_served_document_is_the_one_that_the_routes_generate() {
    let generated = format!("{:#}\n", paya::openapi::document(&duebook::all_routes().operations));
    let stored = std::fs::read_to_string(STORED).unwrap();
    if stored != generated && std::env::var_os("UPDATE_OPENAPI").is_some() {
        std::fs::write(STORED, &generated).unwrap();
    }
    assert!(
        stored == generated,
        "openapi.json is out of date: run the tests once with UPDATE_OPENAPI=1"
    );
}

/// One record of every kind, each holding `SECRET`, and their ids by the name of their route.
async fn furnish(world: &World, shop: &Shop, receiver: &Receiver) -> Value {
    shop.set_up(json!({"country": "US", "tax_number": "1"})).await;
    let storage = shop.add("productfile", json!({"title": SECRET})).await;
    let webhook = shop.add("webhook", json!({"url": receiver.url, "description": SECRET})).await;
    let postback = shop
        .add(
            "postbackconfig",
            json!({"resource": "accountvault", "url": receiver.url, "expands": SECRET}),
        )
        .await;
    let contact = shop.add("contact", json!({"last_name": SECRET})).await;
    let notes = format!("/v2/contacts/{}/notes", text(&contact["id"]));
    let remark = shop.post(&notes, json!({"note": {"text": SECRET}})).await.root(201);
    let link = format!("/v2/contacts/{}/autopaylink", text(&contact["id"]));
    let link = text(&shop.post(&link, json!({})).await.root(201)["url"]);
    let gateway = shop.payer.form(&link, &[("consent", "1"), ("method", "ach")]).await.redirect();
    let back = shop.payer.form(&gateway, &[("account_number", "1234")]).await.redirect();
    shop.payer.get(&back).await.is(200);
    let saved = shop.get(&format!("/v2/contacts/{}/paymentmethods", text(&contact["id"]))).await;
    shop.delete(&format!("/v2/contacts/{}/autopay", text(&contact["id"]))).await.is(204);
    let block =
        shop.add("emailblacklist", json!({"email": "blocked@example.com", "reason": SECRET})).await;

    let mail = world.folder.path().join("mail");
    std::fs::remove_dir(&mail).unwrap();
    let bill = shop
        .send_bill(json!({"title": SECRET, "tags": [SECRET], "contact_id": contact["id"]}))
        .await;
    for _ in 0..8 {
        world.skip_minutes(720).await;
    }
    std::fs::create_dir(mail).unwrap();
    let file = bill.attach(SECRET, b"a").await.root(201);
    let payment = bill.cash("1").await;
    let note = bill.credit(json!({"amount": 1, "reason": SECRET})).await.root(201);
    let template = json!({"title": SECRET, "item_list": {"A": 1}});
    let series = shop
        .add(
            "recurringinvoice",
            json!({
                "interval": "year",
                "start_date": "2040-01-01",
                "days_until_due": 1,
                "quickinvoice": template,
            }),
        )
        .await;
    let item =
        shop.add("item", json!({"code": SECRET, "description": SECRET, "unit_price": 1})).await;
    let account = json!({"currency": "USD", "holder": SECRET, "account_number": "1234"});
    let account = shop.add("bankaccount", account).await;
    let offer =
        json!({"title": SECRET, "contact_id": contact["id"], "lines": [{"item_code": SECRET}]});
    let quote = shop.add("quote", offer).await;
    let import = shop
        .raw(
            Method::POST,
            "/v2/imports",
            "text/csv",
            format!("Title,Due,Total\n{SECRET},2040-01-01,1"),
        )
        .await
        .root(202);
    let transfers = format!("Date,Description,Amount\n2031-04-30,{SECRET},7.00");
    let statement =
        shop.raw(Method::POST, "/v2/bankstatements", "text/csv", transfers).await.root(202);
    bill.edit(json!({"invoice_number": "1", "bill_to": {"name": SECRET, "country": "US"}}))
        .await
        .is(200);
    bill.page().await;
    let period = json!({"archive": {"from": "2030-01-01", "to": "2030-01-31"}});
    let archive = shop.post("/v2/archives", period).await.root(202);
    world.settle().await;
    let first = async |list: &str| shop.list(list).await[0]["id"].clone();
    json!({
        "quickinvoices": bill.id,
        "quickinvoice": bill.id,
        "file_id": file["id"],
        "note_id": remark["id"],
        "method_id": saved.json()["paymentmethods"][0]["id"],
        "transactions": payment["id"],
        "productfiles": storage["id"],
        "contacts": contact["id"],
        "tags": first("tags").await,
        "users": shop.owner,
        "locations": shop.id,
        "quickinvoicesettings": shop.id,
        "chartofaccounts": shop.id,
        "emailblacklists": block["id"],
        "webhooks": webhook["id"],
        "postbackconfigs": postback["id"],
        "deliveries": first("deliveries").await,
        "failedjobs": first("failedjobs").await,
        "creditnotes": note["id"],
        "recurringinvoices": series["id"],
        "items": item["id"],
        "bankaccounts": account["id"],
        "quotes": quote["id"],
        "imports": import["id"],
        "bankstatements": statement["id"],
        "bankentries": first("bankentries").await,
        "archives": archive["id"],
        "gateways": shop.id,
        "doorkeys": first("doorkeys").await,
    })
}

/// A body that names the victim's records wherever a route could look for them.
fn body(operation: &Value, ids: &Value, location: &str) -> Value {
    let fields = json!({
        "location_id": location,
        "primary_location_id": location,
        "title": "t",
        "due_date": "2031-05-20",
        "item_list": {"A": 1},
        "code": "c",
        "description": "d",
        "unit_price": 1,
        "transaction_id": ids["transactions"],
        "quick_invoice_id": ids["quickinvoices"],
        "contact_id": ids["contacts"],
        "action": "sale",
        "payment_method": "cash",
        "transaction_amount": 1,
        "last_name": "n",
        "text": "n",
        "username": "n",
        "email": "a@example.com",
        "url": "http://127.0.0.1:9/",
        "resource": "accountvault",
        "file_name": "f",
        "file_size_bytes": 1,
    });
    let roots = operation["requestBody"]["content"]["application/json"]["schema"]["required"]
        .as_array()
        .cloned();
    Value::from_iter(roots.unwrap_or_default().iter().map(|root| (text(root), fields.clone())))
}

/// Without the parameters that sign an address of the bucket, which change every second.
fn unsigned(answer: &str) -> String {
    answer.split_inclusive(['&', '"']).filter(|part| !part.contains("X-Amz-")).collect()
}

#[tokio::test]
async fn no_key_another_merchants_key_and_a_lesser_role_get_nothing_on_any_route() {
    let (world, _) = World::open().await;
    let receiver = Receiver::start().await;
    let shop = world.shop(json!({"name": SECRET})).await;
    let stranger = world.shop(json!({})).await;
    let ids = furnish(&world, &shop, &receiver).await;
    let reader = shop.user("read_only").await;
    let staff = shop.user("staff").await;
    let document = world.api.get("/openapi.json").await.is(200).json();
    let mut routes = Vec::new();
    for (template, methods) in document["paths"].as_object().unwrap() {
        let id = || text(&ids[template.split('/').nth(2).unwrap()]);
        let names_a_record = template.contains('{') || template.ends_with("/view");
        let path = match names_a_record {
            true => format!(
                "{}?id={}",
                template
                    .replace("{id}", &id())
                    .replace("{file_id}", &text(&ids["file_id"]))
                    .replace("{note_id}", &text(&ids["note_id"])),
                id()
            ),
            false if template.contains("/statement") => {
                format!("{template}?contact_id={}", text(&ids["contacts"]))
            }
            false => format!("{template}?quick_invoice_id={}", text(&ids["quickinvoices"])),
        };
        for (method, operation) in methods.as_object().unwrap() {
            routes.push((
                method.to_uppercase().parse::<Method>().unwrap(),
                path.clone(),
                names_a_record,
                operation,
            ));
        }
    }
    assert_eq!(routes.len(), duebook::all_routes().operations.len());
    let everything = async || {
        let reads = routes.iter().filter(|route| route.0 == Method::GET);
        futures_util::future::join_all(
            reads.map(async |(_, path, ..)| unsigned(&shop.get(path).await.is(200).text())),
        )
        .await
    };
    let before = everything().await;

    for (method, path, names_a_record, operation) in &routes {
        let call = async |api: &Api, location: &str| {
            api.send(method.clone(), path, &body(operation, &ids, location)).await
        };
        let route = format!("{method} {path}");
        let role = text(&operation["x-role"]);
        assert_eq!(call(&world.api, &shop.id).await.status, 401, "{route}");
        let readers_status = match *method {
            Method::GET => 200,
            // Any role may ask for one, and this body names no period.
            _ if path.starts_with("/v2/archives") => 422,
            _ => 403,
        };
        assert_eq!(call(&reader, &shop.id).await.status, readers_status, "{route}");
        assert_eq!(role == "read_only", readers_status != 403, "{route}");
        if role == "owner" {
            assert_eq!(call(&staff, &shop.id).await.status, 403, "{route}");
        }
        for location in [&shop.id, &stranger.id] {
            let reply = call(&stranger, location).await;
            let leaks = reply.text().contains(SECRET)
                || (reply.status < 300 && reply.text().contains(&shop.id));
            assert!(!leaks && reply.status < 500, "{route}: {}", reply.text());
            assert!(!names_a_record || reply.status == 404, "{route}: {}", reply.text());
        }
    }
    world.settle().await;
    assert_eq!(everything().await, before);
    for (method, path, _, operation) in routes.iter().filter(|route| route.3["x-role"] == "staff") {
        assert_ne!(
            staff.send(method.clone(), path, &body(operation, &ids, &shop.id)).await.status,
            403,
            "{method} {path}"
        );
    }
}
