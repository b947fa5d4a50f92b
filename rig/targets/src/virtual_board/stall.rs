//! A host that does not read for a while, in the chip's time, so that no real clock decides.

/// What the manual promises that a real-time run outlasts.
const STALL_MS: u32 = 1000;
/// Linux's buffer for a terminal. Once it is full nobody empties the adapter, which drops the rest.
const BUFFER_BYTES: usize = 4096;

#[derive(Default)]
pub(super) struct Stall {
    passed_cycles: u64,
    unread: Vec<u8>,
}

impl Stall {
    /// Takes what the chip has sent in so many cycles. Gives what is left of it when the host is back.
    pub fn pass(&mut self, bytes: &[u8], cycles: u64, core_hz: u64) -> Option<Vec<u8>> {
        self.unread.extend(bytes.iter().take(BUFFER_BYTES - self.unread.len()));
        self.passed_cycles += cycles;
        let is_over = self.passed_cycles * 1000 >= u64::from(STALL_MS) * core_hz;
        is_over.then(|| std::mem::take(&mut self.unread))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_second_of_reports_does_not_fit() {
        let mut stall = Stall::default();
        assert!((0..999).all(|_| stall.pass(&[1; 45], 168_000, 168_000_000).is_none()));
        assert_eq!(stall.pass(&[2; 45], 168_000, 168_000_000), Some(vec![1; 4096]));
    }
}
