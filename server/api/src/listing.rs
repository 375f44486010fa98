//! Names in a sentence.

/// Longer lists end with how many more there are.
const MOST_NAMES: usize = 6;

/// The names as a short list, such as "`a`, `b` and 3 more".
pub fn listed(names: &[&str]) -> String {
    let mut parts: Vec<String> = names.iter().take(MOST_NAMES).map(|name| format!("`{name}`")).collect();
    parts.extend((names.len() > MOST_NAMES).then(|| format!("{} more", names.len() - MOST_NAMES)));
    let last = parts.pop().unwrap_or_default();
    if parts.is_empty() { last } else { format!("{} and {last}", parts.join(", ")) }
}
