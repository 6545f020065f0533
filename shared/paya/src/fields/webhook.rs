//! The fields of a webhook.

use shared::domain::ids::LocationId;
use shared::domain::invoice::Milestone;
use shared::hooks::webhooks::{EVENTS, Webhook, event_name};
use web::input;
use web::input::readers::{Flag, List, OneOf, Text, id};

input! {
    pub struct WebhookFields in "webhook" {
        url: String = Text(1, 512), Required;
        /// By default all, also those that later releases add.
        events: Vec<Milestone> = List(OneOf(&EVENTS, event_name), 50);
        description: String = Text(0, 200);
        is_active: bool = Flag;
        location_id: LocationId = id::<LocationId>(), CreateOnly;
    }
}

impl WebhookFields {
    pub fn write(&self, webhook: &mut Webhook) {
        self.url.overwrite(&mut webhook.url);
        self.events.set_or_reset(&mut webhook.events);
        self.description.set(&mut webhook.description);
        self.is_active.overwrite(&mut webhook.active);
    }
}
