//! The fields of a webhook.

use shared::domain::ids::LocationId;
use shared::hooks::WebhookEvent;
use shared::hooks::webhooks::WebhookPatch;
use web::input;
use web::input::readers::{Flag, List, OneOf, Text, id};

input! {
    pub struct WebhookFields in "webhook" {
        url: String = Text(1, 512), Required;
        /// By default all, also those that later releases add.
        events: Vec<WebhookEvent> = List(OneOf(&WebhookEvent::ALL, WebhookEvent::name), 50);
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
