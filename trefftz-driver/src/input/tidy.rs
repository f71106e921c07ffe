//! Mends what word processors and PDF readers do to TOML, without moving any line.

/// Outside strings and comments: typographic minus signs, quotes and spaces become plain, and a
/// bare key or value with a character beyond ASCII, such as `σ` or `2*π`, gets quotes.
pub fn tidy(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '#' => rest.find('\n').unwrap_or(rest.len()),
            '"' | '\'' => string_length(rest),
            '“' | '”' | '„' | '‘' | '’' => {
                let inside = &rest[first.len_utf8()..];
                let end = inside.find(['“', '”', '‘', '’', '"', '\n']).unwrap_or(inside.len());
                out += &format!("\"{}\"", &inside[..end]);
                rest = inside[end..].strip_prefix(|c| c != '\n').unwrap_or(&inside[end..]);
                continue;
            }
            _ if ends_word(first) => first.len_utf8(),
            _ => {
                let (word, after) = rest.split_at(rest.find(ends_word).unwrap_or(rest.len()));
                out += &bare(word);
                rest = after;
                continue;
            }
        };
        out += &rest[..length];
        rest = &rest[length..];
    }
    out
}

fn ends_word(c: char) -> bool {
    "#\"'“”„‘’=,[]{}\n".contains(c)
}

fn bare(word: &str) -> String {
    let plain = |c: char| match c {
        '−' | '–' | '—' | '‐' | '‑' => Some('-'),
        '\u{200b}' | '\u{feff}' => None,
        _ if c.is_whitespace() && !c.is_ascii() => Some(' '),
        _ => Some(c),
    };
    let word: String = word.chars().filter_map(plain).collect();
    if word.is_ascii() { word } else { word.replacen(word.trim(), &format!("\"{}\"", word.trim()), 1) }
}

/// The length of the TOML string that starts `text`. An unclosed one runs to the end of its line.
fn string_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let fence = if bytes.starts_with(&[bytes[0]; 3]) { &bytes[..3] } else { &bytes[..1] };
    let mut at = fence.len();
    while at < bytes.len() && (fence.len() == 3 || bytes[at] != b'\n') {
        if bytes[at..].starts_with(fence) {
            return at + fence.len();
        }
        at += if bytes[at] == b'\\' && fence[0] == b'"' { 2 } else { 1 };
    }
    at.min(bytes.len())
}

#[cfg(test)]
mod tests {
    use super::tidy;

    #[test]
    fn only_bare_text_changes() {
        assert_eq!(tidy("box\u{a0}= [[−6, 2 * π]] # − “x”"), "box = [[-6, \"2 * π\"]] # − “x”");
        assert_eq!(tidy("σ = “−x”\nf = 'a−b'\ng = \"\\\"−\""), "\"σ\" = \"−x\"\nf = 'a−b'\ng = \"\\\"−\"");
        assert_eq!(tidy("a = \"\"\"\n−\"\n\"\"\"\nb = “c\nd = \"\\é"), "a = \"\"\"\n−\"\n\"\"\"\nb = \"c\"\nd = \"\\é");
    }
}
