//! aspif written back as rules, so that the referee can add a play to it by name.

use rustc_hash::FxHashMap;

use crate::clingo::Symbol;
use crate::translate::RESERVED;

/// The aspif program as rules that clingo can parse. `None` if a line is malformed.
pub fn as_text(aspif: &str) -> Option<String> {
    let mut statements: Vec<Vec<i64>> = Vec::new();
    let mut outputs: Vec<(Symbol, Vec<i64>)> = Vec::new();
    for line in crate::aspif::lines(aspif).skip(1) {
        if let Some(output) = line.strip_prefix("4 ") {
            let (length, rest) = output.trim_start().split_once(' ')?;
            let (name, condition) = rest.split_at_checked(length.parse().ok()?)?;
            let condition = numbers(condition)?.get(1..)?.to_vec();
            outputs.extend(Symbol::parse(name).filter(|it| it.is_atom()).map(|atom| (atom, condition)));
        } else if !line.starts_with("10 ") {
            statements.push(numbers(line)?);
        }
    }
    outputs.sort();
    outputs.dedup();

    // An atom of the file is the named atom that is shown just when it holds. Any other name is derived.
    let mut writer = Writer::default();
    let mut derived = Vec::new();
    for same in outputs.chunk_by(|one, other| one.0 == other.0) {
        match (same, &same[0].1[..]) {
            ([(name, _)], &[only]) if only > 0 && !writer.names.contains_key(&only) => {
                writer.names.insert(only, *name);
            }
            _ => derived.extend(same),
        }
    }
    let mut text = String::new();
    for (name, condition) in derived {
        let body: Vec<String> = condition.iter().map(|&literal| writer.literal(literal)).collect();
        text += &format!("{name} :- {}.\n", body.join(", "));
    }
    for statement in statements.into_iter().filter(|numbers| !numbers.is_empty()) {
        text += &writer.statement(&mut statement.into_iter())?;
    }
    Some(text)
}

#[derive(Default)]
struct Writer {
    names: FxHashMap<i64, Symbol>,
    /// How many weighted literals there have been. Each needs a tuple of its own.
    tuples: usize,
}

type Numbers = std::vec::IntoIter<i64>;

impl Writer {
    fn statement(&mut self, numbers: &mut Numbers) -> Option<String> {
        Some(match numbers.next()? {
            1 => {
                let is_choice = numbers.next()? == 1;
                let head = self.literals(numbers)?.join("; ");
                let body = match numbers.next()? {
                    0 => self.literals(numbers)?.join(", "),
                    _ => format!("{} <= #sum {{ {} }}", numbers.next()?, self.weighted(numbers, "")?),
                };
                if is_choice { format!("{{ {head} }} :- {body}.\n") } else { format!("{head} :- {body}.\n") }
            }
            2 => {
                let priority = format!("@{}", numbers.next()?);
                format!("#minimize {{ {} }}.\n", self.weighted(numbers, &priority)?)
            }
            5 => {
                let atom = self.literal(numbers.next()?);
                let value =
                    ["free", "true", "false", "release"].get(usize::try_from(numbers.next()?).ok()?)?;
                format!("#external {atom}. [{value}]\n")
            }
            6 => {
                let count = usize::try_from(numbers.next()?).ok()?;
                numbers.take(count).map(|assumed| format!(":- {}.\n", self.literal(-assumed))).collect()
            }
            8 => format!(
                "#edge ({},{}) : {}.\n",
                numbers.next()?,
                numbers.next()?,
                self.literals(numbers)?.join(", ")
            ),
            _ => String::new(),
        })
    }

    fn literals(&self, numbers: &mut Numbers) -> Option<Vec<String>> {
        (0..numbers.next()?).map(|_| Some(self.literal(numbers.next()?))).collect()
    }

    fn weighted(&mut self, numbers: &mut Numbers, priority: &str) -> Option<String> {
        let mut elements = Vec::new();
        for _ in 0..numbers.next()? {
            let literal = self.literal(numbers.next()?);
            self.tuples += 1;
            elements.push(format!("{}{priority},{} : {literal}", numbers.next()?, self.tuples));
        }
        Some(elements.join("; "))
    }

    fn literal(&self, number: i64) -> String {
        let not = if number < 0 { "not " } else { "" };
        match self.names.get(&number.abs()) {
            Some(name) => format!("{not}{name}"),
            None => format!("{not}{RESERVED}a{}", number.abs()),
        }
    }
}

fn numbers(text: &str) -> Option<Vec<i64>> {
    text.split_whitespace().map(|word| word.parse().ok()).collect()
}
