//! QCIR-G14, cleansed or not, with its gates in any order.

use rustc_hash::{FxHashMap, FxHashSet};

use super::prenex::{self, Edge, Node};
use super::{FileFault, Qbf, Signed, Variables, lines, range};
use crate::Quantifier;

#[derive(Clone, PartialEq, Eq)]
enum Kind<'a> {
    And,
    Or,
    Xor,
    Ite,
    Quantified(Quantifier, Vec<&'a str>),
}

struct Gate<'a> {
    name: &'a str,
    kind: Kind<'a>,
    inputs: Vec<Signed<'a>>,
}

pub fn read(text: &str) -> Result<Qbf, FileFault> {
    let mut variables = Variables::default();
    let mut output: Option<Signed> = None;
    let mut gates: Vec<Gate> = Vec::new();
    for line in
        lines(text).filter_map(|line| line.split('#').next()).map(str::trim).filter(|line| !line.is_empty())
    {
        let (name, call) =
            line.split_once('=').map_or((None, line), |(name, call)| (Some(name.trim()), call));
        let (keyword, rest) =
            call.split_once('(').ok_or_else(|| FileFault::new(text, line, "expected `keyword(…)`"))?;
        let lowered = keyword.trim().to_ascii_lowercase();
        let list = rest
            .strip_suffix(')')
            .ok_or_else(|| FileFault::new(text, line, "expected `)` at the end of the line"))?;
        let quantifier = if lowered == "forall" { Quantifier::Forall } else { Quantifier::Exists };
        let is_inner = name.is_some() && matches!(&lowered[..], "exists" | "forall");
        let (bound, list) = list.split_once(';').filter(|_| is_inner).unwrap_or(("", list));
        let bound = operands(text, bound)?;
        let operands = operands(text, list)?;
        let kind = match (name, &lowered[..], operands.len()) {
            (None, "free" | "exists" | "forall", _) if operands.iter().all(|&(_, positive)| positive) => {
                let quantifier = (lowered != "free").then_some(quantifier);
                operands.iter().try_for_each(|(word, _)| variables.bind(quantifier, word, text))?;
                continue;
            }
            (None, "output", 1) if output.is_none() => {
                output = Some(operands[0]);
                continue;
            }
            (None, ..) => {
                return Err(FileFault::new(
                    text,
                    line,
                    "expected a quantifier over variables, one `output(literal)`, or a gate",
                ));
            }
            (_, _, 1) if is_inner && !bound.is_empty() && bound.iter().all(|&(_, positive)| positive) => {
                Kind::Quantified(quantifier, bound.iter().map(|&(word, _)| word).collect())
            }
            _ if is_inner => {
                return Err(FileFault::new(text, line, format!("expected `{lowered}(variables; literal)`")));
            }
            (_, "and", _) => Kind::And,
            (_, "or", _) => Kind::Or,
            (_, "xor", 2) => Kind::Xor,
            (_, "ite", 3) => Kind::Ite,
            _ => {
                return Err(FileFault::new(
                    text,
                    line,
                    "a gate is `and`, `or`, `xor` of two inputs or `ite` of three",
                ));
            }
        };
        let (name, true) = operand(text, name.unwrap_or(line))? else {
            return Err(FileFault::new(text, line, "a gate's name has no sign"));
        };
        gates.push(Gate { name, kind, inputs: operands });
    }
    let output = output.ok_or_else(|| FileFault::new(text, &text[..0], "`output(literal)` is missing"))?;
    assemble(text, variables, &gates, output)
}

fn operands<'a>(text: &str, list: &'a str) -> Result<Vec<Signed<'a>>, FileFault> {
    let words = list.split(|c: char| c == ',' || c.is_whitespace()).filter(|word| !word.is_empty());
    words.map(|word| operand(text, word)).collect()
}

fn operand<'a>(text: &str, word: &'a str) -> Result<Signed<'a>, FileFault> {
    let (name, positive) = word.strip_prefix('-').map_or((word, true), |name| (name, false));
    let is_name = !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    if is_name {
        Ok((name, positive))
    } else {
        Err(FileFault::new(text, word, "a name is made of letters, digits and `_`"))
    }
}

fn assemble<'a>(
    text: &str,
    mut variables: Variables<'a>,
    gates: &[Gate<'a>],
    output: Signed<'a>,
) -> Result<Qbf, FileFault> {
    let by_name = by_name(text, &variables, gates)?;
    if !by_name.contains_key(output.0) && !variables.known.contains(output.0) {
        let message =
            format!("the output `{}` is neither a gate nor a variable; is the file cut short?", output.0);
        return Err(FileFault::new(text, output.0, message));
    }
    let (nodes, root) = graph(text, &by_name, output)?;
    let inner: FxHashSet<&str> = gates.iter().flat_map(Gate::bound).copied().collect();
    let unbound = prenex::free_variables(&nodes, &inner).swap_remove(root.node);
    let mut undeclared: Vec<&str> = Vec::new();
    for &(name, _) in gates.iter().flat_map(|gate| &gate.inputs) {
        let is_free = !by_name.contains_key(name) && (!inner.contains(name) || unbound.contains(&name));
        if is_free && !variables.known.contains(name) {
            variables.mention(name);
            undeclared.push(name);
        }
    }
    let (mut qbf, output_literal) = prenex::expand(&nodes, root, &inner, variables).ok_or_else(|| {
        let message =
            format!("moving its quantifiers to the front takes more than {} gates", prenex::MOST_COPIES);
        FileFault::new(text, output.0, message)
    })?;
    qbf.clauses.push((vec![output_literal], range(text, output.0)));
    qbf.warning = undeclared.split_first().map(|(first, others)| {
        let also = if others.is_empty() { String::new() } else { format!(", like {} more", others.len()) };
        let message = format!("`{first}` is not declared{also}, and is taken for an outermost ∃ variable");
        FileFault::new(text, first, message)
    });
    Ok(qbf)
}

fn by_name<'a, 'b>(
    text: &str,
    variables: &Variables,
    gates: &'b [Gate<'a>],
) -> Result<FxHashMap<&'a str, &'b Gate<'a>>, FileFault> {
    let mut by_name: FxHashMap<&str, &Gate> = FxHashMap::default();
    for gate in gates {
        if variables.known.contains(gate.name) {
            return Err(FileFault::new(text, gate.name, format!("`{}` already names a variable", gate.name)));
        }
        if !by_name.entry(gate.name).or_insert(gate).is_like(gate) {
            let message = format!("the gate `{}` already has another definition", gate.name);
            return Err(FileFault::new(text, gate.name, message));
        }
    }
    match gates.iter().flat_map(Gate::bound).find(|name| by_name.contains_key(*name)) {
        Some(name) => Err(FileFault::new(text, name, format!("`{name}` names a gate, and cannot be bound"))),
        None => Ok(by_name),
    }
}

/// What `output` reads, inputs first.
fn graph<'a>(
    text: &str,
    gates: &FxHashMap<&'a str, &Gate<'a>>,
    output: Signed<'a>,
) -> Result<(Vec<Node<'a>>, Edge), FileFault> {
    let mut nodes: Vec<Node> = Vec::new();
    let mut edges: FxHashMap<&str, Edge> = FxHashMap::default();
    let read = |edges: &FxHashMap<&str, Edge>, (name, positive): Signed| {
        if positive { edges[name] } else { !edges[name] }
    };
    let mut entered: FxHashSet<&str> = FxHashSet::default();
    let mut pending: Vec<&str> = vec![output.0];
    while let Some(&name) = pending.last() {
        let Some(gate) = gates.get(name).filter(|_| !edges.contains_key(name)) else {
            edges.entry(name).or_insert_with(|| add(&mut nodes, Node::Variable(name)));
            pending.pop();
            continue;
        };
        let waiting = pending.len();
        pending
            .extend(gate.inputs.iter().map(|&(input, _)| input).filter(|input| !edges.contains_key(input)));
        if pending.len() == waiting {
            let inputs = gate.inputs.iter().map(|&input| read(&edges, input)).collect();
            edges.insert(name, add_gate(&mut nodes, &gate.kind, inputs));
        } else if !entered.insert(name) {
            return Err(FileFault::new(text, gate.name, format!("the gate `{name}` depends on itself")));
        }
    }
    Ok((nodes, read(&edges, output)))
}

fn add_gate<'a>(nodes: &mut Vec<Node<'a>>, kind: &Kind<'a>, inputs: Vec<Edge>) -> Edge {
    let [test, then, otherwise] = match kind {
        Kind::And => return add(nodes, Node::And(inputs)),
        Kind::Or => return !add(nodes, Node::And(inputs.into_iter().map(|input| !input).collect())),
        Kind::Quantified(Quantifier::Exists, bound) => {
            return add(nodes, Node::Exists(bound.clone(), inputs[0]));
        }
        Kind::Quantified(Quantifier::Forall, bound) => {
            return !add(nodes, Node::Exists(bound.clone(), !inputs[0]));
        }
        Kind::Xor => [inputs[0], !inputs[1], inputs[1]],
        Kind::Ite => [inputs[0], inputs[1], inputs[2]],
    };
    let neither = [[test, then], [!test, otherwise]].map(|case| !add(nodes, Node::And(case.to_vec())));
    !add(nodes, Node::And(neither.to_vec()))
}

fn add<'a>(nodes: &mut Vec<Node<'a>>, node: Node<'a>) -> Edge {
    nodes.push(node);
    Edge { node: nodes.len() - 1, positive: true }
}

impl<'a> Gate<'a> {
    fn bound(&self) -> &[&'a str] {
        if let Kind::Quantified(_, bound) = &self.kind { bound } else { &[] }
    }

    /// The order of the inputs matters only for `ite`.
    fn is_like(&self, other: &Self) -> bool {
        let sorted = |gate: &Self| {
            let mut inputs = gate.inputs.clone();
            inputs.sort_unstable();
            inputs
        };
        self.kind == other.kind
            && (self.inputs == other.inputs || self.kind != Kind::Ite && sorted(self) == sorted(other))
    }
}
