//! Rewriting one phylogeny as Newick, element by element.
//!
//! The length of that text decides where chunks end, so its spelling is part of the format of run
//! folders, and apart from that of written trees.

use std::collections::BTreeSet;

use quick_xml::XmlVersion;
use quick_xml::events::BytesStart;

use crate::input::trees::tree_text::TreeText;

/// What an open element is to us.
#[derive(PartialEq)]
enum XmlElement {
    Clade,
    Taxonomy,
    Sequence,
    /// A name, and how good a name it is: a clade's own is 0.
    Name(u8),
    Length,
    Property(String),
    Other,
}

/// What is known of a clade whose end has not come yet.
#[derive(Default)]
struct OpenClade {
    name: Option<(u8, String)>,
    length: String,
    annotations: String,
    has_children: bool,
}

/// The phylogeny being read.
pub struct Phylogeny {
    open: Vec<XmlElement>,
    /// The first stands for the phylogeny itself.
    clades: Vec<OpenClade>,
    /// The text of the innermost element.
    content: String,
    newick: String,
    rooted: Option<bool>,
    properties: BTreeSet<String>,
    /// Of all text taken in, wherever it is held now.
    bytes: usize,
}

impl Phylogeny {
    pub fn new(tag: &BytesStart) -> Phylogeny {
        Phylogeny {
            open: Vec::new(),
            clades: vec![OpenClade::default()],
            content: String::new(),
            newick: String::new(),
            rooted: attribute(tag, "rooted").map(|rooted| rooted == "true" || rooted == "1"),
            properties: BTreeSet::new(),
            bytes: 0,
        }
    }

    /// About how much text it holds.
    pub fn bytes(&self) -> usize {
        self.bytes.max(self.newick.len()) + self.content.len()
    }

    pub fn has_open_elements(&self) -> bool {
        !self.open.is_empty()
    }

    pub fn start(&mut self, tag: &BytesStart) {
        let parent = self.open.last().unwrap_or(&XmlElement::Clade);
        let element = match (parent, tag.local_name().as_ref()) {
            (XmlElement::Clade, "clade") => XmlElement::Clade,
            (XmlElement::Clade, "taxonomy") => XmlElement::Taxonomy,
            (XmlElement::Clade, "sequence") => XmlElement::Sequence,
            (XmlElement::Clade, "branch_length") => XmlElement::Length,
            (XmlElement::Clade, "property") => {
                XmlElement::Property(attribute(tag, "ref").unwrap_or_default())
            }
            (XmlElement::Clade, "name") => XmlElement::Name(0),
            (XmlElement::Sequence, "name") => XmlElement::Name(1),
            (XmlElement::Taxonomy, "scientific_name") => XmlElement::Name(2),
            (XmlElement::Taxonomy, "code") => XmlElement::Name(3),
            _ => XmlElement::Other,
        };

        if element == XmlElement::Clade {
            self.start_clade(attribute(tag, "branch_length").unwrap_or_default());
        }
        self.open.push(element);
        self.content.clear();
    }

    pub fn add_content(&mut self, text: &str) {
        self.content.push_str(text);
    }

    /// Ends the innermost open element.
    pub fn end(&mut self) {
        let content = std::mem::take(&mut self.content).trim().to_owned();
        match self.open.pop() {
            Some(XmlElement::Name(rank)) if !content.is_empty() => {
                self.bytes += content.len();
                let name = &mut self.clade().name;
                if name.as_ref().is_none_or(|(best, _)| rank < *best) {
                    *name = Some((rank, content));
                }
            }
            Some(XmlElement::Length) if !content.is_empty() => {
                self.bytes += content.len();
                self.clade().length = content;
            }
            Some(XmlElement::Property(key)) => self.add_property(inert(&key), &inert(&content)),
            Some(XmlElement::Clade) => self.end_clade(),
            _ => {}
        }
    }

    pub fn finish(mut self) -> TreeText {
        let (_, id) = self.clades[0].name.take().unwrap_or_default();

        let mut tree = TreeText::new(id, 0, self.newick);
        tree.marks.rooted = self.rooted;
        tree.properties = self.properties.into_iter().collect();
        tree
    }

    fn clade(&mut self) -> &mut OpenClade {
        let innermost = self.clades.last_mut();
        innermost.expect("the phylogeny's own entry stays")
    }

    fn start_clade(&mut self, length: String) {
        if std::mem::replace(&mut self.clade().has_children, true) {
            self.newick.push(',');
        } else if self.clades.len() > 1 {
            self.newick.push('(');
        }

        self.bytes += length.len();
        self.clades.push(OpenClade {
            length,
            ..OpenClade::default()
        });
    }

    /// A property answers to its full name, `prefix:name`, and to the part after the colon.
    fn add_property(&mut self, key: String, value: &str) {
        let short = key.rsplit(':').next().unwrap_or_default();
        let annotation = format!("[&{key}={value},{short}={value}]");

        self.bytes += annotation.len();
        self.clade().annotations += &annotation;
        self.properties.insert(key);
    }

    fn end_clade(&mut self) {
        let clade = self.clades.pop().unwrap_or_default();
        if clade.has_children {
            self.newick.push(')');
        }

        let (_, name) = clade.name.unwrap_or_default();
        match (name.bytes()).all(|byte| byte.is_ascii_alphanumeric() || b"_.|".contains(&byte)) {
            true => self.newick.push_str(&name),
            false => self.newick.extend(["'", &name.replace('\'', "''"), "'"]),
        }

        self.newick.push_str(&clade.annotations);
        if !clade.length.is_empty() {
            self.newick.extend([":", &inert(&clade.length)]);
        }
    }
}

fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let attribute = tag.try_get_attribute(name).ok()??;
    let value = attribute.normalized_value(XmlVersion::Implicit1_0).ok()?;
    Some(value.trim().to_owned())
}

/// Nothing but a name may bring Newick's own marks into the text.
fn inert(text: &str) -> String {
    text.replace(['[', ']', '(', ')', ',', ';', '"', '\'', '{'], "?")
}
