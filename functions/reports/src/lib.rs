//! `/v2/reports`, `/v2/archives`, `/v2/imports` and `/v2/bankstatements`.

mod archives;
mod bank_preview;
mod bank_statements;
mod imports;
mod items;
mod journal;
mod reports;
mod sent_file;
mod tax;

use web::Routes;

pub fn routes() -> Routes {
    reports::routes()
        .merge(tax::routes())
        .merge(items::routes())
        .merge(journal::routes())
        .merge(imports::routes())
        .merge(bank_statements::routes())
        .merge(archives::routes())
}
