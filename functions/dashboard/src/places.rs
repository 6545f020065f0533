//! Lists of countries, currencies and time zones. They show names, and send the codes.

use jiff::Timestamp;
use jiff::tz::{self, Offset};
use shared::domain::country::COUNTRIES;
use shared::domain::money::Currency;
use ui::components::Control;

use crate::form::Form;

/// A code, and the text that stands for it.
type Choice = (String, String);

const AREAS: &str =
    "Africa America Antarctica Arctic Asia Atlantic Australia Europe Indian Pacific";

/// Names that the time zone database keeps only for compatibility: its `zone.tab` has none of them.
const OBSOLETE_ZONES: &str = "\
    Africa/Asmera Africa/Timbuktu America/Argentina/ComodRivadavia America/Atka \
    America/Buenos_Aires America/Catamarca America/Coral_Harbour America/Cordoba America/Ensenada \
    America/Fort_Wayne America/Godthab America/Indianapolis America/Jujuy America/Knox_IN \
    America/Louisville America/Mendoza America/Montreal America/Nipigon America/Pangnirtung \
    America/Porto_Acre America/Rainy_River America/Rosario America/Santa_Isabel America/Shiprock \
    America/Thunder_Bay America/Virgin America/Yellowknife Antarctica/South_Pole Asia/Ashkhabad \
    Asia/Calcutta Asia/Choibalsan Asia/Chongqing Asia/Chungking Asia/Dacca Asia/Harbin \
    Asia/Istanbul Asia/Kashgar Asia/Katmandu Asia/Macao Asia/Rangoon Asia/Saigon Asia/Tel_Aviv \
    Asia/Thimbu Asia/Ujung_Pandang Asia/Ulan_Bator Atlantic/Faeroe Atlantic/Jan_Mayen \
    Australia/ACT Australia/Canberra Australia/Currie Australia/LHI Australia/NSW Australia/North \
    Australia/Queensland Australia/South Australia/Tasmania Australia/Victoria Australia/West \
    Australia/Yancowinna Europe/Belfast Europe/Kiev Europe/Nicosia Europe/Tiraspol \
    Europe/Uzhgorod Europe/Zaporozhye Pacific/Enderbury Pacific/Johnston Pacific/Ponape \
    Pacific/Samoa Pacific/Truk Pacific/Yap";

/// Americans know their zone by its name, and not by a city.
const AMERICAN_ZONES: [(&str, &str); 7] = [
    ("America/New_York", "Eastern Time"),
    ("America/Chicago", "Central Time"),
    ("America/Denver", "Mountain Time"),
    ("America/Phoenix", "Arizona Time"),
    ("America/Los_Angeles", "Pacific Time"),
    ("America/Anchorage", "Alaska Time"),
    ("Pacific/Honolulu", "Hawaii Time"),
];

impl Form<'_> {
    /// It may be left empty.
    pub fn country(&self, name: &str, label: &str) -> Control {
        let countries = COUNTRIES.iter().map(|country| (country.code.into(), country.name.into()));
        self.listing(name, label, Some("Choose a country"), countries.collect())
    }

    /// `open` is the text of a choice that leaves it empty.
    pub fn currency(&self, name: &str, label: &str, open: Option<&str>) -> Control {
        self.listing(name, label, open, by_text(Currency::in_use().map(currency_choice)))
    }

    /// For a currency that can no longer change.
    pub fn fixed_currency(&self, name: &str, label: &str, currency: Currency) -> Control {
        let named = Currency::in_use().find(|(listed, _)| *listed == currency).map(currency_choice);
        self.select(name, label, [named.unwrap_or((currency.to_string(), currency.to_string()))])
    }

    pub fn zone(&self, name: &str, label: &str) -> Control {
        let now = self.request.app.now();
        let names = tz::db().available().map(|name| name.to_string());
        let mut zones = by_text(names.filter_map(|name| zone_choice(&name, now)));
        if self.request.who.location.is_american() {
            zones.sort_by_key(|(name, _)| american_position(name).unwrap_or(AMERICAN_ZONES.len()));
        }
        self.listing(name, label, None, zones)
    }

    /// A value that the list lacks is offered too, so that saving the form does not change it.
    fn listing(
        &self,
        name: &str,
        label: &str,
        open: Option<&str>,
        choices: Vec<Choice>,
    ) -> Control {
        let value = self.value(name);
        let open = open.or(value.is_empty().then_some("Choose one"));
        let is_listed = value.is_empty() || choices.iter().any(|(code, _)| *code == value);
        let unlisted = (!is_listed).then(|| (value.clone(), value));
        let open = open.map(|text| (String::new(), text.to_owned()));
        self.select(name, label, open.into_iter().chain(unlisted).chain(choices))
    }
}

fn currency_choice((currency, name): (Currency, String)) -> Choice {
    (currency.to_string(), format!("{name} ({currency})"))
}

fn by_text(choices: impl Iterator<Item = Choice>) -> Vec<Choice> {
    let mut choices: Vec<_> = choices.collect();
    choices.sort_by_cached_key(|(_, text)| text.to_lowercase());
    choices
}

fn american_position(zone: &str) -> Option<usize> {
    AMERICAN_ZONES.iter().position(|(name, _)| *name == zone)
}

/// `None` for a zone that is not offered.
fn zone_choice(name: &str, now: Timestamp) -> Option<Choice> {
    if name == "UTC" {
        return Some((name.into(), "UTC (Universal Time)".into()));
    }
    let mut steps = name.rsplit('/');
    let city = steps.next()?;
    let region = steps.next()?;
    let is_in_area = AREAS.split(' ').any(|area| name.split('/').next() == Some(area));
    if !is_in_area || OBSOLETE_ZONES.split(' ').any(|obsolete| obsolete == name) {
        return None;
    }
    let region = match american_position(name) {
        Some(position) => AMERICAN_ZONES[position].1,
        None if region == "Indian" => "Indian Ocean",
        None => region,
    };
    let offset = offset_text(tz::db().get(name).ok()?.to_offset(now));
    Some((name.into(), format!("{city} ({region}), {offset}").replace('_', " ")))
}

fn offset_text(offset: Offset) -> String {
    let sign = if offset.is_negative() { '−' } else { '+' };
    let minutes = offset.seconds().abs() / 60;
    match (minutes / 60, minutes % 60) {
        (0, 0) => "UTC".into(),
        (hours, 0) => format!("UTC{sign}{hours}"),
        (hours, minutes) => format!("UTC{sign}{hours}:{minutes:02}"),
    }
}
