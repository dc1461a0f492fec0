"""Runs `seqe analyze`: finds the discoveries in a file, and says how many are real."""

import argparse
import json
from functools import partial
from pathlib import Path

from seqe_core.base.progress import StepProgress
from seqe_core.cli import common, publishing
from seqe_core.cli.answer_text import answer_paragraphs, wrapped
from seqe_core.cli.flags import given_names
from seqe_core.cli.outputs import Output, refuse_replacing, write_outputs
from seqe_core.cli.sets_file import sets_paragraphs
from seqe_core.cli.terminal import format_table, printable, terminal_progress
from seqe_core.pipeline import Runner
from seqe_core.present import sentences, tables
from seqe_core.present.csv_export import table_parts, write_csv
from seqe_core.present.orders import orders_sentence, shuffled_bounds
from seqe_core.present.statement import statement_of
from seqe_core.present.summary import summarise
from seqe_core.study import Study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's flags."""
    common.add_first_arguments(parser)
    group = publishing.add_arguments(parser)
    group.add_argument("--out", type=Path, metavar="TABLE.csv", help="One row for each test.")
    group.add_argument("--save-plan", type=Path, metavar="PLAN.json", help="To continue later.")
    common.add_last_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    """Analyse the source, write the output files, and print the answer."""
    publishing.check(arguments)
    view, runner = publishing.view_of(arguments), Runner()
    written = [arguments.out, *publishing.paths(arguments)]
    refuse_replacing(written, [arguments.plan], "the plan")
    refuse_replacing([*written, arguments.save_plan], [arguments.sets_file], "the file of sets")
    with terminal_progress() as progress:
        study = runner.study(common.request_of(arguments, progress), progress)
        common.protect_sample_sheet(study, [*written, arguments.save_plan])
        if arguments.json:
            text = json.dumps(summarise(study, view, runner, progress), indent=2)
        else:
            text = printable("\n\n".join(_paragraphs(arguments, study, runner, progress)))
        _write_files(arguments, study, runner, progress)
    print(text)


def _paragraphs(
    arguments: argparse.Namespace, study: Study, runner: Runner, progress: StepProgress
) -> list[str]:
    view, given = publishing.view_of(arguments), given_names(arguments)
    paragraphs = answer_paragraphs(statement_of(study), given, details=arguments.details)
    if stop := view.early_stop(len(study.stream), finished=study.path.finished):
        paragraphs.append(wrapped(sentences.claim_sentence(study, stop)))
    if view.orders:
        bounds = shuffled_bounds(study, view.orders, progress)
        paragraphs.append(wrapped(orders_sentence(study, bounds)))
    if not (study.sets or study.explore_method or study.request.sets_file):
        return paragraphs
    explorer = runner.explorer(study, progress=partial(progress, "Sets"))
    if answers := [explorer.query(saved) for saved in study.sets]:
        paragraphs.append(format_table(tables.sets_table(answers, study)))
    if of_file := runner.file_bounds(study):
        paragraphs += sets_paragraphs(of_file, explorer.judgement, details=arguments.details)
    return (
        [*paragraphs, wrapped(sentences.sets_remark(study))] if answers or of_file else paragraphs
    )


def _write_files(
    arguments: argparse.Namespace, study: Study, runner: Runner, progress: StepProgress
) -> None:
    if study.continuation and (problems := study.continuation.problems):
        what = f"a plan that this analysis does not continue ({problems[0].title.lower()})"
        refuse_replacing([arguments.save_plan], [arguments.plan], what)
    outputs: list[Output] = [
        (arguments.out, partial(write_csv, table_parts(study, partial(progress, "Writing")))),
        (arguments.save_plan, lambda file: file.write(study.plan().to_json().encode())),
    ]
    if publishing.paths(arguments):
        from seqe_core.question import Question  # most runs need not wait for all that it draws

        question = Question(study.request, publishing.view_of(arguments))
        outputs += publishing.outputs(arguments, question, runner, progress)
    write_outputs(outputs, arguments.source)
