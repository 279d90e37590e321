"""A flag that takes one value and is given several, of which Click would keep the last in silence."""

from collections import Counter

import click

from explorer.cli.printing.terminal import say

_QUESTIONS = {
    "--source": "a path has one source; for any of several, join them to a new node by arcs that cost 0",
    "--sink": "a path has one sink; for any of several, join them to a new node by arcs that cost 0",
    "--front": "a front is of cost against one resource",
}
"""To drop one of these would answer another question than was asked."""


def mind(context: click.Context, args: list[str]) -> None:
    command = context.command
    try:
        values, rest, order = command.make_parser(context).parse_args(list(args))
    except click.UsageError:
        return  # the command's own parsing reports it
    for option, count in Counter(order).items():
        if count > 1 and isinstance(option, click.Option) and not (option.multiple or option.is_flag):
            flag = max(option.opts, key=len)
            given = f"{flag} is given {'twice' if count == 2 else f'{count} times'}"
            if flag in _QUESTIONS:
                raise click.UsageError(f"{given}, but {_QUESTIONS[flag]}", context)
            say(f"{given}; only the last counts, which is {values[option.name]!r}", err=True, indent=2)
    if isinstance(command, click.Group) and rest and (inner := command.get_command(context, rest[0])):
        mind(click.Context(inner, context, rest[0]), rest[1:])
