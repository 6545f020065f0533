//! The functions as Lambda calls them, with the samples in `events/`.

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use duebook::Mode;
use duebook::embedded::Fault;
use duebook_worker::Handler;
use jiff::Timestamp;
use shared::jobs::Worker;
use shared::ports::{AlarmClock, LEAST_PART_BYTES};
use tempfile::TempDir;
use tower::ServiceExt;
use web::{Host, Site};

use crate::support::*;

const EVENTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../events");
const LOCATION: &str = "11e95f8ec39de8fbdb0a4f1a";
const SAMPLE_MAIL: &str = "3f9c2a7be01d4c58a6b1e702";
const STAGE_URL: &str = "https://abc123defg.execute-api.us-east-1.amazonaws.com/Prod";

fn event(name: &str) -> Value {
    serde_json::from_slice(&std::fs::read(format!("{EVENTS}/{name}.json")).unwrap()).unwrap()
}

/// With the merchant that the samples name.
async fn open() -> (World, Shop) {
    let folder = TempDir::new().unwrap();
    let mut add = command(folder.path(), Process::NO_AWS, &["merchant", "add", "--test", "--json"]);
    add.args(["--name", "Sample", "--email", "merchant@example.com", "--location-id", LOCATION]);
    add.args(["--user-id", "11e95f8ec39de8fbdb0a4f1b", "--user-api-key", "sample-key-for-events"]);
    let keys = serde_json::from_str(&succeeds(add)).unwrap();
    let world = World::start(folder, "127.0.0.1:0", Mode::Sandbox, None).await;
    world.jump("2031-05-01T12:00:00Z").await;
    let shop = Shop::with_keys(&world.api, &keys);
    (world, shop)
}

async fn invoke(world: &World, function: &str, event: Value) -> Reply {
    let mut request = lambda_http::request::from_str(&event.to_string()).unwrap();
    // What AWS_LAMBDA_HTTP_IGNORE_STAGE_IN_PATH does on Lambda.
    *request.uri_mut() = request.uri().to_string().replacen("/Prod/", "/", 1).parse().unwrap();
    let (_, routes) = duebook::functions().into_iter().find(|(name, _)| *name == function).unwrap();
    let router = Site { urls: None, host: Host::Lambda }
        .serve(routes.into_router(world.server.worker().app.clone()));
    let (parts, body) = router.oneshot(request).await.unwrap().into_parts();
    Reply {
        status: parts.status.as_u16(),
        headers: parts.headers,
        bytes: axum::body::to_bytes(body, usize::MAX).await.unwrap().into(),
    }
}

#[derive(Default)]
struct Bookings(Mutex<Vec<Timestamp>>);

#[async_trait::async_trait]
impl AlarmClock for Bookings {
    async fn book(&self, at: Timestamp) -> shared::Result<()> {
        self.0.lock().unwrap().push(at);
        Ok(())
    }
}

fn handler(world: &World) -> (Handler, Arc<Bookings>) {
    let bookings = Arc::new(Bookings::default());
    let worker = Worker { alarm: bookings.clone(), ..world.server.worker().clone() };
    (
        Handler { worker, slow: (), stack: "tests".into(), key_of: adapters::dynamo::stream_key },
        bookings,
    )
}

/// Returns the records that failed.
async fn work(handler: &Handler, event: Value, seconds_left: u64) -> Vec<String> {
    let report = handler.handle(event, Duration::from_secs(seconds_left)).await.unwrap();
    column(&json!(report)["batchItemFailures"], "itemIdentifier")
}

fn report(name: &str, mail: &Value) -> Value {
    serde_json::from_str(&event(name).to_string().replace(SAMPLE_MAIL, &text(&mail["id"]))).unwrap()
}

#[tokio::test]
async fn each_function_has_a_sample_that_it_answers_with_links_under_the_stage() {
    let (world, _) = open().await;
    let names: Vec<String> = std::fs::read_dir(EVENTS)
        .unwrap()
        .map(|file| file.unwrap().path().file_stem().unwrap().to_str().unwrap().into())
        .collect();
    for (function, _) in duebook::functions() {
        let name = names.iter().find(|name| name.starts_with(&format!("{function}-"))).unwrap();
        let reply = invoke(&world, function, event(name)).await;
        // A door's keys are always generated, so its sample cannot hold one that works.
        assert_eq!(reply.status / 100, if name.ends_with("unknown-key") { 4 } else { 2 }, "{name}");
        let is_text = reply.header("content-type").contains("charset");
        assert!(is_text || reply.bytes.starts_with(b"%PDF"), "{name}");
        assert!(
            !is_text || reply.status == 401 || reply.text().contains(&format!("{STAGE_URL}/")),
            "{name}"
        );
        assert_eq!(reply.header("x-request-id"), text(&event(name)["requestContext"]["requestId"]));
    }
    for name in ["worker-stream", "worker-schedule", "worker-sweep"] {
        assert!(work(&handler(&world).0, event(name), 300).await.is_empty());
    }
    assert!(handler(&world).0.handle(json!({"other": 1}), Duration::from_secs(300)).await.is_err());
}

#[tokio::test]
async fn on_lambda_the_journals_files_redirect_to_the_bucket() {
    let (world, shop) = open().await;
    shop.create(json!({"bill_to": {"name": "Acme"}})).await;
    let sample = event("reports-list-imports").to_string();
    let mut export: Value = sample.replace("/v2/imports", "/v2/reports/journal").parse().unwrap();
    for format in ["csv", "hledger", "quickbooks", "xero"] {
        export["multiValueQueryStringParameters"] = json!({"_format": [format]});
        let address = invoke(&world, "reports", export.clone()).await.redirect();
        shop.payer.get(&address).await.is(200).says("Acme");
    }
}

#[tokio::test]
async fn on_lambda_a_long_journal_goes_to_the_bucket_in_parts_and_is_the_same_file() {
    let (world, shop) = open().await;
    shop.create(json!({"bill_to": {"name": "Acme and Sons ".repeat(7)}})).await;
    world.plant_copies(&shop, 9_000).await;
    let sample = event("reports-list-imports").to_string();
    let mut export: Value = sample.replace("/v2/imports", "/v2/reports/journal").parse().unwrap();
    export["multiValueQueryStringParameters"] = json!({"_format": ["csv"]});

    let address = invoke(&world, "reports", export).await.redirect();
    let from_bucket = shop.payer.get(&address).await.is(200).bytes;
    let from_server = shop.get("/v2/reports/journal?_format=csv").await.is(200).bytes;
    assert!(from_bucket.len() > LEAST_PART_BYTES, "it has only {} bytes", from_bucket.len());
    assert!(from_bucket == from_server);
    world.stop_unchecked().await;
}

#[tokio::test]
async fn on_lambda_a_large_preview_of_a_statement_comes_whole_from_the_bucket() {
    let (world, shop) = open().await;
    let preview = async |rows: usize| {
        let row = format!("2031-05-01,{},-1.00\n", "Rent ".repeat(100));
        let file = format!("Date,Description,Amount\n{}", row.repeat(rows));
        let sample = event("reports-list-imports").to_string();
        let mut post: Value = sample.replace("/v2/imports", "/v2/bankstatements").parse().unwrap();
        post["httpMethod"] = json!("POST");
        post["multiValueQueryStringParameters"] = json!({"dry_run": ["1"]});
        post["isBase64Encoded"] = json!(true);
        post["body"] = STANDARD.encode(file).into();
        invoke(&world, "reports", post).await
    };
    assert_eq!(preview(1).await.is(200).json()["entry_count"], 1);
    let whole = shop.payer.get(&preview(7_500).await.redirect()).await.root(200);
    assert_eq!(column(&whole, "amount"), ["-1.00"; 7_500]);
    preview(9_000).await.is(413).says("/v2/uploads");
}

#[tokio::test]
async fn on_lambda_a_large_body_points_to_the_upload_and_an_export_redirects() {
    let (world, shop) = open().await;
    let mut large = event("invoices-create");
    large["headers"]["Content-Type"] = json!("multipart/form-data; boundary=Cut");
    large["multiValueHeaders"]["Content-Type"] = json!([large["headers"]["Content-Type"]]);
    large["body"] = STANDARD
        .encode(multipart(&[], &[("quickinvoice[files][0]", "a", &vec![0; 4_500_000])]))
        .into();
    invoke(&world, "invoices", large).await.is(413).says("4500000 bytes").says("/v2/uploads");

    let mut export = event("accounts-location-infos");
    export["multiValueQueryStringParameters"] = json!({"_format": ["csv"]});
    let file = shop
        .payer
        .get(&invoke(&world, "accounts", export).await.redirect())
        .await
        .is(200)
        .says(LOCATION);
    assert!(file.bytes.starts_with(b"\xef\xbb\xbf"));
    world.skip_minutes(61).await;
    assert_eq!(world.objects("staging"), 0);
    assert!(
        Reply::of(shop.payer.request(Method::OPTIONS, "/v2/quickinvoices"))
            .await
            .is(204)
            .header("allow")
            .contains("GET")
    );
}

#[tokio::test]
async fn a_stream_batch_books_later_jobs_and_reports_the_first_record_that_fails() {
    let (world, shop) = open().await;
    let keys = Arc::new(Mutex::new(Vec::new()));
    let seen = keys.clone();
    world.sabotage(move |_, body| {
        seen.lock()
            .unwrap()
            .extend(body.split('"').filter(|word| word.starts_with("job#")).map(String::from));
        None
    });
    shop.create(json!({"email": "payer@example.com"})).await;
    let keys = keys.lock().unwrap().clone();
    let batch = |keys: &[&str]| {
        let record = |(number, key): (usize, &&str)| {
            json!({
                "dynamodb": {"Keys": {"pk": {"S": key}, "sk": {"S": "-"}}, "SequenceNumber": number.to_string()},
            })
        };
        json!({"Records": Vec::from_iter(keys.iter().enumerate().map(record))})
    };
    let (handler, bookings) = handler(&world);
    let booked = || {
        bookings
            .0
            .lock()
            .unwrap()
            .drain(..)
            .map(|at| at.strftime("%m-%d %H:%M").to_string())
            .collect::<Vec<_>>()
    };

    assert!(
        work(&handler, batch(&["invoice#x", &keys[0], "job#gone#x", &keys[1]]), 300)
            .await
            .is_empty()
    );
    assert_eq!(booked(), ["05-17 13:00", "05-21 04:00"]);
    world.sabotage(|_, body| body.contains("job#broken").then(|| Fault::Answer(400, "{}".into())));
    assert_eq!(work(&handler, batch(&[&keys[0], "job#broken#x", &keys[1]]), 300).await, ["1"]);
    assert_eq!(booked(), ["05-17 13:00", "05-21 04:00"]);
}

#[tokio::test]
async fn a_hard_bounce_or_complaint_blacklists_the_address_whatever_the_order_of_reports() {
    let (world, shop) = open().await;
    let receiver = Receiver::start().await;
    shop.add("webhook", json!({"url": receiver.url, "events": ["invoice.bounced"]})).await;
    let handler = handler(&world).0;
    for (address, reports, status, blocked) in [
        ("a@example.com", &["worker-delivery"][..], "delivered", false),
        ("b@example.com", &["worker-bounce", "worker-delivery", "worker-bounce"], "bounced", true),
        ("c@example.com", &["worker-delivery", "worker-complaint"], "complained", true),
        ("d@example.com", &["soft"], "soft_bounced", false),
    ] {
        let bill = shop.send_bill(json!({"email": address})).await;
        let mail = bill.mail_to(address).await.remove(0);
        for name in reports {
            let soft = || {
                serde_json::from_str(
                    &report("worker-bounce", &mail).to_string().replace("Permanent", "Transient"),
                )
                .unwrap()
            };
            assert!(
                work(&handler, if *name == "soft" { soft() } else { report(name, &mail) }, 300)
                    .await
                    .is_empty()
            );
        }
        for query in [format!("quick_invoice_id={}", bill.id), format!("email={address}")] {
            assert_eq!(column(&shop.list(&format!("maillogs?{query}")).await, "status"), [status]);
        }
        assert_eq!(
            bill.read("email_blacklist").await["email_blacklist"].is_object(),
            blocked,
            "{status}"
        );
    }
    let copied = shop.send_bill(json!({"cc_emails": ["copy@example.com"]})).await;
    let copy = copied.mail_to("copy@example.com").await.remove(0);
    assert!(work(&handler, report("worker-bounce", &copy), 300).await.is_empty());
    world.settle().await;
    assert_eq!(
        receiver.take().iter().map(|post| post.json()["data"]["email"].clone()).collect::<Vec<_>>(),
        ["b@example.com"]
    );

    let mut batch = event("worker-bounce");
    batch["Records"]
        .as_array_mut()
        .unwrap()
        .push(json!({"messageId": "notice", "body": "Successfully validated SNS topic."}));
    assert_eq!(
        work(&handler, batch.clone(), 300).await,
        [text(&batch["Records"][0]["messageId"])],
        "a report that overtook its mail comes again"
    );
}

#[tokio::test]
async fn a_location_whose_mail_keeps_bouncing_is_paused_alone_until_it_is_resumed() {
    let (world, shop) = open().await;
    let handler = handler(&world).0;
    let app = &world.server.worker().app;
    for number in 0..10 {
        assert!(shared::jobs::health(app).await.unwrap().paused.is_empty());
        let address = format!("gone{number}@example.com");
        let mail =
            shop.send_bill(json!({"email": address})).await.mail_to(&address).await.remove(0);
        work(&handler, report("worker-bounce", &mail), 300).await;
    }
    assert_eq!(shared::jobs::health(app).await.unwrap().paused, [LOCATION]);
    let held = shop.send_bill(json!({})).await;
    world.skip_minutes(25 * 60).await;
    assert!(held.mail_kinds().await.is_empty());
    assert_eq!(
        column(&shop.list("maillogs?status=held").await, "quick_invoice_id"),
        [held.id.as_str()]
    );
    assert_eq!(
        world.shop(json!({})).await.send_bill(json!({})).await.mail_kinds().await,
        ["invoice"]
    );

    let resume = async |folder: &Path| {
        succeeds(command(folder, Process::NO_AWS, &["merchant", "resume", LOCATION]));
    };
    let world = world.while_stopped(resume).await;
    world.skip_minutes(61).await;
    assert_eq!(held.mail_kinds().await, ["invoice"]);
}

#[tokio::test]
async fn suppressed_mail_is_no_strike_not_spam_no_complaint_and_a_virus_not_sent() {
    let (world, shop) = open().await;
    let handler = handler(&world).0;
    let mut addresses = (0..).map(|number| format!("payer{number}@example.com"));
    let mut entry_after = async |name: &str, old: &str, new: &str| {
        let address = addresses.next().unwrap();
        let bill = shop.send_bill(json!({"email": address})).await;
        let sample = report(name, &bill.mail_to(&address).await.remove(0)).to_string();
        assert!(sample.contains(old), "{sample}");
        let event = serde_json::from_str(&sample.replace(old, new)).unwrap();
        assert!(work(&handler, event, 300).await.is_empty());
        shop.list(&format!("maillogs?quick_invoice_id={}", bill.id)).await[0].clone()
    };

    assert_eq!(entry_after("worker-complaint", "abuse", "not-spam").await["status"], "sent");
    let rejected = entry_after("worker-delivery", "Delivery", "Reject").await;
    assert_eq!(rejected["status"], "soft_bounced");
    assert!(text(&rejected["detail"]).contains("virus"));
    assert_eq!(shop.list("emailblacklists").await, json!([]));

    let suppressed_complaint = r#"complaintSubType\": \"OnAccountSuppressionList"#;
    for _ in 0..10 {
        for entry in [
            entry_after("worker-bounce", "General", "OnAccountSuppressionList").await,
            entry_after(
                "worker-complaint",
                r#"complaintFeedbackType\": \"abuse"#,
                suppressed_complaint,
            )
            .await,
        ] {
            assert_eq!(entry["status"], "bounced");
            assert!(text(&entry["detail"]).contains("suppression list"));
        }
    }
    let health = shared::jobs::health(&world.server.worker().app).await.unwrap();
    assert!(health.paused.is_empty());
}
