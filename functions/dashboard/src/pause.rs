//! The fields of a promised date or a dispute, which an invoice and a customer both have.

use jiff::civil::Date;
use shared::domain::pause::{Pause, PausePatch};
use web::input::readers::{DAY, Flag};
use web::{Json, input, object};

use crate::error::{DashboardError, Result};
use crate::request::DashboardRequest;

input! {
    struct PauseFields in "pause" {
        promised_date: Date = DAY;
        disputed: bool = Flag;
    }
}

pub fn values(pause: Pause) -> Json {
    object! {"promised_date": pause.until.map(Json::text), "disputed": pause.is_disputed}
}

/// What the user changed of the pause.
pub fn read_patch(request: &DashboardRequest, current: Pause) -> Result<PausePatch> {
    let fields = request.read_changes(PauseFields::within, &values(current))?;
    if fields.promised_date.get().is_some_and(|until| *until < request.today()) {
        return Err(DashboardError::invalid("promised_date", "must be today or later"));
    }
    Ok(PausePatch { until: fields.promised_date, is_disputed: fields.disputed })
}
