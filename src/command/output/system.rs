//! What the standard library does not ask of the system: a checked close, huge pages, and how signals are handled.
#![allow(unsafe_code)]

use std::fs::File;
use std::io;

/// Closes `file`. A network file system may report a failed write only now.
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: `into_raw_fd` gives up the descriptor, so it is open, and nothing else uses or closes it.
    if unsafe { libc::close(std::os::fd::IntoRawFd::into_raw_fd(file)) } != 0 {
        return Err(io::Error::last_os_error());
    }
    Ok(())
}

/// Lets a write past the limit on a file's size fail as one to a full disk does. Its signal would end the run with no word.
pub fn report_size_limit() {
    // SAFETY: to ignore a signal installs no handler.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}

/// False for a signal that is ignored, as under `nohup`, or that a profiler handles.
pub fn has_default_action(signal: i32) -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and with no new action the call only fills in `action`.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_DFL
    }
}

/// Asks for huge pages for the room of a large `buffer` that is about to be filled. They take far fewer faults.
pub fn prefer_huge_pages(buffer: &mut Vec<u8>) {
    const HUGE_PAGE: usize = 2 << 20;
    let room = buffer.spare_capacity_mut();
    let start = room.as_ptr().align_offset(HUGE_PAGE).min(room.len());
    let length = (room.len() - start) / HUGE_PAGE * HUGE_PAGE;
    if length > 0 {
        #[cfg(target_os = "linux")]
        // SAFETY: the pages lie within the buffer, and this advice changes none of their bytes. It may fail with no harm.
        unsafe {
            libc::madvise(room[start..].as_mut_ptr().cast(), length, libc::MADV_HUGEPAGE);
        }
    }
}
