//! Countries by the names that people call them. Records hold the two-letter code of ISO 3166.

use std::sync::LazyLock;

use crate::party::country_code;

/// Where the standard's name is too formal for a list, or has been replaced.
const EVERYDAY_NAMES: [(&str, &str); 24] = [
    ("BN", "Brunei"),
    ("BO", "Bolivia"),
    ("CD", "Congo (Kinshasa)"),
    ("CG", "Congo (Brazzaville)"),
    ("CZ", "Czechia"),
    ("FM", "Micronesia"),
    ("GB", "United Kingdom"),
    ("IR", "Iran"),
    ("KP", "North Korea"),
    ("KR", "South Korea"),
    ("LA", "Laos"),
    ("MD", "Moldova"),
    ("MK", "North Macedonia"),
    ("PS", "Palestine"),
    ("RU", "Russia"),
    ("SY", "Syria"),
    ("SZ", "Eswatini"),
    ("TR", "Türkiye"),
    ("TW", "Taiwan"),
    ("TZ", "Tanzania"),
    ("US", "United States"),
    ("VA", "Vatican City"),
    ("VE", "Venezuela"),
    ("VN", "Vietnam"),
];

const OTHER_NAMES: [(&str, &str); 12] = [
    ("AE", "UAE"),
    ("CD", "Democratic Republic of the Congo"),
    ("CI", "Ivory Coast"),
    ("CV", "Cape Verde"),
    ("GB", "UK"),
    ("GB", "Great Britain"),
    ("GB", "England"),
    ("GB", "Scotland"),
    ("GB", "Wales"),
    ("GB", "Northern Ireland"),
    ("MO", "Macau"),
    ("NL", "Holland"),
];

pub struct Country {
    pub code: &'static str,
    pub name: &'static str,
    /// Every way to write it, as [`folded`] leaves them.
    spellings: Vec<String>,
}

/// In the order of their names.
pub static COUNTRIES: LazyLock<Vec<Country>> = LazyLock::new(|| {
    let mut countries: Vec<_> = iso_country::data::all().iter().map(Country::new).collect();
    countries.sort_by_cached_key(|country| folded(country.name));
    countries
});

impl Country {
    fn new(standard: &iso_country::data::CountryCode<'static>) -> Self {
        let code = standard.alpha2;
        let names_in = |table: &'static [(&str, &str)]| {
            table.iter().filter(move |(of, _)| *of == code).map(|(_, name)| *name)
        };
        let name = names_in(&EVERYDAY_NAMES).next().unwrap_or(standard.name);
        let spellings = [code, standard.alpha3, standard.name, name].into_iter();
        let spellings = spellings.chain(names_in(&OTHER_NAMES)).map(folded).collect();
        Self { code, name, spellings }
    }
}

/// The code of a country that is written with two letters, with three, or by its English name.
pub fn code_of(text: &str) -> Option<String> {
    country_code(text).or_else(|| {
        let written = folded(text);
        let country = COUNTRIES.iter().find(|country| country.spellings.contains(&written))?;
        Some(country.code.into())
    })
}

/// Without case, points, a leading "the", or the accents that countries' names have.
fn folded(name: &str) -> String {
    let name = name.trim().to_lowercase().replace('.', "").replace('&', "and");
    let plain = |letter| match letter {
        'å' | 'ã' => 'a',
        'ç' => 'c',
        'é' => 'e',
        'í' => 'i',
        'ô' => 'o',
        'ü' => 'u',
        '’' => '\'',
        other => other,
    };
    name.trim_start_matches("the ").chars().map(plain).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_country_is_read_as_people_write_it() {
        for (written, code) in [
            ("us", "US"),
            ("USA", "US"),
            ("U.S.A.", "US"),
            ("United States of America", "US"),
            ("UK", "GB"),
            (" the netherlands ", "NL"),
            ("Curacao", "CW"),
            ("Turkey", "TR"),
        ] {
            assert_eq!(code_of(written).as_deref(), Some(code), "{written}");
        }
        for written in ["", "XX", "Atlantis"] {
            assert_eq!(code_of(written), None);
        }
    }

    #[test]
    fn every_listed_name_and_code_leads_back_to_its_country() {
        for country in COUNTRIES.iter() {
            assert_eq!(code_of(country.name).as_deref(), Some(country.code));
            assert_eq!(country_code(country.code).as_deref(), Some(country.code));
        }
    }
}
