use super::Reply;

/// A dashboard form, with the fields that a browser would send.
#[derive(Clone, Debug)]
pub struct Form {
    /// What follows `/dashboard`.
    pub action: String,
    pub fields: Vec<(String, String)>,
}

/// An opening tag without its brackets, and the text that follows it.
struct Element<'a> {
    tag: &'a str,
    text: &'a str,
}

impl Element<'_> {
    fn name(&self) -> &str {
        self.tag.split(' ').next().unwrap()
    }

    fn attribute(&self, name: &str) -> Option<String> {
        let (_, rest) = self.tag.split_once(&format!(" {name}=\""))?;
        Some(unescape(rest.split('"').next().unwrap()))
    }

    fn has_flag(&self, flag: &str) -> bool {
        let mut outside_quotes = self.tag.split('"').step_by(2);
        outside_quotes.any(|words| words.split(' ').any(|word| word == flag))
    }
}

fn unescape(html: &str) -> String {
    html.replace("&lt;", "<").replace("&gt;", ">").replace("&quot;", "\"").replace("&amp;", "&")
}

impl Form {
    /// The page's form that is posted to `action`.
    #[track_caller]
    pub fn on(page: &Reply, action: &str) -> Self {
        let page = page.text();
        let ending = format!("/dashboard{action}\"");
        let mut forms = page.split("<form ").skip(1);
        let html = forms.find(|form| form.split('>').next().unwrap().contains(&ending));
        let html = html.unwrap_or_else(|| panic!("no form for {action} in {page}"));

        let mut fields: Vec<(String, String)> = Vec::new();
        let mut is_first_option = false;
        for piece in html.split("</form>").next().unwrap().split('<').skip(1) {
            let (tag, text) = piece.split_once('>').unwrap();
            let element = Element { tag, text };
            let name = element.attribute("name");
            let value = element.attribute("value").unwrap_or_default();
            match (element.name(), name) {
                ("input", Some(name)) => match element.attribute("type").as_deref() {
                    Some("file") => {}
                    Some("checkbox" | "radio") if !element.has_flag("checked") => {}
                    _ => fields.push((name, value)),
                },
                ("textarea", Some(name)) => fields.push((name, unescape(element.text))),
                ("select", Some(name)) => {
                    fields.push((name, String::new()));
                    is_first_option = true;
                }
                ("option", _) if is_first_option || element.has_flag("selected") => {
                    fields.last_mut().unwrap().1 = value;
                    is_first_option = false;
                }
                _ => {}
            }
        }
        Self { action: action.into(), fields }
    }

    /// Of a repeated name the last counts, as for a ticked box after its hidden field.
    fn place_of(&self, name: &str) -> usize {
        let place = self.fields.iter().rposition(|(field, _)| field == name);
        place.unwrap_or_else(|| panic!("no field {name} in {self:?}"))
    }

    pub fn value(&self, name: &str) -> &str {
        &self.fields[self.place_of(name)].1
    }

    /// With that typed into one of its fields.
    pub fn typing(mut self, name: &str, value: &str) -> Self {
        let place = self.place_of(name);
        self.fields[place].1 = value.into();
        self
    }

    /// As it is sent by one of the editor's buttons.
    pub fn pressing(mut self, button: &str) -> Self {
        self.fields.push(("do".into(), button.into()));
        self
    }
}
