"""`sirtui models`: the models that ship with sirtui."""

from typing import Annotated

import typer

from sirtui.cli.messages import print_listing
from sirtui.cli.options import Output


def models(
    name: Annotated[str | None, typer.Argument(metavar="NAME", help="Print this model's file.")] = None,
    output: Output = None,
) -> None:
    """List the models, or print one's file to copy and edit."""
    from sirtui.model.reading import BUILTIN, EXAMPLES, find_model, shipped_model
    from sirtui.tables.write import open_output

    with open_output(output) as out:
        if name is not None:
            out.write(find_model(name).text)
            return
        for heading, names in (("Models", BUILTIN), ("Examples to start your own from", EXAMPLES)):
            print_listing(out, heading, {each: shipped_model(each).about for each in names})
