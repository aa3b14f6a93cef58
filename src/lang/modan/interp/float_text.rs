//! Prints a Float as Ruby does. `runtime-c/float_text.c` does the same for native code.

pub(super) fn float_text(float: f64) -> String {
    if float.is_nan() {
        return "NaN".into();
    }
    let sign = if float.is_sign_negative() { "-" } else { "" };
    if float.is_infinite() {
        return format!("{sign}Infinity");
    }
    if float == 0.0 {
        return format!("{sign}0.0");
    }
    let (digits, point) = shortest_digits(float.abs());
    let length = digits.len() as i32;
    // Ruby writes no exponent from 0.0001 up to 1e15, nor above that while a fraction
    // remains. `point` is how many of the digits come before the decimal point.
    match point {
        -3..=0 => {
            let zeros = "0".repeat(-point as usize);
            format!("{sign}0.{zeros}{digits}")
        }
        1.. if point < length => {
            let (whole, fraction) = digits.split_at(point as usize);
            format!("{sign}{whole}.{fraction}")
        }
        1..=15 => {
            let zeros = "0".repeat((point - length) as usize);
            format!("{sign}{digits}{zeros}.0")
        }
        _ => {
            let (first, rest) = digits.split_at(1);
            let exponent = point - 1;
            // At least one digit follows the point, and the exponent has a sign and at
            // least two digits: 1.0e-05.
            format!("{sign}{first}.{rest:0<1}e{exponent:+03}")
        }
    }
}

/// The fewest DIGITS, and the power of ten, such that 0.DIGITS times that power reads back
/// as the number. For 12.5 they are `125` and 2. The digits come from the crate ryu,
/// because it rounds a tie in the last digit to even, as Ruby does. The standard library
/// rounds a tie up.
fn shortest_digits(positive: f64) -> (String, i32) {
    let mut buffer = ryu::Buffer::new();
    let text = buffer.format_finite(positive);
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent: i32 = exponent.parse().expect("Ryu writes a number");
    let all_digits = [whole, fraction].concat();
    let digits = all_digits.trim_start_matches('0');
    let point = digits.len() as i32 - fraction.len() as i32 + exponent;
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
