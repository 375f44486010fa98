//! The referee of a QASP program. A move sets the atoms of a block in any way, and only a whole play is judged.

use std::collections::BTreeSet;

use fastrand::Rng;
use qasp_logic::sections::Cost;
use qasp_logic::{Formula, Quantifier, Semantics, Truth};
use qasp_syntax::{Statement, SyntaxKind as K, ast, to_formula};
use rustc_hash::{FxHashMap, FxHashSet};

use super::formulas::{Labelling, here, there};
use super::script::{Script, definitions, is_rule, is_weak, written};
use super::{Clingo, Move, Referee, Setup, Turn, Undecided};
use crate::clingo::{Fresh, Symbol};
use crate::translate::RESERVED;

const LEVELS: [&str; 3] = ["_exists", "_forall", "_quantify"];

pub struct Prefixed {
    semantics: Semantics,
    turns: Vec<Turn>,
    /// The program without its prefix and its weak constraints.
    matrix: String,
    weak: String,
    clingo: Clingo,
    /// The matrix with an open prefix, once it is needed. Its answer sets are only a source of moves worth trying.
    adviser: Option<Fresh>,
}

impl Prefixed {
    pub fn new(script: &Script, setup: &Setup, mut clingo: Clingo) -> Result<Self, Undecided> {
        let statements: Vec<&Statement> = script.passages.iter().flat_map(|it| &it.statements).collect();
        let constants = definitions(statements.iter().copied());
        // The prefix follows from facts, and the text of `g3` has none that can be read.
        let two_valued =
            if setup.semantics == Semantics::G3 { Semantics::Classical } else { setup.semantics };
        let mut matrix = constants.clone() + &self::matrix(&statements, two_valued)?;
        let bindings = bindings(&statements, &matrix, &mut clingo)?;
        if setup.semantics == Semantics::G3 {
            matrix = constants + &self::matrix(&statements, Semantics::G3)?;
        }

        let mut turns: Vec<Turn> = Vec::new();
        let mut bound = FxHashSet::default();
        for (player, atom) in bindings {
            if !bound.insert(atom) {
                // ∀ contradicts the value that the atom has, and ∃ repeats it.
                matrix += if player == Quantifier::Forall { ":- #true.\n" } else { "" };
            } else if let Some(turn) = turns.last_mut().filter(|turn| turn.player == player) {
                turn.atoms.push(atom);
            } else {
                turns.push(Turn { player, atoms: vec![atom], hidden: Vec::new(), facts: Vec::new() });
            }
        }
        for (atom, value) in &setup.given {
            let atom = Symbol::parse(atom).ok_or("`--given` names no atom")?;
            // Under `stephan` too, only the players' atoms need no rule.
            let semantics =
                if setup.semantics == Semantics::Stephan { Semantics::Fandinno } else { setup.semantics };
            matrix += &fixed(semantics, atom, Some(Truth::from(*value)));
        }
        let weak: String =
            statements.iter().filter(|it| is_weak(it)).map(|it| written(&it.node, None) + "\n").collect();
        if !weak.is_empty() {
            let open =
                turns.iter().flat_map(|turn| &turn.atoms).map(|&atom| fixed(setup.semantics, atom, None));
            clingo.survey(&(matrix.clone() + &weak + &open.collect::<String>()))?;
        }
        Ok(Self { semantics: setup.semantics, turns, matrix, weak, clingo, adviser: None })
    }

    fn values(&self) -> &'static [Truth] {
        if self.semantics == Semantics::G3 { &Truth::ALL } else { &[Truth::False, Truth::True] }
    }

    /// The move of an answer set that agrees with the play so far.
    fn advice(&mut self, play: &[&Move], seed: u64) -> Result<Option<Move>, Undecided> {
        if self.adviser.is_none() {
            let atoms = self.turns.iter().flat_map(|turn| &turn.atoms);
            let open: String = atoms.map(|&atom| fixed(self.semantics, atom, None)).collect();
            self.adviser = Some(self.clingo.ground(&(self.matrix.clone() + &open), Some(seed))?);
        }
        let Some(adviser) = &mut self.adviser else { return Ok(None) };
        let values = self.turns.iter().zip(play).flat_map(|(turn, made)| values_in(turn, made));
        let assumed: Vec<(Symbol, bool)> =
            values.filter_map(|(atom, value)| Some((atom, value? == Truth::True))).collect();
        // Where advice is hard to come by, any other move will do.
        let found = self.clingo.answers(adviser, &assumed, 1).unwrap_or_default().pop();
        Ok(found.map(|answer| {
            let holding: FxHashSet<Symbol> = answer.atoms.into_iter().collect();
            let atoms = self.turns[play.len()].atoms.iter().filter(|atom| holding.contains(atom));
            Move { values: atoms.map(|&atom| (atom, Truth::True)).collect(), open: Vec::new() }
        }))
    }
}

impl Referee for Prefixed {
    fn turns(&self) -> &[Turn] {
        &self.turns
    }

    fn has_sections(&self) -> bool {
        false
    }

    fn moves(&mut self, play: &[&Move], most: usize) -> Result<Option<Vec<Move>>, Undecided> {
        let mut moves = vec![Move::default()];
        for &atom in &self.turns[play.len()].atoms {
            if moves.len().saturating_mul(self.values().len()) > most {
                return Ok(None);
            }
            let without = moves.clone();
            for &value in &self.values()[1..] {
                for mut with in without.iter().cloned() {
                    with.values.push((atom, value));
                    moves.push(with);
                }
            }
        }
        Ok(Some(moves))
    }

    fn moves_with(
        &mut self,
        play: &[&Move],
        wanted: &[(Symbol, Truth)],
        _: usize,
    ) -> Result<Vec<Move>, Undecided> {
        let set: FxHashSet<Symbol> = wanted.iter().map(|&(atom, _)| atom).collect();
        let open = self.turns[play.len()].atoms.iter().copied().filter(|atom| !set.contains(atom)).collect();
        let values = wanted.iter().copied().filter(|&(_, value)| value != Truth::False).collect();
        Ok(vec![Move { values, open }])
    }

    /// In most encodings nearly every subset of a block loses at once. So a play keeps to one of several styles, each of
    /// which makes real moves in some kind of encoding.
    fn some_move(&mut self, play: &[&Move], seed: u64) -> Result<Option<Move>, Undecided> {
        let style = Rng::with_seed(seed).u8(..4);
        if style == 0
            && self.semantics != Semantics::G3
            && let Some(advised) = self.advice(play, seed)?
        {
            return Ok(Some(advised));
        }
        let mut random = Rng::with_seed(seed.wrapping_add(1 + play.len() as u64));
        let mut atoms = self.turns[play.len()].atoms.clone();
        random.shuffle(&mut atoms);
        match style {
            0 | 1 => atoms.retain(|_| random.bool()),
            2 => atoms.truncate(1),
            _ => atoms.truncate(random.usize(..=3)),
        }
        atoms.sort();
        let not_false = &self.values()[1..];
        let values = atoms.into_iter().map(|atom| (atom, not_false[random.usize(..not_false.len())]));
        Ok(Some(Move { values: values.collect(), open: Vec::new() }))
    }

    fn outcome(&mut self, play: &[&Move], is_costed: bool) -> Result<Option<Cost>, Undecided> {
        let mut text = self.matrix.clone() + if is_costed { &self.weak } else { "" };
        for (turn, made) in self.turns.iter().zip(play) {
            for (atom, value) in values_in(turn, made) {
                text += &fixed(self.semantics, atom, value);
            }
        }
        self.clingo.optimum(&text)
    }

    fn work(&self) -> u64 {
        self.clingo.work
    }
}

/// Each atom of the turn with its value, or with `None` if the move leaves it open.
fn values_in(turn: &Turn, made: &Move) -> Vec<(Symbol, Option<Truth>)> {
    let set = made.values.iter().map(|&(atom, value)| (atom, Some(value)));
    let values: FxHashMap<Symbol, Option<Truth>> =
        set.chain(made.open.iter().map(|&atom| (atom, None))).collect();
    turn.atoms.iter().map(|atom| (*atom, values.get(atom).copied().unwrap_or(Some(Truth::False)))).collect()
}

/// What the definition of a won play adds to the program for an atom with this value. `None` allows any value.
fn fixed(semantics: Semantics, atom: Symbol, value: Option<Truth>) -> String {
    let atom = atom.to_string();
    let here = here(&atom);
    let there = there(&atom);
    match (semantics, value) {
        (Semantics::G3, Some(Truth::False)) => format!(":- {there}.\n"),
        (Semantics::G3, Some(Truth::Half)) => format!("{there}. :- {here}.\n"),
        (Semantics::G3, Some(Truth::True)) => format!("{there}. {here}.\n"),
        (Semantics::G3 | Semantics::Fandinno, None) => String::new(),
        (_, None) => format!("{{{atom}}}.\n"),
        (_, Some(Truth::False)) => format!(":- {atom}.\n"),
        (Semantics::Fandinno, Some(_)) => format!(":- not {atom}.\n"),
        (_, Some(_)) => format!("{atom}.\n"),
    }
}

/// The rules and formulas, as a text whose answer sets are their models under the semantics.
fn matrix(statements: &[&Statement], semantics: Semantics) -> Result<String, Undecided> {
    let is_asp = matches!(semantics, Semantics::Fandinno | Semantics::Stephan);
    let mut rules = Labelling::default();
    let mut atoms = BTreeSet::new();
    for statement in statements {
        let node = &statement.node;
        let is_formula = ast::formula(node).is_some();
        let rule = ast::Rule::cast(node.clone());
        let head = rule.as_ref().and_then(ast::Rule::head_atom);
        let is_level =
            head.as_ref().and_then(ast::Atom::name).is_some_and(|name| LEVELS.contains(&name.text()));
        let fact = head.filter(|_| rule.is_some_and(|rule| rule.body().is_none()));
        if is_rule(statement) && semantics != Semantics::G3 {
            rules.text += &(written(node, None) + "\n");
        }
        if is_level || !is_formula && (is_asp || statement.kind() != K::Rule) {
            continue;
        }
        if let Some(fact) = fact.map(|atom| written(atom.syntax(), None)) {
            if semantics == Semantics::G3 {
                rules.text += &format!("{}. {}.\n", here(&fact), there(&fact));
            }
            continue;
        }
        let formula = formula(statement, None)?;
        formula.for_each_atom(&mut |atom| _ = atoms.insert(atom.clone()));
        match semantics {
            Semantics::G3 => rules.assert_in_g3(&formula),
            // Where every atom is a choice, a rule means what its implication does.
            Semantics::Classical if !is_formula => {}
            Semantics::Classical => rules.assert_classically(&formula),
            Semantics::Fandinno | Semantics::Stephan => rules.assert_in_equilibrium(&formula),
        }
    }
    for atom in atoms.iter().filter(|_| !is_asp) {
        rules.text += &match semantics {
            Semantics::G3 => format!("{{{0}}}. {{{1}}} :- {0}.\n", there(atom), here(atom)),
            _ => format!("{{{atom}}}.\n"),
        };
    }
    Ok(rules.text)
}

/// The statement as a formula over the text of its atoms. `constant` is as for [`written`].
pub fn formula(statement: &Statement, constant: Option<(&str, i32)>) -> Result<Formula<String>, Undecided> {
    let formula = to_formula(statement).map_err(|obstacle| obstacle.message)?;
    Ok(formula.substitute(&mut |atom| Formula::Atom(written(atom.syntax(), constant))))
}

/// Each quantified atom with its player, outermost first.
fn bindings(
    statements: &[&Statement],
    matrix: &str,
    clingo: &mut Clingo,
) -> Result<Vec<(Quantifier, Symbol)>, Undecided> {
    let predicate = format!("{RESERVED}binds");
    let binders: Vec<ast::Binding> = statements.iter().flat_map(|it| ast::bindings(&it.node)).collect();
    let mut text = matrix.to_owned();
    for (index, binder) in binders.iter().enumerate() {
        // The name stays out of the term, where a constant of that name would replace it.
        let arguments = binder.atom().and_then(|atom| ast::child(atom.syntax(), K::Arguments));
        let arguments = arguments.map_or_else(|| "()".to_owned(), |it| written(&it, None));
        let condition: Vec<String> = binder.condition().map(|it| written(it.syntax(), None)).collect();
        text += &format!("{predicate}({index},{predicate}{arguments}) :- {}.\n", condition.join(", "));
    }
    let fresh = clingo.ground(&text, None)?;
    let facts = |name: &str| {
        let facts = fresh.control.atoms_of(name, 2).into_iter().filter(|found| found.is_fact);
        facts.filter_map(|found| Some((found.symbol.arguments()[0].number()?, found.symbol.arguments()[1])))
    };
    let mut all: BTreeSet<(i32, Symbol, Quantifier)> = BTreeSet::new();
    for (index, term) in facts(&predicate) {
        let binder = &binders[index.unsigned_abs() as usize];
        let atom = binder.atom().ok_or("a quantifier has no atom")?;
        let name = atom.name().ok_or("a quantified atom has no name")?;
        all.insert((
            index,
            Symbol::function(name.text(), term.arguments(), !atom.is_negative()),
            binder.quantifier(),
        ));
    }
    for name in LEVELS {
        for (level, atom) in facts(name) {
            let is_universal = name == "_forall" || name == "_quantify" && level % 2 == 0;
            all.insert((level, atom, if is_universal { Quantifier::Forall } else { Quantifier::Exists }));
        }
    }
    Ok(all.into_iter().map(|(_, atom, player)| (player, atom)).collect())
}
