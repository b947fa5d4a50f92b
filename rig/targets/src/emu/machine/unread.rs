//! The sensors' values that DMA has put in RAM, from then until the core loads or overwrites them.

use std::ops::Range;

use crate::emu::circuit::Origin;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Unread {
    /// Nothing is noted while no fault waits to be met.
    is_kept: bool,
    /// A byte's address and an origin of it, by address.
    bytes: Vec<(u32, Origin)>,
    /// The addresses from the first of those to the last.
    span: Range<u32>,
    /// What the core has loaded.
    pub loaded: Vec<Origin>,
}

impl Unread {
    pub fn keep(&mut self, is_kept: bool) {
        if std::mem::replace(&mut self.is_kept, is_kept) && !is_kept {
            *self = Self::default();
        }
    }

    /// All that a load or a store costs while nothing is unread is the first comparison.
    #[inline(always)]
    pub fn may_hold(&self, address: u32, length: usize) -> bool {
        address < self.span.end && address + length as u32 > self.span.start
    }

    pub fn add(&mut self, address: u32, origin: Origin) {
        if self.is_kept {
            self.bytes.insert(self.bytes.partition_point(|it| it.0 < address), (address, origin));
            self.measure();
        }
    }

    pub fn within(&self, address: u32, length: usize) -> &[(u32, Origin)] {
        &self.bytes[self.places(address, length)]
    }

    #[cold]
    pub fn load(&mut self, address: u32, length: usize) {
        let places = self.places(address, length);
        self.loaded.extend(self.bytes.drain(places).map(|(_, origin)| origin));
        self.measure();
    }

    #[cold]
    pub fn overwrite(&mut self, address: u32, length: usize) {
        self.bytes.drain(self.places(address, length));
        self.measure();
    }

    fn places(&self, address: u32, length: usize) -> Range<usize> {
        let place = |address| self.bytes.partition_point(|it| it.0 < address);
        place(address)..place(address.saturating_add(length as u32))
    }

    fn measure(&mut self) {
        let ends = self.bytes.first().zip(self.bytes.last());
        self.span = ends.map_or(0..0, |(first, last)| first.0..last.0 + 1);
    }
}
