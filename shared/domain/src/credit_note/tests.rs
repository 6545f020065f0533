use proptest::prelude::*;

use super::*;
use crate::audit::Audit;
use crate::invoice::{Content, NewInvoice};
use crate::items::{Adjustment, AdjustmentKind, LineId};
use crate::tax::Tax;
use crate::testing::{dec, id, location, on, seeded};
use crate::totals::totals;

fn now() -> Audit {
    on("2031-03-10T12:00Z")
}

fn line(quantity: &str, price: &str, rates: &[&str]) -> Line {
    let taxes = rates.iter().map(|rate| Tax::at_rate(dec(rate), None)).collect();
    Line { quantity: dec(quantity), taxes, ..Line::flat("Work".into(), dec(price)) }
}

fn issue(items: Items) -> Invoice {
    let content = Content { items, ..Content::defaults(&location()) };
    Invoice::create(NewInvoice::new(id(9), content), &location(), &now()).unwrap().invoice
}

/// Returns the note's net and tax, in cents.
fn credit(invoice: &mut Invoice, what: Credited) -> Result<(i64, i64), Refusal> {
    let items = invoice.items_to_credit(&what, "Credit")?;
    let totals = totals(&items, invoice.currency).unwrap();
    let note = CreditNote {
        id: id(1),
        location: invoice.location.clone(),
        invoice: invoice.id.clone(),
        invoice_revision: 1,
        letterhead: None,
        number: "1".into(),
        issued: jiff::civil::date(2031, 3, 10),
        reason: None,
        currency: invoice.currency,
        items,
        total: totals.total,
        stamps: Stamps::new(&now()),
    };
    *invoice = invoice.credit(&note, &location(), &now())?.invoice;
    Ok((totals.net.0, totals.tax.0))
}

fn of_line(line: u32, quantity: Option<&str>) -> Credited {
    Credited::Lines(vec![LineCredit { line: LineId(line), quantity: quantity.map(dec) }])
}

#[test]
fn the_last_credit_note_of_a_rate_takes_the_tax_that_is_left() {
    let mut invoice = issue(Items::of(vec![line("1", "10.03", &["19"]); 3]));
    let notes = [1, 2, 3].map(|line| credit(&mut invoice, of_line(line, None)).unwrap());
    assert_eq!(notes, [(1003, 191), (1003, 191), (1003, 190)]);
}

#[test]
fn a_line_is_credited_less_its_share_of_the_discounts_and_without_the_charges() {
    let mut items = Items::of(vec![line("1", "100", &["19"]), line("1", "300", &["19"])]);
    items.discount_rate = Some(dec("10"));
    let taxes = items.lines[0].taxes.clone();
    items.adjustments = [(AdjustmentKind::Discount, 4000), (AdjustmentKind::Charge, 700)]
        .map(|(kind, cents)| Adjustment {
            kind,
            amount: Money(cents),
            description: None,
            taxes: taxes.clone(),
        })
        .into();
    assert_eq!(credit(&mut issue(items), of_line(1, None)), Ok((8000, 1520)));
}

#[test]
fn a_quantity_that_is_credited_one_by_one_leaves_nothing() {
    let mut invoice = issue(Items::of(vec![line("3", "0.335", &["19"])]));
    let notes = [(); 3].map(|()| credit(&mut invoice, of_line(1, Some("1"))).unwrap());
    assert_eq!(notes, [(34, 6), (34, 6), (33, 7)]);
    let too_many = invoice.items_to_credit(&of_line(1, Some("4")), "");
    assert_eq!(too_many, Err(Refusal::CreditQuantity(dec("3"))));
}

#[test]
fn a_whole_line_can_be_credited_after_parts_of_another_were_rounded_up() {
    let mut invoice = issue(Items::of(vec![line("2", "4.995", &[]), line("1", "50", &[])]));
    let notes = [of_line(1, Some("1")), of_line(1, Some("1")), of_line(2, None)];
    assert_eq!(notes.map(|what| credit(&mut invoice, what).unwrap().0), [500, 500, 4999]);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn no_rate_gives_back_more_than_it_charged_and_all_can_be_given_back(
        lines in prop::collection::vec((1..4_u8, 1..3_000_i64, 0..5_usize), 1..6),
        is_tax_included: bool,
        discount in prop::option::of(1..40_u8),
        credits in prop::collection::vec((any::<bool>(), 1..6_u32, 1..2_000_i64), 0..12),
    ) {
        const RATES: [&[&str]; 5] = [&[], &["7"], &["19"], &["7", "9.975"], &["0"]];
        let lines = lines.into_iter().map(|(quantity, cents, rates)| {
            let price = Currency::USD.of(Money(cents)).decimal();
            line(&quantity.to_string(), &price.to_string(), RATES[rates])
        });
        let mut items = Items::of(lines.collect());
        items.tax_included = is_tax_included;
        items.discount_rate = discount.map(Into::into);
        let mut invoice = issue(items);

        for (is_by_amount, line, cents) in credits {
            let fits = Money(cents) <= invoice.account.balance();
            if is_by_amount {
                let given = credit(&mut invoice, Credited::Amount(Money(cents)));
                prop_assert_eq!(given.ok().map(|(net, tax)| net + tax), fits.then_some(cents));
            } else {
                _ = credit(&mut invoice, of_line(line, Some("1")));
            }
            for left in invoice.account.book.left_to_credit().by_rate() {
                prop_assert!(left.net >= Money::ZERO && left.amount >= Money::ZERO, "{left:?}");
            }
        }
        let rest = invoice.account.balance();
        if rest.is_positive() {
            credit(&mut invoice, Credited::Amount(rest)).unwrap();
        }
        prop_assert!(invoice.account.book.left_to_credit().is_empty());
    }
}
