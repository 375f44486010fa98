//! Random ground rules with irregular heads, conditions and aggregates, and their answer sets by the definition.

use fastrand::Rng;

/// Atoms are bits.
pub type Set = u64;

/// How an atom is written.
pub type Naming<'a> = &'a dyn Fn(u32) -> String;

#[derive(Clone, Copy)]
pub struct Literal {
    pub atom: u32,
    pub negations: usize,
}

/// `literal : condition`.
#[derive(Clone, Copy)]
pub struct Element {
    literal: Literal,
    condition: Option<Literal>,
}

#[derive(Clone)]
pub struct Rule {
    is_choice: bool,
    head: Vec<Element>,
    /// How many atoms a choice takes at most.
    at_most: Option<usize>,
    body: Vec<Element>,
    sum: Option<Sum>,
}

/// A `#sum` in a body: its weighted literals and its two bounds.
type Sum = (Vec<(i64, Literal)>, i64, i64);

/// The atoms that a random rule may use in each place.
pub struct Vocabulary {
    pub heads: Set,
    pub bodies: Set,
    /// For the conditions in a head, which must not depend on the head.
    pub settled: Set,
}

pub fn atoms(set: Set) -> impl Iterator<Item = u32> + Clone {
    (0..Set::BITS).filter(move |atom| set >> atom & 1 == 1)
}

pub fn pick(random: &mut Rng, set: Set) -> u32 {
    random.choice(atoms(set).collect::<Vec<u32>>()).unwrap()
}

pub fn subsets(set: Set) -> impl Iterator<Item = Set> {
    std::iter::successors(Some(0), move |&last: &Set| (last != set).then(|| last.wrapping_sub(set) & set))
}

/// The answer sets of the rules that are `fixed` outside the `own` atoms.
pub fn answer_sets(rules: &[Rule], fixed: Set, own: Set) -> Vec<Set> {
    let is_model = |here: Set, there: Set| rules.iter().all(|rule| rule.holds(fixed | here, fixed | there));
    let is_stable = |&there: &Set| {
        is_model(there, there) && subsets(there).all(|here| here == there || !is_model(here, there))
    };
    subsets(own).filter(is_stable).map(|chosen| fixed | chosen).collect()
}

impl Literal {
    pub fn random(random: &mut Rng, set: Set) -> Self {
        Self { atom: pick(random, set), negations: [0, 0, 0, 0, 1, 1, 1, 2][random.usize(..8)] }
    }

    fn holds(self, here: Set, there: Set) -> bool {
        let set = if self.negations == 0 { here } else { there };
        (set >> self.atom & 1 == 1) != (self.negations == 1)
    }

    fn text(self, name: Naming) -> String {
        "not ".repeat(self.negations) + &name(self.atom)
    }
}

impl Element {
    fn plain(atom: u32, negations: usize) -> Self {
        Self { literal: Literal { atom, negations }, condition: None }
    }

    fn applies(self, here: Set, there: Set) -> bool {
        self.condition.is_none_or(|condition| condition.holds(here, there))
    }

    fn text(self, name: Naming) -> String {
        let condition = self.condition.map(|it| format!(" : {}", it.text(name)));
        self.literal.text(name) + &condition.unwrap_or_default()
    }
}

impl Rule {
    /// `{ set }.`
    pub fn choice(set: Set) -> Self {
        let head = atoms(set).map(|atom| Element::plain(atom, 0)).collect();
        Self { is_choice: true, head, at_most: None, body: Vec::new(), sum: None }
    }

    /// `head :- positive, not negative.`
    pub fn normal(head: Option<u32>, positive: u32, negative: u32) -> Self {
        let head = Vec::from_iter(head.map(|atom| Element::plain(atom, 0)));
        let body = vec![Element::plain(positive, 0), Element::plain(negative, 1)];
        Self { is_choice: false, head, at_most: None, body, sum: None }
    }

    pub fn random(random: &mut Rng, vocabulary: &Vocabulary) -> Self {
        let &Vocabulary { heads, bodies, settled } = vocabulary;
        let is_choice = random.u8(..4) == 0;
        let mut head = Vec::new();
        for _ in 0..random.usize(usize::from(is_choice)..4) {
            let negations = if !is_choice && random.u8(..8) == 0 { random.usize(1..3) } else { 0 };
            let literal = Literal { atom: pick(random, heads), negations };
            let condition = (settled != 0 && random.u8(..5) == 0).then(|| Literal::random(random, settled));
            head.push(Element { literal, condition });
        }
        let mut body = Vec::new();
        for _ in 0..random.usize(if head.is_empty() { 2 } else { 0 }..4) {
            let set = if random.bool() { heads } else { bodies };
            let condition = (settled != 0 && random.u8(..8) == 0).then(|| Literal::random(random, settled));
            body.push(Element { literal: Literal::random(random, set), condition });
        }
        let sum = (random.u8(..5) == 0).then(|| {
            let terms = (0..3).map(|_| (random.i64(1..3), Literal::random(random, bodies))).collect();
            (terms, random.i64(0..3), random.i64(2..6))
        });
        let at_most = (is_choice && random.bool()).then_some(1);
        Self { is_choice, head, at_most, body, sum }
    }

    /// The atoms that stand in the head without `not`.
    pub fn derived(&self) -> Set {
        let positive = self.head.iter().filter(|it| it.literal.negations == 0);
        positive.fold(0, |set, element| set | 1 << element.literal.atom)
    }

    /// The same rule over other atoms.
    pub fn renamed(&self, rename: impl Fn(u32) -> u32) -> Self {
        let mut rule = self.clone();
        for element in rule.head.iter_mut().chain(&mut rule.body) {
            for literal in std::iter::once(&mut element.literal).chain(&mut element.condition) {
                literal.atom = rename(literal.atom);
            }
        }
        for (_, literal) in rule.sum.iter_mut().flat_map(|sum| &mut sum.0) {
            literal.atom = rename(literal.atom);
        }
        rule
    }

    pub fn text(&self, name: Naming) -> String {
        let list = |elements: &[Element]| elements.iter().map(|it| it.text(name)).collect::<Vec<String>>();
        let mut head = list(&self.head).join("; ");
        if self.is_choice {
            head = format!("{{ {head} }} {}", self.at_most.map(|most| most.to_string()).unwrap_or_default());
        }
        let mut body = list(&self.body);
        if let Some((terms, low, high)) = &self.sum {
            let term = |(index, (weight, literal)): (usize, &(i64, Literal))| {
                format!("{weight},{index} : {}", literal.text(name))
            };
            let terms: Vec<String> = terms.iter().enumerate().map(term).collect();
            body.push(format!("{low} #sum {{ {} }} {high}", terms.join("; ")));
        }
        if body.is_empty() { format!("{head}.\n") } else { format!("{head} :- {}.\n", body.join("; ")) }
    }

    /// In the logic of here and there, where `there` is known to be a model.
    fn holds(&self, here: Set, there: Set) -> bool {
        if !self.body_holds(here, there) || !self.body_holds(there, there) {
            return true;
        }
        let mut head = self.head.iter().filter(|it| it.applies(here, there)).map(|it| it.literal);
        if !self.is_choice {
            return head.any(|literal| literal.holds(here, there));
        }
        let chosen = there & head.fold(0, |set, literal| set | 1 << literal.atom);
        chosen & !here == 0 && self.at_most.is_none_or(|most| chosen.count_ones() as usize <= most)
    }

    fn body_holds(&self, here: Set, there: Set) -> bool {
        let is_within = |(terms, low, high): &Sum| {
            let counted = terms.iter().filter(|(_, literal)| literal.holds(here, there));
            (*low..=*high).contains(&counted.map(|(weight, _)| weight).sum())
        };
        self.body.iter().all(|it| !it.applies(here, there) || it.literal.holds(here, there))
            && self.sum.as_ref().is_none_or(is_within)
    }
}
