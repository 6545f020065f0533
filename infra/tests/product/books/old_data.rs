//! The books that release 3f8f3f7 kept, as `python/release/months.py` recorded them.

use duebook::Mode;
use jiff::Timestamp;
use tempfile::TempDir;

use super::*;

const HALF_YEAR: &str = "from=2031-01-01&to=2031-06-30";
const FEBRUARY: &str = "from=2031-02-01&to=2031-02-28";

/// On 2 July 2031, with what the recording noted.
async fn open_recording() -> (World, Value) {
    let folder = TempDir::new().unwrap();
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/3f8f3f7/months.zip");
    let mut archive = zip::ZipArchive::new(std::fs::File::open(path).unwrap()).unwrap();
    archive.extract(folder.path()).unwrap();
    let facts = std::fs::read(folder.path().join("facts.json")).unwrap();
    let then: Timestamp = "2031-07-02T12:00:00Z".parse().unwrap();
    let offset = then.duration_since(Timestamp::now()).as_nanos();
    std::fs::write(folder.path().join("clock"), offset.to_string()).unwrap();
    let world = World::start(folder, "127.0.0.1:0", Mode::Sandbox, None).await;
    (world, serde_json::from_slice(&facts).unwrap())
}

async fn assert_past_periods(shop: &Shop, facts: &Value) {
    let reported = async |period: &str| shop.get(&format!("/v2/reports/tax?{period}")).await.json();
    assert_eq!(reported(FEBRUARY).await["tax"], facts["tax"]["february"]);
    assert_eq!(reported(APRIL).await["tax"], facts["tax"]["april"]);
    // The release counted the imported 690.00 as a sale.
    let mut half_year = facts["tax"]["half"].clone();
    assert_eq!(half_year[0]["net"], "740.00");
    half_year[0]["net"] = json!("50.00");
    assert_eq!(reported(HALF_YEAR).await["tax"], half_year);

    // It moved what May did into March, and left February's ageing empty.
    assert_eq!(tax(shop, MARCH).await, ["null 50.00 0.00", "7 100.00 7.00", "19 2000.00 380.00"]);
    assert_eq!(tax(shop, MAY).await, ["7 200.00 14.00", "19 -1400.00 -266.00"]);
    assert_eq!(owed(shop, "02-28").await, ["1400.00 0.00 1400.00"]);
    assert_eq!(owed(shop, "03-31").await, ["4527.00 0.00 4527.00"]);
    assert_eq!(owed(shop, "06-30").await, ["3256.00 0.00 3256.00"]);
}

#[tokio::test]
async fn past_periods_are_right_at_once_and_stay_so_once_the_job_has_run() {
    let (world, facts) = open_recording().await;
    let shop = Shop::with_keys(&world.api, &facts["shop"]);
    assert_past_periods(&shop, &facts).await;
    world.settle().await;
    let invoices = world.table().of_kind("invoice");
    let own = Vec::from_iter(invoices.iter().filter(|item| item.record()["location"] == shop.id));
    assert_eq!(own.len(), 9);
    assert!(own.iter().all(|item| item.0["format"]["N"] == "2"));
    assert_past_periods(&shop, &facts).await;
}

#[tokio::test]
async fn old_documents_keep_the_seller_and_the_buyer_of_the_upgrade() {
    let (world, facts) = open_recording().await;
    let shop = Shop::with_keys(&world.api, &facts["shop"]);
    let id = text(&facts["ids"]["paid"]);
    shop.set_up(json!({"name": "New Name", "address1": "New Street", "tax_number": "DE222"})).await;
    shop.change("contact", &facts["ids"]["contact"], json!({"tax_number": "DE333"})).await.is(200);
    for _ in 0..2 {
        for document in [revision(&id, 1), receipt(&id, &facts["ids"]["payment"])] {
            let words = printed(&world, &shop, document).await;
            assert_says(&words, &["Old Name", "Old Street", "DE111111111"], &["New ", "DE333"]);
        }
        world.settle().await;
    }
    let as_check = json!({"check_number": "4711"});
    shop.change("transaction", &facts["ids"]["payment"], as_check).await.is(200);
    let first_receipt = printed(&world, &shop, receipt(&id, &facts["ids"]["payment"])).await;
    assert_says(&first_receipt, &["Receipt-paid-1.pdf", "126.00"], &["Check"]);
    assert_eq!(world.table().of_kind("contact_at_upgrade"), []);
}

#[tokio::test]
async fn a_large_book_says_that_it_is_not_ready_and_then_is_right() {
    let (world, facts) = open_recording().await;
    let shop = Shop::with_keys(&world.api, &facts["large"]);
    shop.get("/v2/reports/aging").await.is(503).says("Try again");
    world.settle().await;
    assert_eq!(rows(&shop, "aging", &["total"]).await, column(&facts["owed"], "total"));
    assert_eq!(tax(&shop, ALL_TIME).await, NOTHING);
}
