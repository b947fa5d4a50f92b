//! A stand-in for an attached rig: the emulated chip behind a pseudo-terminal and a debug probe.
//! Nothing in the board target can tell it from a real one.

mod chip;
mod clock;
mod debug_port;
mod fault;
mod remote;
mod stall;
mod terminal;

use std::io;
use std::path::Path;
use std::time::{Duration, Instant};

use gaitrig_link::Reply;
use gaitrig_text::Problem;
use tempfile::TempDir;

pub use fault::BoardFault;

use crate::board::LINK_BAUD;
use crate::emu::machine::Stop;
use crate::image::{FLASH, Image};
use chip::Chip;
use clock::{Clock, Pace};
use fault::STRIKE_TICK;
use remote::Remote;
use stall::Stall;
use terminal::Terminal;

/// How long one of the chip's milliseconds lasts at [`Pace::Slow`].
const SLOW_MS: Duration = Duration::from_millis(5);
/// How long the board has had power when it first takes a client.
const WARM_UP_MS: u32 = 50;
const STOP_FLAG_PERIOD: Duration = Duration::from_millis(100);
/// What the firmware has not taken by now is dropped, as a real wire would.
const MAX_UNDELIVERED_BYTES: usize = 1 << 20;

pub struct VirtualBoard {
    chip: Chip,
    remote: Remote,
    /// `None` while unplugged.
    terminal: Option<Terminal>,
    /// Holds the port's link and the rig's lock.
    folder: TempDir,
    clock: Clock,
    last_ran: Instant,
    followed_resets: u64,
    fault: Option<BoardFault>,
    /// The fault, while it acts on what the host sends.
    ailment: Option<BoardFault>,
    stall: Option<Stall>,
}

impl VirtualBoard {
    /// What flash holds with this ELF in it.
    pub fn flash_with(firmware: &Path) -> Result<Vec<u8>, Problem> {
        Ok(Image::read(firmware)?.flash)
    }

    /// A board that has just been plugged in. Its port and its probe take clients from now on.
    pub fn new(flash: &[u8], fault: Option<BoardFault>) -> io::Result<Self> {
        let folder = TempDir::with_prefix("gaitrig-board-")?;
        let mut chip = Chip::new(flash).map_err(io::Error::other)?;
        chip.worn_address = (fault == Some(BoardFault::WornFlash)).then_some(FLASH.start + 0x200);
        for _ in 0..WARM_UP_MS {
            chip.run(chip.machine.core_hz().div_ceil(1000));
        }
        let mut remote = Remote::listen()?;
        remote.is_busy = fault == Some(BoardFault::BusyProbe);
        Ok(Self {
            chip,
            remote,
            terminal: Some(Terminal::plug_in(&folder.path().join("port"))?),
            folder,
            clock: Clock::default(),
            last_ran: Instant::now(),
            followed_resets: 0,
            fault,
            ailment: None,
            stall: None,
        })
    }

    /// The text of a rig file for this board.
    pub fn rig_file(&self) -> io::Result<String> {
        let path = |name| toml::Value::from(&*self.folder.path().join(name).to_string_lossy());
        let (address, lock, port) = (self.remote.address()?, path("lock"), path("port"));
        Ok(format!(
            "# Written by `gaitrig virtual-board`, and good while that runs.\n\
             format = 1\n\
             chip = \"STM32F407VG\"\n\
             probe = \"1d50:6018:{address}\"\n\
             lock_file = {lock}\n\
             caveat = \"This rig is gaitrig's virtual board, not hardware. \
             Its cycle counts and times are an emulator's estimate.\"\n\
             \n\
             [port]\n\
             path = {port}\n\
             baud = {LINK_BAUD}\n"
        ))
    }

    /// Serves one run after another, until `should_stop` says so.
    pub fn serve(&mut self, should_stop: impl Fn() -> bool) -> io::Result<()> {
        while !should_stop() {
            let [from_probe, from_host] = self.wait(self.time_to_next_run());
            if from_host {
                self.take_requests();
            }
            if from_probe && self.remote.serve(&mut self.chip) {
                self.terminal.iter().for_each(Terminal::end_exclusive_use);
            }
            if self.followed_resets == self.chip.resets {
                self.send(&[]);
            }
            if self.time_to_next_run().is_zero() {
                self.follow_reset()?;
                self.run();
            }
        }
        Ok(())
    }

    fn time_to_next_run(&self) -> Duration {
        match self.clock.pace() {
            _ if self.chip.stands_still() => STOP_FLAG_PERIOD,
            _ if self.followed_resets != self.chip.resets => Duration::ZERO,
            _ if self.host_is_behind() => SLOW_MS,
            _ if self.ailment == Some(BoardFault::LateHost) || self.stall.is_some() => {
                Duration::ZERO
            }
            Pace::Full => Duration::ZERO,
            Pace::Slow => SLOW_MS.saturating_sub(self.last_ran.elapsed()),
            Pace::Stopped => STOP_FLAG_PERIOD,
        }
    }

    /// Whether the probe and the host have something to say.
    fn wait(&self, limit: Duration) -> [bool; 2] {
        let terminal =
            self.terminal.as_ref().filter(|_| self.ailment != Some(BoardFault::LateHost));
        gaitrig_platform::wait_for_input(
            self.remote.socket(),
            terminal.map(Terminal::device),
            limit,
        )
    }

    fn take_requests(&mut self) {
        let Some(mut bytes) = self.terminal.as_ref().map(Terminal::read) else { return };
        match self.ailment.take_if(|ailment| *ailment != BoardFault::CutWire) {
            Some(BoardFault::GarbledRequest) => garble(&mut bytes),
            Some(BoardFault::BootMessage) => return,
            _ => {}
        }
        let is_full = self.chip.machine.undelivered_bytes() > MAX_UNDELIVERED_BYTES;
        if !self.chip.stands_still() && self.ailment.is_none() && !is_full {
            self.clock.hear_host(&bytes);
            self.chip.machine.send(&bytes);
        }
    }

    fn follow_reset(&mut self) -> io::Result<()> {
        if std::mem::replace(&mut self.followed_resets, self.chip.resets) == self.chip.resets {
            return Ok(());
        }
        (self.clock, self.ailment, self.stall) = (Clock::default(), None, None);
        self.terminal.take_if(|_| self.fault == Some(BoardFault::PortReturnsAtReset));
        self.terminal.iter_mut().for_each(|terminal| terminal.backlog.clear());
        if self.terminal.is_none() {
            self.terminal = Some(Terminal::plug_in(&self.folder.path().join("port"))?);
        }
        if self.fault == Some(BoardFault::BootMessage) {
            self.ailment = self.fault;
            self.send(
                &[b"boot v1\r\n\0\xff", Reply::Done.encode(0).as_bytes(), b"\x07ok\0"].concat(),
            );
        }
        Ok(())
    }

    /// Runs to the end of the next reply, or for 1 ms.
    fn run(&mut self) {
        let undelivered_bytes = self.chip.machine.undelivered_bytes();
        let (start_cycles, core_hz) = (self.chip.machine.cycles(), self.chip.machine.core_hz());
        let stop = self.chip.run(core_hz.div_ceil(1000));
        self.last_ran = Instant::now();
        let still_undelivered_bytes = self.chip.machine.undelivered_bytes();
        if stop == Stop::Sent {
            self.clock.hear_reply(still_undelivered_bytes > 0);
        } else if still_undelivered_bytes >= undelivered_bytes {
            self.clock.pass_quiet_ms();
            self.ailment.take_if(|it| *it == BoardFault::LateHost && self.clock.has_run_dry());
        }
        let mut bytes = Vec::new();
        self.chip.machine.receive(&mut bytes);
        self.clock.hear_chip(&bytes);
        if self.fault == Some(BoardFault::EndlessNoise) {
            bytes.iter_mut().for_each(|byte| *byte ^= 0x55);
        }
        if stop == Stop::Sent {
            self.strike(&mut bytes);
        }
        if let Some(stall) = &mut self.stall {
            let cycles = self.chip.machine.cycles() - start_cycles;
            let Some(unread) = stall.pass(&bytes, cycles, core_hz) else { return };
            (bytes, self.stall) = (unread, None);
        }
        self.send(&bytes);
    }

    /// Lets a fault of the link strike, if its tick has come. `reply` is the end of a report.
    fn strike(&mut self, reply: &mut Vec<u8>) {
        let Some(run) = self.clock.run.filter(|run| run.replies > STRIKE_TICK) else { return };
        match self.fault {
            Some(BoardFault::PortVanishes) => self.terminal = None,
            Some(BoardFault::GarbledReply) => garble(reply),
            Some(BoardFault::LostReply) => reply.clear(),
            Some(BoardFault::GarbledRequest | BoardFault::CutWire) => self.ailment = self.fault,
            Some(BoardFault::LateHost) if run.paced => self.ailment = self.fault,
            Some(BoardFault::StalledHost) if run.paced => self.stall = Some(Stall::default()),
            _ => return,
        }
        self.fault = None;
    }

    fn send(&mut self, bytes: &[u8]) {
        if let Some(terminal) = &mut self.terminal {
            terminal.write(bytes);
        }
    }

    /// A real adapter would lose bytes here. This board waits, and loses them only in a [`Stall`].
    fn host_is_behind(&self) -> bool {
        self.terminal.as_ref().is_some_and(|terminal| !terminal.backlog.is_empty())
    }
}

fn garble(bytes: &mut [u8]) {
    if let Some(byte) = bytes.get_mut(bytes.len() / 2) {
        *byte ^= 0x10;
    }
}
