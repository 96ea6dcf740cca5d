"""What users' classes of older releases say, in today's terms."""

from hypercube_env.messages import notify
from hypercube_env.registry import is_ours
from hypercube_env.runs import definer

# Release 0.2 called these undocumented methods, whose work _decide now does.
_RETIRED = ("_sample", "_sample_k", "_explore", "_explored", "_chances_to_see")

# These names were free in an earlier release, so a user's own of that name takes their place.
LATER_AGENTS = (
    *("blend", "tsallis-inf", "hybrid", "comb-ucb", "sac", "td3", "tracker", "sw-klucb"),
    *("glr-klucb", "bold", "blocks", "shield", "lin-ucb", "d-lints", "tuner"),
)
LATER_ADVERSARIES = (
    *("steady", "corrupted", "phased", "mix", "piecewise", "generated"),
    *("measured", "landscape", "two-armed"),
)


def listed_fields(kind: type) -> frozenset[str]:
    """The fields of a game that the body of an agent's class lists.

    Before 0.4 a class said ``exactly_k = True``, and could use the name ``supports`` for anything.
    """
    said = vars(kind).get("supports")
    listed = said if isinstance(said, tuple | list | set | frozenset) else [said]
    fields = frozenset(each for each in listed if isinstance(each, str))
    return fields | {"k"} if vars(kind).get("exactly_k") is True else fields


class ExactlyK:
    """Older programs read ``exactly_k`` to learn whether an agent's class plays with ``k``."""

    exactly_k = False

    def __init_subclass__(cls, **options: object) -> None:
        super().__init_subclass__(**options)
        if isinstance(cls.exactly_k, bool):
            cls.exactly_k = "k" in listed_fields(cls)


def warn_of_retired_methods(learner: object) -> None:
    kind = type(learner)
    if any(vars(each).get("batched") and is_ours(each) for each in kind.__mro__):
        for name in _RETIRED:
            if not issubclass(definer(learner, "_decide"), definer(learner, name)):
                notify(f"{kind.__name__}.{name} is never called. Define _decide in its place.")
