//! Credit notes.

use shared::access::Staff;
use shared::domain::credit_note::CreditNote;
use shared::domain::items::Items;
use shared::domain::limits;
use shared::invoices::credit_notes::{
    Credit, Credited, credit_invoice, credit_notes_of, find_credit_note,
};
use shared::invoices::find_invoice;
use shared::listing::Page;
use web::input::readers::{Amount, Figure, Flag, List, Object, Text, money};
use web::input::{Body, Mode};
use web::output::Listing;
use web::v2::credit_note::{CREDIT_NOTE, json};
use web::v2::fields::lines::{LineFields, lines};
use web::{Answer, ApiError, Call, Json, Op, Routes, input};

pub fn routes() -> Routes {
    let of_invoice = "/v2/quickinvoices/{id}/creditnotes";
    Routes::default()
        .api(
            Op::post(of_invoice, "Credit some or all of an invoice")
                .takes(Fields::DESCRIBED)
                .creates(&CREDIT_NOTE),
            create,
        )
        .api(
            Op::get(of_invoice, "List an invoice's credit notes").lists(&CREDIT_NOTE),
            list_of_invoice,
        )
        .api(Op::get("/v2/creditnotes", "List credit notes").lists(&CREDIT_NOTE), list)
        .api(Op::get("/v2/creditnotes/{id}", "Read a credit note").answers(&CREDIT_NOTE), read)
}

input! {
    struct Fields in "creditnote" {
        /// With its tax, which is spread over the invoice's rates. Send either this or lines.
        amount: Figure = Amount;
        /// They include tax if the invoice's prices do.
        lines: Vec<Json> = List(Object(LineFields::DESCRIBED), limits::LINES);
        reason: String = Text(0, 250);
        /// 1 mails it to the invoice's address.
        send_email: bool = Flag;
    }
}

async fn create(call: Call<Staff>, body: Body) -> Answer {
    let invoice = find_invoice(&call.app, call.location(), &call.id("id")?).await?;
    let (fields, mut errors) = Fields::read(&body, Mode::Create)?;
    let amount = money("amount", &fields.amount, invoice.currency, false, &mut errors).value();
    let given = fields.lines.get().and_then(|all| lines(all, &[], invoice.currency, &mut errors));
    errors.finish()?;
    let (what, field) = match (amount, given) {
        (Some(amount), None) => (Credited::Amount(amount), "amount"),
        (None, Some(lines)) => (
            Credited::Items(Items { tax_included: invoice.items.tax_included, ..Items::of(lines) }),
            "lines",
        ),
        _ => return Err(ApiError::invalid("amount", "or lines must be sent, and not both")),
    };
    let credit = Credit {
        what,
        reason: fields.reason.value(),
        send: fields.send_email.value() == Some(true),
    };
    let note = credit_invoice(&call.app, &call.who, &invoice.id, &credit).await;
    let note = note.map_err(|error| {
        ApiError::from(error).renamed("amount", field).renamed("item_list", field)
    })?;
    CREDIT_NOTE.created(json(&note, &call.urls))
}

async fn read(call: Call) -> Answer {
    CREDIT_NOTE
        .ok(json(&find_credit_note(&call.app, call.location(), &call.id("id")?).await?, &call.urls))
}

async fn list(call: Call) -> Answer {
    let listing = Listing::parse(&call, &CREDIT_NOTE)?;
    answer(&call, &listing, call.app.list(call.location(), &listing.query).await?).await
}

async fn list_of_invoice(call: Call) -> Answer {
    let invoice = find_invoice(&call.app, call.location(), &call.id("id")?).await?;
    let listing = Listing::parse(&call, &CREDIT_NOTE)?;
    answer(&call, &listing, listing.query.run(credit_notes_of(&call.app, &invoice).await?)).await
}

async fn answer(call: &Call, listing: &Listing<'_, CreditNote>, page: Page<CreditNote>) -> Answer {
    listing
        .answer_with(&page, async { Ok(page.rows.iter().map(|it| json(it, &call.urls)).collect()) })
        .await
}
