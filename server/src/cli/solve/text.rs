//! The formats for reading and drawing. Everything is printed as soon as it is known.

use std::io::{self, Write};

use qasp_ide::results::{ShownStrategy, cost_in_words, set};
use qasp_logic::show::{MAX_TREE_LINES, MoveTree};

use super::{Args, Format};
use crate::cli::texts::Texts;
use crate::cli::{report, verify};
use crate::worker::answer::{Answer, verdict_name};
use qasp_api::{Count, Model};

const MAX_RULES: usize = 1000;
const MAX_SECTIONS: usize = 10;

pub struct Printer<'a> {
    args: &'a Args,
    has_heading: bool,
    has_cost: bool,
}

impl<'a> Printer<'a> {
    pub fn new(args: &'a Args) -> Self {
        Self { args, has_heading: false, has_cost: false }
    }

    pub fn policy(
        &mut self,
        out: &mut impl Write,
        answer: &Answer,
        policy: &ShownStrategy,
    ) -> io::Result<()> {
        self.heading(out, Some(true), answer)?;
        if answer.is_plain() && matches!(self.args.format, Format::Text | Format::Tree) {
            return Ok(());
        }
        if !answer.is_plain() {
            self.cost(out, answer)?;
        }
        let title = match (self.args.policies.0, &answer.policy_cost) {
            (Some(1), _) => "policy".to_owned(),
            (_, Some(cost)) => format!("policy {}, cost {}", answer.policies, cost_in_words(cost)),
            _ => format!("policy {}", answer.policies),
        };
        self.strategy(out, &title, answer, policy)
    }

    /// The cost of the first policy or of the answer set, once.
    fn cost(&mut self, out: &mut impl Write, answer: &Answer) -> io::Result<()> {
        let line = match (&answer.cost, answer.is_cost_optimal) {
            (Some(cost), true) => format!("optimal cost: {}", cost_in_words(cost)),
            (Some(cost), false) => format!("best cost so far: {} (not proven optimal)", cost_in_words(cost)),
            (None, true) => "no cost: ∀ runs out of moves in every play".to_owned(),
            (None, false) => return Ok(()),
        };
        if std::mem::replace(&mut self.has_cost, true) { Ok(()) } else { self.remark(out, &line) }
    }

    fn model(&self, out: &mut impl Write, model: &Model) -> io::Result<()> {
        let grid = model.grid.as_ref().map(|grid| format!("\n\n{}", grid.text())).unwrap_or_default();
        self.remark(out, &format!("\nanswer set:\n  {}{grid}", set(&model.shown)))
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
            (_, Some(engine)) if answer.has_sections() => format!(" (ASP(Q), {engine} engine)"),
            (Some(grounded), Some(engine)) => {
                format!(" ({} semantics, {engine} engine)", grounded.semantics.name())
            }
            _ => String::new(),
        };
        let value = answer.constant.as_ref().map(|(name, value)| {
            format!(" {} {name}={value}", if verdict == Some(false) { "up to" } else { "with" })
        });
        self.remark(out, &format!("{}{}{how}", verdict_name(verdict), value.unwrap_or_default()))?;
        if let Some(opening) = answer.opening_in_words() {
            self.remark(out, &opening)?;
        }
        if answer.has_sections() {
            self.remark(out, &sections_in_brief(answer))?;
        } else if let Some(named_prefix) = answer.named_prefix().filter(|_| !answer.is_plain()) {
            self.remark(out, &format!("prefix: {}", named_prefix.prefix_in_brief()))?;
        }
        Ok(())
    }

    pub fn finish(
        mut self,
        out: &mut impl Write,
        verdict: Option<bool>,
        (answer, model): (&Answer, Option<&Model>),
        sources: &Texts,
    ) -> io::Result<()> {
        self.heading(out, verdict, answer)?;
        if verdict.is_none() {
            return Ok(());
        }
        if verdict == Some(true) {
            self.cost(out, answer)?;
        }
        if let Some(model) = model {
            self.model(out, model)?;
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
        let verified = match answer.replayed.as_ref().filter(|_| answer.is_verified()) {
            Some(replayed) => Some(verify::coverage(replayed)),
            None if self.args.verify && verdict == Some(false) && !self.args.counter_policy => {
                Some("not verified: `--verify` checks a strategy, so add `--counter-policy`".to_owned())
            }
            None => None,
        };
        let is_bare =
            verdict == Some(false) && !answer.is_plain() && !self.args.explain && !self.args.counter_policy;
        let advice = is_bare.then(|| "`--explain` says why there is no policy".to_owned());
        let lines: Vec<String> = count.into_iter().chain(verified).chain(advice).collect();
        if lines.is_empty() { Ok(()) } else { self.remark(out, &format!("\n{}", lines.join("\n"))) }
    }

    fn strategy(
        &self,
        out: &mut impl Write,
        title: &str,
        answer: &Answer,
        strategy: &ShownStrategy,
    ) -> io::Result<()> {
        let Some(named_prefix) = answer.named_prefix() else { return Ok(()) };
        self.remark(out, &format!("\n{title}:"))?;
        let text = match self.args.format {
            Format::Dot => return writeln!(out, "{}", strategy.dot(named_prefix).trim_end()),
            Format::Asp => return writeln!(out, "{}", strategy.asp(named_prefix).unwrap_or_default()),
            Format::Tree => strategy.tree(named_prefix),
            Format::Paper => strategy.notation(named_prefix),
            Format::Text | Format::Json | Format::Qdimacs => {
                let is_small =
                    !strategy.is_told() && named_prefix.prefix.is_small(named_prefix.names, strategy.player);
                match is_small.then(|| strategy.view(named_prefix)).flatten() {
                    Some(view) if !named_prefix.prefix.is_empty() => {
                        format!(
                            "{}\nin the paper's notation: {}",
                            view.rules(|_| true, MAX_RULES),
                            view.notation()
                        )
                    }
                    _ => strategy.rules(named_prefix, MAX_RULES),
                }
            }
        };
        for line in text.lines() {
            writeln!(out, "  {line}")?;
        }
        let room = if self.args.format == Format::Tree { MAX_TREE_LINES } else { MAX_RULES };
        let could_be_longer =
            text.lines().count() <= room && text.lines().any(|line| line.starts_with("… cut here"));
        if could_be_longer && strategy.move_tree().is_some_and(MoveTree::is_cut) {
            writeln!(out, "  (`--view-time SECONDS` gives qasp longer to work out the cases)")?;
        }
        Ok(())
    }

    /// Beside a graph or a program, words are comments, so that the output can go straight to Graphviz or clingo.
    fn remark(&self, out: &mut impl Write, text: &str) -> io::Result<()> {
        match self.args.format {
            Format::Dot => text.trim().lines().try_for_each(|line| writeln!(out, "// {line}")),
            Format::Asp => text
                .trim()
                .lines()
                .try_for_each(|line| writeln!(out, "% {}", anstream::adapter::strip_str(line))),
            _ => writeln!(out, "{text}"),
        }
    }
}

/// Such as "decisions by section: ∃ 4, ∀ 3".
fn sections_in_brief(answer: &Answer) -> String {
    let mut blocks = answer.named_blocks();
    let has_hidden_block = answer.grounded.as_ref().is_some_and(|grounded| grounded.has_hidden_block);
    let hidden = blocks.pop_if(|_| has_hidden_block).map(|block| format!("; {} hidden", block.atoms.len()));
    let mut sizes: Vec<String> = blocks
        .iter()
        .take(MAX_SECTIONS)
        .map(|it| format!("{} {}", it.quantifier.symbol(), it.atoms.len()))
        .collect();
    if blocks.len() > MAX_SECTIONS {
        sizes.push(format!("… ({} sections)", blocks.len()));
    }
    format!("decisions by section: {}{}", sizes.join(", "), hidden.unwrap_or_default())
}
