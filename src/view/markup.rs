//! Text in SVG and HTML.

use super::palette::INK;

/// The start of an SVG file of this size, on white. It is scaled to a width in `millimetres`.
pub fn svg_start([width, height]: [f64; 2], millimetres: Option<f64>, title: &str) -> String {
    let size = match millimetres {
        Some(across) => format!(
            "width=\"{across}mm\" height=\"{:.2}mm\"",
            across * height / width
        ),
        None => format!("width=\"{width}\" height=\"{height}\""),
    };
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" {size} viewBox=\"0 0 {width} {height}\" \
         font-family=\"Helvetica, Arial, sans-serif\" fill=\"{INK}\" role=\"img\">\n<title>{}</title>\
         <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>",
        escape(title)
    )
}

/// Makes any text safe in an element or attribute. XML has no way to write control characters.
pub fn escape(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => safe.push_str("&amp;"),
            '<' => safe.push_str("&lt;"),
            '>' => safe.push_str("&gt;"),
            '"' => safe.push_str("&quot;"),
            '\'' => safe.push_str("&#39;"),
            '\t' | '\n' | '\r' => safe.push(' '),
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => safe.push('\u{fffd}'),
            _ => safe.push(character),
        }
    }
    safe
}

/// At most `most` characters, the middle giving way: names differ at their start and their end.
pub fn shorten(text: &str, most: usize) -> String {
    let count = text.chars().count();
    if count <= most {
        return text.into();
    }

    let end = most / 4;
    text.chars()
        .take(most - end - 1)
        .chain(['…'])
        .chain(text.chars().skip(count - end))
        .collect()
}

/// At least the width of the text at this size, in Helvetica, Arial or the wider DejaVu Sans.
pub fn width(text: &str, size: f64) -> f64 {
    let em = |character: char| match character {
        'i' | 'j' | 'l' | 'I' | '.' | ',' | ':' | ' ' | '|' | '/' | '-' => 0.38,
        't' | 'f' | 'r' | '(' | ')' => 0.46,
        'm' | 'w' | 'M' | 'W' | '@' | '%' => 1.0,
        'A'..='Z' | '&' | '+' | '−' => 0.84,
        '0'..='9' => 0.7,
        ..='\u{24ff}' => 0.65,
        _ => 1.05,
    };
    size * text.chars().map(em).sum::<f64>()
}

/// With a comma between thousands.
pub fn grouped(number: u64) -> String {
    indicatif::HumanCount(number).to_string()
}

/// With its sign, and a real minus.
pub fn signed(number: i64) -> String {
    let sign = if number < 0 { '−' } else { '+' };
    format!("{sign}{}", number.unsigned_abs())
}
