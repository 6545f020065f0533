//! The form and JWS readers, on input made of their own punctuation.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use duebook_simplify::jws::Jws;
use proptest::prelude::*;
use web::{Json, Params};

use crate::support::seeded;

fn soup(pieces: &'static [&'static str]) -> impl Strategy<Value = String> {
    proptest::collection::vec(proptest::sample::select(pieces), 0..60).prop_map(|it| it.concat())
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

proptest! {
    #![proptest_config(seeded(cases()))]

    #[test]
    fn any_form_is_refused_or_read_into_a_tree_that_is_json(form in soup(FORM)) {
        if let Ok(tree) = duebook_quaderno::body(form.as_bytes()) {
            prop_assert_eq!(Json::parse(&tree.to_string()).unwrap(), tree);
        }
    }

    #[test]
    fn a_forms_values_come_back_whole(values in proptest::collection::vec("[^\u{feff}]{0,9}", 1..5)) {
        let form = form_urlencoded::Serializer::new(String::new()).extend_pairs(values.iter().map(|it| ("items[][name]", it))).finish();
        let tree = web::input::urlencoded(&form).unwrap();
        let read = tree.get("items").unwrap().items().unwrap().into_iter().map(|it| it.get("name").unwrap().as_str().unwrap());
        prop_assert_eq!(Vec::from_iter(read), values);
    }

    #[test]
    fn no_unsigned_token_passes(uri in soup(URI), time in soup(TIME), tail in "[.=A_é ]{0,9}", cut in 0..400_usize) {
        let claim = |name| format!("api.simplifycommerce.com/{name}");
        let header = serde_json::json!({"alg": "HS256", "kid": "k", claim("uri"): uri, claim("timestamp"): time, claim("nonce"): "1"});
        let whole = format!("{}.{tail}", URL_SAFE_NO_PAD.encode(header.to_string()));
        for token in [whole.chars().take(cut).collect(), whole.clone() + "."] {
            if let Ok(jws) = Jws::parse(&token) {
                prop_assert!(!jws.is_signed_by(b"key"));
                let passes = jws.check("/v1/api/invoice", &Params::default(), jiff::Timestamp::UNIX_EPOCH).is_ok();
                prop_assert!(!passes || uri.contains("invoice"));
            }
        }
    }
}
