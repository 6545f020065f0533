//! A reader of one word out of a few.

use serde_json::Value;
use web::Json;
use web::input::Reader;
use web::input::readers::OneOf;

/// Like [`OneOf`], but its error reads "must be a or b".
pub struct Choice<T: 'static>(pub &'static [T], pub fn(T) -> &'static str);

impl<T: Copy> Reader for Choice<T> {
    type Value = T;

    fn read(&self, json: &Json) -> Result<T, String> {
        let Self(values, name_of) = *self;
        OneOf(values, name_of).read(json).map_err(|_| {
            let names: Vec<&str> = values.iter().copied().map(name_of).collect();
            format!("must be {}", names.join(" or "))
        })
    }

    fn schema(&self) -> Value {
        OneOf(self.0, self.1).schema()
    }
}
