//! Makes HTML of a template that is text, HTML or a mix of both. What is no tag stays as it was
//! typed, and so do the line breaks outside any block. It does not sanitise.

/// Elements in which a line break is only the layout of the source.
const BLOCKS: &str = "address article aside blockquote body center details div dl fieldset figure \
    footer form h1 h2 h3 h4 h5 h6 head header html main nav noscript ol p pre script section style \
    svg table title ul";

/// Elements without content that stand between paragraphs.
const DIVIDERS: &str = "base hr link meta";

const OTHER_ELEMENTS: &str = "a abbr acronym area audio b bdi bdo big br button caption cite code \
    col colgroup data dd del dfn dt em embed figcaption font i iframe img input ins kbd label \
    legend li map mark math object option picture q rp rt ruby s samp select small source span \
    strike strong sub summary sup tbody td template textarea tfoot th thead time tr tt u var video \
    wbr";

enum Piece<'a> {
    Text(&'a str),
    /// `name` is in lower case, and empty for a comment or a declaration.
    Tag {
        name: String,
        source: &'a str,
    },
}

pub fn to_html(template: &str) -> String {
    let template = template.replace("\r\n", "\n");
    let mut html = String::new();
    let mut loose = Vec::new();
    let mut open_blocks: Vec<String> = Vec::new();
    for piece in pieces(&template) {
        match &piece {
            Piece::Tag { name, source } if is_among(name, BLOCKS) || is_among(name, DIVIDERS) => {
                html += &paragraph(&std::mem::take(&mut loose));
                html += source;
                if source.starts_with("</") {
                    let opened = open_blocks.iter().rposition(|open| open == name);
                    open_blocks.truncate(opened.unwrap_or(open_blocks.len()));
                } else if is_among(name, BLOCKS) {
                    open_blocks.push(name.clone());
                }
            }
            _ if open_blocks.is_empty() => loose.push(piece),
            _ => html += &piece.html(),
        }
    }
    html + &paragraph(&loose)
}

impl Piece<'_> {
    fn html(&self) -> String {
        match self {
            Self::Text(text) => escaped(text),
            Self::Tag { source, .. } => (*source).into(),
        }
    }
}

/// What stands between two blocks.
fn paragraph(pieces: &[Piece<'_>]) -> String {
    let has_words =
        |piece: &Piece<'_>| matches!(piece, Piece::Text(text) if !text.trim().is_empty());
    if !pieces.iter().any(has_words) {
        return pieces.iter().map(Piece::html).collect();
    }
    let mut html = String::new();
    let mut is_at_line_start = true;
    for (place, piece) in pieces.iter().enumerate() {
        match piece {
            Piece::Tag { name, source } => {
                html += source;
                is_at_line_start = name == "br" || name.is_empty();
            }
            Piece::Text(text) => {
                let text = if place == 0 { text.trim_start() } else { text };
                let text = if place + 1 == pieces.len() { text.trim_end() } else { text };
                let text = text.strip_prefix('\n').filter(|_| is_at_line_start).unwrap_or(text);
                html += &escaped(text).replace('\n', "<br>");
            }
        }
    }
    format!("<p>{html}</p>")
}

fn pieces(template: &str) -> Vec<Piece<'_>> {
    let mut pieces = Vec::new();
    let mut text_start = 0;
    for (at, _) in template.match_indices('<') {
        if at >= text_start
            && let Some((name, source)) = tag_at_start(&template[at..])
        {
            pieces.push(Piece::Text(&template[text_start..at]));
            pieces.push(Piece::Tag { name, source });
            text_start = at + source.len();
        }
    }
    pieces.push(Piece::Text(&template[text_start..]));
    pieces
}

/// Its name and its source. `<bob@example.com>` and `<your name>` are no tags.
fn tag_at_start(text: &str) -> Option<(String, &str)> {
    if text.starts_with("<!--") {
        return Some((String::new(), &text[..text.find("-->")? + 3]));
    }
    let source = &text[..=end_of_tag(text)?];
    let inside = source[1..].trim_start_matches('/');
    let name = inside.split(|c: char| c.is_whitespace() || "/>".contains(c)).next()?.to_lowercase();
    if name.starts_with(['!', '?']) {
        return Some((String::new(), source));
    }
    // Word's own elements, such as `<o:p>`, come along when text is pasted from it.
    let is_from_word = ["o:", "v:", "w:"].iter().any(|prefix| name.starts_with(prefix));
    let is_element = [BLOCKS, DIVIDERS, OTHER_ELEMENTS].iter().any(|list| is_among(&name, list));
    if is_element || is_from_word {
        return Some((name, source));
    }
    // Any other element gives itself away by an attribute, or by how it is closed.
    let is_closed = source.starts_with("</")
        || source.ends_with("/>")
        || text.to_lowercase().contains(&format!("</{name}>"));
    let has_tag_name =
        !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || ":-".contains(c));
    let looks_like_one =
        has_tag_name && (is_closed || source.contains("=\"") || source.contains("='"));
    looks_like_one.then_some((name, source))
}

fn end_of_tag(text: &str) -> Option<usize> {
    let mut quote = None;
    let mut previous = '<';
    for (at, character) in text.char_indices().skip(1) {
        match (quote, character) {
            (None, '>') => return Some(at),
            (None, '<') => return None,
            (None, '"' | '\'') if previous == '=' => quote = Some(character),
            (Some(opening), _) if opening == character => quote = None,
            _ => {}
        }
        if !character.is_whitespace() {
            previous = character;
        }
    }
    None
}

fn is_among(name: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed == name)
}

/// A whole entity, such as `&nbsp;`, keeps its meaning.
fn escaped(text: &str) -> String {
    let is_in_entity = |c: char| c.is_ascii_alphanumeric() || c == '#';
    let mut html = String::new();
    for (at, character) in text.char_indices() {
        match character {
            '<' => html += "&lt;",
            '&' if !text[at + 1..].trim_start_matches(is_in_entity).starts_with(';') => {
                html += "&amp;"
            }
            other => html.push(other),
        }
    }
    html
}
