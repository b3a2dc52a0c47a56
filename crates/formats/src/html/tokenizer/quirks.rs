//! The doctypes of old pages, in which a table does not close a paragraph.

use super::declarations::strip_keyword;

/// The starts of the public identifiers that mean quirks mode. Each line has a shared prefix and
/// then, after each `|`, one way in which it may go on.
const OLD_IDENTIFIERS: &str = "\
+//Silmaril//|dtd html Pro v0r11 19970101//
-//AS//|DTD HTML 3.0 asWedit + extensions//
-//AdvaSoft Ltd//|DTD HTML 3.0 asWedit + extensions//
-//IETF//DTD HTML 2.0|//| Level 1//| Level 2//| Strict Level 1//| Strict Level 2//| Strict//
-//IETF//DTD HTML |2.1E//|3.0//|3.2 Final//|3.2//|3//|Level 0//|Level 1//|Level 2//|Level 3//
-//IETF//DTD HTML|//| Strict//
-//IETF//DTD HTML Strict Level |0//|1//|2//|3//
-//Metrius//|DTD Metrius Presentational//
-//Microsoft//DTD Internet Explorer 2.0 |HTML Strict//|HTML//|Tables//
-//Microsoft//DTD Internet Explorer 3.0 |HTML Strict//|HTML//|Tables//
-//Netscape Comm. Corp.//DTD |HTML//|Strict HTML//
-//O'Reilly and Associates//DTD HTML |2.0//|Extended 1.0//|Extended Relaxed 1.0//
-//SQ//|DTD HTML 2.0 HoTMetaL + extensions//
-//SoftQuad Software//|DTD HoTMetaL PRO 6.0::19990601::extensions to HTML 4.0//
-//SoftQuad//|DTD HoTMetaL PRO 4.0::19971010::extensions to HTML 4.0//
-//Spyglass//|DTD HTML 2.0 Extended//
-//Sun Microsystems Corp.//DTD HotJava |HTML//|Strict HTML//
-//W3C//DTD HTML 3| 1995-03-24//|.2 Draft//|.2 Final//|.2//|.2S Draft//
-//W3C//DTD HTML |4.0 Frameset//|4.0 Transitional//|Experimental 19960712//|Experimental 970421//
-//W3C//|DTD W3 HTML//
-//W3O//|DTD W3 HTML 3.0//
-//WebTechs//DTD Mozilla HTML|//| 2.0//";

/// These identifiers mean quirks mode only where there is no system identifier.
const TRANSITIONAL_IDENTIFIERS: &str = "-//W3C//DTD HTML 4.01 |Frameset//|Transitional//";

const WHOLE_IDENTIFIERS: [&str; 3] =
    ["-//W3O//DTD W3 HTML Strict 3.0//EN//", "-/W3C/DTD HTML 4.0 Transitional/EN", "HTML"];

const OLD_SYSTEM: &str = "http://www.ibm.com/data/dtd/v11/ibmxhtml1-transitional.dtd";

/// Whether a doctype with these identifiers puts a page in quirks mode.
pub fn applies(public: Option<&str>, system: Option<&str>) -> bool {
    system.is_some_and(|system| system.eq_ignore_ascii_case(OLD_SYSTEM))
        || public.is_some_and(|public| {
            WHOLE_IDENTIFIERS.iter().any(|whole| public.eq_ignore_ascii_case(whole))
                || OLD_IDENTIFIERS.lines().any(|line| starts_as(public, line))
                || system.is_none() && starts_as(public, TRANSITIONAL_IDENTIFIERS)
        })
}

fn starts_as(identifier: &str, line: &str) -> bool {
    let mut parts = line.split('|');
    let rest = parts.next().and_then(|owner| strip_keyword(identifier, owner));
    rest.is_some_and(|rest| parts.any(|part| strip_keyword(rest, part).is_some()))
}
