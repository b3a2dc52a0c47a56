//! Formatting integers, numbers, dates and times.
//!
//! A picture is the string that says how to write a value. It is parsed once and cached. This file
//! alone reads the context, and hands a language, a calendar or a decimal format to the modules
//! below, which must not know where those came from.

mod date;
mod digits;
mod integer;
mod language;
mod number;
mod number_picture;
mod sequences;

pub use self::{format_date_time as format_date, format_date_time as format_time};
use date::{Calendar, DateFormatter, DatePicture};
pub(crate) use digits::digit_family;
use integer::IntegerPicture;
use language::{ENGLISH, Language};
use number_picture::Picture;
use xpath4_xdm::atomic::DateTime;
use xpath4_xdm::name::{is_whitespace, split_lexical};
use xpath4_xdm::{Atomic, QName, Result, Value, bail, error};

use super::dates::places;
use crate::decimal_format::DecimalFormat;
use crate::{Context, Options};

/// The designators of calendars that the specification lists and that are not supported.
const OTHER_CALENDARS: &str =
    "AH AME AM AP AS BE CB CL CS EE FE JE KE KY ME MS NS OS RS SE SH SS TE VE VS";

pub fn format_integer(
    context: &Context,
    value: Option<&Atomic>,
    picture: &str,
    language: Option<&str>,
) -> Result<String> {
    check_length(picture)?;
    let Some(value) = value else { return Ok(String::new()) };
    let language = language.and_then(Language::find).unwrap_or_else(|| default_language(context));
    context.prepared([picture, ""], || IntegerPicture::parse(picture))?.format(value, language)
}

pub fn format_number(
    context: &Context,
    value: Option<&Atomic>,
    picture: &str,
    options: Options,
) -> Result<String> {
    check_length(picture)?;
    let value = value.unwrap_or(&Atomic::Double(f64::NAN));
    let prepare = || Picture::parse(picture, chosen_format(context, &options)?);
    let key = key_of_options(context, &options)?;
    number::format(value, &*context.prepared([picture, &key], prepare)?)
}

/// Writes the options of `fn:format-number` as a key for the cache of pictures. Each value comes
/// with its length, so that different options never give the same key.
fn key_of_options(context: &Context, options: &Options) -> Result<String> {
    let mut key = context.key_of_statics();
    key.reserve(if options.is_empty() { 0 } else { 64 });
    for (name, value) in options.all_given() {
        let parts = match value.as_atomic() {
            Some(Atomic::QName(name)) => ["#", name.uri(), "}", name.local()],
            Some(text) => ["=", text.as_str().unwrap_or_default(), "", ""],
            None => continue,
        };
        parts.into_iter().try_for_each(check_length)?;
        key.extend([name, itoa::Buffer::new().format(parts[1].len())]);
        key.extend(parts);
        key.push(' ');
    }
    Ok(key)
}

/// Gives the decimal format that the options name, changed by the properties that they set.
fn chosen_format(context: &Context, options: &Options) -> Result<DecimalFormat> {
    let name = match options.given("format-name").and_then(Value::as_atomic) {
        None => None,
        Some(Atomic::QName(name)) => Some(name.clone()),
        Some(text) => {
            let invalid =
                || error!(FODF1280, "expected the name of a decimal format, found \"{text}\"");
            Some(expand_name(context, &text.to_str()?).ok_or_else(invalid)?)
        }
    };
    let mut format = decimal_format(context, name.as_ref())?.clone();
    for property in DecimalFormat::PROPERTIES {
        if let Some(text) = options.given(property).and_then(Value::as_str) {
            format.set(property, text)?;
        }
    }
    Ok(format)
}

pub fn format_date_time(
    context: &Context,
    value: Option<DateTime>,
    picture: &str,
    language: Option<&str>,
    calendar: Option<&str>,
    place: Option<&str>,
) -> Result<Option<String>> {
    let Some(mut value) = value else { return Ok(None) };
    [picture, calendar.unwrap_or(""), place.unwrap_or("")]
        .into_iter()
        .try_for_each(check_length)?;
    // If the calendar or the language is not supported, the result must name the one that is used.
    let mut out = String::with_capacity(32);
    let calendar = find_calendar(context, calendar)?.unwrap_or_else(|| {
        out.push_str("[Calendar: AD]");
        Calendar::AnnoDomini
    });
    let tag = language.filter(|tag| !tag.is_empty()).unwrap_or(context.language());
    let language = Language::find(tag).unwrap_or_else(|| {
        let fallback = default_language(context);
        out.extend(["[Language: ", fallback.code, "]"]);
        fallback
    });

    // A time is placed on a reference date in January, so a place gives it the offset of that
    // month.
    let (instant, _) = value.instant(context.implicit_timezone());
    let civil = place.and_then(|place| places::civil_time(place, instant));
    if let Some(civil) = &civil {
        value = value.adjust(Some(civil.timezone))?;
    }
    let timezone_name = match &civil {
        Some(civil) => civil.abbreviation.as_deref(),
        None => value.timezone().and_then(places::conventional_name),
    };
    let picture = context.prepared([picture, ""], || DatePicture::parse(picture))?;
    DateFormatter::new(value, language, calendar, timezone_name).write(&mut out, &picture)?;
    Ok(Some(out))
}

/// Refuses a very long picture or setting, since no limit can stop the code that reads one.
fn check_length(setting: &str) -> Result<()> {
    const LONGEST: usize = 128 << 10;
    if setting.len() > LONGEST {
        bail!(XPDY0130, "a picture or another setting of a format has at most {LONGEST} bytes");
    }
    Ok(())
}

fn default_language(context: &Context) -> &'static Language {
    Language::find(context.language()).unwrap_or(&ENGLISH)
}

fn decimal_format<'a>(context: &'a Context, name: Option<&QName>) -> Result<&'a DecimalFormat> {
    let statics = context.statics();
    let Some(name) = name else { return Ok(&statics.decimal_format) };
    let found = statics.named_decimal_formats.iter().rfind(|(known, _)| known == name);
    found
        .map(|(_, format)| format)
        .ok_or_else(|| error!(FODF1280, "there is no decimal format {name}"))
}

/// Finds a calendar by its name. It gives `None` for a valid name that is not supported.
fn find_calendar(context: &Context, text: Option<&str>) -> Result<Option<Calendar>> {
    let Some(text) = text else { return Ok(Some(Calendar::Default)) };
    Ok(match expand_name(context, text).as_ref().map(|name| (name.uri(), name.local())) {
        Some(("", "AD" | "CE")) => Some(Calendar::AnnoDomini),
        Some(("", "ISO")) => Some(Calendar::Iso),
        Some(("", local)) if OTHER_CALENDARS.split(' ').any(|known| known == local) => None,
        Some(("", _)) | None => bail!(FOFD1340, "{text:?} is not the name of a calendar"),
        Some(_) => None,
    })
}

/// Expands an EQName; without a prefix it is in no namespace.
fn expand_name(context: &Context, text: &str) -> Option<QName> {
    let text = text.trim_matches(is_whitespace);
    if let Some(braced) = text.strip_prefix("Q{") {
        let (uri, lexical) = braced.split_once('}').filter(|(uri, _)| !uri.contains('{'))?;
        let (prefix, local) = split_lexical(lexical)?;
        return Some(QName::new(uri.trim_matches(is_whitespace), prefix, local));
    }
    match split_lexical(text)? {
        ("", local) => Some(QName::unqualified(local)),
        (prefix, local) => {
            Some(QName::new(context.statics().namespace_uri(prefix)?, prefix, local))
        }
    }
}
