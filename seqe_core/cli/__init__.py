"""The `seqe` command."""

import argparse
import io
import os
import re
import sys
from collections.abc import Sequence
from typing import NoReturn

from seqe_core.cli import analyze, app, explore, simulate
from seqe_core.cli.terminal import printable
from seqe_core.errors import InputError
from seqe_core.present.options import OPTIONS
from seqe_core.version import __version__

_TEXT_FLAGS = {"--group-by", "--ids", "--title", "--notes"} | {
    option.flag for option in OPTIONS.values() if option.parse is str
}
_BAD_INPUT = 2
_INTERRUPTED = 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See {self.prog} --help.")


def _attach_values(arguments: Sequence[str]) -> list[str]:
    """Let a value start with a dash, as in `--column -log10(p)`; argparse would see a flag."""
    attached: list[str] = []
    for word in arguments:
        if attached and attached[-1] in _TEXT_FLAGS and re.match("-[^-]", word):
            attached[-1] += f"={word}"
        else:
            attached.append(word)
    return attached


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows pipe cannot encode every name
            stream.reconfigure(errors="backslashreplace")
    parser = _Parser(
        prog="seqe", description="Bounds on the true discoveries in a stream of tests."
    )
    parser.add_argument("--version", action="version", version=f"seqe {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in (app, analyze, explore, simulate):
        name = module.__name__.rpartition(".")[2]
        # No abbreviations: a flag added later would change what they mean.
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        command.set_defaults(run=module.run)
        module.add_arguments(command)
    try:
        parsed = parser.parse_args(_attach_values(sys.argv[1:] if arguments is None else arguments))
        parsed.run(parsed)
        sys.stdout.flush()
    except InputError as error:
        option = OPTIONS.get(error.setting or "")
        hint = f" (See {option.flag}.)" if option else ""
        print(printable(f"seqe: {error}{hint}"), file=sys.stderr)
        return _BAD_INPUT
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0
