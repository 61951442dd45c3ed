"""Parse the command line, and report what went wrong without a traceback."""

import io
import os
import sys
from collections.abc import Sequence

from fcvplan.cli import (
    benchmark,
    check,
    export,
    fill,
    fit,
    import_hourly,
    import_pypsa,
    init,
    replay,
    run,
    solve,
)
from fcvplan.cli.options import Parser
from fcvplan.errors import FcvplanError
from fcvplan.memory import OUT_OF_MEMORY

COMMANDS = (
    init,
    check,
    fill,
    run,
    solve,
    replay,
    export,
    import_hourly,
    import_pypsa,
    fit,
    benchmark,
)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = Parser(
        prog="fcvplan",
        description="Find how many fuel-cell vehicles a grid can fuel, and how sure that is.",
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for command in COMMANDS:
        command.add_parser(commands)
    args = parser.parse_args(arguments)
    # Arrow's own allocator reserves a gigabyte at once, which counts against `ulimit -v`.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Commands quote the user's names, which a redirected output may have no letters for.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return args.run(args) or 0
    except BrokenPipeError:
        # A reader such as `head` has all that it wants. Python would try to flush again at exit.
        sys.stdout = None
        return 141
    except (FcvplanError, OSError) as error:
        print(f"fcvplan: {error}", file=sys.stderr)
        return 1
    except MemoryError:
        print(f"fcvplan: {OUT_OF_MEMORY}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
