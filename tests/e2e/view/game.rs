//! Irregular random games in both dialects, and who wins a play of them by the definition.

use std::ops::Range;

use fastrand::Rng;

/// A set of atoms, with a bit for each.
pub type Set = u32;

const MOST_ATOMS: usize = 12;

#[derive(Clone, Copy, Default)]
pub struct Rule {
    pub is_choice: bool,
    pub head: Set,
    pub positive: Set,
    pub negative: Set,
    /// The section that it stands in.
    pub section: usize,
}

#[derive(Clone, Copy)]
pub struct Turn {
    pub is_universal: bool,
    pub atoms: Set,
}

#[derive(Default)]
pub struct Game {
    pub names: Vec<String>,
    /// Blocks or sections. Atoms in no turn are free, or belong to the constraint section.
    pub turns: Vec<Turn>,
    pub rules: Vec<Rule>,
    pub has_sections: bool,
    shown: Vec<&'static str>,
    /// Under a prefix: the answer sets, and those of the program without its constraints.
    pub models: Vec<Set>,
    pub candidates: Vec<Set>,
}

pub fn members(set: Set) -> impl Iterator<Item = Set> {
    (0..Set::BITS).map(|index| 1 << index).filter(move |atom| set & atom != 0)
}

/// The empty set comes first.
pub fn subsets(set: Set) -> impl Iterator<Item = Set> {
    std::iter::successors(Some(0), move |&subset: &Set| {
        (subset != set).then(|| subset.wrapping_sub(set) & set)
    })
}

fn one_of(random: &mut Rng, set: Set) -> Set {
    random.choice(members(set).collect::<Vec<Set>>()).unwrap_or(0)
}

fn some_of(random: &mut Rng, count: Range<usize>, set: Set) -> Set {
    (0..random.usize(count)).fold(0, |chosen, _| chosen | one_of(random, set))
}

impl Rule {
    pub fn applies(&self, set: Set) -> bool {
        self.positive & !set == 0 && self.negative & set == 0
    }
}

/// Whether `set` is an answer set of the rules, in which only the atoms of `own` need support.
fn is_stable(rules: &[Rule], own: Set, set: Set) -> bool {
    let is_model = |here: Set| {
        let mut applied = rules.iter().filter(|rule| rule.positive & !here == 0 && rule.negative & set == 0);
        applied.all(|rule| if rule.is_choice { rule.head & set & !here == 0 } else { rule.head & here != 0 })
    };
    is_model(set) && !subsets(set & own).skip(1).any(|dropped| is_model(set & !dropped))
}

impl Game {
    pub fn new(seed: u64, has_sections: bool) -> Self {
        let random = &mut Rng::with_seed(seed);
        let mut game = Self { has_sections, ..Self::default() };
        if has_sections {
            game.add_sections(random);
        } else {
            game.add_prefix(random);
            let all = game.all();
            let free: Vec<Rule> = game.rules.iter().copied().filter(|rule| rule.head != 0).collect();
            game.candidates = subsets(all).filter(|&set| is_stable(&free, all, set)).collect();
            let is_kept = |set: &Set| !game.rules.iter().any(|rule| rule.head == 0 && rule.applies(*set));
            game.models = game.candidates.iter().copied().filter(is_kept).collect();
        }
        if random.u8(..3) == 0 {
            game.shown = ["p/1", "q/1", "do/2", "key/0"].into_iter().filter(|_| random.bool()).collect();
        }
        game
    }

    pub fn all(&self) -> Set {
        (1 << self.names.len()) - 1
    }

    pub fn atom(&self, name: &str) -> Set {
        1 << self.names.iter().position(|known| known == name).unwrap_or_else(|| panic!("no atom `{name}`"))
    }

    pub fn names_of(&self, set: Set) -> Vec<&str> {
        members(set).map(|atom| &*self.names[atom.trailing_zeros() as usize]).collect()
    }

    /// The atoms of the first `turns` turns.
    pub fn before(&self, turns: usize) -> Set {
        self.turns[..turns].iter().map(|turn| turn.atoms).sum()
    }

    pub fn atoms_of(&self, is_universal: bool) -> Set {
        self.turns.iter().filter(|turn| turn.is_universal == is_universal).map(|turn| turn.atoms).sum()
    }

    /// The plays that go on from `play` by one move.
    pub fn moves(&self, turn: usize, play: Set) -> Vec<Set> {
        let own = self.turns.get(turn).map_or(self.all() & !self.before(turn), |turn| turn.atoms);
        let rules: Vec<Rule> = self.rules.iter().copied().filter(|rule| rule.section == turn).collect();
        let all = subsets(own).map(|made| play | made);
        all.filter(|&next| !self.has_sections || is_stable(&rules, own, next)).collect()
    }

    /// Whether ∃ wins a whole play.
    pub fn is_won(&self, play: Set) -> bool {
        match self.has_sections {
            true => !self.moves(self.turns.len(), play).is_empty(),
            false => self.models.iter().any(|model| model & self.before(self.turns.len()) == play),
        }
    }

    /// Whether ∃ can force a win.
    pub fn has_policy(&self, turn: usize, play: Set) -> bool {
        let Some(Turn { is_universal, .. }) = self.turns.get(turn) else { return self.is_won(play) };
        let mut outcomes = self.moves(turn, play).into_iter().map(|next| self.has_policy(turn + 1, next));
        if *is_universal { outcomes.all(|is_won| is_won) } else { outcomes.any(|is_won| is_won) }
    }

    /// Each statement has a line of its own. The rules of a prefixed program start at line `turns.len() + 1`.
    pub fn text(&self) -> String {
        let mut lines: Vec<String> = Vec::new();
        let quantifier = |turn: &Turn| if turn.is_universal { "forall" } else { "exists" };
        if self.has_sections {
            for section in 0..=self.turns.len() {
                lines.push(format!("%@{}", self.turns.get(section).map_or("constraint", quantifier)));
                lines.extend(
                    self.rules.iter().filter(|it| it.section == section).map(|it| self.rule_text(it)),
                );
            }
        } else {
            let binder = |turn| format!("#{} {}.", quantifier(turn), self.names_of(turn.atoms).join("; "));
            lines.extend(self.turns.iter().map(binder));
            lines.extend(self.rules.iter().map(|rule| self.rule_text(rule)));
        }
        lines.extend(self.shown.iter().map(|predicate| format!("#show {predicate}.")));
        lines.join("\n") + "\n"
    }

    fn rule_text(&self, rule: &Rule) -> String {
        let head = match rule.is_choice {
            true => format!("{{ {} }}", self.names_of(rule.head).join("; ")),
            false => self.names_of(rule.head).join(" | "),
        };
        let mut body: Vec<String> = self.names_of(rule.positive).into_iter().map(String::from).collect();
        body.extend(self.names_of(rule.negative).into_iter().map(|name| format!("not {name}")));
        if body.is_empty() && rule.head != 0 {
            format!("{head}.")
        } else {
            format!("{head} :- {}.", if body.is_empty() { "#true".to_owned() } else { body.join(", ") })
        }
    }

    fn add_atom(&mut self, name: String) -> Set {
        self.names.push(name);
        1 << (self.names.len() - 1)
    }

    fn add_atoms(&mut self, random: &mut Rng, count: usize) -> Set {
        let mut atoms = 0;
        for _ in 0..count.min(MOST_ATOMS.saturating_sub(self.names.len())) {
            let number = self.names.len();
            atoms |= self.add_atom(match random.u8(..7) {
                0 if !self.names.iter().any(|name| name == "key") => "key".to_owned(),
                0..=2 => format!("p({number})"),
                3 | 4 => format!("q({number})"),
                _ => format!("do(a{number},{})", self.turns.len()),
            });
        }
        atoms
    }

    fn add(&mut self, head: Set, positive: Set, negative: Set) {
        let section = self.rules.last().map_or(0, |rule| rule.section);
        self.rules.push(Rule { is_choice: false, head, positive, negative: negative & !positive, section });
    }

    fn choose(&mut self, head: Set, positive: Set, section: usize) {
        self.rules.extend((head != 0).then_some(Rule {
            is_choice: true,
            head,
            positive,
            negative: 0,
            section,
        }));
    }

    /// `head`, which may be empty, holds unless just one of the `atoms` does.
    fn unless_one(&mut self, head: Set, atoms: Set) {
        self.add(head, 0, atoms);
        for pair in subsets(atoms).filter(|pair| pair.count_ones() == 2) {
            self.add(head, pair, 0);
        }
    }

    fn add_sections(&mut self, random: &mut Rng) {
        let count = random.usize(2..6);
        for section in 0..=count {
            let size = random.usize(1..4);
            let own = self.add_atoms(random, if section == count { 1 } else { size });
            let first = self.rules.len();
            self.choose(some_of(random, 0..5, own), 0, section);
            for _ in 0..random.usize(1..4) {
                let head =
                    if section == count { some_of(random, 0..2, own) } else { some_of(random, 0..3, own) };
                let positive = some_of(random, usize::from(head == 0)..3, self.all());
                self.add(head, positive, some_of(random, 0..2, self.all()));
            }
            for rule in &mut self.rules[first..] {
                rule.section = section;
            }
            self.turns.extend((section < count).then(|| Turn { is_universal: random.bool(), atoms: own }));
        }
    }

    /// Besides rules without any pattern, it has what real encodings do: bounds, forfeits, codes and passes.
    fn add_prefix(&mut self, random: &mut Rng) {
        let has_passes = random.u8(..6) == 0;
        let forfeit = if random.bool() { self.add_atom("forfeit".to_owned()) } else { 0 };
        let mut is_universal = !has_passes && random.bool();
        let mut code: Set = 0;
        for _ in 0..if has_passes { 5 } else { random.usize(2..6) } {
            let size = match random.u8(..30) {
                _ if has_passes => 1 + usize::from(is_universal && self.turns.len() == 1),
                0 => 7,
                _ => random.usize(1..4),
            };
            let mut atoms = self.add_atoms(random, size);
            if has_passes && !is_universal {
                let pass = self.add_atom(format!("do(wait,{})", self.turns.len()));
                self.choose(pass, 0, 0);
                self.add(0, 0, atoms | pass);
                self.add(0, atoms | some_of(random, 0..2, self.before(self.turns.len())), 0);
                self.turns.push(Turn { is_universal, atoms: atoms | pass });
            } else if atoms != 0 {
                self.turns.push(Turn { is_universal, atoms });
            }
            if atoms == 0 {
                break;
            }
            if !is_universal && random.u8(..4) == 0 {
                let derived = one_of(random, atoms);
                self.add(
                    derived,
                    some_of(random, 0..2, self.all()),
                    some_of(random, 0..2, self.all() & !derived),
                );
                atoms &= !derived;
            }
            self.choose(
                atoms,
                if is_universal { 0 } else { some_of(random, 0..2, code) & random.u32(..) },
                0,
            );
            if !is_universal && code.count_ones() > 1 && random.u8(..3) > 0 {
                for (word, bits) in members(atoms).zip(subsets(code).skip(random.usize(..2))) {
                    self.add(word, bits, code & !bits);
                }
            }
            match random.u8(..3) {
                0 | 1 if is_universal && forfeit != 0 && size < 4 => self.unless_one(forfeit, atoms),
                0 if !is_universal && !has_passes && atoms != 0 && size < 4 => self.unless_one(0, atoms),
                _ => {}
            }
            code = if is_universal { atoms } else { 0 };
            is_universal = !is_universal;
        }
        let count = random.usize(..3);
        let free = self.add_atoms(random, count);
        let passes: Set = members(self.all()).filter(|&it| self.names_of(it)[0].contains("wait")).sum();
        let read = self.all() & !passes;
        for _ in 0..random.usize(1..5) {
            let heads = if random.u8(..8) == 0 { read } else { (free | self.atoms_of(false)) & read };
            let count = if random.u8(..5) == 0 { 2..3 } else { 1..2 };
            let head = if random.bool() { one_of(random, free) } else { some_of(random, count, heads) };
            if head != 0 {
                self.add(head, some_of(random, 1..3, read), some_of(random, 0..2, read & !head));
            }
        }
        for _ in 0..random.usize(1..5) {
            let negative = some_of(random, 0..2, self.atoms_of(false) | free) | some_of(random, 0..2, read);
            self.add(0, some_of(random, 1..3, read & !forfeit), negative | forfeit);
        }
    }
}
