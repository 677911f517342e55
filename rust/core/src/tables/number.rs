//! Numbers as spreadsheets write them in any country.

const MISSING: [&str; 9] = ["", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "\\n"];
const INFINITE: [&str; 4] = ["inf", "+inf", "infinity", "∞"];
/// Besides the point or the comma, whichever is not the decimal mark.
const GROUP_MARKS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// The value of a trimmed cell: NaN if it is missing, and `None` if it is no number.
pub fn parse(cell: &[u8], decimal_comma: bool) -> Option<f64> {
    let text = str::from_utf8(cell).ok()?;
    if !(decimal_comma && text.contains('.'))
        && let Ok(value) = text.parse::<f64>()
        && value.is_finite()
    {
        return Some(value);
    }
    let among = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    if among(&MISSING) {
        Some(f64::NAN)
    } else if among(&INFINITE) {
        Some(f64::INFINITY)
    } else {
        parse_local(text, decimal_comma)
    }
}

/// Whether `cell` is an integer that `value` only approximates.
pub fn is_rounded(cell: &[u8], value: f64) -> bool {
    value >= (1u64 << f64::MANTISSA_DIGITS) as f64
        && cell.iter().all(u8::is_ascii_digit)
        && !cell.ends_with(format!("{value:.0}").as_bytes())
}

fn parse_local(text: &str, decimal_comma: bool) -> Option<f64> {
    let (decimal, group) = if decimal_comma { (',', '.') } else { ('.', ',') };
    let unsigned = text.strip_prefix(['-', '−']);
    let digits = unsigned.or(text.strip_prefix('+')).unwrap_or(text);
    let (whole, fraction) = digits.split_once(decimal).unwrap_or((digits, ""));
    let mut plain = String::with_capacity(digits.len() + 1);
    match whole.chars().find(|letter| !letter.is_ascii_digit()) {
        None => plain.push_str(whole),
        Some(mark) if (mark == group || GROUP_MARKS.contains(&mark)) && is_grouped(whole, mark) => {
            plain.extend(whole.split(mark));
        }
        Some('e' | 'E') if !digits.contains(['.', ',']) && unsigned.is_some() => {
            return whole.parse::<f64>().ok().filter(|value| value.is_finite()).map(|value| -value);
        }
        Some(_) => return None,
    }
    plain.push('.');
    plain.push_str(fraction);
    let value = plain.parse::<f64>().ok().filter(|value| value.is_finite())?;
    Some(if unsigned.is_some() { -value } else { value })
}

/// Groups of three digits, or India's groups of two before the last three.
fn is_grouped(whole: &str, mark: char) -> bool {
    let groups: Vec<&str> = whole.split(mark).collect();
    let [first, middle @ .., last] = groups.as_slice() else { return false };
    let size = middle.first().map_or(3, |group| group.len());
    groups.iter().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()))
        && (size == 3 || (size == 2 && mark == ','))
        && (1..=size).contains(&first.len())
        && !first.starts_with('0')
        && middle.iter().all(|group| group.len() == size)
        && last.len() == 3
}
