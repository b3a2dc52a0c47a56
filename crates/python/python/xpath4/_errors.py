"""The exceptions and the warning."""


class XPathError(Exception):
    """An error with a code of the specification, such as "XPST0003"."""

    __module__ = "xpath4"

    def __init__(
        self,
        code: str,
        message: str,
        code_namespace: str = "http://www.w3.org/2005/xqt-errors",
        expression: str | None = None,
        span: tuple[int, int] | None = None,
        limit: str | None = None,
        place: tuple[int, int] | None = None,
        module: str | None = None,
    ) -> None:
        super().__init__(code, message, code_namespace, expression, span, limit)
        self._place = place
        self.code = code
        self.message = message
        self.code_namespace = code_namespace
        self.expression = expression
        self.span = span
        """The start and end of the slice of the expression that it concerns."""
        self.module = module
        """The URI of the XQuery module that it lies in, which is empty if that has none."""
        self.limit = limit
        """The keyword option that raises the limit that was reached."""

    @property
    def position(self) -> int | None:
        """The index in the expression where the trouble starts."""
        return self.span[0] if self.span else None

    @property
    def line(self) -> int | None:
        """The line of `position`, or of the place in a document or module, counted from one."""
        if self._place:
            return self._place[0]
        before = self._text_before()
        return None if before is None else before.count("\n") + 1

    @property
    def column(self) -> int | None:
        """The column that goes with `line`, counted from one."""
        if self._place:
            return self._place[1]
        before = self._text_before()
        return None if before is None else len(before) - before.rfind("\n")

    def _text_before(self) -> str | None:
        if self.expression is None or self.position is None:
            return None
        return self.expression[: self.position]

    def __str__(self) -> str:
        text = f"{self.code}: {self.message}"
        if self.limit:
            return f"{text}; raise it with the option {self.limit}"
        if self.module is not None:
            name = self.module or "the loaded module"
            return f"{text} (in {name}, line {self.line}, column {self.column})"
        # The message already names a place in a document.
        if self.line and not self._place:
            return f"{text} (line {self.line}, column {self.column})"
        return text


class StaticError(XPathError):
    """The expression or its static context is wrong."""

    __module__ = "xpath4"


class DynamicError(XPathError):
    """Evaluating, converting or serializing failed."""

    __module__ = "xpath4"


class InputError(XPathError):
    """A document is unreadable or malformed."""

    __module__ = "xpath4"


class LimitError(XPathError):
    """A limit was reached."""

    __module__ = "xpath4"


class InputWarning(UserWarning):
    """Something in a document was skipped, repaired or had to be guessed."""

    __module__ = "xpath4"

    def __init__(
        self, message: str, count: int = 1, line: int | None = None, column: int | None = None
    ) -> None:
        super().__init__(message)
        self.count = count
        """How often it happened in the document."""
        self.line = line
        """The line of the first occurrence, counted from one."""
        self.column = column
