"""A flag that takes one value and is given several, of which Click would keep the last in silence."""

from collections import Counter

import click

from explorer.cli.printing.terminal import say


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
            if flag == "--front":  # To drop one would answer another question than was asked.
                raise click.UsageError(f"{given}, but a front is of cost against one resource", context)
            say(f"{given}; only the last counts, which is {values[option.name]!r}", err=True, indent=2)
    if isinstance(command, click.Group) and rest and (inner := command.get_command(context, rest[0])):
        mind(click.Context(inner, context, rest[0]), rest[1:])
