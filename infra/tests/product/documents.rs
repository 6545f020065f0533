//! PDFs, e-invoices and languages. The Python checks read the PDFs' text and validate the XML.

use proptest::prelude::*;
use render::figures::Figures;
use rust_decimal::Decimal;
use shared::domain::items::{Adjustment, AdjustmentKind, Items, Line};
use shared::domain::language::Language;
use shared::domain::money::{Currency, Money};
use shared::domain::tax::Tax;

use crate::support::*;

#[tokio::test]
async fn the_page_links_each_document_and_mail_carries_the_pdf_if_asked() {
    let (_world, shop) = World::open().await;
    shop.set_up(json!({"attach_pdf": 1})).await;
    let bill = shop.send_bill(json!({"invoice_number": "7"})).await;
    let other = shop.create(json!({})).await;
    assert_eq!(column(&bill.last_mail().await["attachments"], "name"), ["Invoice-7.pdf"]);
    bill.cash("10").await;
    bill.credit(json!({"amount": 5})).await.is(201);
    let page = bill.page().await.text();
    let links: Vec<&str> = page.split('"').filter(|link| link.ends_with(".pdf")).collect();
    assert_eq!(links.len(), 3);
    for link in links {
        assert!(shop.payer.get(link).await.is(200).bytes.starts_with(b"%PDF-"));
        if link.contains("/documents/") {
            shop.payer.get(&link.replace(&bill.id, &other.id)).await.is(404);
        }
    }
}

#[tokio::test]
async fn an_e_invoice_that_cannot_be_written_says_what_it_needs() {
    let (_world, shop) = World::open().await;
    let line = json!({"description": "A", "unit_price": 1, "tax_rate": 5, "tax_2_rate": 7, "tax_2_name": "PST"});
    let bill = shop.priced(json!({"currency": "KWD", "lines": [line]})).await;
    shop.payer
        .get(&format!("/quickinvoice/{}/invoice.xml", bill.id))
        .await
        .is(422)
        .says("country")
        .says("decimals")
        .says("one tax");
}

#[tokio::test]
async fn page_and_mail_are_in_the_payers_language() {
    let (_world, shop) = World::open().await;
    for (language, amount, date) in [
        ("de", "1.234,50", "20. Mai 2031"),
        ("fr", "234,50", "20 mai 2031"),
        ("es", "234,50", "20 de mayo de 2031"),
    ] {
        let contact = shop.add("contact", json!({"last_name": "Doe", "language": language})).await;
        let bill = shop
            .send_bill(json!({
                "currency": "EUR",
                "item_list": {"A": "1234.50"},
                "contact_id": contact["id"],
            }))
            .await;
        bill.page().await.says(&format!("<html lang=\"{language}\"")).says(amount).says(date);
        let mail = text(&bill.last_mail().await["text"]);
        assert!(mail.contains(amount) && mail.contains(date) && !mail.contains("Pay "), "{mail}");
    }
}

/// An unknown key would print as nothing.
#[test]
fn every_message_that_the_code_names_exists() {
    fn sources(folder: &std::path::Path) -> Vec<String> {
        let read = |path: std::path::PathBuf| match path.extension() {
            None if path.is_dir() => sources(&path),
            Some(extension) if extension == "rs" => vec![std::fs::read_to_string(path).unwrap()],
            _ => Vec::new(),
        };
        folder.read_dir().unwrap().flat_map(|entry| read(entry.unwrap().path())).collect()
    }
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let code = ["shared", "functions"]
        .map(|folder| sources(&root.join(folder)).concat())
        .concat()
        .replace(char::is_whitespace, "");
    let keys: Vec<&str> = ["language.text(\"", "language.say(\""]
        .iter()
        .flat_map(|call| code.split(call).skip(1))
        .map(|rest| rest.split('"').next().unwrap())
        .collect();
    assert!(keys.len() > 50);
    assert_eq!(
        Vec::from_iter(keys.iter().filter(|key| Language::English.text(key).is_empty())),
        [&""; 0]
    );
}

fn taxes() -> impl Strategy<Value = Vec<Tax>> {
    let rates =
        proptest::sample::subsequence(vec![("VAT", 19_000), ("Low", 7_000), ("QST", 9_975)], 0..=2);
    rates.prop_map(|rates| {
        rates
            .into_iter()
            .map(|(name, rate)| Tax::at_rate(Decimal::new(rate, 3), Some(name.into())))
            .collect()
    })
}

fn discount_rate() -> impl Strategy<Value = Option<Decimal>> {
    proptest::option::of((0..1_000_i64).prop_map(|tenths| Decimal::new(tenths, 1)))
}

fn line() -> impl Strategy<Value = Line> {
    let parts = (-2_000..90_000_i64, 0..9_999_999_i64, discount_rate(), taxes());
    parts.prop_map(|(quantity, price, discount_rate, taxes)| Line {
        quantity: Decimal::new(quantity, 3),
        discount_rate,
        taxes,
        ..Line::flat("A".into(), Decimal::new(price, 4))
    })
}

fn adjustment() -> impl Strategy<Value = Adjustment> {
    let kind = prop_oneof![Just(AdjustmentKind::Charge), Just(AdjustmentKind::Discount)];
    (kind, 0..500_i64, taxes()).prop_map(|(kind, amount, taxes)| Adjustment {
        kind,
        amount: Money(amount),
        description: None,
        taxes,
    })
}

fn minor_units(printed: &str) -> i64 {
    let is_ornament = |character: char| !character.is_ascii_digit() && character != '-';
    printed.replace('−', "-").replace(is_ornament, "").parse().unwrap()
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn what_is_printed_adds_up(
        lines in proptest::collection::vec(line(), 1..8),
        adjustments in proptest::collection::vec(adjustment(), 0..3),
        discount_rate in discount_rate(),
        tax_included: bool,
        code in proptest::sample::select(vec!["USD", "JPY", "KWD"]),
    ) {
        let mut items = Items::of(lines);
        items.adjustments = adjustments;
        items.discount_rate = discount_rate;
        items.tax_included = tax_included;
        let currency = Currency::from_code(code).unwrap();
        let figures = Figures::of(&items, currency, Language::English).unwrap();
        let mut sum: i64 = figures.lines.iter().map(|line| minor_units(&line.amount)).sum();
        for row in &figures.sums {
            if row.is_sum {
                prop_assert_eq!(minor_units(&row.amount), sum, "{}", row.label);
            } else {
                sum += minor_units(&row.amount);
            }
        }
        prop_assert!(figures.sums.last().unwrap().is_sum);
        prop_assert_eq!(Money(sum), shared::domain::totals::totals(&items, currency).unwrap().total);
    }
}
