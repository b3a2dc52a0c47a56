from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from os import PathLike
from typing import Any, Literal, TypeAlias, TypedDict, TypeVar, final, overload

from typing_extensions import Unpack

_T = TypeVar("_T")
_Path: TypeAlias = str | PathLike[str]
_Data: TypeAlias = str | bytes | bytearray
_Format: TypeAlias = Literal["xml", "html", "json", "jsonl", "csv", "text"]
_Functions: TypeAlias = Mapping[str, Callable[..., object] | tuple[str, Callable[..., object]]]
_Trace: TypeAlias = Callable[[str | None, str], object]

class _ReadOptions(TypedDict, total=False):
    encoding: str | None
    uri: str | None
    line_numbers: bool
    strip_space: bool
    validate: bool
    xinclude: bool
    external_entities: Sandbox | None
    delimiter: str | None
    header: bool
    skip_lines: int | None
    quotes: bool | None
    recover: bool
    timeout: float | None
    max_memory: int | None
    max_size: int | None
    max_nesting: int | None
    max_entity_expansion: int | None

VERSION: str

def parse_xml(data: _Data, /, **options: Unpack[_ReadOptions]) -> Document: ...
def parse_html(data: _Data, /, **options: Unpack[_ReadOptions]) -> Document: ...
def parse_json(data: _Data, /, **options: Unpack[_ReadOptions]) -> Document: ...
def load(
    path: _Path, /, *, format: _Format | None = None, **options: Unpack[_ReadOptions]
) -> Document: ...
def serialize(value: object, /, **parameters: str | bool | float) -> str: ...
def compile(
    expression: str,
    /,
    *,
    variables: Iterable[str] | None = None,
    namespaces: Mapping[str, str] | None = None,
    functions: _Functions | None = None,
    default_namespace: str | None = None,
    default_collation: str | None = None,
    base_uri: str | None = None,
    xpath1: bool = False,
    max_length: int | None = None,
    max_nesting: int | None = None,
    timeout: float | None = None,
    max_memory: int | None = None,
    max_call_depth: int | None = None,
    sandbox: Sandbox | None = None,
    trace: _Trace | None = None,
) -> Query: ...
def evaluate(
    expression: str,
    /,
    context: object = None,
    *,
    variables: Mapping[str, object] | None = None,
    namespaces: Mapping[str, str] | None = None,
    functions: _Functions | None = None,
    default_namespace: str | None = None,
    default_collation: str | None = None,
    base_uri: str | None = None,
    xpath1: bool = False,
    max_length: int | None = None,
    max_nesting: int | None = None,
    timeout: float | None = None,
    max_memory: int | None = None,
    max_call_depth: int | None = None,
    sandbox: Sandbox | None = None,
    trace: _Trace | None = None,
    **values: object,
) -> list[Any]: ...
def cache_clear() -> None: ...
def cache_counts() -> tuple[int, int, int, int, int]: ...
def renew_cache() -> None: ...
def before_fork() -> None: ...
def after_fork(is_child: bool) -> None: ...

@final
class Query:
    @property
    def expression(self) -> str: ...
    def evaluate(self, context: object = None, **keywords: object) -> list[Any]: ...
    def first(self, context: object = None, **keywords: object) -> Any: ...
    def test(self, context: object = None, **keywords: object) -> bool: ...
    def iter(self, context: object = None, **keywords: object) -> Iterator[Any]: ...
    def explain(self) -> str: ...

@final
class Document:
    @property
    def format(self) -> _Format: ...
    @property
    def value(self) -> Any: ...

@final
class Node:
    @property
    def kind(self) -> str: ...
    @property
    def name(self) -> str: ...
    @property
    def local_name(self) -> str: ...
    @property
    def namespace(self) -> str: ...
    @property
    def text(self) -> str: ...
    @property
    def attributes(self) -> dict[str, str]: ...
    @property
    def parent(self) -> Node | None: ...
    @property
    def children(self) -> list[Node]: ...
    @property
    def line(self) -> int | None: ...
    @property
    def path(self) -> str: ...
    @overload
    def get(self, name: str) -> str | None: ...
    @overload
    def get(self, name: str, default: _T) -> str | _T: ...
    def __lt__(self, other: Node, /) -> bool: ...
    def __le__(self, other: Node, /) -> bool: ...
    def __gt__(self, other: Node, /) -> bool: ...
    def __ge__(self, other: Node, /) -> bool: ...

@final
class Function:
    @property
    def arity(self) -> int: ...
    def __call__(self, *arguments: object) -> Any: ...

@final
class Sandbox:
    def __init__(
        self,
        *,
        folders: Sequence[_Path] = (),
        all_files: bool = False,
        environment: bool = False,
        trust_documents: bool = False,
        resolver: Callable[[str], bytes | None] | None = None,
        max_size: int | None = None,
        max_nesting: int | None = None,
        max_entity_expansion: int | None = None,
    ) -> None: ...
