//! A program and all that it starts, none of which outlives gaitrig.

use std::os::windows::io::{AsRawHandle, OwnedHandle, RawHandle};
use std::os::windows::process::CommandExt;
use std::process::{Child, Command};
use std::time::Duration;
use std::{io, ptr};

use windows_sys::Win32::Foundation::WAIT_OBJECT_0;
use windows_sys::Win32::System::JobObjects::{
    AssignProcessToJobObject, CreateJobObjectW, JOB_OBJECT_LIMIT_DIE_ON_UNHANDLED_EXCEPTION,
    JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE, JOBOBJECT_EXTENDED_LIMIT_INFORMATION,
    JobObjectExtendedLimitInformation, SetInformationJobObject,
};
use windows_sys::Win32::System::Threading::{
    CREATE_NEW_PROCESS_GROUP, CREATE_SUSPENDED, GetExitCodeProcess, WaitForSingleObject,
};

use super::{checked, owned};
use crate::Ending;

// The standard library does not give out a child's thread, so the whole process is resumed.
#[allow(unsafe_code)]
#[link(name = "ntdll", kind = "raw-dylib")]
unsafe extern "system" {
    fn NtResumeProcess(process: RawHandle) -> i32;
}

pub struct ProcessGroup {
    leader: Child,
    /// Windows kills all that is in it when this closes, however gaitrig ends.
    job: Option<OwnedHandle>,
}

#[allow(unsafe_code)]
impl ProcessGroup {
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        let mut limits = JOBOBJECT_EXTENDED_LIMIT_INFORMATION::default();
        // The second keeps a crash from waiting behind a dialogue box.
        limits.BasicLimitInformation.LimitFlags =
            JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE | JOB_OBJECT_LIMIT_DIE_ON_UNHANDLED_EXCEPTION;
        let (class, size) = (JobObjectExtendedLimitInformation, size_of_val(&limits) as u32);
        // SAFETY: a job needs neither attributes nor a name, and the handle is new.
        let job = unsafe { owned(CreateJobObjectW(ptr::null(), ptr::null())) }?;
        let handle = job.as_raw_handle();
        // SAFETY: the job is open, and `limits` is the structure of that class.
        checked(unsafe {
            SetInformationJobObject(handle, class, (&raw const limits).cast(), size)
        })?;
        // Ctrl-C spares a new group, and a suspended program starts nothing outside the job.
        let leader = command.creation_flags(CREATE_NEW_PROCESS_GROUP | CREATE_SUSPENDED).spawn()?;
        let group = Self { leader, job: Some(job) };
        let leader = group.leader.as_raw_handle();
        // SAFETY: `group` keeps both handles open.
        checked(unsafe { AssignProcessToJobObject(handle, leader) })?;
        // SAFETY: as above.
        match unsafe { NtResumeProcess(leader) } {
            0.. => Ok(group),
            status => Err(io::Error::other(format!("cannot resume it: status {status:#X}"))),
        }
    }

    pub fn ending(&self, limit: Duration) -> Option<Ending> {
        let (leader, mut code) = (self.leader.as_raw_handle(), 0);
        let limit_ms = u32::try_from(limit.as_millis()).unwrap_or(u32::MAX);
        // SAFETY: the handle is open, and `code` outlives the call.
        let has_ended = unsafe {
            WaitForSingleObject(leader, limit_ms) == WAIT_OBJECT_0
                && GetExitCodeProcess(leader, &raw mut code) != 0
        };
        let is_exception = code >> 28 == 0xC;
        let ending = if is_exception { Ending::Crash } else { Ending::Status };
        has_ended.then(|| ending(code.cast_signed()))
    }
}

impl Drop for ProcessGroup {
    fn drop(&mut self) {
        self.job = None;
        // These fail only if there is nothing left to end.
        let _ = self.leader.kill();
        let _ = self.leader.wait();
    }
}

pub fn crash(code: i32) -> String {
    let name = match code.cast_unsigned() {
        0xC000_0005 => " (access violation)",
        0xC000_001D => " (illegal instruction)",
        0xC000_0094 => " (division by zero)",
        0xC000_00FD => " (stack overflow)",
        0xC000_0135 => " (a DLL is missing)",
        0xC000_0409 => " (abort)",
        _ => "",
    };
    format!("was ended by exception {code:#X}{name}")
}
