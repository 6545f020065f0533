//! `/v2/quickinvoices`, with their credit notes, and `/v2/recurringinvoices`.

mod actions;
mod credit_notes;
mod history;
mod read;
mod recurring;
mod write;

use paya::fields::invoice::InvoiceFields;
use paya::records::invoice::INVOICE;
use paya::records::small::VIEW;
use paya::{ApiRoutes, Op};
use web::Routes;

use self::write::LinkFields;

pub fn routes() -> Routes {
    let (all, one, fields) = ("/v2/quickinvoices", "/v2/quickinvoices/{id}", InvoiceFields::TABLE);
    let relink = |path, summary| Op::put(path, summary).takes(LinkFields::TABLE).answers(&INVOICE);
    Routes::default()
        .api(Op::post(all, "Create an invoice").takes(fields).creates(&INVOICE), write::create)
        .api(Op::get(all, "List invoices").lists(&INVOICE), read::list)
        .api(Op::get(one, "Read an invoice").answers(&INVOICE), read::by_path)
        .api(
            Op::put(one, "Update, close or reopen an invoice").takes(fields).answers(&INVOICE),
            write::update,
        )
        .api(Op::delete(one, "Delete an invoice"), write::delete)
        .merge(actions::routes())
        .merge(history::routes())
        .merge(credit_notes::routes())
        .merge(recurring::routes())
        .api(
            relink("/v2/quickinvoices/{id}/addTransaction", "Put a transaction towards an invoice"),
            write::link,
        )
        .api(
            relink("/v2/quickinvoices/{id}/removeTransaction", "Take a transaction off an invoice"),
            write::unlink,
        )
        .api(
            Op::get("/v2/quickinvoices/{id}/views", "List the latest openings of the pay page")
                .lists(&VIEW),
            read::views,
        )
        .api(
            Op::get("/v2/quickinvoice/view", "Read an invoice by its self link")
                .needs(&["id"])
                .answers(&INVOICE),
            read::by_query,
        )
}
