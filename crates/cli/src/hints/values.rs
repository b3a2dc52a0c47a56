//! Hints on values of the wrong type: habits from XPath 1.0, and text that is not a number or a
//! date.

const MONTHS: [&str; 12] =
    ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const XPATH1: &str = "or use --xpath1 for the rules of XPath 1.0";

/// The hint for a type error that XPath 1.0 would not have raised. `culprit` is the expression at
/// fault.
pub fn for_habit(message: &str, culprit: &str) -> Option<String> {
    let is_several =
        ["found a sequence of", "is a sequence of several"].iter().any(|it| message.contains(it));
    let mentions = |types: &[&str]| types.iter().any(|name| message.contains(name));
    let mixes_kinds = mentions(&["xs:string"])
        && mentions(&[
            "xs:integer",
            "xs:decimal",
            "xs:double",
            "xs:numeric",
            "xs:boolean",
            "fn:sum",
        ]);
    let advice = match is_several {
        true if culprit.contains("text()") => {
            "write . in place of text() for all the text of an element"
        }
        true => "take the first item with (…)[1], or work on each with …[…] or … ! …",
        false if mixes_kinds => "convert with number(…) or string(…)",
        false => return None,
    };
    Some(format!("{advice}, {XPATH1}"))
}

/// The hint for a message such as `"1,5" is not a valid xs:double`.
pub fn for_cast(message: &str, is_xpath1: bool) -> Option<String> {
    let (text, target) = message.rsplit_once("\" is not a valid xs:")?;
    let text = text.split_once('"')?.1.trim();
    if let Some(advice) = for_date(text, target) {
        return Some(advice);
    } else if !["double", "decimal", "float", "integer"].iter().any(|name| target.starts_with(name))
    {
        return None;
    }
    let digits = text.trim_start_matches(['-', '+']);
    let is_figure = |c: char| c.is_ascii_digit() || ".,".contains(c);
    let has_digit = text.contains(|c: char| c.is_ascii_digit());
    const DECIMAL_COMMA: &str = "for a decimal comma, write number(translate(VALUE, ',.', '.'))";
    const THOUSANDS: &str = "for commas between thousands, write number(translate(VALUE, ',', ''))";
    Some(match digits.rsplit_once(',').filter(|_| has_digit && digits.chars().all(is_figure)) {
        Some((before, after)) if after.contains('.') || before.contains(',') => THOUSANDS.into(),
        Some((before, after)) if after.len() == 3 && !before.contains('.') => {
            format!("{DECIMAL_COMMA}; {THOUSANDS}")
        }
        Some(_) => DECIMAL_COMMA.into(),
        None if text.is_empty() => "leave out the empty values, as in VALUES[. != '']".into(),
        None if text.parse::<f64>().is_ok() && target.starts_with("integer") => {
            "it has a fraction or an exponent; write xs:integer(number(VALUE))".into()
        }
        None if has_digit && !text.contains(char::is_alphabetic) => {
            let keep = if text.contains(',') { "0-9,.-" } else { "0-9.-" };
            let comma =
                if text.contains(',') { ", and then translate a decimal comma" } else { "" };
            format!("drop units and spaces with replace(VALUE, '[^{keep}]', ''){comma}")
        }
        None if is_xpath1 => "keep only the numbers, as in VALUES[. castable as xs:double]".into(),
        None => format!("number(VALUE) gives NaN for such text; write that, {XPATH1}"),
    })
}

/// The hint for text that looks like a date or a time, but is used as a number or is not in the ISO
/// form.
fn for_date(text: &str, target: &str) -> Option<String> {
    let shape: String =
        text.chars().take(19).map(|c| if c.is_ascii_digit() { '9' } else { c }).collect();
    let cast =
        |name: &str, value: &str| format!("it looks like a date or time; write xs:{name}({value})");
    let is_local_date = |separator: char| {
        let lengths: Vec<_> = shape.split(' ').next().unwrap_or("").split(separator).collect();
        matches!(lengths[..], ["9" | "99", "9" | "99", "9999"])
    };
    Some(match shape.as_str() {
        "9999-99-99 99:99:99" => cast("dateTime", "translate(VALUE, ' ', 'T')"),
        "9999-99-99T99:99:99" if target != "dateTime" => cast("dateTime", "VALUE"),
        "9999-99-99T99:99" | "9999-99-99 99:99" => {
            cast("dateTime", "translate(VALUE, ' ', 'T') || ':00'")
        }
        "9999-99-99" | "9999-99-99Z" | "9999-99-99+99:99" if target != "date" => {
            cast("date", "VALUE")
        }
        "9999/99/99" => cast("date", "translate(VALUE, '/', '-')"),
        "99:99:99" if target != "time" => cast("time", "VALUE"),
        "99:99" => cast("time", "VALUE || ':00'"),
        _ if ['.', '/', '-'].into_iter().any(is_local_date) => {
            let day_first = r"replace(VALUE, '(\d\d)\D(\d\d)\D(\d{4}).*', '$3-$2-$1')";
            format!("{}, or '$3-$1-$2' if the month comes first", cast("date", day_first))
        }
        // Feeds and mail write `Tue, 05 Mar 2024 10:00:00 GMT`.
        _ if text.contains(':') && text.split(' ').any(|word| MONTHS.contains(&word)) => {
            "it looks like a date; write parse-ietf-date(VALUE)".into()
        }
        _ => return None,
    })
}
