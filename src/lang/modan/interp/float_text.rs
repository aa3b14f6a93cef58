//! Prints a Float as Ruby does. `runtime-c/float_text.c` is the native twin.

pub(super) fn float_text(float: f64) -> String {
    if float.is_nan() {
        return "NaN".into();
    }
    let sign = if float.is_sign_negative() { "-" } else { "" };
    if float.is_infinite() || float == 0.0 {
        return format!("{sign}{}", if float == 0.0 { "0.0" } else { "Infinity" });
    }
    let (digits, point) = shortest_digits(float.abs());
    let length = digits.len() as i32;
    match point {
        -3..=0 => format!("{sign}0.{}{digits}", "0".repeat(-point as usize)),
        1.. if point < length => format!(
            "{sign}{}.{}",
            &digits[..point as usize],
            &digits[point as usize..]
        ),
        1..=15 => format!("{sign}{digits}{}.0", "0".repeat((point - length) as usize)),
        _ => format!(
            "{sign}{}.{:0<1}e{:+03}",
            &digits[..1],
            &digits[1..],
            point - 1
        ),
    }
}

/// The number as 0.DIGITS times ten to a power. Ryu breaks a tie in the last digit to even, as Ruby does
/// and the standard library does not.
fn shortest_digits(positive: f64) -> (String, i32) {
    let mut buffer = ryu::Buffer::new();
    let text = buffer.format_finite(positive);
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let fraction_length = mantissa
        .split_once('.')
        .map_or(0, |(_, fraction)| fraction.len());
    let all_digits = mantissa.replace('.', "");
    let digits = all_digits.trim_start_matches('0');
    let point = digits.len() as i32 - fraction_length as i32
        + exponent.parse::<i32>().expect("Ryu writes a number");
    (digits.trim_end_matches('0').into(), point)
}

#[cfg(test)]
mod tests {
    use super::float_text;

    #[test]
    fn floats_print_as_in_ruby() {
        let cases = [
            (0.0001, "0.0001"),
            (0.00001, "1.0e-05"),
            (2.0, "2.0"),
            (-0.0, "-0.0"),
            (999999999999999.9, "999999999999999.9"),
            (1e15, "1.0e+15"),
            (1234567890123456.5, "1234567890123456.5"),
            (2f64.powi(-25), "2.9802322387695312e-08"),
            (5e-324, "5.0e-324"),
            (1e23, "1.0e+23"),
            (f64::NEG_INFINITY, "-Infinity"),
        ];
        for (float, text) in cases {
            assert_eq!(float_text(float), text);
        }
    }
}
