//! Someone who reads a printed strategy, does what it says and nothing else, and knows only the program and the manual.

use super::game::{Game, Rule, Set, members, subsets};

pub struct Reader<'a> {
    pub game: &'a Game,
    pub is_universal: bool,
    /// The passes that a note says are played wherever there is no other move.
    passes: Set,
    /// The atoms of a section that are false unless they are told. The others follow.
    decisions: Set,
}

/// What a text says at a turn of a play: some words, or `None` where it says that it leaves the answer out.
pub type Advice<'a> = &'a dyn Fn(usize, Set) -> Option<Set>;

/// A line of a tree.
pub struct Node {
    when: String,
    then: String,
    children: Vec<Node>,
}

/// The items of a list with commas between its atoms.
pub fn items(list: &str) -> impl Iterator<Item = &str> {
    list.split(", ").filter(|item| !item.is_empty())
}

/// The notes of a text are its lines in brackets.
fn is_note(line: &str) -> bool {
    line.trim_start().starts_with('(')
}

impl Node {
    pub fn parse(text: &str) -> Self {
        let mut rows: Vec<(usize, String)> = Vec::new();
        for line in text.lines().filter(|line| !is_note(line)) {
            match (line.split_once("─ "), rows.last_mut()) {
                (Some((rails, row)), _) => rows.push((rails.chars().count() / 3 + 1, row.to_owned())),
                (None, Some((_, row))) => *row += &format!(" {}", line.trim_start_matches([' ', '│'])),
                (None, None) => rows.push((0, format!(" → {line}"))),
            }
        }
        Self::below(&rows)
    }

    fn below(rows: &[(usize, String)]) -> Self {
        let (depth, row) = &rows[0];
        let (when, then) = row.split_once(" → ").unwrap_or((row, ""));
        let children = rows[1..].chunk_by(|_, next| next.0 > depth + 1).map(Self::below).collect();
        Self {
            when: when.to_owned(), then: then.trim_start_matches(['∃', '∀', ' ']).to_owned(), children
        }
    }
}

impl<'a> Reader<'a> {
    pub fn new(game: &'a Game, is_universal: bool, text: &str) -> Self {
        let note = |start: &str, end: &str| Some(text.split_once(start)?.1.split_once(end)?.0);
        let matching = |fits: &dyn Fn(&str) -> bool| -> Set {
            members(game.all()).filter(|&atom| fits(game.names_of(atom)[0])).sum()
        };
        let passes = note("not shown: ", ", played wherever").map_or(0, |list| {
            matching(&|name| list.split(" and ").any(|it| name.starts_with(it.trim_end_matches("_)"))))
        });
        let decisions = note(" decides on ", "; ").map(|list| {
            let is_of = |name: &str, predicate: &str| name.starts_with(&format!("{predicate}("));
            matching(&|name| {
                items(list).any(|it| it == name || it.split_once('/').is_some_and(|it| is_of(name, it.0)))
            })
        });
        Self { game, is_universal, passes, decisions: decisions.unwrap_or(0) }
    }

    /// A play from here on that the reader loses.
    pub fn lost_play(&self, advice: Advice, turn: usize, play: Set) -> Option<Set> {
        let Some(block) = self.game.turns.get(turn) else {
            return (self.game.is_won(play) == self.is_universal).then_some(play);
        };
        let plays = match block.is_universal == self.is_universal {
            true => self.own_moves(turn, play, advice(turn, play)?),
            false => self.game.moves(turn, play),
        };
        if plays.is_empty() && block.is_universal == self.is_universal {
            return Some(play);
        }
        plays.into_iter().find_map(|next| self.lost_play(advice, turn + 1, next))
    }

    /// Every move that the `words` may be taken for.
    pub fn own_moves(&self, turn: usize, play: Set, words: Set) -> Vec<Set> {
        let game = self.game;
        let block = self.game.turns[turn].atoms;
        let mut told = words & block;
        if game.has_sections {
            let is_derived = |atom: Set, next: Set| {
                let mut rules = game.rules.iter().filter(|rule| !rule.is_choice && rule.head & next == atom);
                let is_fact = |rule: &Rule| rule.head == atom && rule.positive | rule.negative == 0;
                rules.any(|rule| is_fact(rule) || atom & self.decisions == 0 && rule.applies(next))
            };
            let mut moves = game.moves(turn, play);
            moves.retain(|&next| {
                told & !next == 0 && members(next & block & !told).all(|it| is_derived(it, next))
            });
            // An atom of a choice rule is not made true just because it would then support itself.
            let chosen: Set =
                game.rules.iter().filter(|it| it.is_choice).fold(0, |set, rule| set | rule.head);
            let least = moves.iter().map(|next| (next & chosen).count_ones()).min();
            moves.retain(|next| Some((next & chosen).count_ones()) == least);
            return moves;
        } else if self.is_universal {
            return vec![play | self.code(turn, play, words & !game.atoms_of(true)).unwrap_or(told)];
        }
        let agreeing = |sets: &[Set], mask: Set, wanted: Set| -> Vec<Set> {
            sets.iter().copied().filter(|set| (set ^ wanted) & mask == 0).collect()
        };
        for pass in members(self.passes & block) {
            if agreeing(&game.models, game.before(turn) | pass, play).is_empty() {
                told |= pass;
            }
        }
        let is_derived = |atom: Set, next: Set| {
            let worlds = agreeing(&game.candidates, game.before(turn + 1) & !atom, next);
            let rules = || game.rules.iter().filter(|rule| !rule.is_choice && rule.head & atom != 0);
            let is_forced =
                |&world: &Set| rules().any(|it| it.applies(world) && it.head & world & !atom == 0);
            !worlds.is_empty() && worlds.iter().all(is_forced)
        };
        let is_closed =
            |&next: &Set| members(block & !told).all(|it| is_derived(it, next) == (next & it != 0));
        let closed = subsets(block & !told).map(|more| play | told | more).filter(is_closed);
        let is_impossible = |next: Set| agreeing(&game.candidates, game.before(turn + 1), next).is_empty();
        vec![closed.min_by_key(|&next| (is_impossible(next), next.count_ones())).unwrap_or(play | told)]
    }

    /// The one move of the turn from which one of the `words` follows.
    pub fn code(&self, turn: usize, play: Set, words: Set) -> Option<Set> {
        members(words).find_map(|word| {
            let moves = subsets(self.game.turns[turn].atoms);
            let fitting: Vec<Set> =
                moves.filter(|made| self.derived(turn + 1, play | made) & word != 0).collect();
            if let [only] = fitting[..] { Some(only) } else { None }
        })
    }

    /// The atoms that some rule is known to derive after so many turns.
    fn derived(&self, turns: usize, play: Set) -> Set {
        let game = self.game;
        let played = self.game.before(turns);
        let mut holds = play;
        let mut fails = played & !play;
        let mut derived = 0;
        for _ in 0..=game.names.len() {
            let mut possible = holds;
            for _ in 0..=game.names.len() {
                let open =
                    game.rules.iter().filter(|it| it.positive & !possible == 0 && it.negative & holds == 0);
                possible = open.fold(possible, |set, rule| set | rule.head & !fails);
            }
            fails |= game.all() & !possible & !game.atoms_of(true);
            for rule in game.rules.iter().filter(|it| it.positive & !holds == 0 && it.negative & !fails == 0)
            {
                if !rule.is_choice && (rule.head & !fails).count_ones() <= 1 {
                    derived |= if rule.head.count_ones() == 1 { rule.head } else { rule.head & !fails };
                }
            }
            holds |= derived & !played;
        }
        derived
    }

    /// The atoms that the opponent has made true, and those that follow from the play.
    fn seen(&self, turn: usize, play: Set) -> Set {
        match self.game.has_sections {
            true => play,
            false => play & self.game.atoms_of(!self.is_universal) | self.derived(turn, play),
        }
    }

    /// Whether the opponent has forfeited: since one of its moves, the `answer` has been a win whatever follows.
    fn has_forfeited(&self, turn: usize, play: Set, answer: Set) -> bool {
        let mut theirs = (0..turn).filter(|&it| self.game.turns[it].is_universal != self.is_universal);
        theirs
            .any(|it| self.lost_play(&|_, _| Some(answer), it + 1, play & self.game.before(it + 1)).is_none())
    }

    pub fn set(&self, list: &str) -> Set {
        let is_no_atom = ["start", "λ", "all false", "has won", "has nothing to do"].contains(&list);
        items(list).filter(|_| !is_no_atom).fold(0, |set, name| set | self.game.atom(name))
    }

    /// What rules say, each as `a, b if condition`, `a` or `a = condition`. `are_cases` if they end at a forfeit.
    pub fn by_rules(&self, rules: &[&str], are_cases: bool, turn: usize, play: Set) -> Set {
        if are_cases && self.has_forfeited(turn, play, 0) {
            return 0;
        }
        let seen = self.seen(turn, play);
        let mut words = 0;
        for rule in rules.iter().filter(|rule| !is_note(rule) && !rule.starts_with('λ')) {
            let (heads, condition) =
                rule.split_once(" if ").or(rule.split_once(" = ")).unwrap_or((rule, "1"));
            if self.holds(condition, seen, play) {
                words |= self.set(heads);
            }
        }
        words
    }

    /// What a tree says. The flag tells whether the reader had to pick a move for the opponent.
    pub fn by_tree(&self, root: &Node, turn: usize, play: Set) -> Option<(Set, bool)> {
        let seen = self.seen(turn, play);
        let mut node = root;
        let mut words = self.set(&root.then);
        let mut has_picked = false;
        while let Some(last) = node.children.last() {
            let is_rest = |child: &&Node| child.when.ends_with("legal move");
            let others = Some(last).filter(|last| last.when.ends_with("any other move"));
            let wildcard = others.filter(|others| others.then == "picks one of these");
            let fits = |child: &'_ Node| match child.when.strip_prefix(['∃', '∀']) {
                Some(moves) => moves.trim().split(" or ").filter_map(|it| self.fit(it, seen, play)).max(),
                None => {
                    let condition =
                        child.when.trim_start_matches("else").trim_start().trim_start_matches("if ");
                    (condition.is_empty() || self.holds(condition, seen, play)).then_some(0)
                }
            };
            if last.when == "…" {
                return None;
            }
            let named = node.children.iter().filter(|child| !child.when.contains(" any ")).rev();
            let fitting = named.filter_map(|child| Some((fits(child)?, child))).max_by_key(|it| it.0);
            node = match (fitting, node.children.iter().find(is_rest), others) {
                (Some((_, child)), ..) => child,
                (None, Some(_), _) if wildcard.is_some() => return None,
                (None, None, _) if wildcard.is_some() => {
                    let first = node.children[0].when.trim_start_matches("∀ ").split(" or ").next().unwrap();
                    words |= self.set(first);
                    has_picked = true;
                    &node.children[0]
                }
                (None, Some(_), Some(others)) if self.has_forfeited(turn, play, self.set(&others.then)) => {
                    return Some((self.set(&others.then), false));
                }
                (None, Some(child), _) | (None, None, Some(child)) => child,
                (None, None, None) => break,
            };
            words |= self.set(&node.then);
        }
        Some((words, has_picked))
    }

    /// How many true atoms a move of a tree has, if it is the opponent's. One of ∀ under a prefix has to be just that move.
    fn fit(&self, words: &str, seen: Set, play: Set) -> Option<u32> {
        let named = items(words).filter(|word| !word.starts_with("nothing"));
        let named: Set = named.map(|word| self.game.atom(word.trim_start_matches('¬'))).sum();
        let true_atoms = items(words).filter(|word| !word.starts_with('¬') && !word.starts_with("nothing"));
        let true_atoms: Set = true_atoms.map(|word| self.game.atom(word)).sum();
        let block =
            self.game.turns.iter().find(|turn| turn.is_universal && named & !turn.atoms == 0 && named != 0);
        let is_exact = block.is_none_or(|block| self.game.has_sections || play & block.atoms == true_atoms);
        let holds = self.holds(&words.replace(", ", " ∧ "), seen, play);
        (holds && (is_exact || self.is_universal)).then_some(true_atoms.count_ones())
    }

    /// The value of a formula with `¬`, `∧`, `∨` and `↔`.
    fn holds(&self, formula: &str, seen: Set, play: Set) -> bool {
        let formula = formula.trim();
        if let [first, rest @ ..] = &operands(formula, '↔')[..]
            && !rest.is_empty()
        {
            return rest
                .iter()
                .fold(self.holds(first, seen, play), |it, next| it == self.holds(next, seen, play));
        } else if let parts @ [_, _, ..] = &operands(formula, '∨')[..] {
            return parts.iter().any(|part| self.holds(part, seen, play));
        } else if let parts @ [_, _, ..] = &operands(formula, '∧')[..] {
            let is_kept = |(index, part): (usize, &&str)| match *part {
                "nothing else" => self.is_all(&parts[..index], play),
                _ => self.holds(part, seen, play),
            };
            return parts.iter().enumerate().all(is_kept);
        }
        if let Some(negated) = formula.strip_prefix('¬') {
            !self.holds(negated, seen, play)
        } else if let Some(inner) = formula.strip_prefix('(') {
            self.holds(&inner[..inner.len() - 1], seen, play)
        } else if let Some(place) = formula.strip_prefix("nothing in ") {
            let turn = place.split_once(' ').unwrap().1.parse::<usize>().unwrap() - 1;
            self.is_just(turn, 0, play)
        } else {
            formula == "1" || formula != "0" && seen & self.game.atom(formula) != 0
        }
    }

    /// Whether the atoms that come last in a conjunction are the whole of their move.
    fn is_all(&self, conjuncts: &[&str], play: Set) -> bool {
        let atoms = conjuncts.iter().rev().take_while(|it| self.game.names.iter().any(|name| name == *it));
        let atoms: Vec<Set> = atoms.map(|name| self.game.atom(name)).collect();
        let turn = self.game.turns.iter().position(|turn| turn.atoms & atoms[0] != 0);
        turn.is_none_or(|turn| self.is_just(turn, atoms.iter().sum(), play))
    }

    /// Whether the opponent has made no other decisions of the turn true than these `atoms`.
    fn is_just(&self, turn: usize, atoms: Set, play: Set) -> bool {
        let rules = || self.game.rules.iter().filter(|rule| !rule.is_choice && rule.head.count_ones() == 1);
        let is_derived = |atom: Set| {
            let before = self.game.before(turn);
            let after = self.game.before(turn + 1);
            match self.game.has_sections {
                true => rules().any(|rule| rule.head == atom && rule.applies(play)),
                false if self.game.rules.iter().any(|rule| rule.is_choice && rule.head & atom != 0) => {
                    self.derived(turn, play & before) & atom != 0
                }
                false => self.derived(turn + 1, play & after) & atom != 0,
            }
        };
        let is_exact = !self.game.has_sections && !self.is_universal;
        members(play & self.game.turns[turn].atoms & !atoms & !self.passes)
            .all(|atom| !is_exact && is_derived(atom))
    }
}

/// The parts of a formula between the uses of an operator that are outside all brackets.
fn operands(formula: &str, operator: char) -> Vec<&str> {
    let mut depth = 0;
    let is_split = |character: char| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        depth == 0 && character == operator
    };
    formula.split(is_split).map(str::trim).collect()
}
