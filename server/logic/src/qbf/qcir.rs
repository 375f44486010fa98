//! Prenex QCIR-G14, cleansed or not, with its gates in any order.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Problem, Qbf, Signed, Variables, lines, range};
use crate::program::Literal;
use crate::{Atom, Quantifier};

#[derive(Clone, Copy)]
enum Kind {
    And,
    Or,
    Xor,
    Ite,
}

struct Gate<'a> {
    name: &'a str,
    kind: Kind,
    inputs: Vec<Signed<'a>>,
}

pub fn read(text: &str) -> Result<Qbf, Problem> {
    let mut variables = Variables::default();
    let mut output: Option<Signed> = None;
    let mut gates: Vec<Gate> = Vec::new();
    for line in
        lines(text).filter_map(|line| line.split('#').next()).map(str::trim).filter(|line| !line.is_empty())
    {
        let (name, call) =
            line.split_once('=').map_or((None, line), |(name, call)| (Some(name.trim()), call));
        let (keyword, rest) =
            call.split_once('(').ok_or_else(|| Problem::new(text, line, "expected `keyword(…)`"))?;
        let lowered = keyword.trim().to_ascii_lowercase();
        if name.is_some() && matches!(&lowered[..], "exists" | "forall") {
            return Err(Problem::new(
                text,
                line,
                "a quantifier inside the circuit: only prenex QCIR is supported",
            ));
        }
        let list = rest
            .strip_suffix(')')
            .ok_or_else(|| Problem::new(text, line, "expected `)` at the end of the line"))?;
        let words = list.split(|c: char| c == ',' || c.is_whitespace()).filter(|word| !word.is_empty());
        let operands: Vec<Signed> = words.map(|word| operand(text, word)).collect::<Result<_, _>>()?;
        let kind = match (name, &lowered[..], operands.len()) {
            (None, "free" | "exists" | "forall", _) if operands.iter().all(|&(_, positive)| positive) => {
                let quantifier = (lowered != "free")
                    .then(|| if lowered == "forall" { Quantifier::Forall } else { Quantifier::Exists });
                operands.iter().try_for_each(|(word, _)| variables.bind(quantifier, word, text))?;
                continue;
            }
            (None, "output", 1) if output.is_none() => {
                output = Some(operands[0]);
                continue;
            }
            (None, ..) => {
                return Err(Problem::new(
                    text,
                    line,
                    "expected a quantifier over variables, one `output(literal)`, or a gate",
                ));
            }
            (_, "and", _) => Kind::And,
            (_, "or", _) => Kind::Or,
            (_, "xor", 2) => Kind::Xor,
            (_, "ite", 3) => Kind::Ite,
            _ => {
                return Err(Problem::new(
                    text,
                    line,
                    "a gate is `and`, `or`, `xor` of two inputs or `ite` of three",
                ));
            }
        };
        let (name, true) = operand(text, name.unwrap_or(line))? else {
            return Err(Problem::new(text, line, "a gate's name has no sign"));
        };
        gates.push(Gate { name, kind, inputs: operands });
    }
    let output = output.ok_or_else(|| Problem::new(text, &text[..0], "`output(literal)` is missing"))?;
    assemble(text, variables, &gates, output)
}

fn operand<'a>(text: &str, word: &'a str) -> Result<Signed<'a>, Problem> {
    let (name, positive) = word.strip_prefix('-').map_or((word, true), |name| (name, false));
    let is_name = !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    if is_name {
        Ok((name, positive))
    } else {
        Err(Problem::new(text, word, "a name is made of letters, digits and `_`"))
    }
}

fn assemble<'a>(
    text: &str,
    mut variables: Variables<'a>,
    gates: &[Gate<'a>],
    output: Signed<'a>,
) -> Result<Qbf, Problem> {
    let mut by_name: FxHashMap<&str, &Gate> = FxHashMap::default();
    for gate in gates {
        if variables.known.contains(gate.name) || by_name.insert(gate.name, gate).is_some() {
            return Err(Problem::new(
                text,
                gate.name,
                format!("`{}` already names a variable or a gate", gate.name),
            ));
        }
    }
    let operands = gates.iter().flat_map(|gate| &gate.inputs).chain([&output]);
    operands.filter(|(name, _)| !by_name.contains_key(name)).for_each(|(name, _)| variables.mention(name));
    let (mut qbf, atoms) = variables.number();
    let mut values: FxHashMap<&str, Literal> =
        atoms.into_iter().map(|(name, atom)| (name, Literal::positive(atom))).collect();
    let read = |values: &FxHashMap<&str, Literal>, (name, positive): Signed| {
        if positive { values[name] } else { !values[name] }
    };
    let mut entered: FxHashSet<&str> = FxHashSet::default();
    let mut pending: Vec<&str> = vec![output.0];
    while let Some(&name) = pending.last() {
        let Some(gate) = by_name.get(name).filter(|_| !values.contains_key(name)) else {
            pending.pop();
            continue;
        };
        let waiting = pending.len();
        pending
            .extend(gate.inputs.iter().map(|&(input, _)| input).filter(|input| !values.contains_key(input)));
        if pending.len() == waiting {
            let inputs = gate.inputs.iter().map(|&input| read(&values, input)).collect();
            values.insert(name, add_gate(&mut qbf, gate.kind, inputs));
        } else if !entered.insert(name) {
            return Err(Problem::new(text, gate.name, format!("the gate `{name}` depends on itself")));
        }
    }
    qbf.clauses.push((vec![read(&values, output)], range(text, output.0)));
    Ok(qbf)
}

fn add_gate(qbf: &mut Qbf, kind: Kind, inputs: Vec<Literal>) -> Literal {
    let mut and = |inputs: Vec<Literal>| {
        qbf.gates.push(inputs);
        Literal::positive(Atom::new(qbf.names.len() + qbf.gates.len() - 1))
    };
    let [test, then, otherwise] = match kind {
        Kind::And => return and(inputs),
        Kind::Or => return !and(inputs.into_iter().map(|input| !input).collect()),
        Kind::Xor => [inputs[0], !inputs[1], inputs[1]],
        Kind::Ite => [inputs[0], inputs[1], inputs[2]],
    };
    let neither = vec![!and(vec![test, then]), !and(vec![!test, otherwise])];
    !and(neither)
}
