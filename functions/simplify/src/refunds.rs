//! Making a refund. Its `replayId` is an idempotency key.

use axum::response::Response;
use shared::Tx;
use shared::access::Staff;
use shared::domain::amount_text::RawAmount;
use shared::domain::money::Money;
use shared::domain::transaction::{NotesPatch, Status};
use shared::domain::user::Role;
use shared::idempotency::{KeyedRequest, transact_once};
use shared::payments::{RefundPayment, find_transaction, refund_payment};
use web::input::readers::{Text, Whole};
use web::input::{Mode, Required};
use web::{Errors, input, replay};

use crate::failure::SimplifyError;
use crate::values::{MOST_MINOR_UNITS, REFERENCE, parse_id};
use crate::{DoorRequest, payments, respond};

input! {
    struct RefundFields in "refund" {
        amount: i64 = Whole(1, MOST_MINOR_UNITS), Required;
        payment: String = REFERENCE, Required;
        reason: String = Text(1, 1_024);
        reference: String = Text(1, 255);
        replayId: String = Text(1, 255);
    }
}

pub async fn create(request: &DoorRequest) -> Result<Response, SimplifyError> {
    let app = request.app();
    let staff = request.staff()?;
    let mut errors = Errors::default();
    let fields = RefundFields::within(&request.body, Mode::Create, &mut errors);
    errors.finish()?;
    let Some(key) = fields.replayId.get() else {
        return app.transact(|tx| Box::pin(refund(tx, &staff, &fields))).await;
    };

    let amount = fields.amount.required("amount")?;
    let content = replay_content(amount, &fields.payment.required("payment")?);
    let route = &request.authed.path;
    let keyed = KeyedRequest { caller: &staff, role: Role::Staff, route, key, content: &content };
    let reply = transact_once(app, &keyed, |tx| {
        Box::pin(async {
            let response = refund(tx, &staff, &fields).await?;
            Ok::<_, SimplifyError>(replay::reply(response).await)
        })
    });
    Ok(replay::response(reply.await?))
}

/// What a repeat must have in common with the first request. Its hash is stored with the key and
/// gives the refund its id, so this text must never change. Only a real payment's id is ever
/// stored, and that needs no escaping.
fn replay_content(amount: i64, payment: &str) -> String {
    format!(r#"(Is({amount}), Is("{payment}"))"#)
}

async fn refund(
    tx: &mut Tx,
    staff: &Staff,
    fields: &RefundFields,
) -> Result<Response, SimplifyError> {
    let payment_id = parse_id(&fields.payment.required("payment")?)?;
    let payment = find_transaction(tx, &staff.location.id, &payment_id).await?;
    let amount = payment.currency.of(Money(fields.amount.required("amount")?));
    let notes = NotesPatch {
        description: fields.reason.clone(),
        reference: fields.reference.clone(),
        ..NotesPatch::default()
    };
    let command = RefundPayment {
        payment: payment_id,
        amount: Some(RawAmount::Number(amount.decimal().to_string())),
        with_credit: false,
        own_key: None,
        notes,
    };
    let refund = refund_payment(tx, staff, &command).await?;
    if refund.status == Status::Failed {
        let message = format!("The gateway refused it: {}", refund.failure.unwrap_or_default());
        return Err(SimplifyError::bad_request("refund.declined", message));
    }
    let mut json = payments::one(&tx.preview(), &refund).await?;
    json.set("replayId", fields.replayId.value());
    respond(&json)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_content_of_a_replay_id_is_the_text_that_stored_keys_were_hashed_from() {
        assert_eq!(replay_content(500, "abc"), r#"(Is(500), Is("abc"))"#);
        assert_eq!(
            replay_content(999_999_999_999, "0B1c2d3e-4f50-6172-8394-a5b6c7d8e9f0"),
            r#"(Is(999999999999), Is("0B1c2d3e-4f50-6172-8394-a5b6c7d8e9f0"))"#
        );
    }
}
