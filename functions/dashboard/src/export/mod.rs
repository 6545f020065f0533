//! Lists and reports as files for a spreadsheet. Merchants build on their names and columns, so
//! those stay as they are.

/// Each line is `"name" => value;`, where the value is computed from the row.
macro_rules! columns {
    (|$row:ident| $($name:literal => $value:expr;)*) => {
        &[$(super::ExportColumn { name: $name, get: |$row| web::output::ToCell::cell($value) }),*]
    };
}

mod lists;
mod reports;

use shared::query::Getter;
use web::Errors;
use web::output::Format;

pub use self::lists::{CUSTOMERS, INVOICES};
pub use self::reports::{
    AGEING, FIGURE_LINES, ITEM_SALES, PAYMENT_LIST, PAYMENTS, STATEMENT, TAX, TAX_LINES,
};
use crate::error::Answer;
use crate::request::DashboardRequest;

pub struct Export<T: 'static> {
    file_name: &'static str,
    columns: &'static [ExportColumn<T>],
}

struct ExportColumn<T> {
    name: &'static str,
    get: Getter<T>,
}

impl DashboardRequest {
    /// The kind of file that is asked for in place of the screen.
    pub fn export_format(&self) -> Option<Format> {
        Format::wanted(self, &mut Errors::default())
    }

    /// The address of this screen's rows as a file.
    pub fn export_url(&self) -> String {
        self.here(&[("_format", "csv")])
    }

    pub async fn export<T>(
        &self,
        format: Format,
        export: &Export<T>,
        rows: &[impl std::borrow::Borrow<T>],
    ) -> Answer {
        let location = &self.who.location;
        let file = {
            let names = export.columns.iter().map(|column| column.name);
            let cells = rows
                .iter()
                .map(|row| export.columns.iter().map(move |column| (column.get)(row.borrow())));
            format.write(names, cells, &location.zone)?
        };
        Ok(format.send(self, location, export.file_name, file).await?)
    }
}
