//! The order in which variables are decided: the one in the most recent conflicts first.

const ABSENT: u32 = u32::MAX;

/// A binary heap of variables by their activity.
#[derive(Clone, Default)]
pub(crate) struct Activity {
    scores: Vec<f64>,
    heap: Vec<u32>,
    /// By variable, its place in the heap.
    places: Vec<u32>,
    increment: f64,
}

impl Activity {
    pub fn add_variable(&mut self) {
        self.scores.push(0.0);
        self.places.push(ABSENT);
        self.restore(self.scores.len() - 1);
    }

    fn put(&mut self, place: usize, variable: u32) {
        (self.heap[place], self.places[variable as usize]) = (variable, place as u32);
    }

    fn score(&self, place: usize) -> f64 {
        self.scores[self.heap[place] as usize]
    }

    fn raise(&mut self, variable: usize) {
        let mut place = self.places[variable] as usize;
        while place > 0 && self.score((place - 1) / 2) < self.scores[variable] {
            self.put(place, self.heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        self.put(place, variable as u32);
    }

    pub fn restore(&mut self, variable: usize) {
        if self.places[variable] == ABSENT {
            self.places[variable] = self.heap.len() as u32;
            self.heap.push(variable as u32);
            self.raise(variable);
        }
    }

    pub fn bump(&mut self, variable: usize) {
        self.scores[variable] += 1.0 + self.increment;
        if self.places[variable] != ABSENT {
            self.raise(variable);
        }
    }

    /// Makes later conflicts count for more.
    pub fn decay(&mut self) {
        self.increment = (1.0 + self.increment) * 1.05;
        if self.increment > 1e100 {
            self.scores.iter_mut().chain([&mut self.increment]).for_each(|score| *score *= 1e-100);
        }
    }

    pub fn pop(&mut self) -> Option<usize> {
        let (best, last, mut place) = (*self.heap.first()?, self.heap.pop()?, 0);
        while let Some(first) = Some(2 * place + 1).filter(|&first| first < self.heap.len()) {
            let child = first + usize::from(first + 1 < self.heap.len() && self.score(first + 1) > self.score(first));
            if self.score(child) <= self.scores[last as usize] {
                break;
            }
            self.put(place, self.heap[child]);
            place = child;
        }
        if !self.heap.is_empty() {
            self.put(place, last);
        }
        self.places[best as usize] = ABSENT;
        Some(best as usize)
    }
}
