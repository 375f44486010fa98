//! The referee of an ASP(Q) program. A move is an optimal answer set of its section, to which the true atoms of the earlier
//! moves are added as facts, and the false ones as constraints.

use qasp_logic::sections::Cost;
use qasp_logic::{Quantifier, Truth};
use qasp_syntax::{Statement, SyntaxKind as K, ast};
use rustc_hash::{FxHashMap, FxHashSet};

use super::formulas::Labelling;
use super::script::{Role, Script, constant_name, definitions, is_rule, is_weak, written};
use super::tester::Interface;
use super::{Clingo, Move, Referee, Setup, Turn, Undecided, compare_costs, prefixed};
use crate::clingo::{Answer, External, Symbol};
use crate::translate::RESERVED;

pub struct Sections {
    turns: Vec<Turn>,
    /// One for each turn, and then the constraint section.
    sections: Vec<Section>,
    /// The weak constraints that rank the first move.
    global: Option<Section>,
    /// The turn of each atom.
    owners: FxHashMap<Symbol, usize>,
    clingo: Clingo,
}

#[derive(Default)]
struct Section {
    rules: Labelling,
    weak: String,
    /// The names of the predicates in its text. No earlier atom with another name bears on it.
    names: FxHashSet<String>,
    /// The atoms of earlier sections that it has in a head.
    rederived: Vec<Symbol>,
    /// If it is the tester of a stable-unstable program.
    interface: Option<Interface>,
}

impl Sections {
    pub fn new(script: &Script, setup: &Setup, mut clingo: Clingo) -> Result<Self, Undecided> {
        if let [generator, .., tester] = &script.passages[..]
            && tester.role == Role::Tester
        {
            return Self::stable_unstable(&generator.statements, &tester.statements, setup, clingo);
        }
        let constants = definitions(script.passages.iter().flat_map(|passage| &passage.statements));
        let mut players: Vec<Quantifier> = Vec::new();
        let mut sections: Vec<Section> = Vec::new();
        for (index, value) in unrolled(script, &constants, &mut clingo)? {
            let passage = &script.passages[index];
            players.push(match passage.role {
                Role::Player(player) => player,
                _ => players.last().map_or(Quantifier::Exists, |last| last.opponent()),
            });
            let name = passage.repeat.map(|repeat| &script.repeats[repeat].constant[..]);
            let mut section = Section::new(&constants);
            section.add(&passage.statements, name.zip(value))?;
            sections.push(section);
        }
        sections.push(Section::new(&constants));
        let mut global = None;
        for passage in &script.passages {
            let section = match passage.role {
                Role::Opening => &mut sections[0],
                Role::Constraint => &mut sections[players.len()],
                Role::Global => global.get_or_insert_with(|| Section::new(&constants)),
                _ => continue,
            };
            section.add(&passage.statements, None)?;
        }
        let global = global.filter(|_| players.first() == Some(&Quantifier::Exists));
        let mut referee = Self { turns: Vec::new(), sections, global, owners: FxHashMap::default(), clingo };
        referee.share_out(&players, script.observed.as_deref())?;
        Ok(referee)
    }

    /// ∃ picks an answer set of the `generator`, and loses if ∀ then has one of the `tester`.
    fn stable_unstable(
        generator: &[Statement],
        tester: &[Statement],
        setup: &Setup,
        clingo: Clingo,
    ) -> Result<Self, Undecided> {
        let program = |own: &[Statement], other: &[Statement]| {
            let defined: FxHashSet<String> = own.iter().filter_map(constant_name).collect();
            let borrowed =
                other.iter().filter(|it| constant_name(it).is_some_and(|name| !defined.contains(&name)));
            let mut section = Section::new(&definitions(own.iter().chain(borrowed)));
            section.add(own, None).map(|()| section)
        };
        let mut sections =
            vec![program(generator, tester)?, program(tester, generator)?, Section::new(":- #true.")];
        let ranking = std::mem::take(&mut sections[0].weak);
        let constants = definitions(generator.iter().chain(tester));
        let names = sections[0].names.clone();
        let global =
            (!ranking.is_empty()).then(|| Section { weak: ranking, names, ..Section::new(&constants) });
        sections[1].weak.clear();
        sections[1].interface = Some(Interface::new(generator, tester, &setup.tester.shared));
        let mut referee = Self { turns: Vec::new(), sections, global, owners: FxHashMap::default(), clingo };
        referee.share_out(&[Quantifier::Exists, Quantifier::Forall], None)?;
        Ok(referee)
    }

    /// Gives each atom to the first section that can derive it. For that, a section is grounded with the earlier atoms open.
    fn share_out(&mut self, players: &[Quantifier], observed: Option<&[String]>) -> Result<(), Undecided> {
        let mut by_name: FxHashMap<&str, Vec<Symbol>> = FxHashMap::default();
        let mut facts: FxHashSet<Symbol> = FxHashSet::default();
        for (at, section) in self.sections.iter_mut().enumerate() {
            let earlier = section.names.iter().filter_map(|name| by_name.get(&name[..])).flatten();
            let ranking = self.global.as_ref().filter(|_| at == 0).map_or("", |global| &global.weak);
            let text = section.rules.text.clone()
                + &section.weak
                + ranking
                + &declarations(earlier.copied().filter(|&it| section.reads(it)), &facts);
            let player = players.get(at).copied().unwrap_or(Quantifier::Exists);
            let mut turn = Turn { player, atoms: Vec::new(), hidden: Vec::new(), facts: Vec::new() };
            for (atom, is_fact) in derivable(&text, &self.clingo)? {
                if section.interface.as_ref().is_some_and(|it| !it.passes(atom)) {
                    turn.atoms.push(atom);
                    continue;
                } else if self.owners.contains_key(&atom)
                    || section.interface.as_ref().is_some_and(|it| it.is_closed(atom))
                {
                    section.rederived.extend((!facts.contains(&atom)).then_some(atom));
                } else {
                    self.owners.insert(atom, at);
                    by_name.entry(atom.name().unwrap_or_default()).or_default().push(atom);
                    turn.atoms.push(atom);
                    if is_fact {
                        turn.facts.push(atom);
                    } else if player == Quantifier::Forall
                        && observed.is_some_and(|it| !it.contains(&signature(atom)))
                    {
                        turn.hidden.push(atom);
                    }
                }
                facts.extend(is_fact.then_some(atom));
            }
            self.turns.extend((at < players.len()).then_some(turn));
        }
        Ok(())
    }

    /// The next section after `play`, with its weak constraints.
    fn next_section(&self, play: &[&Move]) -> String {
        let section = &self.sections[play.len()];
        section.after(play) + &section.weak
    }

    fn move_of(&self, answer: Answer, at: usize) -> Move {
        let mut atoms = answer.atoms;
        atoms.retain(|atom| self.turns[at].atoms.binary_search(atom).is_ok());
        atoms.sort();
        Move { values: atoms.into_iter().map(|atom| (atom, Truth::True)).collect(), open: Vec::new() }
    }
}

impl Referee for Sections {
    fn turns(&self) -> &[Turn] {
        &self.turns
    }

    fn has_sections(&self) -> bool {
        true
    }

    fn moves(&mut self, play: &[&Move], most: usize) -> Result<Option<Vec<Move>>, Undecided> {
        let moves = self.moves_with(play, &[], most.saturating_add(1))?;
        Ok((moves.len() <= most).then_some(moves))
    }

    fn moves_with(
        &mut self,
        play: &[&Move],
        wanted: &[(Symbol, Truth)],
        most: usize,
    ) -> Result<Vec<Move>, Undecided> {
        let mut fresh = self.clingo.ground(&self.next_section(play), None)?;
        let interface = self.sections[play.len()].interface.as_ref();
        let meant = |atom: Symbol| interface.map_or(atom, |it| it.unprimed(atom));
        let assumed: Vec<(Symbol, bool)> =
            wanted.iter().map(|&(atom, value)| (meant(atom), value == Truth::True)).collect();
        let mut answers = self.clingo.answers(&mut fresh, &assumed, most)?;
        if !wanted.is_empty()
            && !self.sections[play.len()].weak.is_empty()
            && let Some(best) = self.clingo.optimum(&self.next_section(play))?
        {
            answers.retain(|answer| compare_costs(&answer.cost, &best).is_eq());
        }
        Ok(answers.into_iter().map(|answer| self.move_of(answer, play.len())).collect())
    }

    fn some_move(&mut self, play: &[&Move], seed: u64) -> Result<Option<Move>, Undecided> {
        let seed = fastrand::Rng::with_seed(seed.wrapping_add(play.len() as u64)).u64(..);
        let mut fresh = self.clingo.ground(&self.next_section(play), Some(seed))?;
        Ok(self.clingo.answers(&mut fresh, &[], 1)?.pop().map(|answer| self.move_of(answer, play.len())))
    }

    fn outcome(&mut self, play: &[&Move], is_costed: bool) -> Result<Option<Cost>, Undecided> {
        let section = &self.sections[self.turns.len()];
        let weak = if is_costed && self.global.is_none() { &section.weak } else { "" };
        self.clingo.optimum(&(section.after(play) + weak))
    }

    fn rank(&mut self, first: &Move) -> Result<Option<Cost>, Undecided> {
        let Some(global) = &self.global else { return Ok(None) };
        self.clingo.optimum(&(global.after(&[first]) + &global.weak))
    }

    fn work(&self) -> u64 {
        self.clingo.work
    }
}

impl Section {
    fn new(constants: &str) -> Self {
        let mut section = Self::default();
        section.rules.text += constants;
        section
    }

    /// Adds the statements to the sections. `constant` is that of the repetition, with its value.
    fn add(&mut self, statements: &[Statement], constant: Option<(&str, i32)>) -> Result<(), Undecided> {
        for statement in statements {
            if is_rule(statement) {
                self.rules.text += &(written(&statement.node, constant) + "\n");
            } else if is_weak(statement) {
                self.weak += &(written(&statement.node, constant) + "\n");
            } else if statement.kind() == K::FormulaStatement {
                self.rules.assert_in_equilibrium(&prefixed::formula(statement, constant)?);
            }
            let atoms = statement.node.descendants().filter_map(ast::Atom::cast);
            self.names.extend(atoms.filter_map(|atom| Some(atom.name()?.text().to_owned())));
        }
        Ok(())
    }

    /// Whether this atom of an earlier section may bear on it.
    fn reads(&self, atom: Symbol) -> bool {
        atom.name().is_some_and(|name| self.names.contains(name))
            && self.interface.as_ref().is_none_or(|it| it.passes(atom))
    }

    /// The section's rules as a text, with the atoms of the `play` before it fixed.
    fn after(&self, play: &[&Move]) -> String {
        let mut text = self.rules.text.clone();
        let mut holding = FxHashSet::default();
        for &(atom, _) in play.iter().flat_map(|made| &made.values) {
            if self.reads(atom) {
                text += &format!("{atom}.\n");
                holding.insert(atom);
            }
        }
        for atom in self.rederived.iter().filter(|atom| !holding.contains(atom)) {
            text += &format!(":- {atom}.\n");
        }
        text
    }
}

/// The quantified sections in the order of play: the passage of each, and the value of its constant if it is repeated.
fn unrolled(
    script: &Script,
    constants: &str,
    clingo: &mut Clingo,
) -> Result<Vec<(usize, Option<i32>)>, Undecided> {
    let is_quantified =
        |index: &usize| matches!(script.passages[*index].role, Role::Player(_) | Role::Alternate);
    let quantified: Vec<usize> = (0..script.passages.len()).filter(is_quantified).collect();
    let mut order = Vec::new();
    for run in
        quantified.chunk_by(|&one, &other| script.passages[one].repeat == script.passages[other].repeat)
    {
        let Some(repeat) = script.passages[run[0]].repeat else {
            order.extend(run.iter().map(|&index| (index, None)));
            continue;
        };
        let fresh =
            clingo.ground(&format!("{constants}round({}).", script.repeats[repeat].interval), None)?;
        let rounds = fresh.control.atoms_of("round", 1);
        let mut values: Vec<i32> =
            rounds.iter().filter_map(|round| round.symbol.arguments()[0].number()).collect();
        values.sort_unstable();
        for value in values {
            order.extend(run.iter().map(|&index| (index, Some(value))));
        }
    }
    Ok(order)
}

/// States those of the `atoms` that are `facts`, and makes the others external.
fn declarations(atoms: impl Iterator<Item = Symbol>, facts: &FxHashSet<Symbol>) -> String {
    let mut text = String::new();
    let mut declared = FxHashSet::default();
    for atom in atoms {
        let name = atom.name().unwrap_or_default();
        let arity = atom.arguments().len();
        let sign = if atom.is_positive() { "" } else { "-" };
        if facts.contains(&atom) {
            text += &format!("{atom}.\n");
            continue;
        }
        // One statement for each predicate, as the grounder's time is quadratic in their number.
        let list = format!("{RESERVED}may{}_{name}", sign.len());
        if declared.insert((sign, name, arity)) {
            let variables = (0..arity).map(|index| format!("X{index}")).collect::<Vec<String>>().join(",");
            text += &format!("#external {sign}{name}({variables}) : {list}({variables}).\n");
        }
        text += &format!("{}.\n", Symbol::function(&list, atom.arguments(), true));
    }
    text
}

/// The user's atoms that a ground rule of `text` can make true, in order, each with whether it is a fact.
fn derivable(text: &str, clingo: &Clingo) -> Result<Vec<(Symbol, bool)>, Undecided> {
    let (control, ground) = clingo.survey(text)?;
    let may_hold =
        ground.externals.iter().filter(|(_, value)| matches!(value, External::True | External::Free));
    let heads = ground.rules.iter().flat_map(|rule| &rule.head).chain(may_hold.map(|(atom, _)| atom));
    let heads: FxHashSet<u32> = heads.map(|atom| atom.0).collect();
    let mut atoms = control.atoms();
    atoms.retain(|it| {
        heads.contains(&it.number) && !it.symbol.name().unwrap_or_default().starts_with(RESERVED)
    });
    atoms.sort_by_key(|found| found.symbol);
    Ok(atoms.into_iter().map(|found| (found.symbol, found.is_fact)).collect())
}

/// The atom's predicate, such as `p/2` or `-p/2`.
fn signature(atom: Symbol) -> String {
    let sign = if atom.is_positive() { "" } else { "-" };
    format!("{sign}{}/{}", atom.name().unwrap_or_default(), atom.arguments().len())
}
