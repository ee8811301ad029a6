//! Whether the editor's process is still there.

/// Whether the process with this number runs.
#[cfg(unix)]
pub(super) fn is_alive(process: u32) -> bool {
    use nix::errno::Errno;
    use nix::sys::signal::kill;
    use nix::unistd::Pid;

    // With no signal, `kill` only asks.
    let exists = |number| kill(Pid::from_raw(number), None) != Err(Errno::ESRCH);
    // A process that has ended keeps its number until its own parent has heard of that.
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
    i32::try_from(process).is_ok_and(exists) && !status.contains("State:\tZ")
}

/// Here the server learns of the editor's end from the end of its input.
#[cfg(not(unix))]
pub(super) fn is_alive(_: u32) -> bool {
    true
}
