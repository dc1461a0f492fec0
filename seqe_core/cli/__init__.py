"""Reads the words of the `seqe` command, and runs the subcommand that they name."""

import argparse
import atexit
import errno
import gc
import os
import re
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import NoReturn

from seqe_core.base.text import did_you_mean, quoted
from seqe_core.cli.terminal import printable, spell_out_symbols
from seqe_core.errors import InputError
from seqe_core.version import __version__

# Only the chosen command's module is imported: pandas and SciPy take most of a second.
_COMMANDS = {
    "app": "Open the dashboard.",
    "analyze": "Find the discoveries in a file, and say how many are real.",
    "explore": "Say how many tests of any set are real.",
    "compare": "Put several analyses side by side.",
    "open": "Check a case study, and make its report or slides.",
    "simulate": "Run the paper's simulation study, or your own.",
}
_EXAMPLES = """\
examples:
  seqe results.csv                   how many of its discoveries are real?
  seqe results.csv --details         with every figure, assumption and note
  seqe example:ab-tests              try it on a bundled example
  seqe explore genes.csv --auto --top 100
  seqe compare results.csv --vary fdr-level=0.05,0.1 --figure levels.pdf
  seqe open example:upworthy --slides talk.pptx
  seqe app                           the same in your browser

`seqe FILE` is short for `seqe analyze FILE --auto`, which chooses the analysis
from what the file shows about its study."""
_OWN_FLAGS = ("-h", "--help", "--version")
_TEXT_FLAGS = {
    "--group-by",
    "--ids",
    "--title",
    "--notes",
    "--figure-title",
    "--having",
    "--split-by",
    "--vary",
}
_WITH_WORKERS = {"app", "simulate"}
"""These leave threads or processes behind, which Python must end in order."""
_BAD_INPUT = 2
_INTERRUPTED = 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See {self.prog} --help.")


class _WideHelp(argparse.HelpFormatter):
    """Keeps each flag on one line with the start of its help."""

    def __init__(self, prog: str) -> None:
        super().__init__(prog, max_help_position=26)


def _attach_values(arguments: Sequence[str]) -> list[str]:
    """Let a value start with a dash, as in `--column -log10(p)`; argparse would see a flag.

    The two values of `--groups A B` become two flags, so that neither is taken for the source.
    """
    from seqe_core.present.options import OPTIONS

    flags = _TEXT_FLAGS | {o.flag for o in OPTIONS.values() if o.parse is str and not o.is_pair}
    pairs = {option.flag for option in OPTIONS.values() if option.is_pair}
    attached: list[str] = []
    for word in arguments:
        if len(attached) > 1 and attached[-2] in pairs and not word.startswith("--"):
            attached[-2:] = [f"{attached[-2]}={value}" for value in (attached[-1], word)]
        elif attached and attached[-1] in flags and re.match("-[^-]", word):
            attached[-1] += f"={word}"
        else:
            attached.append(word)
    return attached


def _import_command(name: str) -> ModuleType:
    """Import a subcommand's module with the garbage collector off.

    Imports make no garbage worth finding, and looking for it takes a tenth of a short run.
    """
    if known := sys.modules.get(f"{__name__}.{name}"):
        return known
    gc.disable()
    try:
        return import_module(f"{__name__}.{name}")
    finally:
        gc.freeze()
        atexit.register(gc.freeze)  # nor is it worth finding in a process that is about to end
        gc.enable()


def _with_command(words: Sequence[str]) -> Sequence[str]:
    """Read `seqe FILE` as `seqe analyze FILE --auto`."""
    if not words or words[0] in (*_COMMANDS, *_OWN_FLAGS):
        return words
    first = words[0]
    if first.isalpha() and not Path(first).exists() and (hint := did_you_mean(first, _COMMANDS)):
        raise InputError(f"There is no command or file {quoted(first)}.{hint}")
    return ["open", *words] if first.endswith(".seqe") else ["analyze", "--auto", *words]


def _parse(words: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="seqe",
        usage=argparse.SUPPRESS,
        description=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    commands = parser.add_subparsers(
        required=True, metavar="COMMAND", title="commands", prog="seqe"
    )
    parser.add_argument("--version", action="version", version=f"seqe {__version__}")
    words = _with_command(words)
    chosen = words[0] if words and words[0] in _COMMANDS else None
    for name, summary in _COMMANDS.items():
        # No abbreviations: a flag added later would change what they mean.
        command = commands.add_parser(
            name, help=summary, description=summary, allow_abbrev=False, formatter_class=_WideHelp
        )
        if name == chosen:
            module = _import_command(name)
            command.set_defaults(run=module.run)
            module.add_arguments(command)
    return parser.parse_args(_attach_values(words) if chosen else words)


def _hint(error: InputError) -> str:
    if not error.setting:
        return ""
    from seqe_core.present.options import OPTIONS

    option = OPTIONS.get(error.setting)
    if option is None or option.flag in re.findall(r"--[\w-]+", str(error)):
        return ""
    return f" (See {option.flag}.)"


def _explain(error: InputError) -> str:
    if len(error.questions) == 1:
        return f"{error}{_hint(error)}"
    lines = [f"{n}. {each}{_hint(each)}" for n, each in enumerate(error.questions, start=1)]
    return "\n".join([f"There are {len(lines)} questions about this table.", *lines])


@contextmanager
def _tidy_on_termination() -> Iterator[None]:
    """End by an exception when asked to, so that no half-written file stays behind."""

    def end(number: int, frame: object) -> NoReturn:
        raise SystemExit(128 + number)

    # Only the main thread may handle signals, and `nohup` has asked to ignore one.
    is_main = threading.current_thread() is threading.main_thread()
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    handled = [n for n in numbers if is_main and signal.getsignal(n) is signal.SIG_DFL]
    for number in handled:
        signal.signal(number, end)
    try:
        yield
    finally:
        for number in handled:
            signal.signal(number, signal.SIG_DFL)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    spell_out_symbols()
    try:
        with _tidy_on_termination():
            parsed = _parse(sys.argv[1:] if arguments is None else arguments)
            parsed.run(parsed)
        sys.stdout.flush()
    except InputError as error:
        print(printable(f"seqe: {_explain(error)}"), file=sys.stderr)
        return _BAD_INPUT
    except MemoryError:
        print("seqe: There is too little memory for these data.", file=sys.stderr)
        return _BAD_INPUT
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        _discard_output()
    except OSError as error:
        if error.errno != errno.ENOSPC:
            raise
        _discard_output()
        print("seqe: The answer cannot be written, because the disk is full.", file=sys.stderr)
        return _BAD_INPUT
    return 0


def _discard_output() -> None:
    """Send what is still buffered to nowhere, so that the last flush does not fail again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def run_program() -> NoReturn:
    """Run the command as a process of its own, and end that process."""
    if _WITH_WORKERS.intersection(sys.argv[1:2]):
        raise SystemExit(main())
    # Arrow's own allocator takes longer to set up than it saves in one run.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    status = main()
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)  # all files are closed, and Python need not take its modules apart
