//! `/v2/reports` and `/v2/imports`.

mod imports;
mod reports;
mod tax;

use web::Routes;

pub fn routes() -> Routes {
    reports::routes().merge(tax::routes()).merge(imports::routes())
}
