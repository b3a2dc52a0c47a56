//! The IANA timezone database.

use xpath4_xdm::atomic::Timezone;

/// How clocks are set at some place and time.
pub(crate) struct CivilTime {
    pub timezone: Timezone,
    /// The short name of the timezone, such as `CEST`. Some places have none.
    pub abbreviation: Option<String>,
}

/// Gives `None` if the database does not cover the place or the time.
#[cfg(feature = "time-zones")]
pub(crate) fn civil_time(place: &str, unix_seconds: i64) -> Option<CivilTime> {
    // The library copies an unknown name into its error, so a huge name is shortened first. No real
    // name is long enough to be affected.
    let zone = jiff::tz::TimeZone::get(&xpath4_xdm::text::excerpt(place))
        .ok()
        .filter(|zone| !zone.is_unknown())?;
    let rule = zone.to_offset_info(jiff::Timestamp::from_second(unix_seconds).ok()?);
    // The offsets from before standard time have seconds, which a timezone cannot hold.
    let minutes = (rule.offset().seconds() + 30).div_euclid(60);
    let name = Some(rule.abbreviation()).filter(|name| name.starts_with(char::is_alphabetic));
    Some(CivilTime {
        timezone: Timezone::from_minutes(minutes)?,
        abbreviation: name.map(Into::into),
    })
}

#[cfg(not(feature = "time-zones"))]
pub(crate) fn civil_time(_: &str, _: i64) -> Option<CivilTime> {
    None
}

/// The name that an offset has when no place says otherwise.
pub(crate) fn conventional_name(timezone: Timezone) -> Option<&'static str> {
    Some(match timezone.minutes() {
        -600 => "HST",
        -540 => "AKST",
        -480 => "PST",
        -420 => "MST",
        -360 => "CST",
        -300 => "EST",
        -240 => "EDT",
        0 => "GMT",
        60 => "CET",
        330 => "IST",
        _ => return None,
    })
}
