"""Runs `seqe analyze`: finds the discoveries in a file, and says how many are real."""

import argparse
import json
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from seqe_core.base.progress import StepProgress
from seqe_core.cli import common
from seqe_core.cli.answer_text import answer_paragraphs, wrapped
from seqe_core.cli.flags import given_names
from seqe_core.cli.outputs import Output, refuse_replacing, write_outputs
from seqe_core.cli.sets_file import open_sets, sets_paragraphs
from seqe_core.cli.terminal import format_table, printable, terminal_progress
from seqe_core.explore import Answer
from seqe_core.present import sentences, tables
from seqe_core.present.csv_export import table_parts, write_csv
from seqe_core.present.sets_file import summarise_sets_file
from seqe_core.present.statement import statement_of
from seqe_core.sets.file_bounds import FileBounds
from seqe_core.study import Study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's flags."""
    common.add_first_arguments(parser)
    group = parser.add_argument_group("output files")
    group.add_argument("--out", type=Path, metavar="TABLE.csv", help="One row for each test.")
    group.add_argument("--report", type=Path, metavar="REPORT.html", help="A report to hand on.")
    group.add_argument("--title", default="", metavar="TEXT", help="The report's title.")
    group.add_argument("--notes", default="", metavar="TEXT", help="Your notes in the report.")
    group.add_argument("--save-plan", type=Path, metavar="PLAN.json", help="To continue later.")
    common.add_last_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    """Analyse the source, write the output files, and print the answer."""
    refuse_replacing([arguments.out, arguments.report], [arguments.plan], "the plan")
    written = [arguments.out, arguments.report, arguments.save_plan]
    refuse_replacing(written, [arguments.sets_file], "the file of sets")
    sets = open_sets(arguments.sets_file)
    with terminal_progress() as progress:
        study = common.open_study(arguments, progress)
        common.protect_sample_sheet(study, written)
        answers, bounds = [], None
        if study.sets or study.explore_method or sets:
            explorer = study.explorer(partial(progress, "Sets"))
            answers = [explorer.query(saved) for saved in study.sets]
            bounds = explorer.by_sets(sets) if sets else None
        _write_files(arguments, study, answers, bounds, progress)
    if arguments.json:
        summary = study.summary()
        if answers:
            summary["sets"] = [common.summarise_answer(answer, study) for answer in answers]
        if bounds:
            summary.setdefault("sets", []).extend(summarise_sets_file(bounds, explorer.judgement))
        print(json.dumps(summary, indent=2))
        return
    given = given_names(arguments)
    paragraphs = answer_paragraphs(statement_of(study), given, details=arguments.details)
    if answers:
        paragraphs.append(format_table(tables.sets_table(answers, study)))
    if bounds:
        paragraphs += sets_paragraphs(bounds, explorer.judgement, details=arguments.details)
    if answers or bounds:
        paragraphs.append(wrapped(sentences.sets_remark(study)))
    print(printable("\n\n".join(paragraphs)))


def _write_files(
    arguments: argparse.Namespace,
    study: Study,
    answers: Sequence[Answer],
    bounds: FileBounds | None,
    progress: StepProgress,
) -> None:
    def report() -> bytes:
        from seqe_core.present.report import render_report  # Altair is slow to import

        page = render_report(
            study, answers, title=arguments.title, notes=arguments.notes, file_bounds=bounds
        )
        return page.encode(errors="replace")

    if study.continuation and (problems := study.continuation.problems):
        what = f"a plan that this analysis does not continue ({problems[0].title.lower()})"
        refuse_replacing([arguments.save_plan], [arguments.plan], what)
    outputs: list[Output] = [
        (arguments.out, partial(write_csv, table_parts(study, partial(progress, "Writing")))),
        (arguments.report, lambda file: file.write(report())),
        (arguments.save_plan, lambda file: file.write(study.plan().to_json().encode())),
    ]
    write_outputs(outputs, arguments.source)
