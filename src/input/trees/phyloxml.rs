//! phyloXML files. Each phylogeny is rewritten as Newick, so that one parser builds all trees.

mod phylogeny;

use std::fmt::Display;
use std::io::{self, BufRead, Read};

use quick_xml::Reader;
use quick_xml::events::Event;

use super::tree_text::{Cutter, TreeText};
use crate::input::limits;
use crate::input::text::TextWindow;
use phylogeny::Phylogeny;

/// Cuts a phyloXML file into its phylogenies.
pub struct PhyloXmlCutter {
    reader: Reader<XmlFeed>,
    /// For each open element, the bytes of its tag and of those around it.
    open_tags: Vec<usize>,
}

impl PhyloXmlCutter {
    pub fn new(text: TextWindow) -> PhyloXmlCutter {
        let mut reader = Reader::from_reader(XmlFeed {
            text,
            taken: 0,
            in_event: 0,
        });
        reader.config_mut().expand_empty_elements = true;
        PhyloXmlCutter {
            reader,
            open_tags: Vec::new(),
        }
    }
}

impl Cutter for PhyloXmlCutter {
    fn next(&mut self) -> io::Result<Option<TreeText>> {
        let (mut buffer, mut open) = (Vec::new(), None::<Phylogeny>);
        loop {
            buffer.clear();
            self.reader.get_mut().in_event = 0;
            let event = self.reader.read_event_into(&mut buffer).map_err(broken)?;

            let tag_bytes = self.open_tags.last().copied().unwrap_or(0);
            match &event {
                Event::Start(tag) => self.open_tags.push(tag_bytes + tag.len()),
                Event::End(_) => drop(self.open_tags.pop()),
                _ => {}
            }
            let tree_bytes = open.as_ref().map_or(0, Phylogeny::bytes);
            check_limits(self.open_tags.len(), tag_bytes + tree_bytes)?;

            match (event, &mut open) {
                (Event::Start(tag), None) if tag.local_name().as_ref() == "phylogeny" => {
                    open = Some(Phylogeny::new(&tag));
                }
                (Event::Start(tag), Some(tree)) => tree.start(&tag),
                (Event::Text(text), Some(tree)) => tree.add_content(&text.xml10_content()),
                (Event::CData(text), Some(tree)) => tree.add_content(&text.xml10_content()),
                (Event::GeneralRef(entity), Some(tree)) => {
                    let written = format!("&{};", entity.xml10_content());
                    tree.add_content(&quick_xml::escape::unescape(&written).map_err(broken)?);
                }
                (Event::End(_), Some(tree)) if tree.has_open_elements() => tree.end(),
                (Event::End(_), Some(_)) => return Ok(open.map(Phylogeny::finish)),
                (Event::Eof, _) if self.open_tags.is_empty() => return Ok(None),
                (Event::Eof, _) => {
                    return Err(broken(
                        "it ends before its last tag; is the file cut short?",
                    ));
                }
                _ => {}
            }
        }
    }

    fn text(&self) -> &TextWindow {
        &self.reader.get_ref().text
    }
}

fn check_limits(depth: usize, tree_bytes: usize) -> io::Result<()> {
    if depth > limits::XML_DEPTH {
        let limit = limits::XML_DEPTH;
        return Err(broken(format!(
            "it is nested deeper than the limit of {limit}"
        )));
    }
    if tree_bytes > limits::RECORD {
        let limit = limits::RECORD >> 20;
        return Err(broken(format!(
            "a tree is longer than the limit of {limit} MiB"
        )));
    }
    Ok(())
}

fn broken(reason: impl Display) -> io::Error {
    io::Error::other(format!("the XML is broken: {reason}"))
}

/// The text as bytes for the XML reader, with a limit on what one event may take.
struct XmlFeed {
    text: TextWindow,
    /// The bytes of `text.rest()` handed out; they may end inside a character.
    taken: usize,
    in_event: usize,
}

impl BufRead for XmlFeed {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.in_event > limits::COMMENT {
            return Err(io::Error::other(format!(
                "an XML tag or text is longer than the limit of {} MiB",
                limits::COMMENT >> 20
            )));
        }

        if self.text.rest().is_char_boundary(self.taken) {
            self.text.consume(std::mem::take(&mut self.taken));
            self.text.until(|rest, _| rest.chars().next())?;
        }
        Ok(&self.text.rest().as_bytes()[self.taken..])
    }

    fn consume(&mut self, bytes: usize) {
        self.taken += bytes;
        self.in_event += bytes;
    }
}

impl Read for XmlFeed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
