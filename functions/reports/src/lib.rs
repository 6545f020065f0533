//! `/v2/reports` and `/v2/imports`.

mod imports;
mod reports;

use web::Routes;

pub fn routes() -> Routes {
    reports::routes().merge(imports::routes())
}
