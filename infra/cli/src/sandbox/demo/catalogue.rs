//! Whom the studio works for, and what it sells.

use rust_decimal::Decimal;
use shared::Given;
use shared::domain::contact::ContactRef;
use shared::domain::ids::ContactId;
use shared::domain::invoice::InvoicePatch;
use shared::domain::items::{Items, ItemsPatch, Line, LineRefs};
use shared::domain::saved_item::{ItemPatch, code_for};
use shared::domain::tax::Tax;

pub const DAYS_UNTIL_DUE: i16 = 30;

pub struct Customer {
    pub name: &'static str,
    pub town: &'static str,
    pub usual_days_to_pay: i16,
}

pub const CUSTOMERS: [Customer; 9] = [
    Customer { name: "Alder Street Bakery", town: "Portland", usual_days_to_pay: 6 },
    Customer { name: "Brightwater Dental", town: "Salem", usual_days_to_pay: 18 },
    Customer { name: "Copper Kettle Brewing", town: "Bend", usual_days_to_pay: 27 },
    Customer { name: "Driftwood Books", town: "Astoria", usual_days_to_pay: 12 },
    Customer { name: "Evergreen Cycle Works", town: "Eugene", usual_days_to_pay: 41 },
    Customer { name: "Foxglove Florists", town: "Ashland", usual_days_to_pay: 24 },
    Customer { name: "Granite Peak Outfitters", town: "Sisters", usual_days_to_pay: 64 },
    Customer { name: "Harbor Light Inn", town: "Newport", usual_days_to_pay: 33 },
    Customer { name: "Ironwood Furniture", town: "Medford", usual_days_to_pay: 105 },
];

pub struct Project {
    pub title: &'static str,
    pub services: [Service; 2],
}

pub struct Service {
    pub name: &'static str,
    pub most_units: i64,
    /// In dollars.
    pub price: i64,
}

pub const PROJECTS: [Project; 6] = [
    Project {
        title: "Brand refresh",
        services: [
            Service { name: "Logo and colour study", most_units: 1, price: 1_400 },
            Service { name: "Design hours", most_units: 12, price: 95 },
        ],
    },
    Project {
        title: "Website update",
        services: [
            Service { name: "Design hours", most_units: 16, price: 95 },
            Service { name: "Photo retouching", most_units: 10, price: 28 },
        ],
    },
    Project {
        title: "Seasonal campaign",
        services: [
            Service { name: "Poster design", most_units: 3, price: 320 },
            Service { name: "Social media set", most_units: 2, price: 240 },
        ],
    },
    Project {
        title: "Packaging",
        services: [
            Service { name: "Label design", most_units: 4, price: 380 },
            Service { name: "Printed proofs", most_units: 6, price: 22 },
        ],
    },
    Project {
        title: "Catalogue",
        services: [
            Service { name: "Page layout", most_units: 24, price: 60 },
            Service { name: "Copy editing", most_units: 6, price: 70 },
        ],
    },
    Project {
        title: "Shop signage",
        services: [
            Service { name: "Sign design", most_units: 2, price: 450 },
            Service { name: "Site visit", most_units: 1, price: 160 },
        ],
    },
];

pub const RETAINER: Service = Service { name: "Design support", most_units: 1, price: 600 };
pub const CORRECTIONS: Service = Service { name: "Extra corrections", most_units: 1, price: 140 };

fn sales_tax() -> Tax {
    Tax::at_rate(Decimal::new(65, 1), Some("Sales tax".into()))
}

impl Service {
    pub fn code(&self) -> String {
        code_for(self.name, |_| false)
    }

    pub fn item(&self) -> ItemPatch {
        ItemPatch {
            code: Given::Is(self.code()),
            description: Given::Is(self.name.into()),
            unit_price: Given::Is(self.price.into()),
            tax: Given::Is(sales_tax()),
            ..ItemPatch::default()
        }
    }

    /// A line of its saved item.
    pub fn line(&self, quantity: i64) -> Line {
        let refs = LineRefs { item: Some(self.code()), ..LineRefs::default() };
        let one_unit = Line::flat(self.name.into(), self.price.into());
        Line { quantity: quantity.into(), taxes: vec![sales_tax()], refs, ..one_unit }
    }
}

pub fn invoice_for(customer: &ContactId, title: &str, lines: Vec<Line>) -> InvoicePatch {
    let mut patch = InvoicePatch {
        title: Given::Is(title.into()),
        items: ItemsPatch::replace_with(Items::of(lines)),
        ..InvoicePatch::default()
    };
    patch.parties.contact = Given::Is(ContactRef::Id(customer.clone()));
    patch
}
