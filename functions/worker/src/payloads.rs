//! The records in webhooks and postbacks, and the reports in archives, as `/v2` answers them.

use async_trait::async_trait;
use jiff::civil::Date;
use paya::records::{Expander, quote};
use shared::accounts::contacts::contacts_by_id;
use shared::domain::location::Location;
use shared::hooks::HookEvent;
use shared::invoices::invoices_by_id;
use shared::payments::find_transaction;
use shared::ports::{Payloads, ReportFile};
use shared::quotes::quotes_by_id;
use shared::reports::Period;
use shared::{App, Error, Missing, Result, Urls};
use web::Json;

use crate::reports::report_files;

pub struct V2Payloads {
    pub app: App,
    pub urls: Urls,
}

#[async_trait]
impl Payloads for V2Payloads {
    async fn record(
        &self,
        location: &Location,
        event: &HookEvent,
        expands: &str,
    ) -> Result<String> {
        let app = &self.app;
        let expander = Expander {
            app,
            urls: &self.urls,
            location,
            names: expands.split(',').map(str::trim).collect(),
        };
        // A record that was deleted in the meantime is still described.
        let mut json = match event {
            HookEvent::Invoice(_, id) => {
                let found =
                    invoices_by_id(app, &location.id, std::slice::from_ref(id)).await?.pop();
                expander.invoice(found.ok_or(Error::NotFound(Missing::Invoice))?).await?
            }
            HookEvent::Quote(_, id) => {
                let found = quotes_by_id(app, &location.id, std::slice::from_ref(id)).await?.pop();
                let today = location.zone.day(app.now());
                quote::json(
                    &found.ok_or(Error::NotFound(Missing::Quote))?,
                    location,
                    today,
                    &self.urls,
                )
            }
            HookEvent::Contact(_, id) => {
                let found =
                    contacts_by_id(app, &location.id, std::slice::from_ref(id)).await?.pop();
                expander.contact(found.ok_or(Error::NotFound(Missing::Contact))?).await?
            }
            HookEvent::Transaction(_, id, _) => {
                expander.transaction(find_transaction(app, &location.id, id).await?.value).await?
            }
        };
        drop_links(&mut json);
        Ok(json.to_string())
    }

    async fn reports(&self, location: &Location, from: Date, to: Date) -> Result<Vec<ReportFile>> {
        report_files(&self.app, location, Period { from, to }).await
    }
}

/// Removes `_links`, also from expanded records. An item may be named anything, so the items are left alone.
fn drop_links(json: &mut Json) {
    match json {
        Json::Object(members) => {
            members.retain(|(name, _)| name != "_links");
            for (name, value) in members.iter_mut() {
                if name != "item_list" {
                    drop_links(value);
                }
            }
        }
        Json::List(items) => items.iter_mut().for_each(drop_links),
        _ => {}
    }
}
