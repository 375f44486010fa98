//! What messages do with the user's own words.

/// The candidate that `word` is most likely a misspelling of.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // Any two short names are near each other, and long ones are slow to compare.
    let allowed = match word.len() {
        0..=2 | 100.. => return None,
        3..=6 => 1,
        _ => 2,
    };
    candidates
        .into_iter()
        .filter(|&candidate| candidate != word && candidate.len().abs_diff(word.len()) <= allowed)
        .map(|candidate| (strsim::osa_distance(word, candidate), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

/// Names that differ only in digits or primes, as `time1` and `time2` do, are meant to differ.
pub fn is_misspelling(word: &str, other: &str) -> bool {
    let letters = |name: &str| name.replace(|it: char| it.is_ascii_digit() || it == '\'', "");
    closest(word, [other]).is_some() && letters(word) != letters(other)
}

/// The start of `text`, short enough for a message and on one line.
pub fn excerpt(text: &str) -> String {
    let shown: String = text.chars().take_while(|character| !character.is_control()).take(40).collect();
    if shown.len() < text.len() { shown + "…" } else { shown }
}

/// A variable's name with its first letter in lower case, if that is the name of a constant.
pub fn as_constant(variable: &str) -> Option<String> {
    let first = variable.find(|character: char| character.is_ascii_uppercase())?;
    let mut name = variable.to_owned();
    name[first..=first].make_ascii_lowercase();
    (name != "not").then_some(name)
}
