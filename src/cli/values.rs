//! Parses the values of options. Each error says what to give instead.

use std::num::{NonZeroU64, NonZeroUsize};
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use shogimodan::{Encoding, Language, Platform};

/// Each unit is 1024 times the one before.
const UNITS: [&str; 5] = ["", "K", "M", "G", "T"];

pub(super) fn language() -> impl TypedValueParser<Value = Language> {
    PossibleValuesParser::new(Language::all().map(Language::name))
        .map(|name| Language::named(&name).unwrap_or_default())
}

pub(super) fn encoding(name: &str) -> Result<Encoding, &'static str> {
    Encoding::named(name)
        .ok_or("no such encoding; try utf-8, utf-16le, utf-16be, shift_jis, euc-jp or iso-2022-jp")
}

pub(super) fn game_number(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse()
        .or(Err("give the number of a game; the first is 1"))
}

pub(super) fn platform(triple: &str) -> Result<Platform, String> {
    Platform::named(triple).ok_or_else(|| {
        let known: Vec<&str> = Platform::all().map(Platform::triple).collect();
        format!("the known targets are {}", known.join(" and "))
    })
}

pub(super) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().unwrap_or(f64::NAN);
    match Duration::try_from_secs_f64(seconds) {
        Ok(time) if !time.is_zero() => Ok(time),
        _ => Err("give a number of seconds above 0, as in 2 or 0.5"),
    }
}

pub(super) fn tape_size(text: &str) -> Result<NonZeroU64, &'static str> {
    let cells = number_with_unit(text).and_then(NonZeroU64::new);
    cells.ok_or("give a whole number of cells above 0, as in 30000 or 64K")
}

pub(super) fn size(text: &str) -> Result<u64, &'static str> {
    number_with_unit(text).filter(|&size| size > 0).ok_or(
        "give a whole number of bytes above 0, with K, M, G or T after it if you like, as in 64M",
    )
}

pub(super) fn size_or_zero(text: &str) -> Result<u64, &'static str> {
    number_with_unit(text)
        .ok_or("give a whole number of bytes, with K, M, G or T after it if you like, as in 1M")
}

/// Reads `64`, `64K`, `64KB` or `64KiB`, in upper or lower case.
fn number_with_unit(text: &str) -> Option<u64> {
    let unit = text.trim_start_matches(|c: char| c.is_ascii_digit());
    let number: u64 = text.strip_suffix(unit)?.parse().ok()?;
    let unit = unit.to_ascii_uppercase();
    let prefix = unit.strip_suffix("IB").or(unit.strip_suffix('B'));
    let prefix = prefix.unwrap_or(&unit);
    let power = UNITS.iter().position(|&known| known == prefix)?;
    number.checked_mul(1 << (10 * power))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_binary_units() {
        assert_eq!(
            ["100", "2k", "64M", "4GiB", "1TB"].map(size),
            [100, 2 << 10, 64 << 20, 4 << 30, 1 << 40].map(Ok)
        );
        for wrong in ["", "0", "M", "1.5G", "-1", "64X", "99999999999T"] {
            assert!(size(wrong).is_err(), "{wrong}");
        }
    }

    #[test]
    fn a_time_is_positive_and_finite() {
        assert_eq!(seconds("0.25"), Ok(Duration::from_millis(250)));
        for wrong in ["", "0", "-1", "inf", "NaN", "1e99", "2s"] {
            assert!(seconds(wrong).is_err(), "{wrong}");
        }
    }
}
