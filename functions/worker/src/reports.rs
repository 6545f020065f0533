//! The reports in an archive, as `/v2` exports them.

use paya::output::{Shape, csv_file};
use paya::records::reports::{
    AGEING, CUSTOMER_AGEING, PAYMENT_LIST, PAYMENTS, RECEIVABLES, TAX, TAX_LINES,
};
use shared::domain::location::Location;
use shared::ports::ReportFile;
use shared::reports::{self, Basis, Period};
use shared::{App, Result};

/// The archive's README describes each by its name.
pub async fn report_files(
    app: &App,
    location: &Location,
    period: Period,
) -> Result<Vec<ReportFile>> {
    let app = &app.streaming();
    let mut files = ReportFiles { location, files: Vec::new() };
    let last_day = period.to;
    files.add("receivables", &RECEIVABLES, reports::receivables(app, location, period).await?)?;
    files.add("aging", &AGEING, reports::ageing(app, location, last_day).await?)?;
    let customers = reports::ageing_by_customer(app, location, last_day).await?;
    files.add("aging-by-customer", &CUSTOMER_AGEING, customers)?;
    for (name, basis) in [("tax-accrual", Basis::Accrual), ("tax-cash", Basis::Cash)] {
        files.add(name, &TAX, reports::tax(app, location, period, basis).await?.rows)?;
        let lines = reports::tax_by_invoice(app, location, period, basis).await?;
        files.add(&format!("{name}-by-invoice"), &TAX_LINES, lines)?;
    }
    files.add("payments", &PAYMENT_LIST, reports::payment_list(app, location, period).await?)?;
    files.add("payments-by-day", &PAYMENTS, reports::payments(app, location, period).await?)?;
    Ok(files.files)
}

struct ReportFiles<'a> {
    location: &'a Location,
    files: Vec<ReportFile>,
}

impl ReportFiles<'_> {
    /// It takes the rows, so that they are freed before the next report is worked out.
    fn add<T>(&mut self, name: &str, shape: &Shape<T>, rows: Vec<T>) -> Result<()> {
        let bytes = csv_file(self.location, shape, &rows)?.into();
        self.files.push(ReportFile { name: format!("{name}.csv"), bytes });
        Ok(())
    }
}
