//! The form and JWS readers, on input made of their own punctuation.

use std::cell::Cell;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use duebook_simplify::jws::Jws;
use hmac::{Hmac, KeyInit, Mac};
use proptest::prelude::*;
use proptest::test_runner::TestRunner;
use web::{Json, Params};

use crate::support::seeded;

fn soup(pieces: &'static [&'static str]) -> impl Strategy<Value = String> {
    let chosen = proptest::collection::vec(proptest::sample::select(pieces), 0..60);
    chosen.prop_map(|pieces| pieces.concat())
}

fn cases() -> u32 {
    std::env::var("FUZZ_CASES").map_or(2_000, |cases| cases.parse().unwrap())
}

const FORM: &[&str] = &[
    "a",
    "b",
    "0",
    "1",
    "[",
    "]",
    "[]",
    "][",
    "=",
    "=",
    "&",
    "&",
    "%",
    "%5B",
    "%FF",
    "%FE",
    "%00",
    "+",
    "é",
    "{",
    "\"",
    "attachment[data]",
];
const URI: &[&str] =
    &["/v1/api", "/invoice", "/", "?", "&", "=", "%", "%2F", "é", "a", "http://h", "."];
const TIME: &[&str] = &["-", "9", "9223372036854775807", "0", ".", "e"];

const PATH: &str = "/v1/api/invoice";

/// The property says whether the reader accepted its input. A reader that accepts everything, or
/// nothing, would make it true without being tested, so each outcome must be one in fifty at least.
fn check_both_outcomes<Input: Strategy>(
    input: Input,
    property: impl Fn(Input::Value) -> Result<bool, TestCaseError>,
) {
    let accepted = Cell::new(0);
    let outcome = TestRunner::new(seeded(cases())).run(&input, |value| {
        accepted.set(accepted.get() + u32::from(property(value)?));
        Ok(())
    });
    outcome.unwrap();
    let accepted = accepted.get();
    let refused = cases() - accepted;
    assert!(accepted.min(refused) >= cases() / 50, "{accepted} accepted, {refused} refused");
}

#[test]
fn any_form_is_refused_or_read_into_a_tree_that_is_json() {
    check_both_outcomes(soup(FORM), |form| {
        let Ok(tree) = duebook_quaderno::body(form.as_bytes()) else { return Ok(false) };
        let is_empty = tree.members().is_empty();
        prop_assert_eq!(Json::parse(&tree.to_string()).unwrap(), tree);
        Ok(!is_empty)
    });
}

fn unsigned_token(uri: &str, time: &str) -> String {
    let header = serde_json::json!({
        "alg": "HS256",
        "kid": "k",
        "api.simplifycommerce.com/uri": uri,
        "api.simplifycommerce.com/timestamp": time,
        "api.simplifycommerce.com/nonce": "1",
    });
    [header.to_string().as_str(), "{}"].map(|part| URL_SAFE_NO_PAD.encode(part)).join(".")
}

fn signed_token(uri: &str, time: &str) -> String {
    let unsigned = unsigned_token(uri, time);
    let mac = Hmac::<sha2::Sha256>::new_from_slice(b"key").unwrap().chain_update(&unsigned);
    format!("{unsigned}.{}", URL_SAFE_NO_PAD.encode(mac.finalize().into_bytes()))
}

#[test]
fn a_token_that_is_cut_short_is_refused_or_not_signed() {
    check_both_outcomes((0..300_usize, "[.=A_é ]{0,2}"), |(length, tail)| {
        let whole = signed_token(PATH, "0");
        let token = format!("{}{tail}", &whole[..length.min(whole.len())]);
        let is_intact = token.trim_end().trim_end_matches('=') == whole;
        let is_signed = Jws::parse(&token).is_ok_and(|jws| jws.is_signed_by(b"key"));
        prop_assert_eq!(is_signed, is_intact, "{}", token);
        Ok(is_signed)
    });
}

#[test]
fn a_signed_token_passes_only_for_its_own_address() {
    let uri = prop_oneof![soup(URI), Just(format!("http://h{PATH}"))];
    let time = prop_oneof![soup(TIME), Just("0".to_owned())];
    check_both_outcomes((uri, time), |(uri, time)| {
        let token = signed_token(&uri, &time);
        let jws = Jws::parse(&token).unwrap();
        prop_assert!(jws.is_signed_by(b"key"));
        prop_assert!(!jws.is_signed_by(b"another key"));
        let passes = jws.check(PATH, &Params::default(), jiff::Timestamp::UNIX_EPOCH).is_ok();
        prop_assert!(!passes || uri.contains("invoice"));
        Ok(passes)
    });
}

proptest! {
    #![proptest_config(seeded(cases()))]

    #[test]
    fn a_forms_values_come_back_whole(values in proptest::collection::vec("[^\u{feff}]{0,9}", 1..5)) {
        let pairs = values.iter().map(|value| ("items[][name]", value));
        let form = form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish();
        let tree = web::input::urlencoded(&form).unwrap();
        let items = tree.get("items").unwrap().items().unwrap();
        let names = items.into_iter().map(|item| item.get("name").unwrap().as_str().unwrap());
        prop_assert_eq!(Vec::from_iter(names), values);
    }
}
