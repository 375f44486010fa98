//! Strategies read back from JSON, as `qasp solve --format json` or a user wrote them.
//!
//! Atoms are matched by name, so a strategy can be tried on a program that has changed since.

use std::collections::BTreeMap;

use qasp_ground::Symbol;
use qasp_logic::{Atom, Policy, Quantifier, Signal, Truth};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Deserialize;
use serde_json::Value;

use crate::Grounded;
use crate::audit::Conduct;
use crate::playbook::as_clingo_prints;
use crate::problem::Problem;

/// One strategy of a file.
pub struct Stored {
    /// `None` if the file does not say whose it is.
    pub player: Option<Quantifier>,
    pub form: Form,
}

pub enum Form {
    Circuit(Circuit),
    /// Under `g3`.
    Tree(Tree),
}

#[derive(Deserialize)]
pub struct Circuit {
    atoms: BTreeMap<String, Value>,
    #[serde(default)]
    gates: Vec<[Value; 3]>,
}

pub struct Tree {
    root: Option<usize>,
    /// Each has its atom and its edges.
    nodes: Vec<(Symbol, Vec<Edge>)>,
}

/// A value of a node's atom, and the node that follows it.
type Edge = (Truth, Option<usize>);

/// A circuit over the atoms of a program.
pub struct Fitted {
    pub player: Quantifier,
    pub policy: Policy,
    /// What had to be assumed, as sentences.
    pub warnings: Vec<String>,
}

/// The strategies in a whole answer, or the one that is all of the text. An error is worded as a part of a sentence.
pub fn read(json: &str) -> Result<Vec<Stored>, String> {
    let whole: Value = serde_json::from_str(json.trim_start_matches('\u{feff}'))
        .map_err(|error| format!("it is not JSON: {error}"))?;
    let mut found: Vec<(Option<Quantifier>, &Value)> = Vec::new();
    if whole.get("atoms").is_some() || whole.get("nodes").is_some() {
        found.push((None, &whole));
    }
    let policies = whole["policies"].as_array().into_iter().flatten();
    found.extend(policies.map(|policy| (Some(Quantifier::Exists), policy)));
    let counter_policies = [&whole["counter_policy"], &whole["explanation"]["counter_policy"]];
    found.extend(
        counter_policies.into_iter().find(|it| !it.is_null()).map(|it| (Some(Quantifier::Forall), it)),
    );
    if found.is_empty() {
        return Err("it has no strategy; expected the output of `qasp solve --format json`, or `{\"atoms\": …, \"gates\": …}`".to_owned());
    }
    found.into_iter().map(|(player, value)| Ok(Stored { player, form: form(value)? })).collect()
}

fn form(value: &Value) -> Result<Form, String> {
    match value.get("nodes") {
        Some(_) => Tree::read(value).map(Form::Tree),
        None => Circuit::deserialize(value)
            .map(Form::Circuit)
            .map_err(|error| format!("a strategy is malformed: {error}")),
    }
}

impl Circuit {
    /// Matches the stored strategy's atoms with those of the `problem`. A strategy for the whole game also fits the game that
    /// remains after an opening. An error is worded as a part of a sentence.
    pub fn fit(&self, player: Option<Quantifier>, problem: &dyn Problem) -> Result<Fitted, String> {
        let grounded = problem.grounded();
        let derived: FxHashSet<String> = problem.names().named.into_iter().map(|named| named.name).collect();
        let played = settled_by_opening(problem);
        let mut places: FxHashMap<&str, Place> = FxHashMap::default();
        for (block, it) in grounded.blocks().iter().enumerate() {
            for &atom in &it.atoms {
                places.insert(&grounded.names[atom.index()], Place { atom, block, player: it.quantifier });
            }
        }
        let set: BTreeMap<String, &Value> =
            self.atoms.iter().map(|(name, signal)| (as_clingo_prints(name), signal)).collect();
        let owner = |name: &String| places.get(&name[..]).map(|place| place.player);
        let player =
            player.or_else(|| set.keys().filter_map(owner).min_by_key(|&it| it == Quantifier::Forall));
        let player = player.unwrap_or(Quantifier::Exists);
        if let Some(name) = set.keys().find(|name| owner(name) == Some(player.opponent())) {
            return Err(format!(
                "it is a strategy of {}, and sets `{name}`, which is an atom of {}",
                player.symbol(),
                player.opponent().symbol()
            ));
        }
        let mut fitting = Fitting {
            circuit: self,
            places: &places,
            derived: &derived,
            played: &played,
            player,
            policy: Policy::default(),
            moves: FxHashMap::default(),
            gates: vec![None; self.gates.len()],
            unknown: Vec::new(),
        };
        let mut missing = Vec::new();
        for atom in grounded.prefix.atoms_of(player) {
            let name = &grounded.names[atom.index()];
            missing.extend((!set.contains_key(name)).then_some(name.clone()));
            let signal =
                set.get(name).map_or(Ok(Signal::Const(false)), |signal| fitting.signal(signal, name))?;
            fitting.moves.insert(atom, signal);
            fitting.policy.moves.push((atom, signal));
        }
        let is_unused =
            |(name, signal): &(&String, &&Value)| owner(name).is_none() && ***signal != Value::Bool(false);
        let mut unused: Vec<String> = set.iter().filter(is_unused).map(|(name, _)| name.clone()).collect();
        if grounded.earlier.turns > 0 {
            // The game that remains lacks the atoms that the opening has played or ruled out. That is no mismatch.
            unused.clear();
            fitting.unknown.clear();
        }
        let own = player.symbol();
        let warnings = [
            (missing, "has no move for", "which it is taken to make false".to_owned()),
            (unused, "sets", format!("which {own} does not choose in this program; that is left out")),
            (
                fitting.unknown,
                "reads",
                "which this program does not have; that is taken to be false".to_owned(),
            ),
        ];
        let warning = |(mut names, verb, rest): (Vec<String>, &str, String)| {
            names.sort();
            names.dedup();
            let names: Vec<&str> = names.iter().map(String::as_str).collect();
            (!names.is_empty())
                .then(|| format!("the strategy {verb} {}, {rest}", crate::listing::listed(&names)))
        };
        Ok(Fitted {
            player,
            policy: fitting.policy,
            warnings: warnings.into_iter().filter_map(warning).collect(),
        })
    }
}

/// The values of the atoms that were played in the opening, by name. It is empty without `--after`.
fn settled_by_opening(problem: &dyn Problem) -> FxHashMap<String, bool> {
    let grounded = problem.grounded();
    let mut values = FxHashMap::default();
    if grounded.earlier.turns > 0 && !grounded.sections.is_empty() {
        // A played section has been replaced by the facts of its move, so its other atoms have no rule left.
        let game = problem.rules();
        let rules = game.by_head();
        let underivable =
            problem.names().named.into_iter().filter(|named| rules[named.atom.index()].is_empty());
        values.extend(underivable.map(|named| (named.name, false)));
    }
    values.extend(grounded.earlier.false_atoms.iter().map(|name| (name.clone(), false)));
    values.extend(grounded.earlier.true_atoms.iter().map(|name| (name.clone(), true)));
    values
}

#[derive(Clone, Copy)]
struct Place {
    atom: Atom,
    block: usize,
    player: Quantifier,
}

/// Copies the gates that the moves need, in the order of play. So a gate is first met by the earliest move that reads it.
struct Fitting<'a> {
    circuit: &'a Circuit,
    places: &'a FxHashMap<&'a str, Place>,
    /// The names of all atoms of the program.
    derived: &'a FxHashSet<String>,
    played: &'a FxHashMap<String, bool>,
    player: Quantifier,
    policy: Policy,
    /// The moves so far. A later one may read them.
    moves: FxHashMap<Atom, Signal>,
    /// The copy of each stored gate.
    gates: Vec<Option<Signal>>,
    unknown: Vec<String>,
}

impl Fitting<'_> {
    /// The signal that `value` stands for in the move for the atom `reader`.
    fn signal(&mut self, value: &Value, reader: &str) -> Result<Signal, String> {
        let mut waiting = Vec::from_iter(self.open_gate(value, self.gates.len())?);
        while let Some(&index) = waiting.last() {
            let inputs = &self.circuit.gates[index];
            let open: Vec<Option<usize>> =
                inputs.iter().map(|input| self.open_gate(input, index)).collect::<Result<_, _>>()?;
            if let Some(input) = open.into_iter().flatten().next() {
                waiting.push(input);
                continue;
            }
            let gate = [
                self.known(&inputs[0], reader)?,
                self.known(&inputs[1], reader)?,
                self.known(&inputs[2], reader)?,
            ];
            self.gates[index] = Some(Signal::Gate(self.policy.gates.len() as u32));
            self.policy.gates.push(gate);
            waiting.pop();
        }
        self.known(value, reader)
    }

    /// The gate that `value` names, unless that is copied already. It must be one of the first `count`.
    fn open_gate(&self, value: &Value, count: usize) -> Result<Option<usize>, String> {
        let Value::Number(number) = value else { return Ok(None) };
        let index = number.as_u64().and_then(|it| usize::try_from(it).ok()).filter(|&it| it < count);
        let index =
            index.ok_or_else(|| format!("it reads gate {number}, where only {count} gates come before"))?;
        Ok(self.gates[index].is_none().then_some(index))
    }

    fn known(&mut self, value: &Value, reader: &str) -> Result<Signal, String> {
        let copied = value.as_u64().and_then(|index| self.gates[index as usize]);
        let name = match (value, copied) {
            (_, Some(gate)) => return Ok(gate),
            (&Value::Bool(constant), _) => return Ok(Signal::Const(constant)),
            (Value::String(name), _) if self.places.contains_key(&name[..]) => name.clone(),
            (Value::String(name), _) => as_clingo_prints(name),
            _ => {
                return Err(format!(
                    "`{value}` is no signal; expected `true`, `false`, an atom, or the number of a gate"
                ));
            }
        };
        match self.places.get(&name[..]) {
            Some(place) if place.block >= self.places[reader].block => Err(format!(
                "its move for `{reader}` reads `{name}`, which is not known yet when `{reader}` is played"
            )),
            Some(place) if place.player == self.player => Ok(self.moves[&place.atom]),
            Some(place) => Ok(Signal::Atom(place.atom)),
            None if self.played.contains_key(&name) => Ok(Signal::Const(self.played[&name])),
            None if self.derived.contains(&name) => Err(format!(
                "its move for `{reader}` reads `{name}`, and a strategy can read only the atoms that `qasp solve --format json` lists under `prefix`"
            )),
            None => {
                self.unknown.push(name);
                Ok(Signal::Const(false))
            }
        }
    }
}

impl Tree {
    fn read(value: &Value) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct Node {
            atom: String,
            edges: BTreeMap<String, Option<usize>>,
        }
        #[derive(Deserialize)]
        struct Nodes {
            root: Option<usize>,
            nodes: Vec<Node>,
        }
        let Nodes { root, nodes } =
            Nodes::deserialize(value).map_err(|error| format!("a strategy is malformed: {error}"))?;
        let count = nodes.len();
        let checked = |next: Option<usize>| match next {
            Some(index) if index >= count => {
                Err(format!("it leads to node {index}, and has only {count} nodes"))
            }
            _ => Ok(next),
        };
        let mut tree = Self { root: checked(root)?, nodes: Vec::new() };
        for Node { atom, edges } in nodes {
            let symbol = Symbol::parse(&atom).ok_or_else(|| format!("`{atom}` is no atom"))?;
            let edge = |(label, next): (String, Option<usize>)| {
                let value =
                    ["0", "1/2", "1"].iter().position(|it| *it == label).map(|index| Truth::ALL[index]);
                Ok((
                    value.ok_or_else(|| format!("`{label}` is no value; expected `0`, `1/2` or `1`"))?,
                    checked(next)?,
                ))
            };
            tree.nodes.push((symbol, edges.into_iter().map(edge).collect::<Result<_, String>>()?));
        }
        Ok(tree)
    }

    /// Whose strategy it is: that of the player for whose atoms it has one edge.
    pub fn player(&self, grounded: &Grounded) -> Quantifier {
        let owner = |atom: Symbol| {
            grounded.prefix.bindings().find(|it| grounded.names[it.1.index()] == atom.to_string())
        };
        let chooser = |(atom, edges): &(Symbol, Vec<_>)| {
            owner(*atom).map(|it| if edges.len() == 1 { it.0 } else { it.0.opponent() })
        };
        self.nodes.iter().find_map(chooser).unwrap_or(Quantifier::Exists)
    }

    /// The stored strategy as a player of the blocks of `grounded`. An atom for which it has no move is false.
    pub fn in_game<'a>(&'a self, grounded: &'a Grounded) -> impl Conduct + 'a {
        move |turn: usize, seen: &dyn Fn(Symbol) -> Truth| {
            let mut values: FxHashMap<String, Truth> = FxHashMap::default();
            let mut next = self.root;
            while let Some((atom, edges)) = next.map(|index| &self.nodes[index]) {
                let edge = edges.iter().find(|edge| edges.len() == 1 || edge.0 == seen(*atom));
                // An atom that comes twice would be a circle.
                next = edge
                    .filter(|edge| values.insert(atom.to_string(), edge.0).is_none())
                    .and_then(|edge| edge.1);
            }
            let names = grounded.blocks().get(turn)?.atoms.iter().map(|atom| &grounded.names[atom.index()]);
            names
                .map(|name| Some((Symbol::parse(name)?, values.get(name).copied().unwrap_or(Truth::False))))
                .collect()
        }
    }
}
