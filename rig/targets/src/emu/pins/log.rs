//! What the firmware prints on its UARTs, as lines of text.

use gaitrig_trace::seconds;

const UARTS: usize = 6;
const MAX_LINE_BYTES: usize = 200;
/// Of a longer log, the first and the last half of this many lines are kept.
const MAX_LINES: usize = 1000;

#[derive(Default)]
pub struct Log {
    /// For each UART: the line so far, and the tick at which it began.
    open: [(Vec<u8>, u32); UARTS],
    first: Vec<String>,
    last: std::collections::VecDeque<String>,
    dropped_lines: u64,
}

impl Log {
    pub fn add(&mut self, uart: usize, bytes: &[u8], tick: u32) {
        for byte in bytes {
            let (line, began) = &mut self.open[uart];
            *began = if line.is_empty() { tick } else { *began };
            line.push(*byte);
            if *byte == b'\n' || line.len() == MAX_LINE_BYTES {
                self.end_line(uart);
            }
        }
    }

    fn end_line(&mut self, uart: usize) {
        let (bytes, began) = std::mem::take(&mut self.open[uart]);
        let bytes = bytes.strip_suffix(b"\n").unwrap_or(&bytes);
        let kind = if matches!(uart, 3 | 4) { "UART" } else { "USART" };
        let mut line = format!("{:.3} s {kind}{}: ", seconds(began), uart + 1);
        for chunk in bytes.strip_suffix(b"\r").unwrap_or(bytes).utf8_chunks() {
            for letter in chunk.valid().chars() {
                match letter.is_control() {
                    true => line += &format!("\\x{:02x}", u32::from(letter)),
                    false => line.push(letter),
                }
            }
            line.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02x}")));
        }
        if self.first.len() < MAX_LINES / 2 {
            return self.first.push(line);
        }
        self.last.push_back(line);
        if self.last.len() > MAX_LINES / 2 {
            self.last.pop_front();
            self.dropped_lines += 1;
        }
    }

    pub fn lines(mut self) -> Vec<String> {
        for uart in 0..UARTS {
            if !self.open[uart].0.is_empty() {
                self.end_line(uart);
            }
        }
        let gap = (self.dropped_lines > 0)
            .then(|| format!("… {} lines are left out", self.dropped_lines));
        self.first.into_iter().chain(gap).chain(self.last).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_carry_their_start_and_no_control_code() {
        let mut log = Log::default();
        log.add(1, b"bo", 12);
        log.add(3, b"\x1b[2J\xff", 13);
        log.add(1, "ot 20 °C\r\n".as_bytes(), 14);
        assert_eq!(log.lines(), ["0.012 s USART2: boot 20 °C", r"0.013 s UART4: \x1b[2J\xff"]);
    }

    #[test]
    fn a_long_log_keeps_its_ends_and_says_so() {
        let mut log = Log::default();
        (0..1200).for_each(|tick| log.add(0, b"x\n", tick));
        let lines = log.lines();
        assert_eq!(
            lines[499..502],
            ["0.499 s USART1: x", "… 200 lines are left out", "0.700 s USART1: x"]
        );
    }
}
