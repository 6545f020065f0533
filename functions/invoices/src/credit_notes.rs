//! Credit notes.

use paya::fields::lines::{LineFields, lines};
use paya::output::ListRequest;
use paya::records::credit_note::{CREDIT_NOTE, json};
use paya::{Answer, ApiError, ApiRequest, ApiRoutes, Op};
use shared::access::Staff;
use shared::domain::credit_note::CreditNote;
use shared::domain::items::Items;
use shared::domain::limits;
use shared::invoices::credit_notes::{
    Credit, Credited, credit_invoice, credit_notes_of, find_credit_note,
};
use shared::invoices::find_invoice;
use shared::listing::Page;
use web::input::readers::{AmountReader, Figure, Flag, List, Object, Text, money};
use web::input::{Body, Mode};
use web::{Json, Routes, input};

pub fn routes() -> Routes {
    let of_invoice = "/v2/quickinvoices/{id}/creditnotes";
    Routes::default()
        .api(
            Op::post(of_invoice, "Credit some or all of an invoice")
                .takes(Fields::TABLE)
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
        amount: Figure = AmountReader;
        /// They include tax if the invoice's prices do.
        lines: Vec<Json> = List(Object(LineFields::TABLE), limits::LINES);
        reason: String = Text(0, 250);
        /// 1 mails it to the invoice's address.
        send_email: bool = Flag;
    }
}

async fn create(request: ApiRequest<Staff>, body: Body) -> Answer {
    let invoice = find_invoice(&request.app, request.location(), &request.id("id")?).await?;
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
    let note = credit_invoice(&request.app, &request.who, &invoice.id, &credit).await;
    let note = note.map_err(|error| {
        ApiError::from(error).renamed("amount", field).renamed("item_list", field)
    })?;
    CREDIT_NOTE.created(json(&note, &request.urls))
}

async fn read(request: ApiRequest) -> Answer {
    CREDIT_NOTE.ok(json(
        &find_credit_note(&request.app, request.location(), &request.id("id")?).await?,
        &request.urls,
    ))
}

async fn list(request: ApiRequest) -> Answer {
    let listing = ListRequest::parse(&request, &CREDIT_NOTE)?;
    answer(&request, &listing, request.app.list(request.location(), &listing.query).await?).await
}

async fn list_of_invoice(request: ApiRequest) -> Answer {
    let invoice = find_invoice(&request.app, request.location(), &request.id("id")?).await?;
    let listing = ListRequest::parse(&request, &CREDIT_NOTE)?;
    answer(&request, &listing, listing.query.run(credit_notes_of(&request.app, &invoice).await?))
        .await
}

async fn answer(
    request: &ApiRequest,
    listing: &ListRequest<'_, CreditNote>,
    page: Page<CreditNote>,
) -> Answer {
    listing
        .answer_with(&page, async {
            Ok(page.rows.iter().map(|it| json(it, &request.urls)).collect())
        })
        .await
}
