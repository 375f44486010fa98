//! Markdown as plain text, for clients that cannot show it.

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

/// The words without their markup. Blocks are set apart by empty lines, and the cells of a table by bars.
pub fn plain_text(markdown: &str) -> String {
    let mut text = String::new();
    for event in Parser::new_ext(markdown, Options::ENABLE_TABLES) {
        match event {
            Event::Text(words) | Event::Code(words) | Event::Html(words) | Event::InlineHtml(words) => {
                text.push_str(&words);
            }
            Event::SoftBreak | Event::HardBreak => text.push('\n'),
            Event::Start(Tag::Item) => text.push_str("- "),
            Event::Start(Tag::TableCell) if !text.is_empty() && !text.ends_with('\n') => text.push_str(" | "),
            Event::End(TagEnd::Item | TagEnd::TableHead | TagEnd::TableRow) => end_with(&mut text, "\n"),
            Event::End(
                TagEnd::Paragraph | TagEnd::CodeBlock | TagEnd::Heading(_) | TagEnd::List(_) | TagEnd::Table,
            ) => end_with(&mut text, "\n\n"),
            _ => {}
        }
    }
    end_with(&mut text, "");
    text
}

fn end_with(text: &mut String, line_ends: &str) {
    text.truncate(text.trim_end_matches('\n').len());
    text.push_str(line_ends);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_goes_and_the_users_text_stays() {
        let markdown = "An edge \\(directed\\)\\, **bold** `a*b*c`\n```text\np(\"\\*\").\n```\n\n---\n\n| `a` | b |\n| - | - |\n| 1 | `x\\|y` |";
        assert_eq!(plain_text(markdown), "An edge (directed), bold a*b*c\n\np(\"\\*\").\n\na | b\n1 | x|y");
    }
}
