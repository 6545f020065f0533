//! The data folder that the release filled.

use super::assert_nothing_broke;
use super::replay::Replay;
use crate::support::{Api, column};

#[tokio::test]
async fn the_releases_folder_gives_the_releases_answers() {
    let mut replay = Replay::open().await;
    assert_nothing_broke(&replay.run("answers.json").await);
    replay.verify();
}

#[tokio::test]
async fn business_carries_on_in_the_releases_folder() {
    let mut replay = Replay::open().await;
    assert_nothing_broke(&replay.run("sequel.json").await);
    // The daily look at Stripe was pending too, and needs the stored key.
    let requests = Api::new(replay.stripe.url.clone()).get("/requests").await.is(200).json();
    assert!(column(&requests, "call").contains(&"GET events".to_owned()), "{requests}");
    replay.verify();
}
