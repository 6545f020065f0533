//! One thing to do, with the first few records that it is about.

use maud::{Markup, Render, html};
use ui::components::{Button, Icon, Tone, disc};

/// The records that a task names. Its button leads to them all.
pub const NAMED: usize = 3;

pub struct Task {
    pub icon: Icon,
    pub tone: Tone,
    pub heading: String,
    pub button: Button,
    pub items: Vec<Markup>,
}

impl Render for Task {
    fn render(&self) -> Markup {
        html! {
            div.entry { (disc(self.icon, self.tone)) div { h3 { (self.heading) } } (self.button) }
            @if !self.items.is_empty() { ul.items { @for item in &self.items { li { (item) } } } }
        }
    }
}

pub fn line(url: &str, customer: Option<&str>, name: &str, remark: &str, amount: &str) -> Markup {
    html! {
        span {
            a href=(url) { @if let Some(customer) = customer { bdi { (customer) } " · " } bdi { (name) } }
            " " span.small.muted { bdi { (remark) } }
        }
        span.figure { (amount) }
    }
}

/// An item for each of the first few.
pub fn named<T: Copy>(records: &[T], item: impl Fn(T) -> Markup) -> impl Iterator<Item = Markup> {
    records.iter().take(NAMED).copied().map(item)
}

pub fn and_more(count: usize) -> Option<Markup> {
    (count > NAMED).then(|| html! { span.small.muted { "and " (count - NAMED) " more" } })
}
