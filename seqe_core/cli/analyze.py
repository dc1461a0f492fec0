"""Find the discoveries in a file, and bound how many of them are real."""

import argparse
import json
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from seqe_core.cli import common
from seqe_core.cli.terminal import format_table, printable, terminal_progress
from seqe_core.explore import Answer
from seqe_core.present import next_test, sentences, tables
from seqe_core.present.assumptions import strip_sentence
from seqe_core.present.csv_export import table_parts, write_csv
from seqe_core.study import Study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_study_arguments(parser)
    group = parser.add_argument_group("output files")
    group.add_argument("--out", type=Path, metavar="TABLE.csv", help="one row per hypothesis")
    group.add_argument("--save-plan", type=Path, metavar="PLAN.json", help="to continue later")
    group.add_argument("--report", type=Path, metavar="REPORT.html", help="a self-contained report")
    group.add_argument("--title", default="", help="the report's title")
    group.add_argument("--notes", default="", help="your notes in the report")


def run(arguments: argparse.Namespace) -> None:
    with terminal_progress() as progress:
        study = common.open_study(arguments, progress)
        answers = []
        if study.sets or study.explore_method:
            explorer = study.explorer(partial(progress, "Sets"))
            answers = [explorer.query(saved) for saved in study.sets]

        def report() -> bytes:
            from seqe_core.present.report import render_report  # Altair is slow to import

            page = render_report(study, answers, title=arguments.title, notes=arguments.notes)
            return page.encode(errors="replace")

        parts = table_parts(study.result, partial(progress, "Writing"))
        outputs: list[common.Output] = [
            (arguments.out, partial(write_csv, parts)),
            (arguments.report, lambda file: file.write(report())),
            (arguments.save_plan, lambda file: file.write(study.plan().to_json().encode())),
        ]
        common.write_outputs(outputs, arguments.source)
    if arguments.json:
        summary = study.summary()
        if answers:
            summary["sets"] = [common.summarise_answer(answer, study) for answer in answers]
        print(json.dumps(summary, indent=2))
    else:
        print(printable("\n\n".join(_paragraphs(study, answers))))


def _paragraphs(study: Study, answers: Sequence[Answer]) -> list[str]:
    result = study.result
    paragraphs = [sentences.headline(result)]
    if strip := strip_sentence(result.robustness, result, result.judgement):
        paragraphs.append(strip)
    if beyond := sentences.beyond_the_path(study):
        paragraphs.append("\n".join(beyond))
    paragraphs += common.describe_warnings(study)
    if news := sentences.continuation_sentence(study):
        paragraphs.append(news)
    paragraphs.append(common.describe_source(study))
    if sentence := next_test.next_test_sentence(result):
        paragraphs.append(sentence)
    if result.n_discoveries:
        paragraphs.append(format_table(tables.comparison_table(result)))
        paragraphs.append(sentences.headline_context(result))
        if len(result.bounds) > 1:
            paragraphs.append(sentences.COMPARISON_CAVEAT)
    else:
        reason, remedies = sentences.why_no_discoveries(result)
        paragraphs.append("\n- ".join([f"{reason} {sentences.REMEDY_CAVEAT}", *remedies]))
    if answers:
        paragraphs.append(format_table(tables.sets_table(answers, result)))
        paragraphs.append(sentences.sets_remark(study))
    return paragraphs
