//! The fields of a webhook.

use shared::domain::ids::LocationId;
use shared::domain::invoice::InvoiceEvent;
use shared::hooks::webhooks::{EVENTS, WebhookPatch, event_name};
use web::input;
use web::input::readers::{Flag, List, OneOf, Text, id};

input! {
    pub struct WebhookFields in "webhook" {
        url: String = Text(1, 512), Required;
        /// By default all, also those that later releases add.
        events: Vec<InvoiceEvent> = List(OneOf(&EVENTS, event_name), 50);
        description: String = Text(0, 200);
        is_active: bool = Flag;
        location_id: LocationId = id::<LocationId>(), CreateOnly;
    }
}

impl WebhookFields {
    pub fn patch(&self) -> WebhookPatch {
        WebhookPatch {
            url: self.url.clone(),
            description: self.description.clone(),
            events: self.events.clone(),
            active: self.is_active.clone(),
        }
    }
}
