//! The classes of elements that tree construction tells apart.

/// Elements that every rule treats alike share a kind.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    A,
    /// `address` and `div`: the blocks that a new list item may close.
    AddressOrDiv,
    Base,
    /// An element that closes a paragraph, and is closed by its own end tag.
    Block,
    Body,
    Br,
    Button,
    Caption,
    Cell,
    Col,
    Colgroup,
    Definition,
    Dialog,
    /// `applet`, `marquee` and `object`, which formatting does not enter.
    Embedded,
    Form,
    Formatting,
    Frame,
    Frameset,
    Head,
    Heading,
    Hr,
    Html,
    Iframe,
    Image,
    Input,
    Li,
    Link,
    List,
    Math,
    Meta,
    Nobr,
    Noembed,
    Noframes,
    Noscript,
    Optgroup,
    Option,
    P,
    /// `param`, `source` and `track`: void elements that show nothing.
    Parameter,
    Plaintext,
    Preformatted,
    Rb,
    Rtc,
    Ruby,
    RubyText,
    Script,
    Select,
    Style,
    Svg,
    Table,
    TableSection,
    Template,
    Textarea,
    Title,
    Tr,
    Void,
    Xmp,
    Other,
    /// The kinds from here on are those of open SVG and MathML elements, and never of a tag.
    Foreign,
    /// A foreign element whose content is HTML.
    HtmlIntegration,
    /// A MathML element whose content is text or HTML.
    TextIntegration,
    /// MathML's `annotation-xml`, unless its content is HTML.
    Annotation,
}

impl Kind {
    pub const COUNT: usize = Kind::Annotation as usize + 1;

    /// The kind of the HTML element with this name.
    pub fn of(name: &str) -> Kind {
        match name {
            "a" => Kind::A,
            "address" | "div" => Kind::AddressOrDiv,
            "base" => Kind::Base,
            "article" | "aside" | "blockquote" | "center" | "details" | "dir" | "dl"
            | "fieldset" | "figcaption" | "figure" | "footer" | "header" | "hgroup" | "main"
            | "menu" | "nav" | "search" | "section" | "summary" => Kind::Block,
            "body" => Kind::Body,
            "br" => Kind::Br,
            "button" => Kind::Button,
            "caption" => Kind::Caption,
            "td" | "th" => Kind::Cell,
            "col" => Kind::Col,
            "colgroup" => Kind::Colgroup,
            "dd" | "dt" => Kind::Definition,
            "dialog" => Kind::Dialog,
            "applet" | "marquee" | "object" => Kind::Embedded,
            "form" => Kind::Form,
            "b" | "big" | "code" | "em" | "font" | "i" | "s" | "small" | "strike" | "strong"
            | "tt" | "u" => Kind::Formatting,
            "frame" => Kind::Frame,
            "frameset" => Kind::Frameset,
            "head" => Kind::Head,
            "h1" | "h2" | "h3" | "h4" | "h5" | "h6" => Kind::Heading,
            "hr" => Kind::Hr,
            "html" => Kind::Html,
            "iframe" => Kind::Iframe,
            "image" => Kind::Image,
            "input" => Kind::Input,
            "li" => Kind::Li,
            "basefont" | "bgsound" | "link" => Kind::Link,
            "ol" | "ul" => Kind::List,
            "math" => Kind::Math,
            "meta" => Kind::Meta,
            "nobr" => Kind::Nobr,
            "noembed" => Kind::Noembed,
            "noframes" => Kind::Noframes,
            "noscript" => Kind::Noscript,
            "optgroup" => Kind::Optgroup,
            "option" => Kind::Option,
            "p" => Kind::P,
            "param" | "source" | "track" => Kind::Parameter,
            "plaintext" => Kind::Plaintext,
            "listing" | "pre" => Kind::Preformatted,
            "rb" => Kind::Rb,
            "rtc" => Kind::Rtc,
            "ruby" => Kind::Ruby,
            "rp" | "rt" => Kind::RubyText,
            "script" => Kind::Script,
            "select" => Kind::Select,
            "style" => Kind::Style,
            "svg" => Kind::Svg,
            "table" => Kind::Table,
            "tbody" | "tfoot" | "thead" => Kind::TableSection,
            "template" => Kind::Template,
            "textarea" => Kind::Textarea,
            "title" => Kind::Title,
            "tr" => Kind::Tr,
            "area" | "embed" | "img" | "keygen" | "wbr" => Kind::Void,
            "xmp" => Kind::Xmp,
            _ => Kind::Other,
        }
    }

    /// The standard's special category: elements that a stray end tag does not close.
    pub fn is_special(self) -> bool {
        use Kind::*;
        !(self.is_formatting()
            || matches!(self, Rb | Rtc | Ruby | RubyText | Optgroup | Option)
            || matches!(self, Dialog | Image | Math | Svg | Other | Foreign))
    }

    pub fn is_formatting(self) -> bool {
        matches!(self, Kind::A | Kind::Formatting | Kind::Nobr)
    }

    /// Whether the search for an element in scope ends at this one.
    pub fn ends_scope(self) -> bool {
        use Kind::*;
        matches!(self, Caption | Cell | Embedded | Html | Select | Table | Template)
            || matches!(self, HtmlIntegration | TextIntegration | Annotation)
    }

    pub fn ends_table_scope(self) -> bool {
        matches!(self, Kind::Html | Kind::Table | Kind::Template)
    }

    /// Whether a page may leave out the end tag anywhere.
    pub fn has_implied_end(self) -> bool {
        use Kind::*;
        matches!(self, Definition | Li | Optgroup | Option | P | Rb | Rtc | RubyText)
    }

    /// Whether the tag is read by the rules for the head, even in the body.
    pub fn belongs_in_head(self) -> bool {
        use Kind::*;
        matches!(self, Base | Link | Meta | Noframes | Script | Style | Template | Title)
    }

    /// Whether the element has a place only within a table.
    pub fn is_table_part(self) -> bool {
        use Kind::*;
        matches!(self, Caption | Cell | Col | Colgroup | TableSection | Tr)
    }

    /// Whether the element holds rows or cells, and no text.
    pub fn is_table_frame(self) -> bool {
        matches!(self, Kind::Table | Kind::TableSection | Kind::Tr)
    }
}
