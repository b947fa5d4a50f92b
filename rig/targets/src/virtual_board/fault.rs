//! Ways in which a virtual board can be told to break, to rehearse what a run makes of them.

/// The tick at which a fault of the link strikes. It strikes once, in the first run that long.
pub(super) const STRIKE_TICK: u32 = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BoardFault {
    PortVanishes,
    PortReturnsAtReset,
    GarbledRequest,
    GarbledReply,
    LostReply,
    CutWire,
    LateHost,
    StalledHost,
    BootMessage,
    EndlessNoise,
    WornFlash,
    BusyProbe,
}

impl BoardFault {
    /// Each fault, with its name and what it does.
    pub const ALL: [(Self, &str, &str); 12] = [
        (Self::PortVanishes, "port-vanishes", "The port goes in mid-run, until the next reset"),
        (Self::PortReturnsAtReset, "port-returns", "The port goes and returns at every reset"),
        (Self::GarbledRequest, "garbled-request", "One bit flips on the way to the chip"),
        (Self::GarbledReply, "garbled-reply", "One bit flips on the way to the host"),
        (Self::LostReply, "lost-reply", "One report never reaches the host"),
        (Self::CutWire, "cut-wire", "Nothing reaches the chip from mid-run to the next reset"),
        (Self::LateHost, "late-host", "Ticks are held up until the real-time queue has run dry"),
        (Self::StalledHost, "stalled-host", "The host reads nothing for 1 s of a real-time run"),
        (Self::BootMessage, "boot-message", "Each boot sends noise, and misses the first Hello"),
        (Self::EndlessNoise, "endless-noise", "Every reply is noise"),
        (Self::WornFlash, "worn-flash", "One bit of flash reads back wrongly"),
        (Self::BusyProbe, "busy-probe", "The probe hangs up on its first client"),
    ];
}
