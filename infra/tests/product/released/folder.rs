//! The data folder that the release filled.

use super::replay::Replay;
use super::{assert_nothing_broke, assert_reports};
use crate::support::{Api, column};

const FIXED_IN_ANSWERS: &[&str] = &[
    // No fault, but an addition: its 15 placeholders keep their places, and those of quotes follow.
    "[14] GET /v2/quickinvoicesettings/5965dc276fe44c1bad66c08b?expand=product_transactions,product_file: /body/quickinvoicesetting/placeholders had 15 items, and has 19",
    "[203] GET /v2/quickinvoicesettings/1cc886be64bc0475701073f8?expand=product_transactions,product_file: /body/quickinvoicesetting/placeholders had 15 items, and has 19",
    // The release left backdated invoices out of the ageing and the statements until they were entered.
    "[185] GET /v2/reports/aging?as_of=2031-05-04: /body/aging had 3 items, and has 5",
    "[236] GET /v2/reports/statement?",
    // It counted imported balances as sales.
    "[187] GET /v2/reports/tax?from=2031-04-01&to=2031-06-30: /body/tax/7/net was \"23790.11\", and is \"2623.86\"",
    "[237] GET /v2/reports/tax?from=2031-04-01&to=2031-06-30&_format=csv: /body no longer has \"USD,,,,23790.11",
    // It did not say that a payment was a check or a transfer, or that an invoice was written off.
    "[463] GET /quickinvoice/?id=c0bdbe9cf1c817e09af7b0dd: /body no longer has \">Direct payment<",
    "[466] GET /quickinvoice/?id=5f7b8a186e494504fb8030d3: /body no longer has \">Pago directo<",
    "[493] GET /quickinvoice/?id=0effd76aca8e8d380e889298: /body no longer has \">Paiement direct<",
    "[479] GET /quickinvoice/?id=112cafca444b83269ae8037b: /body no longer has \">Settled<",
    // It published the page of a draft that was cancelled.
    "[459] GET /quickinvoice/?id=9a51b6b25385b7655ba512b9: /status was 200, and is 404",
    "[459] GET /quickinvoice/?id=9a51b6b25385b7655ba512b9: /body no longer has \">Invoice 0000006",
    "[484] GET /quickinvoice/?id=4a269fe11e878edde5e966a8: /status was 200, and is 404",
    "[484] GET /quickinvoice/?id=4a269fe11e878edde5e966a8: /body no longer has \">voided-draft",
];

const FIXED_IN_SEQUEL: &[&str] = &[
    // The release spread an amount over the invoice's rates, and not over what was left of them.
    "[55] POST /v2/quickinvoices/0effd76aca8e8d380e889298/creditnotes: /body/creditnote/lines/",
    "[55] POST /v2/quickinvoices/0effd76aca8e8d380e889298/creditnotes: /body/creditnote/totals/taxes/",
    "[109] GET /v2/reports/tax?from=2031-04-01&to=2031-06-30: /body/tax/8/net was \"95.20\", and is \"95.19\"",
    "[109] GET /v2/reports/tax?from=2031-04-01&to=2031-06-30: /body/tax/11/net was \"6841.70\", and is \"6841.71\"",
    // As above: the means, backdated invoices, and imported balances.
    "after [70] POST /api/invoices/358084927281103/payments: /mail/text no longer has \"Pagado con: Pago directo",
    "[107] GET /v2/reports/aging?as_of=2031-05-04: /body/aging had 3 items, and has 5",
    "[109] GET /v2/reports/tax?from=2031-04-01&to=2031-06-30: /body/tax/7/net was \"23625.13\", and is \"2452.14\"",
    // The release gave a copy its original's reference.
    "[78] POST /v1/api/invoice: /body/reference was \"S-REF\", and is null",
    // After an outage its reminder left out a late fee that was due, and that the pay page asked for.
    "after [96] POST /sandbox/clock: /mail/text no longer has \"Votre facture de Sample Studio était",
    "after [98] POST /sandbox/clock: /mail/text no longer has \"Votre facture de Sample Studio est",
];

/// The release went on mailing a contact's earlier address. These invoices follow their contact's.
fn is_about_a_followed_address(difference: &str) -> bool {
    const FOLLOWERS: [&str; 2] = ["0effd76aca8e8d380e889298", "b39b3110d5a73ebfd04562fa"];
    let is_in_history = FOLLOWERS.iter().any(|id| difference.contains(&format!("{id}/history")));
    is_in_history
        || difference.contains("/body/quickinvoices/42/modified_ts")
        || difference.contains("and is \"moved")
}

/// Each of the `fixed` differences must be there, and no other may be.
#[track_caller]
fn assert_only_faults_changed(mut differences: Vec<String>, fixed: &[&str]) {
    for words in fixed {
        assert_reports(&differences, words);
        differences.retain(|difference| !difference.starts_with(words));
    }
    assert_nothing_broke(&differences);
}

#[tokio::test]
async fn the_releases_folder_gives_the_releases_answers() {
    let mut replay = Replay::open().await;
    assert_only_faults_changed(replay.run("answers.json").await, FIXED_IN_ANSWERS);
    replay.verify();
}

#[tokio::test]
async fn business_carries_on_in_the_releases_folder() {
    let mut replay = Replay::open().await;
    let mut differences = replay.run("sequel.json").await;
    assert_reports(
        &differences,
        "/mail/to was \"harbour@example.com\", and is \"moved@example.com\"",
    );
    differences.retain(|difference| !is_about_a_followed_address(difference));
    assert_only_faults_changed(differences, FIXED_IN_SEQUEL);
    // The daily look at Stripe was pending too, and needs the stored key.
    let requests = Api::new(replay.stripe.url.clone()).get("/requests").await.is(200).json();
    assert!(column(&requests, "call").contains(&"GET events".to_owned()), "{requests}");
    replay.verify();
}
