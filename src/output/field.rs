//! CSV fields. Rows are put together in memory on many threads, mostly from text and numbers
//! that need no quotes, so this does only what they need; a test holds it to the csv crate.

use memchr::memchr2;

use crate::cost::Total;

/// Whether a spreadsheet would run this text as a formula.
#[inline]
fn is_formula(text: &str) -> bool {
    matches!(
        text.as_bytes().first(),
        Some(b'=' | b'+' | b'-' | b'@' | b'\t' | b'\r')
    ) && !text.parse::<f64>().is_ok_and(f64::is_finite)
}

#[inline]
pub fn needs_quotes(text: &str) -> bool {
    // memchr has wider vectors, but takes longer to start.
    if text.len() > 256 {
        let bytes = text.as_bytes();
        return memchr2(b',', b'"', bytes)
            .or_else(|| memchr2(b'\n', b'\r', bytes))
            .is_some();
    }

    text.bytes().fold(false, |found, byte| {
        found | matches!(byte, b',' | b'"' | b'\n' | b'\r')
    })
}

/// Appends a user's text. Unless it is `raw`, a formula gets a `'` before it.
pub fn text(out: &mut Vec<u8>, text: &str, raw: bool) {
    if needs_quotes(text) {
        out.push(b'"');
        unquoted(out, &text.replace('"', "\"\""), raw);
        out.push(b'"');
    } else {
        unquoted(out, text, raw);
    }
}

/// The same for text that is known to need no quotes.
#[inline(always)]
pub fn unquoted(out: &mut Vec<u8>, text: &str, raw: bool) {
    if !raw && is_formula(text) {
        out.push(b'\'');
    }
    out.extend_from_slice(text.as_bytes());
}

/// The text that a field was written from.
pub fn original(field: &str, raw: bool) -> &str {
    field
        .strip_prefix('\'')
        .filter(|rest| !raw && is_formula(rest))
        .unwrap_or(field)
}

/// The text that [`text`] made these bytes of.
pub fn parse(field: &[u8], raw: bool) -> Option<String> {
    let field = str::from_utf8(field).ok()?;
    let unquoted = match field.strip_prefix('"') {
        Some(rest) => &rest.strip_suffix('"')?.replace("\"\"", "\""),
        None => field,
    };
    Some(original(unquoted, raw).into())
}

/// The digits of each number below 10,000 and a comma, with the count of those in the last byte.
static SMALL: [[u8; 8]; 10_000] = {
    let (mut table, mut number) = ([[0, 0, 0, 0, 0, 0, 0, 1]; 10_000], 0);
    while number < table.len() {
        if number >= 10 {
            table[number] = table[number / 10];
        }
        let field = &mut table[number];
        let place = field[7] as usize - 1;

        (field[place], field[place + 1]) = (b'0' + (number % 10) as u8, b',');
        field[7] += 1;
        number += 1;
    }
    table
};

/// Appends an integer and a comma.
#[inline(always)]
pub fn integer(out: &mut Vec<u8>, number: impl Into<i64>) {
    let number = number.into();
    match SMALL.get(number as usize) {
        // A copy of fixed length is a single store.
        Some(field) => {
            let len = out.len() + usize::from(field[7]);
            out.extend_from_slice(field);
            out.truncate(len);
        }
        None => large(out, number),
    }
}

/// Appends up to three integers, each with a comma, and looks for room only once.
#[inline(always)]
pub fn integers<const N: usize>(out: &mut Vec<u8>, numbers: [i64; N]) {
    const { assert!(N <= 3) };
    let is_small = |&number: &i64| (number as usize) < SMALL.len();
    if !numbers.iter().all(is_small) {
        return numbers.into_iter().for_each(|number| integer(out, number));
    }

    let (start, mut used) = (out.len(), 0);
    out.extend_from_slice(&[0; 24]);
    let room = &mut out[start..][..24];

    for number in numbers {
        let field = &SMALL[number as usize];
        room[used..][..8].copy_from_slice(field);
        // The mask spares a check of bounds.
        used += usize::from(field[7] & 7);
    }
    out.truncate(start + used);
}

/// Appends a text that needs no quotes, and a comma. For a short constant that is a single store.
#[inline(always)]
pub fn word(out: &mut Vec<u8>, word: &str) {
    let (mut field, end) = ([b','; 16], out.len() + word.len() + 1);

    if word.len() < field.len() {
        field[..word.len()].copy_from_slice(word.as_bytes());
        out.extend_from_slice(&field);
        out.truncate(end);
    } else {
        out.extend_from_slice(word.as_bytes());
        out.push(b',');
    }
}

#[inline(never)]
fn large(out: &mut Vec<u8>, number: i64) {
    out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
    out.push(b',');
}

/// Appends this many millionths as a decimal without trailing zeros, and a comma.
pub fn millionths(out: &mut Vec<u8>, number: u64) {
    integer(out, (number / 1_000_000) as i64);
    let mut fraction = (number % 1_000_000) as u32;
    if fraction == 0 {
        return;
    }

    out.pop();
    out.push(b'.');
    while fraction > 0 {
        out.push(b'0' + (fraction / 100_000) as u8);
        fraction = fraction % 100_000 * 10;
    }
    out.push(b',');
}

/// Appends a number as [`Total::Real`] displays it, and a comma.
pub fn real(out: &mut Vec<u8>, number: f64) {
    if number < 0.0 {
        out.push(b'-');
        return real(out, -number);
    }
    if number == f64::from(number as u32) {
        return integer(out, number as u32);
    }
    let Some((mut digits, mut places)) = thirteen_digits(number) else {
        return display(out, Total::Real(number), b',');
    };
    while places > 0 && digits % 10 == 0 {
        (digits, places) = (digits / 10, places - 1);
    }

    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(digits).as_bytes();
    let (whole, fraction) = digits.split_at(digits.len().saturating_sub(places));
    out.extend_from_slice(if whole.is_empty() { b"0" } else { whole });
    if places > 0 {
        out.push(b'.');
        out.resize(out.len() + places - fraction.len(), b'0');
        out.extend_from_slice(fraction);
    }
    out.push(b',');
}

/// A number of ordinary size, rounded to 13 digits, and how many of them follow the point.
/// `None` also where it lies half way.
fn thirteen_digits(number: f64) -> Option<(u64, usize)> {
    if !(1e-4..1e12).contains(&number) {
        return None;
    }
    // The number is mantissa / 2^shift.
    let bits = number.to_bits();
    let (mantissa, shift) = (
        u128::from(bits % (1 << 52) + (1 << 52)),
        1075 - (bits >> 52),
    );

    let (mut scaled, mut places) = (mantissa, 0);
    while scaled >> shift < 1_000_000_000_000 {
        (scaled, places) = (scaled * 10, places + 1);
    }
    let (rest, half) = (scaled % (1 << shift), 1 << (shift - 1));
    (rest != half).then_some(((scaled >> shift) as u64 + u64::from(rest > half), places))
}

/// Appends anything that displays without commas, and the byte that ends its field.
pub fn display(out: &mut Vec<u8>, value: impl std::fmt::Display, end: u8) {
    std::io::Write::write_fmt(out, format_args!("{value}")).expect("writing to memory cannot fail");
    out.push(end);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_are_those_of_the_csv_crate() {
        let marks = ["", "a", ",", "\"", "\n", "\r", " ", "é", "="];
        let names = marks.iter().flat_map(|a| {
            marks
                .iter()
                .flat_map(move |b| marks.map(|c| format!("{a}{b}{c}")))
        });
        for (name, number) in names.cycle().zip((-20..10_020).chain([i64::MIN, i64::MAX])) {
            let mut writer = csv::Writer::from_writer(Vec::new());
            writer.write_record([&name, &number.to_string()]).unwrap();
            let mut ours = Vec::new();
            text(&mut ours, &name, true);
            ours.push(b',');
            integer(&mut ours, number);
            *ours.last_mut().unwrap() = b'\n';
            assert_eq!(ours, writer.into_inner().unwrap(), "{name:?} {number}");
        }
    }

    #[test]
    fn several_integers_and_words_are_written_as_they_display() {
        let numbers = [-1, 0, 9, 10, 999, 1000, 9999, 10_000, i64::MIN];
        let triples = (0..729).map(|n| [n / 81, n / 9 % 9, n % 9].map(|place| numbers[place]));

        for (bytes, [a, b, c]) in (0..20).cycle().zip(triples) {
            let (mut out, text) = (b"x,".to_vec(), "w".repeat(bytes));
            integers(&mut out, [a, b, c]);
            word(&mut out, &text);
            assert_eq!(out, format!("x,{a},{b},{c},{text},").as_bytes());
        }
    }

    #[test]
    fn a_long_text_needs_quotes_where_a_short_one_does() {
        for mark in (0..128).map(|byte| char::from(byte).to_string()) {
            assert_eq!(
                needs_quotes(&("x".repeat(300) + &mark)),
                needs_quotes(&mark)
            );
        }
    }

    #[test]
    fn real_numbers_are_written_as_they_display() {
        let near_whole = [1.0 - 1e-15, 1.0 - 6e-14, 1.0, 1.0 + 4e-13, 1.0 + 6e-13];
        let mantissas = (1..300).map(|n| f64::from(n).ln()).chain(near_whole);
        let half_way = [1.0 + 1.0 / 8192.0, 1.0 + 3.0 / 8192.0, -2.5];

        for mantissa in mantissas.chain(half_way) {
            for number in (-7..16).map(|tens| mantissa * 10f64.powi(tens)) {
                let mut out = Vec::new();
                real(&mut out, number);
                assert_eq!(
                    str::from_utf8(&out).unwrap(),
                    format!("{},", Total::Real(number))
                );
            }
        }
    }

    #[test]
    fn millionths_are_written_as_they_display() {
        for number in [
            0,
            1,
            10,
            100_200,
            999_999,
            1_000_000,
            12_050_000,
            123_456_789_012,
        ] {
            let mut out = Vec::new();
            millionths(&mut out, number);
            assert_eq!(out, format!("{},", number as f64 / 1e6).as_bytes());
        }
    }

    #[test]
    fn formulas_are_neutralised_and_numbers_are_not() {
        for (name, written) in [
            ("=1+1", "'=1+1"),
            ("@a,b", "\"'@a,b\""),
            ("-inf", "'-inf"),
            ("-5", "-5"),
            ("+1.5e3", "+1.5e3"),
            ("'a", "'a"),
        ] {
            let mut out = Vec::new();
            text(&mut out, name, false);
            assert_eq!(out, written.as_bytes());
            assert_eq!(original(written.trim_matches('"'), false), name);
        }
    }
}
