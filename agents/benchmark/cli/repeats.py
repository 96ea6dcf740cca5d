"""Refuses a flag that takes one value and is given twice. Typer would keep the last in silence."""

from collections import Counter
from typing import Any

from typer.core import TyperGroup


class NoRepeats(TyperGroup):
    """Checks the flags of whichever subcommand is called."""

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        name, command, words = super().resolve_command(ctx, args)
        if command is not None:
            _, _, given = command.make_parser(ctx).parse_args(list(words))
            for option, count in Counter(given).items():
                if count > 1 and not option.multiple:
                    _refuse_repeat(option, count, words)
        return name, command, words


def _refuse_repeat(option: Any, count: int, words: list[str]) -> None:
    flag = option.opts[0]
    if not option.is_flag:
        raise ValueError(f"{flag} can be given only once, but is given {count} times. Keep one.")
    if flag in words and (opposites := [each for each in option.secondary_opts if each in words]):
        raise ValueError(f"{flag} and {opposites[0]} contradict each other. Keep one.")
