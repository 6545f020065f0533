//! Files on invoices.

use futures_util::future::join_all;
use mailparse::MailHeaderMap;

use crate::support::*;

const LIMIT: usize = 5_242_880;

async fn with_storage() -> (World, Shop) {
    let (world, shop) = World::open().await;
    shop.add("productfile", json!({"title": "Productfile", "product_file_credential_id": "any"}))
        .await;
    (world, shop)
}

async fn create(shop: &Shop, title: &str, files: &[&[u8]]) -> Reply {
    let fields = [
        ("quickinvoice[title]", title),
        ("quickinvoice[due_date]", "2031-05-20"),
        ("quickinvoice[location_id]", &shop.id),
        ("quickinvoice[item_list][SDK Samples]", "1"),
        ("quickinvoice[item_list][item2]", "1"),
        ("quickinvoice[tags][0]", "Test tag1"),
        ("quickinvoice[attach_files_to_email]", "1"),
        ("quickinvoice[send_email]", "1"),
        ("quickinvoice[email]", "payer@example.com"),
    ];
    let names: Vec<(String, String)> = (0..files.len())
        .map(|index| (format!("quickinvoice[files][{index}]"), format!("{index}.bin")))
        .collect();
    let parts: Vec<_> = names
        .iter()
        .zip(files)
        .map(|((field, name), bytes)| (field.as_str(), name.as_str(), *bytes))
        .collect();
    shop.upload("/v2/quickinvoices?expand=files,tags", &fields, &parts).await
}

async fn download(shop: &Shop, file: &Value) -> Reply {
    shop.payer.get(&shop.payer.get(&text(&file["url"])).await.redirect()).await.is(200)
}

pub async fn put_bytes(shop: &Shop, upload: &Value, bytes: &[u8]) -> Reply {
    let headers =
        upload["headers"].as_object().unwrap().iter().filter(|(name, _)| *name != "content-length");
    let request = shop.payer.request(Method::PUT, &text(&upload["url"])).body(bytes.to_vec());
    Reply::of(headers.fold(request, |request, (name, value)| request.header(name, text(value))))
        .await
}

#[tokio::test]
async fn four_full_files_pass_and_a_refused_create_leaves_nothing() {
    let (world, shop) = World::open().await;
    let full = vec![7; LIMIT];
    let over = vec![7; LIMIT + 1];
    create(&shop, "Off", &[b"a"]).await.is(403).says("File storage is not enabled");
    shop.try_add("upload", json!({"file_name": "a", "file_size_bytes": 1})).await.is(403);
    assert_has(
        &shop.add("productfile", json!({})).await,
        json!({"max_file_size_bytes": LIMIT, "file_ext_allowed": null, "active": 1}),
    );

    create(&shop, "Five", &[&full[..]; 5]).await.refuses(&["files"]).says("at most 4 files");
    create(&shop, "Over", &[b"a", &over]).await.refuses(&["files"]).says("5242880 bytes");
    create(&shop, "", &[b"a", b""]).await.refuses(&["title", "files"]);
    assert_eq!(
        (shop.list("quickinvoices").await, shop.list("tags").await, world.objects("")),
        (json!([]), json!([]), 0)
    );

    let record = create(&shop, " A test title", &[&full[..]; 4])
        .await
        .says(r#""item_list":{"SDK Samples":"1","item2":"1"}"#)
        .root(201);
    assert_eq!(column(&record["tags"], "title"), ["Test tag1"]);
    assert!(download(&shop, &record["files"][3]).await.bytes == full);
    let bill = shop.bill(&record);
    assert_eq!(column(&bill.last_mail().await["attachments"], "size"), ["5242880"; 4]);
    bill.attach("fifth.txt", b"a").await.refuses(&["file"]);
    world.skip_minutes(120).await;
    assert_eq!(world.objects(""), 4);
}

#[tokio::test]
async fn racing_uploads_leave_exactly_four_files() {
    let (world, shop) = with_storage().await;
    let bill = shop.create(json!({})).await;
    let mut statuses: Vec<u16> = join_all((0..9).map(|_| bill.attach("a.txt", b"abc")))
        .await
        .iter()
        .map(|reply| reply.status)
        .collect();
    statuses.sort_unstable();
    assert_eq!(statuses, [201, 201, 201, 201, 422, 422, 422, 422, 422]);
    assert_eq!((column(&bill.read("files").await["files"], "id").len(), world.objects("")), (4, 4));
}

#[tokio::test]
async fn a_file_is_on_the_page_until_it_or_its_invoice_is_removed() {
    let (world, shop) = with_storage().await;
    let bill = shop.send_bill(json!({})).await;
    let page = bill.attach("../page.html", b"<script>1</script>").await.root(201);
    let kept = bill.attach("b.txt", b"b").await.root(201);
    bill.page().await.says(&text(&page["url"])).says(">page.html<");
    let served = download(&shop, &page).await;
    assert_eq!(
        (served.header("content-type"), &served.header("content-disposition")[..11]),
        ("application/octet-stream".into(), "attachment;")
    );
    let signed = shop.payer.get(&text(&page["url"])).await.redirect();
    shop.payer.get(signed.split('?').next().unwrap()).await.is(403);
    bill.resend().await.is(204);
    assert_eq!(bill.last_mail().await["attachments"], json!([]));

    let path = format!("{}/files/{}", bill.path, text(&page["id"]));
    shop.delete(&path).await.is(204);
    shop.delete(&path).await.is(404);
    shop.payer.get(&text(&page["url"])).await.is(404);
    world.settle().await;
    assert_eq!(world.objects(""), 1);
    shop.delete(&bill.path).await.is(204);
    shop.payer.get(&text(&kept["url"])).await.is(404);
}

#[tokio::test]
async fn a_presigned_upload_takes_exactly_its_size_and_attaches_once() {
    let (world, shop) = with_storage().await;
    let bill = shop.create(json!({})).await;
    let full = vec![3; LIMIT];
    let attach = async |shop: &Shop, bill: &Bill, upload: &Value| {
        shop.post(&format!("{}/files", bill.path), json!({"file": {"upload_id": upload["id"]}}))
            .await
    };
    shop.try_add("upload", json!({"file_name": "a", "file_size_bytes": LIMIT + 1}))
        .await
        .refuses(&["file_size_bytes"]);
    let upload =
        shop.add("upload", json!({"file_name": "big.bin", "file_size_bytes": LIMIT})).await;
    assert!(!text(&upload["url"]).to_lowercase().contains("checksum"));
    put_bytes(&shop, &upload, b"too short").await.is(403);
    attach(&shop, &bill, &upload).await.refuses(&["upload_id"]);
    put_bytes(&shop, &upload, &full).await.is(200);

    let other = world.shop(json!({})).await;
    other.add("productfile", json!({})).await;
    attach(&other, &other.create(json!({})).await, &upload).await.refuses(&["upload_id"]);
    let file = attach(&shop, &bill, &upload).await.root(201);
    attach(&shop, &bill, &upload).await.refuses(&["upload_id"]);
    put_bytes(&shop, &upload, &vec![4; LIMIT]).await.is(200);
    assert!(download(&shop, &file).await.bytes == full);

    let small = json!({"file_name": "s.txt", "file_size_bytes": 2});
    let used = shop.add("upload", small.clone()).await;
    let abandoned = shop.add("upload", small).await;
    for upload in [&used, &abandoned] {
        put_bytes(&shop, upload, b"hi").await.is(200);
    }
    let created = shop.create(json!({"upload_ids": [used["id"]]})).await;
    assert_eq!(column(&created.read("files").await["files"], "file_name"), ["s.txt"]);
    world.skip_minutes(14 * 60).await;
    assert_eq!((world.objects("staging"), world.objects("files")), (0, 2));
    attach(&shop, &bill, &abandoned).await.refuses(&["upload_id"]);
}

#[tokio::test]
async fn objects_whose_commit_failed_are_cleaned_up() {
    let (world, shop) = with_storage().await;
    world.sabotage(|_, body| {
        body.contains("journal").then(|| duebook::embedded::Fault::Answer(400, "{}".into()))
    });
    create(&shop, "Lost", &[b"a", b"b"]).await.is(500);
    assert_eq!(world.objects(""), 2);
    world.skip_minutes(61).await;
    assert_eq!(world.objects(""), 0);
}

#[tokio::test]
async fn t2_any_script_survives_headers_bodies_and_file_names() {
    let (_world, shop) = with_storage().await;
    let title = "R&D \"Süd\" <2> 請求";
    let name = "счёт № 7.pdf";
    let bytes = b"%PDF\r\n\x00\xff\n";
    let bill = shop.send_bill(json!({"title": title, "attach_files_to_email": 1})).await;
    let file = bill.attach(name, bytes).await.root(201);
    bill.attach("lines.txt", b"one\ntwo \r\n").await.is(201);
    bill.attach("setup.exe", b"MZ").await.is(201);
    bill.resend().await.is(204);

    let mail = bill.last_mail().await;
    assert!(text(&mail["text"]).contains(title) && !text(&mail["text"]).contains("&amp;"));
    assert!(text(&mail["html"]).contains("R&amp;D") && text(&mail["html"]).contains("&lt;2&gt;"));
    let raw = shop.payer.get(&format!("/sandbox/mail/{}.eml", text(&mail["id"]))).await.is(200);
    assert!(raw.bytes.is_ascii() && raw.text().lines().all(|line| line.len() < 998));
    let parsed = mailparse::parse_mail(&raw.bytes).unwrap();
    assert!(parsed.headers.get_first_value("Subject").unwrap().ends_with(title));
    let attached = parsed.subparts[1..].iter().map(|part| {
        (part.get_content_disposition().params["filename"].clone(), part.get_body_raw().unwrap())
    });
    assert_eq!(
        attached.collect::<Vec<_>>(),
        [(name.into(), bytes.to_vec()), ("lines.txt".into(), b"one\ntwo \r\n".to_vec())]
    );

    let served = download(&shop, &file).await;
    assert!(
        served
            .header("content-disposition")
            .ends_with("filename*=UTF-8''%D1%81%D1%87%D1%91%D1%82%20%E2%84%96%207.pdf")
    );
    assert_eq!(served.bytes, bytes);
}
