//! Which variable to decide next (Moskewicz et al., "Chaff"): the one that has been in the most recent conflicts.
//!
//! Most variables of an easy call are in no conflict. Those stay out of the heap, and are taken in the order in which they were
//! made. That puts the inputs of a circuit before its gates, which then follow by propagation.

/// Each conflict counts this much more than the one before.
const GROWTH: f64 = 1.0 / 0.95;
/// Activities are scaled down once they pass this, long before they overflow.
const GREATEST_ACTIVITY: f64 = 1e100;
const NOT_IN_HEAP: u32 = u32::MAX;

/// The variables of a solver in the order of decision.
pub struct Order {
    activity: Vec<f64>,
    /// Whether each variable may be decided at all.
    is_decided: Vec<bool>,
    /// Whether each variable comes before all that are not urgent.
    is_urgent: Vec<bool>,
    /// A binary heap with every unassigned variable that is urgent or has an activity, and maybe some assigned ones.
    heap: Vec<u32>,
    places: Vec<u32>,
    /// The variables before this one are assigned, or in the heap.
    cursor: usize,
    increment: f64,
}

impl Order {
    pub fn new() -> Self {
        Self {
            activity: Vec::new(),
            is_decided: Vec::new(),
            is_urgent: Vec::new(),
            heap: Vec::new(),
            places: Vec::new(),
            cursor: 0,
            increment: 1.0,
        }
    }

    /// Adds a variable. One that is not `decided` has to follow from the others.
    pub fn push(&mut self, is_decided: bool) {
        self.activity.push(0.0);
        self.is_decided.push(is_decided);
        self.is_urgent.push(false);
        self.places.push(NOT_IN_HEAP);
    }

    pub fn set_urgent(&mut self, variable: usize, is_urgent: bool) {
        self.is_urgent[variable] = is_urgent;
        self.release(variable);
        if self.places[variable] != NOT_IN_HEAP {
            self.sift_up(self.places[variable] as usize);
            self.sift_down(self.places[variable] as usize);
        }
    }

    pub fn is_urgent(&self, variable: usize) -> bool {
        self.is_urgent[variable]
    }

    /// Notes that `variable`, which is assigned, has a part in a conflict.
    pub fn bump(&mut self, variable: usize) {
        if !self.is_decided[variable] {
            return;
        }
        self.activity[variable] += self.increment;
        if self.places[variable] != NOT_IN_HEAP {
            self.sift_up(self.places[variable] as usize);
        }
    }

    /// Ends a conflict.
    pub fn decay(&mut self) {
        self.increment *= GROWTH;
        if self.increment > GREATEST_ACTIVITY {
            for activity in &mut self.activity {
                *activity /= GREATEST_ACTIVITY;
            }
            self.increment /= GREATEST_ACTIVITY;
        }
    }

    /// Notes that `variable` has lost its value.
    pub fn release(&mut self, variable: usize) {
        if self.places[variable] != NOT_IN_HEAP {
        } else if self.activity[variable] > 0.0 || self.is_urgent[variable] {
            self.heap.push(variable as u32);
            self.sift_up(self.heap.len() - 1);
        } else {
            self.cursor = self.cursor.min(variable);
        }
    }

    /// The first variable that `is_open`, which the caller has to assign.
    pub fn next(&mut self, is_open: impl Fn(usize) -> bool) -> Option<usize> {
        while !self.heap.is_empty() {
            let first = self.heap.swap_remove(0) as usize;
            self.places[first] = NOT_IN_HEAP;
            if !self.heap.is_empty() {
                self.sift_down(0);
            }
            if is_open(first) {
                return Some(first);
            }
        }
        let count = self.places.len();
        let next = (self.cursor..count).find(|&variable| is_open(variable) && self.is_decided[variable]);
        self.cursor = next.unwrap_or(count);
        next
    }

    fn key(&self, variable: u32) -> (bool, f64) {
        (self.is_urgent[variable as usize], self.activity[variable as usize])
    }

    fn sift_up(&mut self, mut at: usize) {
        let variable = self.heap[at];
        let key = self.key(variable);
        while at > 0 && key > self.key(self.heap[(at - 1) / 2]) {
            self.put(at, self.heap[(at - 1) / 2]);
            at = (at - 1) / 2;
        }
        self.put(at, variable);
    }

    fn sift_down(&mut self, mut at: usize) {
        let variable = self.heap[at];
        let key = self.key(variable);
        while let Some(&left) = self.heap.get(2 * at + 1) {
            let is_right = self.heap.get(2 * at + 2).is_some_and(|&right| self.key(right) > self.key(left));
            let child = 2 * at + 1 + usize::from(is_right);
            if self.key(self.heap[child]) <= key {
                break;
            }
            self.put(at, self.heap[child]);
            at = child;
        }
        self.put(at, variable);
    }

    fn put(&mut self, at: usize, variable: u32) {
        self.heap[at] = variable;
        self.places[variable as usize] = at as u32;
    }
}
