//! The time. Plain WebAssembly has no clock, and the standard library panics
//! there when asked for one. So on that target, no time ever passes.

#[cfg(not(target_os = "unknown"))]
pub(crate) use std::time::Instant;

#[cfg(target_os = "unknown")]
pub(crate) use self::stopped::Instant;

pub(crate) const IS_STOPPED: bool = cfg!(target_os = "unknown");

#[cfg(target_os = "unknown")]
mod stopped {
    use std::time::Duration;

    #[derive(Clone, Copy)]
    pub(crate) struct Instant;

    impl Instant {
        pub fn now() -> Self {
            Self
        }

        pub fn elapsed(self) -> Duration {
            Duration::ZERO
        }
    }
}
