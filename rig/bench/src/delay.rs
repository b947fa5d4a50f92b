//! A delay line.

use std::collections::VecDeque;

#[derive(Clone, Debug)]
pub struct Delay<T> {
    past: VecDeque<T>,
    ticks: usize,
}

impl<T: Copy> Delay<T> {
    pub fn new(ticks: usize) -> Self {
        Self { past: VecDeque::new(), ticks }
    }

    /// Gives the value of so many ticks ago, or the first one while there is none that old.
    pub fn pass(&mut self, value: T) -> T {
        if self.past.len() > self.ticks {
            self.past.pop_front();
        }
        self.past.push_back(value);
        self.past[0]
    }
}
