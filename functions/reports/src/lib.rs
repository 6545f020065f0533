//! `/v2/reports`, `/v2/archives` and `/v2/imports`.

mod archives;
mod imports;
mod items;
mod journal;
mod reports;
mod tax;

use web::Routes;

pub fn routes() -> Routes {
    reports::routes()
        .merge(tax::routes())
        .merge(items::routes())
        .merge(journal::routes())
        .merge(imports::routes())
        .merge(archives::routes())
}
