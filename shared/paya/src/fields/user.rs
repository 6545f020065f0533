//! The fields of a user.

use shared::domain::calendar::Zone;
use shared::domain::email::Email;
use shared::domain::ids::LocationId;
use shared::domain::user::{Role, User};
use web::input;
use web::input::readers::{API_KEY, EmailAddress, Flag, OneOf, Text, ZONE, id};

use crate::records::user::{ROLES, role_name, user_type};

input! {
    pub struct UserFields in "user" {
        /// Unique in the location.
        username: String = Text(1, 64), Required;
        email: Email = EmailAddress(128);
        first_name: String = Text(1, 64);
        last_name: String = Text(1, 64);
        primary_location_id: LocationId = id::<LocationId>(), CreateOnly;
        /// By default staff.
        role: Role = OneOf(&ROLES, role_name);
        /// Paya's name for the role: 100 is read-only, 200 staff and 250 owner.
        user_type_id: Role = OneOf(&ROLES, user_type);
        /// 0 stops the user's key from working.
        status: bool = Flag;
        tz: Zone = ZONE;
        /// A key of your choice. By default one is generated.
        user_api_key: String = API_KEY, CreateOnly;
    }
}

impl UserFields {
    pub fn write(&self, user: &mut User) {
        self.username.overwrite(&mut user.username);
        self.email.set(&mut user.email);
        self.first_name.set(&mut user.first_name);
        self.last_name.set(&mut user.last_name);
        self.status.overwrite(&mut user.active);
        self.tz.set(&mut user.zone);
        // A record that is sent back holds both names of the role. The one that changed counts.
        let named = [&self.role, &self.user_type_id].map(|given| given.value());
        user.role =
            named.into_iter().flatten().find(|role| *role != user.role).unwrap_or(user.role);
    }
}
