//! One cell of a file, and the form in which its words are compared.

/// More than any field takes. A longer text is cut, and marked so that it is never read as a figure.
const KEPT_BYTES: usize = 600;

/// In lower case, without accents, signs, and what stands in brackets.
pub fn normalized(text: &str) -> String {
    let plain = |letter| match letter {
        'à' | 'á' | 'â' | 'ä' => 'a',
        'è' | 'é' | 'ê' | 'ë' => 'e',
        'í' | 'î' | 'ï' => 'i',
        'ó' | 'ô' | 'ö' => 'o',
        'ù' | 'ú' | 'û' | 'ü' => 'u',
        other => other,
    };
    let letters = text.chars().take(80).take_while(|letter| !"([".contains(*letter));
    letters.flat_map(char::to_lowercase).map(plain).filter(char::is_ascii_alphanumeric).collect()
}

/// A workbook knows its numbers and dates. In a text file everything is text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Cell {
    #[default]
    Empty,
    Text(Box<str>),
    /// Plain digits with a decimal point.
    Number(Box<str>),
    Day(jiff::civil::Date),
}

impl Cell {
    pub fn text(text: &str) -> Self {
        let is_blank = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}');
        match text.trim_matches(is_blank) {
            "" => Self::Empty,
            text if text.len() > KEPT_BYTES => {
                Self::Text(format!("{}…", &text[..text.floor_char_boundary(KEPT_BYTES)]).into())
            }
            text => Self::Text(text.into()),
        }
    }

    /// Its text, without the word in which a long one was cut.
    pub fn whole_words(&self) -> String {
        match self {
            Self::Text(text) if text.len() >= KEPT_BYTES && text.ends_with('…') => {
                text.rsplit_once(char::is_whitespace).map_or("", |(words, _)| words).into()
            }
            _ => self.shown(),
        }
    }

    pub fn text_bytes(&self) -> usize {
        match self {
            Self::Text(text) | Self::Number(text) => text.len(),
            Self::Empty | Self::Day(_) => 0,
        }
    }

    pub fn shown(&self) -> String {
        match self {
            Self::Empty => String::new(),
            Self::Text(text) | Self::Number(text) => text.to_string(),
            Self::Day(day) => day.to_string(),
        }
    }
}
