//! A tree of elements, written in the order in which it was built.

use std::fmt::Display;

use quick_xml::escape::escape;

#[derive(Clone)]
pub struct Element {
    name: &'static str,
    attributes: Vec<(&'static str, String)>,
    text: String,
    children: Vec<Element>,
}

pub fn leaf(name: &'static str, text: impl Display) -> Element {
    // XML 1.0 has no way to write these at all.
    let forbidden = |c: char| match c {
        '\t' | '\n' | '\r' => false,
        '\u{fffe}' | '\u{ffff}' => true,
        _ => c < ' ',
    };
    Element {
        name,
        attributes: Vec::new(),
        text: text.to_string().replace(forbidden, ""),
        children: Vec::new(),
    }
}

pub fn branch(name: &'static str) -> Element {
    leaf(name, "")
}

impl Element {
    pub fn attribute(mut self, name: &'static str, value: impl Display) -> Self {
        self.attributes.push((name, value.to_string()));
        self
    }

    pub fn with(self, child: Self) -> Self {
        self.all([child])
    }

    pub fn all(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children);
        self
    }

    pub fn text(self, name: &'static str, text: impl Display) -> Self {
        self.with(leaf(name, text))
    }

    pub fn optional_text(self, name: &'static str, text: Option<impl Display>) -> Self {
        self.all(text.map(|text| leaf(name, text)))
    }

    pub fn document(&self) -> String {
        let mut xml = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
        self.write(&mut xml, 0);
        xml
    }

    fn write(&self, xml: &mut String, depth: usize) {
        let indent = "  ".repeat(depth);
        let name = self.name;
        let attributes =
            self.attributes.iter().map(|(name, value)| format!(" {name}=\"{}\"", escape(value)));
        *xml +=
            &format!("{indent}<{name}{}>{}", attributes.collect::<String>(), escape(&self.text));
        if !self.children.is_empty() {
            xml.push('\n');
            self.children.iter().for_each(|child| child.write(xml, depth + 1));
            *xml += &indent;
        }
        *xml += &format!("</{name}>\n");
    }
}
