"""From ``"stochastic(gap=0.1)"`` or ``"my_module:Grudge"`` to an object and its options."""

import ast
import pkgutil
import re
import reprlib
import sys
from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeVar

from hypercube_env.messages import OUR_FOLDERS, notify, suggest

T = TypeVar("T")


class Registry:
    """Built-in names, which load when first asked for, and those that users add.

    A user may still register a ``replaceable`` name, and then gets their own.
    """

    def __init__(
        self, noun: str, built_in: Mapping[str, str], replaceable: Collection[str] = ()
    ) -> None:
        self.replaceable = replaceable
        self.noun = noun
        self.built_in = built_in
        self.added: dict[str, Any] = {}

    @property
    def names(self) -> list[str]:
        return list({**self.built_in, **self.added})

    def register(self, name: str) -> Callable[[T], T]:
        if not isinstance(name, str) or not re.fullmatch(r"\w[\w.-]*", name):
            raise ValueError(
                f'Register under a name of letters, digits, "-", "_" and ".", as in '
                f'@register_{self.noun}("my-name"). Got {name!r}.'
            )
        if name in self.built_in and name not in self.replaceable:
            raise ValueError(f"{name!r} is a built-in {self.noun}. Choose another name.")

        def add(thing: T) -> T:
            # Running a notebook cell again defines the same thing anew, which is no clash.
            if name_of(self.added.get(name, thing)) != name_of(thing):
                notify(
                    f"The {self.noun} {name!r} was {name_of(self.added[name])}, and is replaced."
                )
            self.added[name] = thing
            return thing

        return add

    def load(self, name: str) -> Any:
        """What is built in under that name."""
        return pkgutil.resolve_name(self.built_in[name])

    def resolve(self, spec: Any) -> tuple[Any, dict[str, Any]]:
        """What ``spec`` stands for, and the options in its parentheses. An object is itself."""
        if not isinstance(spec, str):
            return spec, {}
        name, options = parse_spec(spec)
        if name in self.added:
            return self.added[name], options
        if name in self.built_in:
            return self.load(name), options
        if ":" not in name:
            raise ValueError(
                f"Unknown {self.noun} {name!r}. {suggest(name, self.names)} For a name of your "
                "own, import its module first (--import). It is lost in other processes: pass them "
                'the object or "module:attr".'
            )
        try:
            return pkgutil.resolve_name(name), options
        except (ImportError, AttributeError, ValueError, SyntaxError) as error:
            raise ValueError(f"Cannot load the {self.noun} {name!r}: {error}.") from error


def parse_spec(spec: str) -> tuple[str, dict[str, Any]]:
    """Split off the options, which are read as literals and never evaluated.

    >>> parse_spec("anti-leader"), parse_spec("polyexp(eta=0.1)")
    (('anti-leader', {}), ('polyexp', {'eta': 0.1}))
    """
    name, opening, rest = spec.partition("(")
    if not opening:
        return name.strip(), {}
    try:
        match ast.parse(f"call({rest.strip()}", mode="eval").body:
            case ast.Call(func=ast.Name(), args=[], keywords=keywords):
                options = {word.arg: ast.literal_eval(word.value) for word in keywords if word.arg}
                if len(options) == len(keywords):
                    return name.strip(), options
    except (SyntaxError, ValueError, TypeError, MemoryError, RecursionError):  # or nested too deep
        pass
    raise ValueError(
        f"Cannot read {reprlib.repr(spec) if len(spec) > 200 else repr(spec)}. "
        "Write name(option=value, ...), where each value is a number, "
        "a quoted string, a list or another literal."
    )


def name_of(thing: Any) -> str:
    return getattr(thing, "__name__", type(thing).__name__)


def is_ours(thing: Any) -> bool:
    """Whether a file, or the one that defines a class, an object or a function, is this library's.

    Our code has its tests. A user's is checked as it plays, and its errors fail only its own cell.
    """
    if not isinstance(thing, str):
        module = sys.modules.get(getattr(getattr(thing, "func", thing), "__module__", ""))
        thing = getattr(module, "__file__", None) or ""
    return thing.startswith(OUR_FOLDERS)
