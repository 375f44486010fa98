//! The formats for reading and drawing. Everything is printed as soon as it is known.

use std::io::{self, Write};

use qasp_ide::results::Strategy;

use super::{Args, Format};
use crate::cli::report;
use crate::cli::texts::Texts;
use crate::worker::answer::{Answer, verdict_name};
use crate::worker::protocol::Count;

const MAX_RULES: usize = 1000;

pub struct Printer<'a> {
    args: &'a Args,
    has_heading: bool,
}

impl<'a> Printer<'a> {
    pub fn new(args: &'a Args) -> Self {
        Self { args, has_heading: false }
    }

    pub fn policy(&mut self, out: &mut impl Write, answer: &Answer, policy: &Strategy) -> io::Result<()> {
        self.heading(out, Some(true), answer)?;
        let title = match self.args.policies.0 {
            Some(1) => "policy".to_owned(),
            _ => format!("policy {}", answer.policies),
        };
        self.strategy(out, &title, answer, policy)
    }

    pub fn heading(
        &mut self,
        out: &mut impl Write,
        verdict: Option<bool>,
        answer: &Answer,
    ) -> io::Result<()> {
        if std::mem::replace(&mut self.has_heading, true) {
            return Ok(());
        }
        let how = match (&answer.grounded, &answer.engine) {
            (Some(grounded), Some(engine)) => {
                format!(" ({} semantics, {engine} engine)", grounded.semantics.name())
            }
            _ => String::new(),
        };
        self.remark(out, &format!("{}{how}", verdict_name(verdict)))?;
        answer
            .board()
            .map_or(Ok(()), |board| self.remark(out, &format!("prefix: {}", board.prefix_in_brief())))
    }

    pub fn finish(
        mut self,
        out: &mut impl Write,
        verdict: Option<bool>,
        answer: &Answer,
        sources: &Texts,
    ) -> io::Result<()> {
        self.heading(out, verdict, answer)?;
        if verdict.is_none() {
            return Ok(());
        }
        if let Some(policy) = answer.best_counter_policy().filter(|_| self.args.counter_policy) {
            self.strategy(out, "counter-policy", answer, policy)?;
        }
        if let Some(words) = answer.defeat_in_words().filter(|_| self.args.explain) {
            self.remark(out, &format!("\n{words}"))?;
        }
        for cause in answer.causes() {
            self.remark(out, &format!("\n{}", report::render_cause(cause, sources)))?;
        }
        if answer.blame.as_ref().is_some_and(|blame| !blame.is_minimal && blame.causes.len() > 1) {
            self.remark(out, "\nFewer of these may be enough: the set is not proven minimal.")?;
        }
        let count =
            self.args.count.then(|| answer.count.as_ref().map_or("unknown".to_owned(), Count::in_full));
        let count = count.map(|count| format!("number of policies: {count}"));
        let verified = answer
            .is_verified()
            .then(|| "verified by an independent check, which trusts only the grounder".to_owned());
        let lines: Vec<String> = count.into_iter().chain(verified).collect();
        if lines.is_empty() { Ok(()) } else { self.remark(out, &format!("\n{}", lines.join("\n"))) }
    }

    fn strategy(
        &self,
        out: &mut impl Write,
        title: &str,
        answer: &Answer,
        strategy: &Strategy,
    ) -> io::Result<()> {
        let Some(board) = answer.board() else { return Ok(()) };
        self.remark(out, &format!("\n{title}:"))?;
        let text = match self.args.format {
            Format::Dot => return writeln!(out, "{}", strategy.dot(board).trim_end()),
            Format::Tree => strategy.tree(board),
            Format::Paper => strategy.notation(board),
            Format::Text | Format::Json | Format::Qdimacs => {
                match strategy.view(board).filter(|view| view.is_small()) {
                    Some(view) if !board.prefix.is_empty() => {
                        format!(
                            "{}\nin the paper's notation: {}",
                            view.rules(|_| true, MAX_RULES),
                            view.notation()
                        )
                    }
                    _ => strategy.rules(board, MAX_RULES),
                }
            }
        };
        text.lines().try_for_each(|line| writeln!(out, "  {line}"))
    }

    /// Beside a graph, words are comments, so that the output can go straight to Graphviz.
    fn remark(&self, out: &mut impl Write, text: &str) -> io::Result<()> {
        match self.args.format {
            Format::Dot => text.trim().lines().try_for_each(|line| writeln!(out, "// {line}")),
            _ => writeln!(out, "{text}"),
        }
    }
}
