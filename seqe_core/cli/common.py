"""What `seqe analyze` and `seqe explore` share: the source, its options, and the output files."""

import argparse
import json
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, BinaryIO

from seqe_core.api import analyze_file
from seqe_core.base.progress import StepProgress
from seqe_core.base.records import from_mapping
from seqe_core.base.text import quoted
from seqe_core.errors import InputError
from seqe_core.explore import Answer
from seqe_core.io.atomic import atomic_write
from seqe_core.io.sources.opening import read_file
from seqe_core.plan import read_plan
from seqe_core.present import sentences
from seqe_core.present.options import OPTIONS, READING_OPTIONS, SETTING_OPTIONS
from seqe_core.present.reproduce import remedy_flags
from seqe_core.sets import HypothesisSet
from seqe_core.study import Study
from seqe_core.verdict import Judgement

Output = tuple[Path | None, Callable[[BinaryIO], object]]


def add_study_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source",
        metavar="SOURCE",
        help="a file, - for standard input, example:NAME, zenodo:RECORD/FILE, "
        "or a Zenodo link or DOI",
    )
    for heading, options in (("reading", READING_OPTIONS), ("settings", SETTING_OPTIONS)):
        group = parser.add_argument_group(heading)
        for option in options:
            choices = f" One of: {', '.join(option.choices)}." if option.choices else ""
            details: dict[str, Any] = {"type": option.parse}
            if option.parse is bool:
                details = {"action": "store_true"}
            elif option.name == "methods":
                details = {"action": "append", "metavar": "NAME"}
                choices = f" Repeatable.{choices}"
            help_text = (option.help + choices).replace("%", "%%")
            group.add_argument(
                option.flag, dest=option.name, default=None, help=help_text, **details
            )
    group = parser.add_argument_group("plans and sets")
    group.add_argument("--plan", type=Path, metavar="PLAN.json", help="continue a saved plan")
    group.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="JSON",
        help='a set to bound as well, such as \'{"name": "best", "top": 50}\'; repeatable',
    )
    group.add_argument("--explore-method", metavar="NAME", help="the method that bounds the sets")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def _read_set(text: str) -> HypothesisSet:
    try:
        rules = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"--set needs JSON, not {quoted(text)}: {error}.") from error
    return from_mapping(HypothesisSet, rules, "--set")


def open_study(arguments: argparse.Namespace, progress: StepProgress) -> Study:
    given = {name: value for name in OPTIONS if (value := getattr(arguments, name)) is not None}
    return analyze_file(
        arguments.source,
        plan=read_plan(read_file(arguments.plan)) if arguments.plan else None,
        sets=[_read_set(text) for text in arguments.set],
        explore_method=arguments.explore_method,
        progress=progress,
        **given,
    )


def write_outputs(outputs: Sequence[Output], source: str | None = None) -> None:
    """Write all the files that were asked for, or none of them."""
    wanted = [(path, write) for path, write in outputs if path is not None]
    taken = [Path(source).resolve()] if source else []
    for path, _ in wanted:
        if path.resolve() in taken:
            raise InputError(f"{path} is the source or another output. Choose another name.")
        taken.append(path.resolve())
    with ExitStack() as stack:
        files = [stack.enter_context(atomic_write(path)) for path, _ in wanted]
        for file, (_, write) in zip(files, wanted, strict=True):
            write(file)


def describe_source(study: Study) -> str:
    synthetic = f" ({sentences.SYNTHETIC.lower()})" if study.source.synthetic else ""
    return (
        f"{quoted(study.source.name)}{synthetic}, {study.column_label}, "
        f"{study.order_label}: {sentences.rows_summary(study.result.stream)}."
    )


def describe_warnings(study: Study, judgement: Judgement | None = None) -> list[str]:
    paragraphs = []
    for notice in (judgement or study.result.judgement).warnings:
        ways = [
            f"  {way.label}: {flags}" for way in notice.remedies if (flags := remedy_flags(way))
        ]
        paragraphs.append(
            "\n".join([f"Warning [{notice.code}]: {notice.title}. {notice.message}", *ways])
        )
    return paragraphs


def summarise_answer(answer: Answer, study: Study) -> dict[str, Any]:
    return {
        "name": answer.asked.name,
        "rule": sentences.describe_set(answer.asked, study.result.stream),
        "size": answer.claim.size,
        **answer.claim.summary(),
        "unknown_ids": list(answer.unknown_ids),
        "verdict": (answer.judgement or study.result.judgement).verdict,
    }
