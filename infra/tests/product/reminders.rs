//! The reminder calendar, and the jobs that send mail.

use futures_util::future::join_all;

use crate::support::*;

async fn reminders(bill: &Bill) -> Vec<String> {
    bill.mail_kinds()
        .await
        .iter()
        .filter_map(|kind| kind.strip_prefix("reminder_"))
        .map(String::from)
        .collect()
}

/// Each reminder goes at its moment, and not a minute sooner.
async fn expect_at(world: &World, bill: &Bill, moments: &[(&str, &str)]) {
    let mut sent = reminders(bill).await;
    for (moment, kind) in moments {
        let at: jiff::Timestamp = moment.parse().unwrap();
        world.jump(&(at - jiff::SignedDuration::from_mins(1)).to_string()).await;
        assert_eq!(reminders(bill).await, sent, "before {moment}");
        world.jump(moment).await;
        sent.push(kind.to_string());
        assert_eq!(reminders(bill).await, sent, "at {moment}");
    }
}

#[tokio::test]
async fn m1_a_reminder_goes_once_however_often_the_worker_runs() {
    let (mut world, shop) = World::open().await;
    let bill = shop.send_bill(json!({"notification_days_before_due_date": 0})).await;
    world.jump("2031-05-20T12:59:59.700Z").await;
    for _ in 0..2 {
        for _ in 0..5 {
            let stop = tokio::time::Instant::now() + std::time::Duration::from_secs(60);
            let drains = join_all((0..4).map(|_| world.server.worker().drain(stop))).await;
            assert!(drains.iter().all(Result::is_ok));
            world.settle().await;
        }
        world = world.restart("").await;
    }
    world.jump("2031-05-20T14:00:00Z").await;
    assert_eq!(reminders(&bill).await, ["due"]);
}

#[tokio::test]
async fn m2_a_payment_a_minute_before_stops_or_lowers_the_reminder() {
    let (world, shop) = World::open_at("2031-05-19T12:00:00Z").await;
    let paid = shop.send_bill(json!({})).await;
    let partly = shop.send_bill(json!({})).await;
    world.jump("2031-05-20T12:59:00Z").await;
    paid.pay("100").await;
    partly.pay("35").await;
    for moment in ["2031-05-20T13:00:00Z", "2031-05-27T13:00:00Z"] {
        world.jump(moment).await;
        let asked = text(&partly.last_mail().await["text"]);
        assert!(asked.contains("$65.00") && !asked.contains("$100.00"), "{asked}");
    }
    assert!(reminders(&paid).await.is_empty());
    assert_eq!(reminders(&partly).await, ["due", "after"]);
}

#[tokio::test]
async fn m3_the_due_date_is_a_day_in_the_locations_zone() {
    let (world, _) = World::open().await;
    let shop = world.shop(json!({"timezone": "America/Los_Angeles"})).await;
    let bill = shop.send_bill(json!({"due_date": "2031-06-30"})).await;
    world.jump("2031-07-01T06:59:00Z").await;
    for mail in bill.mail_to("payer@example.com").await {
        assert!(
            text(&mail["text"]).contains("June 30, 2031")
                && text(&mail["html"]).contains("June 30, 2031")
        );
    }
    assert!(!bill.page().await.says("Due June 30, 2031").text().contains("Past due"));
    world.jump("2031-07-01T07:00:00Z").await;
    bill.page().await.says("Past due").says("June 30, 2031");
}

#[tokio::test]
async fn m4_reminders_keep_to_nine_oclock_when_the_clocks_change() {
    let (world, shop) = World::open_at("2031-03-01T12:00:00Z").await;
    let spring = shop.send_bill(json!({"due_date": "2031-03-10"})).await;
    let autumn = shop.send_bill(json!({"due_date": "2031-11-03"})).await;
    expect_at(
        &world,
        &spring,
        &[
            ("2031-03-07T14:00:00Z", "before"),
            ("2031-03-10T13:00:00Z", "due"),
            ("2031-03-17T13:00:00Z", "after"),
        ],
    )
    .await;
    expect_at(
        &world,
        &autumn,
        &[
            ("2031-10-31T13:00:00Z", "before"),
            ("2031-11-03T14:00:00Z", "due"),
            ("2031-11-10T14:00:00Z", "after"),
        ],
    )
    .await;
}

#[tokio::test]
async fn m5_reminders_follow_the_latest_due_date() {
    let (world, shop) = World::open().await;
    let bill = shop.send_bill(json!({})).await;
    world.jump("2031-05-10T12:00:00Z").await;
    for due in ["2031-06-10", "2031-05-20", "2031-06-10"] {
        bill.edit(json!({"due_date": due})).await.is(200);
    }
    for day in ["17", "20", "27"] {
        world.jump(&format!("2031-05-{day}T13:00:00Z")).await;
        assert!(reminders(&bill).await.is_empty());
    }
    expect_at(
        &world,
        &bill,
        &[
            ("2031-06-07T13:00:00Z", "before"),
            ("2031-06-10T13:00:00Z", "due"),
            ("2031-06-17T13:00:00Z", "after"),
        ],
    )
    .await;
}

#[tokio::test]
async fn none_goes_for_an_invoice_that_is_not_payable_and_an_outage_sends_only_the_latest() {
    let (world, shop) = World::open().await;
    let off = json!({
        "notification_days_before_due_date": 0,
        "notification_on_due_date": 0,
        "notification_days_after_due_date": "0",
    });
    let mut quiet = Vec::new();
    for fields in [
        json!({}),
        json!({}),
        json!({"expire_date": "2031-05-10"}),
        json!({"due_date": "2031-04-01"}),
        json!({"item_list": {"Free": 0}}),
        off,
    ] {
        quiet.push(shop.send_bill(fields).await);
    }
    quiet[0].edit(json!({"status_id": 0})).await.is(200);
    shop.delete(&quiet[1].path).await.is(204);
    let owed = shop.send_bill(json!({})).await;
    world.jump("2031-05-30T00:00:00Z").await;
    for bill in &quiet {
        assert!(reminders(bill).await.is_empty());
    }
    assert_eq!(reminders(&owed).await, ["after"]);
}

#[tokio::test]
async fn reminders_resume_when_an_invoice_is_owed_again_and_follow_the_reminder_time() {
    let (world, shop) = World::open().await;
    shop.configure(json!({"reminder_time": "16:30"})).await.is(200);
    let bill = shop.create(json!({})).await;
    let payment = bill.cash("100").await;
    bill.edit(json!({"email": "payer@example.com"})).await.is(200);
    world.jump("2031-05-18T00:00:00Z").await;
    bill.relink("remove", &payment["id"]).await.is(200);
    expect_at(&world, &bill, &[("2031-05-20T20:30:00Z", "due")]).await;
    bill.edit(json!({"title": "Renamed", "notification_days_after_due_date": 2})).await.is(200);
    expect_at(&world, &bill, &[("2031-05-22T20:30:00Z", "after")]).await;
    world.jump("2031-06-30T00:00:00Z").await;
    assert_eq!(reminders(&bill).await, ["due", "after"]);
}

#[tokio::test]
async fn a_mail_that_keeps_failing_is_retried_parked_and_can_be_run_again() {
    let (world, shop) = World::open().await;
    let mail = world.folder.path().join("mail");
    let away = world.folder.path().join("away");
    std::fs::rename(&mail, &away).unwrap();
    let bill = shop.send_bill(json!({"notification_days_before_due_date": 18})).await;
    for _ in 0..11 {
        world.skip_minutes(720).await;
    }
    let parked = shop.list("failedjobs?sort=created_ts").await;
    assert_eq!(
        (column(&parked, "kind"), column(&parked, "number_of_attempts")),
        (vec!["mail".into(), "reminder".into()], vec!["8".into(); 2])
    );
    assert_eq!(column(&shop.list("maillogs").await, "status"), ["failed"; 2]);

    std::fs::rename(&away, &mail).unwrap();
    for id in column(&parked, "id") {
        shop.post(&format!("/v2/failedjobs/{id}/retry"), json!({})).await.is(204);
    }
    world.jump("2031-05-20T13:00:00Z").await;
    assert_eq!(bill.mail_kinds().await, ["invoice", "reminder_before", "reminder_due"]);
    assert_eq!(column(&shop.list("maillogs").await, "status"), ["sent"; 3]);
    assert_eq!(shop.list("failedjobs").await, json!([]));
}
