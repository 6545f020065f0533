use jiff::civil::Date;

use super::*;
use crate::testing::{id, on};

fn at(day: &str) -> Audit {
    on(&format!("2031-{day}T09:00Z"))
}

fn method(number: u8, method: Method) -> SavedMethod {
    SavedMethod {
        id: id(number),
        provider: Provider::Sandbox,
        method,
        currency: None,
        customer: "customer".into(),
        token: number.to_string(),
        mandate: None,
        kind: None,
        brand: None,
        last_four: Some(format!("{number:04}")),
        expires: None,
        saved: at("01-01").at,
    }
}

fn consent(method: &SavedMethod, day: &str) -> Consent {
    let agreement = Agreement { at: at(day).at, from: None, terms: "Terms".into() };
    Consent::new(id(9), agreement, method.clone())
}

fn charged(kind: Method) -> Wallet {
    let mut wallet = Wallet::empty(id(1), id(2), "key".into());
    let saved = method(1, kind);
    wallet.add_method(saved.clone());
    wallet.give_consent(consent(&saved, "01-01"), &at("01-01"));
    wallet
}

/// The day of the next try, if there is one.
fn decline(wallet: &mut Wallet, started: &str, failed: &str) -> Option<String> {
    let today: Date = format!("2031-{failed}").parse().unwrap();
    wallet.note_decline(Decline::Soft, at(started).at, today, &at(failed));
    wallet.declines.map(|declines| declines.retry_on.strftime("%m-%d").to_string())
}

#[test]
fn a_card_is_tried_three_more_times_and_a_debit_twice() {
    let mut card = charged(Method::Card);
    let tries = ["03-01", "03-04", "03-09", "03-16"].map(|day| decline(&mut card, day, day));
    assert_eq!(
        tries.each_ref().map(Option::as_deref),
        [Some("03-04"), Some("03-09"), Some("03-16"), None]
    );
    assert_eq!(card.paying(), Paying { has_saved_method: true, is_automatic: false });

    let mut debit = charged(Method::Bank);
    assert_eq!(decline(&mut debit, "03-01", "03-04").as_deref(), Some("03-07"));
    // A second invoice's debit of the same morning is no further try.
    assert_eq!(decline(&mut debit, "03-01", "03-05").as_deref(), Some("03-07"));
    assert_eq!(decline(&mut debit, "03-07", "03-10").as_deref(), Some("03-15"));
    assert_eq!(decline(&mut debit, "03-15", "03-18"), None);
    assert!(debit.consent().is_none());
}

#[test]
fn an_agreement_that_was_overtaken_by_a_stop_turns_nothing_on() {
    let mut wallet = Wallet::empty(id(1), id(2), "key".into());
    let account = method(2, Method::Bank);
    wallet.stop(&at("02-03"));
    wallet.add_method(account.clone());
    wallet.give_consent(consent(&account, "02-01"), &at("02-05"));
    assert!(wallet.consent().is_none());
    wallet.give_consent(consent(&account, "02-06"), &at("02-06"));
    assert!(wallet.is_charged(&account.id));
}

#[test]
fn a_full_wallet_drops_its_oldest_method_but_not_the_one_that_is_charged() {
    let mut wallet = charged(Method::Card);
    for number in 2..=6 {
        wallet.add_method(method(number, Method::Card));
    }
    let tokens: Vec<&str> = wallet.methods.iter().map(|kept| kept.token.as_str()).collect();
    assert_eq!(tokens, ["1", "3", "4", "5", "6"]);
}
