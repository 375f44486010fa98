//! Everything that differs between operating systems.

#[cfg_attr(not(target_os = "linux"), path = "no_fork.rs")]
mod fork;
#[cfg(not(target_os = "emscripten"))]
mod native;
#[cfg(not(target_os = "emscripten"))]
mod spawn;
// Clippy checks it on Linux too, which takes no toolchain.
#[cfg(any(target_os = "emscripten", all(clippy, target_os = "linux")))]
#[cfg_attr(not(target_os = "emscripten"), allow(dead_code, unused_imports))]
mod wasm;

use std::alloc::{GlobalAlloc, Layout, System};
use std::fs::{File, Metadata};
use std::process::ExitStatus;
use std::sync::atomic::{AtomicI32, Ordering};

pub use fork::{Fork, fork};
#[cfg(target_os = "emscripten")]
pub use wasm::*;
#[cfg(not(target_os = "emscripten"))]
pub use {native::*, spawn::*};

/// Ends the process without the C++ libraries' destructors, which are slow and race with running threads.
pub fn exit_at_once(status: i32) -> ! {
    // There `_exit` still runs the exit code of each DLL, which may wait for a lock of a thread that it has ended.
    #[cfg(windows)]
    // SAFETY: the handle of the current process is always valid.
    unsafe {
        use windows_sys::Win32::System::Threading::{GetCurrentProcess, TerminateProcess};
        TerminateProcess(GetCurrentProcess(), status.cast_unsigned());
    }
    // SAFETY: `_exit` has no preconditions.
    unsafe { libc::_exit(status) }
}

/// Makes a short-lived process take memory from the system in large steps. Untouched pages cost nothing.
pub fn allocate_in_bulk() {
    // Each thread would reserve 64 MB for a heap of its own.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if has_capped_address_space() {
        // SAFETY: `mallopt` has no preconditions.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
        return;
    }
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    for setting in [libc::M_TOP_PAD, libc::M_MMAP_THRESHOLD] {
        // SAFETY: `mallopt` has no preconditions.
        unsafe { libc::mallopt(setting, 16 << 20) };
    }
}

/// Whether reserving memory counts against a limit, as under `ulimit -v` and in WebAssembly.
pub fn has_capped_address_space() -> bool {
    #[cfg(all(unix, not(target_os = "emscripten")))]
    {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
        // SAFETY: the pointer is to a whole `rlimit`.
        unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) };
        limit.rlim_cur != libc::RLIM_INFINITY
    }
    #[cfg(any(not(unix), target_os = "emscripten"))]
    cfg!(target_os = "emscripten")
}

/// From now on a failed allocation, in Rust or C++, ends the process with `status` and not with an abort.
pub fn exit_when_memory_is_refused(status: i32) {
    unsafe extern "C" {
        /// `std::set_new_handler`, by its name in every C++ library that qasp builds with.
        #[link_name = "_ZSt15set_new_handlerPFvvE"]
        safe fn set_new_handler(handler: extern "C" fn()) -> Option<extern "C" fn()>;
    }
    REFUSAL_STATUS.store(status, Ordering::Relaxed);
    set_new_handler(on_refusal);
}

/// Like [`exit_when_memory_is_refused`], for a process that has no parent to tell the user why it has ended. It writes
/// `message` to standard error first.
pub fn explain_when_memory_is_refused(status: i32, message: &'static str) {
    REFUSAL_MESSAGE.get_or_init(|| message);
    exit_when_memory_is_refused(status);
}

static REFUSAL_MESSAGE: std::sync::OnceLock<&str> = std::sync::OnceLock::new();

/// 0 leaves a failed allocation to its caller.
static REFUSAL_STATUS: AtomicI32 = AtomicI32::new(0);

extern "C" fn on_refusal() {
    match REFUSAL_STATUS.load(Ordering::Relaxed) {
        0 => {}
        status => {
            if let Some(message) = REFUSAL_MESSAGE.get() {
                // Standard error has no buffer, so this allocates nothing.
                let _ = std::io::Write::write_all(&mut std::io::stderr(), message.as_bytes());
            }
            exit_at_once(status)
        }
    }
}

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

fn granted(memory: *mut u8) -> *mut u8 {
    if memory.is_null() {
        on_refusal();
    }
    memory
}

// SAFETY: each call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: by the caller's promise.
        granted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: by the caller's promise.
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: by the caller's promise.
        granted(unsafe { System.realloc(memory, layout, size) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: by the caller's promise.
        unsafe { System.dealloc(memory, layout) }
    }
}

/// Gives `file` the owner and group in `of`, as far as this user may.
pub fn copy_owner(file: &File, of: &Metadata) {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(file, Some(of.uid()), Some(of.gid())).or_else(|_| fchown(file, None, Some(of.gid())));
    }
    #[cfg(not(unix))]
    let _ = (file, of);
}

/// Whether something outside the process ended it, as a system that is short of memory does.
pub fn was_killed(status: ExitStatus) -> bool {
    #[cfg(unix)]
    return matches!(
        std::os::unix::process::ExitStatusExt::signal(&status),
        Some(libc::SIGKILL | libc::SIGTERM)
    );
    #[cfg(not(unix))]
    return status.code() == Some(1);
}

/// The bytes of physical memory that this process holds.
#[cfg(target_os = "linux")]
pub fn resident_bytes() -> Option<u64> {
    // `getrusage` will not do: on Linux its peak starts at the size of the parent.
    let sizes = std::fs::read_to_string("/proc/self/statm").ok()?;
    let pages: u64 = sizes.split(' ').nth(1)?.parse().ok()?;
    // SAFETY: `sysconf` has no preconditions.
    let page_size = unsafe { libc::sysconf(libc::_SC_PAGESIZE) };
    Some(pages * u64::try_from(page_size).ok()?)
}

/// The most bytes of physical memory that this process has held.
#[cfg(all(unix, not(any(target_os = "linux", target_os = "emscripten"))))]
pub fn resident_bytes() -> Option<u64> {
    let mut usage = std::mem::MaybeUninit::<libc::rusage>::zeroed();
    // SAFETY: the pointer is to a whole `rusage`, which is valid when zeroed.
    let usage = unsafe {
        libc::getrusage(libc::RUSAGE_SELF, usage.as_mut_ptr());
        usage.assume_init()
    };
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    Some(u64::try_from(usage.ru_maxrss).ok()? * unit)
}

/// The bytes of physical memory that this process holds.
#[cfg(windows)]
pub fn resident_bytes() -> Option<u64> {
    use windows_sys::Win32::System::ProcessStatus::{K32GetProcessMemoryInfo, PROCESS_MEMORY_COUNTERS};
    use windows_sys::Win32::System::Threading::GetCurrentProcess;

    let mut counters = PROCESS_MEMORY_COUNTERS::default();
    let size = size_of::<PROCESS_MEMORY_COUNTERS>() as u32;
    // SAFETY: the pointer is to a structure of the stated size.
    let filled = unsafe { K32GetProcessMemoryInfo(GetCurrentProcess(), &mut counters, size) };
    (filled != 0).then_some(counters.WorkingSetSize as u64)
}
