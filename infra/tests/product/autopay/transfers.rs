//! A transfer that has come in and waits to be matched.

use super::*;
use crate::statements::{act, camt, entry, import, transfer};

#[tokio::test]
async fn a_waiting_transfer_holds_the_charge_until_it_is_set_aside() {
    let (world, ada) = open().await;
    ada.agree_by_card("4242424242424242").await;
    let named = ada.bill(json!({"invoice_number": "INV-1"})).await;
    let other = ada.bill(json!({"invoice_number": "INV-12"})).await;
    morning_of(&world, "05-18").await;
    import(&world, &ada.shop, camt("USD", &[transfer("2031-05-17", "99.00", "INV-1")])).await;

    morning_of(&world, "05-20").await;
    assert_eq!(tries(&other).await, ["100.00 101"]);
    assert_eq!(tries(&named).await, [""; 0]);

    let waiting = entry(&ada.shop, "status=waiting").await;
    act(&ada.shop, &waiting, "ignore", json!({})).await.is(200);
    morning_of(&world, "05-21").await;
    assert_eq!(tries(&named).await, ["100.00 101"]);
}

#[tokio::test]
async fn a_waiting_transfer_holds_reminders_for_two_weeks() {
    for by_customer in [0, 1] {
        let (world, ada) = open().await;
        ada.shop.configure(json!({"reminders_by_customer": by_customer})).await.is(200);
        ada.bill(json!({})).await;
        let bob = Payer::add(&ada.shop, "Bob").await;
        bob.bill(json!({})).await;
        morning_of(&world, "05-12").await;
        let paid = transfer("2031-05-11", "100.00", "thanks").by("Ada", "");
        import(&world, &ada.shop, camt("USD", &[paid])).await;

        morning_of(&world, "05-25").await;
        assert_eq!(ada.shop.mail_to(ADA).await.len(), 1, "only the invoice itself");
        assert!(ada.shop.mail_to("bob@example.com").await.len() > 1);
        morning_of(&world, "05-28").await;
        assert!(ada.shop.mail_to(ADA).await.len() > 1);
    }
}
