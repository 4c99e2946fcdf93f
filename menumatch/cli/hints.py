"""Commands that guess a mistyped name as the rest of menumatch does.

Typer's own guesses go by likeness of letters, and so offer `--seed` for `--fee`.
"""

from typing import Any

from typer.core import TyperCommand, TyperGroup

from menumatch.cli.patterns import with_every_log
from scenarios.errors import did_you_mean


class Commands(TyperGroup):
    """The program, which answers an unknown command with a near one or with all."""

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        if args and args[0] not in self.commands and not args[0].startswith("-"):
            hint = did_you_mean(args[0], self.commands)
            everything = f" Choose from {', '.join(self.commands)}."
            ctx.fail(f"No such command '{args[0]}'.{hint or everything}")
        return super().resolve_command(ctx, args)


class Command(TyperCommand):
    """A command, which answers an unknown option with a near one or with the way to set a key."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, with_every_log(args, self.name))
        except Exception as error:  # Its class is Click's or Typer's own, by Typer's version.
            if hasattr(error, "possibilities") and (name := getattr(error, "option_name", "")):
                ctx.fail(f"No such option: {name}.{self._hint(ctx, name)}")
            raise

    def _hint(self, ctx: Any, name: str) -> str:
        from scenarios.settings.scenario import Scenario

        spellings = (spelling for parameter in self.get_params(ctx) for spelling in parameter.opts)
        options = [option for option in spellings if option.startswith("-")]
        key = name.lstrip("-").replace("-", "_")
        if "--set" in options and key in Scenario.model_fields:
            return f" It is a scenario key: give it as --set {key}=VALUE."
        return did_you_mean(name, options)
