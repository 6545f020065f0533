//! `/v2/quickinvoices`, with their credit notes, `/v2/recurringinvoices` and `/v2/quotes`.

mod actions;
mod credit_notes;
mod history;
mod quotes;
mod read;
mod recurring;
mod revisions;
mod send;
mod transactions;
mod write;

use paya::fields::invoice::InvoiceFields;
use paya::records::Expander;
use paya::records::invoice::INVOICE;
use paya::records::small::VIEW;
use paya::{ApiRequest, ApiRoutes, Op};
use shared::Tx;
use shared::access::Staff;
use shared::domain::invoice::Invoice;
use web::{Json, Routes};

pub fn routes() -> Routes {
    let all = "/v2/quickinvoices";
    let one = "/v2/quickinvoices/{id}";
    let create_op = Op::post(all, "Create an invoice");
    let update_op = Op::put(one, "Update, close or reopen an invoice");
    let views_op =
        Op::get("/v2/quickinvoices/{id}/views", "List the latest openings of the pay page");
    let self_link_op = Op::get("/v2/quickinvoice/view", "Read an invoice by its self link");
    Routes::default()
        .write(create_op.takes(InvoiceFields::TABLE).creates(&INVOICE), write::create)
        .api(Op::get(all, "List invoices").lists(&INVOICE), read::list)
        .api(Op::get(one, "Read an invoice").answers(&INVOICE), read::by_path)
        .write(update_op.takes(InvoiceFields::TABLE).answers(&INVOICE), write::update)
        .write(Op::delete(one, "Delete an invoice"), write::delete)
        .merge(actions::routes())
        .merge(history::routes())
        .merge(credit_notes::routes())
        .merge(quotes::routes())
        .merge(recurring::routes())
        .merge(revisions::routes())
        .merge(send::routes())
        .merge(transactions::routes())
        .api(views_op.lists(&VIEW), read::views)
        .api(self_link_op.needs(&["id"]).answers(&INVOICE), read::by_query)
}

/// The invoice with its related records, as they will be after the commit.
async fn expanded(tx: &Tx, request: &ApiRequest<Staff>, invoice: Invoice) -> shared::Result<Json> {
    Expander::of(&tx.preview(), request, &request.who).invoice(invoice).await
}
