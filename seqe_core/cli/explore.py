"""Bound the true discoveries in any set of hypotheses, chosen after seeing the data."""

import argparse
import json
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from seqe_core.analysis import summarise_judgement, summarise_robustness
from seqe_core.base.text import listed
from seqe_core.cli import common
from seqe_core.cli.terminal import format_table, printable, terminal_progress
from seqe_core.errors import InputError
from seqe_core.explore import Explorer
from seqe_core.io.formats.encoding import to_utf8
from seqe_core.io.sources.opening import read_file
from seqe_core.present import sentences, tables
from seqe_core.present.assumptions import strip_sentence
from seqe_core.present.csv_export import write_csv
from seqe_core.sets import HypothesisSet
from seqe_core.study import Study

Finding = tuple[dict[str, Any], str, pd.DataFrame]
"""An answer as JSON, in words, and as the table for --out."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_study_arguments(parser)
    group = parser.add_argument_group("the set (all given rules apply)")
    group.add_argument("--discoveries", action="store_true", help="those that the path selected")
    group.add_argument("--bh", action="store_true", help="the Benjamini–Hochberg list")
    group.add_argument("--certified", action="store_true", help="those certified one by one")
    group.add_argument("--top", type=int, metavar="K", help="the k strongest")
    group.add_argument("--cutoff", type=float, help="p-values up to this; e-values from this up")
    group.add_argument("--tests", type=int, nargs=2, metavar=("FIRST", "LAST"), help="a stretch")
    group.add_argument("--ids", help="IDs, separated by commas")
    group.add_argument("--ids-file", type=Path, metavar="FILE", help="IDs, one on each line")
    other = parser.add_argument_group("other questions").add_mutually_exclusive_group()
    other.add_argument("--group-by", metavar="COLUMN", help="the bound for each value of a column")
    other.add_argument(
        "--latest-stop", type=float, metavar="FDP", help="the latest test with a bound this low"
    )
    parser.add_argument("--out", type=Path, metavar="TABLE.csv", help="the members, or the groups")


def run(arguments: argparse.Namespace) -> None:
    with terminal_progress() as progress:
        study = common.open_study(arguments, progress)
        explorer = study.explorer(partial(progress, "Exploring"))
        asked = _asked_set(arguments, explorer)
        if arguments.group_by is None and arguments.latest_stop is None:
            summary, text, table = _bound_sets(study, explorer, asked)
        elif asked != HypothesisSet(discoveries=asked.discoveries):
            raise InputError("--group-by and --latest-stop take no rule but --discoveries.")
        elif arguments.group_by is not None:
            summary, text, table = _bound_groups(explorer, arguments.group_by, asked.discoveries)
        else:
            summary, text, table = _find_stop(explorer, arguments.latest_stop)
        common.write_outputs([(arguments.out, partial(write_csv, [table]))], arguments.source)
    if arguments.json:
        shared = summarise_judgement(explorer.judgement) | {"synthetic": study.source.synthetic}
        print(json.dumps({"method": explorer.method.name} | summary | shared, indent=2))
        return
    warnings = common.describe_warnings(study, explorer.judgement)
    paragraphs = [text, *warnings, common.describe_source(study), sentences.sets_remark(study)]
    print(printable("\n\n".join(paragraphs)))


def _asked_set(arguments: argparse.Namespace, explorer: Explorer) -> HypothesisSet:
    lists = [] if arguments.ids is None else [arguments.ids]
    if arguments.ids_file:
        lists.append(to_utf8(read_file(arguments.ids_file))[0].decode())
    return HypothesisSet(
        discoveries=arguments.discoveries,
        certified=arguments.certified,
        bh=arguments.bh,
        top=arguments.top,
        values=None if arguments.cutoff is None else explorer.beyond(arguments.cutoff),
        tests=arguments.tests,
        ids=explorer.split_ids("\n".join(lists)) if lists else None,
    )


def _bound_sets(study: Study, explorer: Explorer, asked: HypothesisSet) -> Finding:
    answer, saved = explorer.query(asked), [explorer.query(saved) for saved in study.sets]
    result, judgement, claims = study.result, explorer.judgement, explorer.robustness(answer)
    text = sentences.set_sentence(answer.claim, result, judgement, explorer.fallback(answer))
    if strip := strip_sentence(claims, result, judgement):
        text += f"\n\n{strip}"
    if asked.certified and not explorer.method.certifies and not answer.claim.size:
        text += f" {explorer.method.name} cannot certify single tests; see --explore-method."
    if answer.unknown_ids:
        text += f"\nUnknown IDs: {listed(answer.unknown_ids, 200)}."
    summary = common.summarise_answer(answer, study) | {"robustness": summarise_robustness(claims)}
    if saved:
        text += "\n\n" + format_table(tables.sets_table(saved, study.result))
        summary["sets"] = [common.summarise_answer(entry, study) for entry in saved]
    return summary, text, study.result.table_rows(answer.positions)


def _bound_groups(explorer: Explorer, column: str, discoveries_only: bool) -> Finding:
    groups = explorer.by_group(column, discoveries_only=discoveries_only)
    records = groups.astype(object).where(groups.notna(), None).to_dict("records")
    shown = tables.groups_table(groups, explorer.result, explorer.judgement)
    return {"groups": records}, format_table(shown), groups


def _find_stop(explorer: Explorer, target: float) -> Finding:
    t = explorer.latest_stop(target)
    answer = explorer.query(HypothesisSet(discoveries=True, tests=(None, t or 0)))
    summary = {"t": t, "size": answer.claim.size, **answer.claim.summary()}
    text = sentences.stop_sentence(t, target, explorer.judgement)
    if t:
        text += " " + sentences.set_sentence(answer.claim, explorer.result, explorer.judgement)
    return summary, text, explorer.result.table_rows(answer.positions)
