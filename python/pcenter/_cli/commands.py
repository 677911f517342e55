"""What each command does. It checks all that it can before it starts a long search."""

from __future__ import annotations

import enum
import json
import math
import os
from argparse import Namespace
from collections.abc import Callable
from typing import Any

import pcenter

from .._base.errors import CertificateError, InputError, Interrupted, PCenterError
from .._certificate.check import Proven, check
from .._certificate.format.parse import loaded
from .._certificate.veripb.files import file_names, write_veripb
from .._model.conditions import RULES, Conditions
from .._read import OPTIONS, Reading, load, load_client_values, load_site_values
from .._report import text
from .._report.digest.comparison import Comparison
from .._report.digest.plan import Context, Plan
from .._report.words.choices import Choices
from .._report.words.summary import Subject
from .._result import Status
from .._runtime.progress import WithTrees
from .._stats import Progress, TreeProgress
from . import quotas, summary, today, values
from .console import Console
from .interrupts import CtrlC
from .outputs import Outputs, check_veripb_files
from .parser import KEYWORDS

_JOINED = {
    **dict.fromkeys(("demand", "weights", "backup"), load_client_values),
    "capacity": load_site_values,
}


class Exit(enum.IntEnum):
    SOLVED = 0
    REFUTED = 1
    BAD_INPUT = 2
    NO_ANSWER = 3
    INTERRUPTED = 130


def _read(arguments: Namespace, console: Console) -> Reading:
    options = {option.name: getattr(arguments, option.name) for option in OPTIONS}
    from_stdin = arguments.file == "-"
    # A clock would overwrite what is typed.
    with console.live("reading", False if from_stdin else getattr(arguments, "progress", None)):
        reading = load(arguments.file, **options)
    console.note(f"{'standard input' if from_stdin else arguments.file}: {reading.summary}")
    return reading


def _keywords(arguments: Namespace, reading: Reading) -> dict[str, Any]:
    """The options that were given, as the library's keywords."""
    given = {name: getattr(arguments, name, None) for name in (*KEYWORDS, "centers")}
    keywords = {name: value for name, value in given.items() if value is not None}
    for name, value in keywords.items():
        if name in ("fixed", "forbidden", "initial", "centers"):
            keywords[name] = values.labels(f"--{name}", value, reading.instance._sites)
        elif name in _JOINED and isinstance(value, str):
            with values.blamed(f"--{name}"):
                keywords[name] = _JOINED[name](reading, value, name)
    return keywords


def _p(arguments: Namespace, reading: Reading) -> int:
    p: int | None = reading.instance.p if arguments.p is None else arguments.p
    if p is None:
        raise InputError("-p is missing: say how many sites to open, as in -p 5")
    return p


def _answer(arguments: Namespace, console: Console) -> Exit:
    """Solve, sweep, evaluate, min-centers or alternatives."""
    quotas.check_options(arguments)
    if arguments.exempt_centers and arguments.backup is None:
        raise InputError("--exempt-centers needs --backup")
    outputs = Outputs(arguments)
    reading = _read(arguments, console)
    keywords, asked = _keywords(arguments, reading), quotas.Quotas(arguments, reading)
    given = {name: keywords[name] for name in RULES if name in keywords} | {"quotas": asked.pairs}
    options = {name: value for name, value in keywords.items() if name not in RULES}
    with asked.named_in_errors():
        conditions = Conditions.of(reading.instance, given, arguments.command)
    # Every warning so far is about an input.
    doubts = list(console.warnings)
    arguments.unit = arguments.unit or reading.unit
    outputs.prepare(reading.instance, console)
    with console.live("measuring today's sites", getattr(arguments, "progress", None)):
        context = Context(
            arguments.unit, doubts, asked.names, today.measure(arguments, reading, conditions)
        )
    with CtrlC().handled() as ctrl_c:
        try:
            progress = getattr(arguments, "progress", None)
            with console.live("solving", progress), asked.named_in_errors():
                answer = _ask(arguments, reading, options | conditions.as_keywords(), console)
                ctrl_c.hold()
        except Interrupted as stop:
            answer, ctrl_c.pressed = stop.result, True
            ctrl_c.hold()
        notes = [f"Input: {reading.summary}.", *_conditions(arguments, keywords)]
        notes += [f"Warning: {warning}" for warning in console.warnings[len(doubts) :]]
        delivered = _deliver(arguments, answer, outputs, notes, context, console)
    if ctrl_c.pressed:
        return Exit.INTERRUPTED
    if not delivered:
        return Exit.BAD_INPUT
    last = answer[-1] if arguments.command in ("sweep", "alternatives") else answer
    if last.radius < math.inf:
        return Exit.SOLVED
    return Exit.REFUTED if last.status is Status.EVALUATED else Exit.NO_ANSWER


def _ask(arguments: Namespace, reading: Reading, keywords: dict[str, Any], console: Console) -> Any:
    instance, sweeping = reading.instance, arguments.command == "sweep"

    @WithTrees
    def watch(progress: Progress) -> None:
        bounds = f"lower bound {text.bound(progress.lower_bound, progress.radius)}"
        if progress.radius == math.inf:
            bounds = f"no solution yet, {bounds}"
        else:
            gap = text.percent(progress.gap)
            bounds = f"radius {text.number(progress.radius)}, {bounds}, gap {gap}"
        if isinstance(progress, TreeProgress):
            bounds += f", {progress.remark}"
        console.status = f"p = {progress.p}: " * sweeping + bounds

    if arguments.command == "evaluate":
        return pcenter.evaluate(instance, **keywords)
    if arguments.command == "min-centers":
        return pcenter.min_centers(instance, arguments.radius, **keywords)
    if sweeping:
        # A sweep that nobody watches can work on several values of p at once.
        progress = watch if console.shows_progress(arguments.progress) else False
        return pcenter.sweep(instance, arguments.p, progress=progress, **keywords)
    p = _p(arguments, reading)
    if arguments.command == "alternatives":
        answer: Any = pcenter.alternatives(instance, p, progress=watch, **keywords)
        result = answer[0]
    else:
        certify = arguments.certificate is not None
        answer = result = pcenter.solve(
            instance, p, progress=watch, certificate=certify, **keywords
        )
    if len(result.centers) < p:
        console.warn(f"-p is {p}, but only {text.counted(len(result.centers), 'site')} can open")
    return answer


def _conditions(arguments: Namespace, keywords: dict[str, Any]) -> list[str]:
    """For the reader of a report, who did not see the command."""
    notes = [
        f"{title}: {text.listing(keywords[name], 50)}."
        for name, title in (("fixed", "Sites that must be open"), ("forbidden", "Sites ruled out"))
        if keywords.get(name)
    ]
    notes += [
        f"{name.capitalize()} from: {os.path.basename(getattr(arguments, name))}."
        for name in _JOINED
        if isinstance(getattr(arguments, name), str)
    ]
    notes += [f"Groups of sites from: {os.path.basename(spec)}." for spec in arguments.quotas or ()]
    notes += [f"Background: {os.path.basename(path)}." for path in arguments.background or ()]
    if keywords.get("outliers"):
        what = "Demand" if "demand" in keywords else "Clients"
        notes.append(f"{what} allowed beyond the radius: {text.amount(keywords['outliers'])}.")
    return notes


def _deliver(
    arguments: Namespace,
    answer: Any,
    outputs: Outputs,
    notes: list[str],
    context: Context,
    console: Console,
) -> bool:
    """Save and print the answer, and say whether every file was written."""
    subject: Subject = answer
    if arguments.command == "alternatives":
        subject = Choices(answer, context)
    elif arguments.command != "sweep":
        subject = Plan(answer, *context)
    # Files come first, since a pager on stdout may never read to the end.
    try:
        with console.live("saving"):
            saved = list(outputs.save(subject, notes, context))
    finally:
        if arguments.json:
            console.print(json.dumps(_as_dict(answer, context), allow_nan=False))
        else:
            console.print(summary.of_answer(subject, context))
    for path, error in saved:
        if error is None:
            console.note(f"Wrote {path}")
        elif isinstance(error, PCenterError):
            console.error(str(error))
        else:
            console.error(f"cannot write {path}: {type(error).__name__}: {error}")
    return all(error is None for _, error in saved)


def _as_dict(answer: Any, context: Context) -> dict[str, Any]:
    fields: dict[str, Any] = answer.to_dict()
    if context.today is not None:
        each = (
            zip(fields["results"], answer, strict=True)
            if "results" in fields
            else [(fields, answer)]
        )
        for its_fields, result in each:
            its_fields["today"] = Comparison(Plan(result), context.today).to_dict()
    return fields


def _verify(arguments: Namespace, console: Console) -> Exit:
    # A mistyped name is bad usage, not a rejected proof.
    if not os.path.exists(arguments.proof) or os.path.isdir(arguments.proof):
        raise InputError(f"cannot read {arguments.proof}: there is no such file")
    files = [] if arguments.veripb is None else file_names(arguments.veripb)
    check_veripb_files(arguments, files)
    reading = _read(arguments, console)
    instance, expected = reading.instance, _keywords(arguments, reading)
    with console.live("checking"), loaded(arguments.proof, instance.shape) as claim:
        proven = check(instance, claim)
        _compare(proven, expected, instance.clients.tolist())
        if files:
            console.status = "writing"
            write_veripb(instance, claim, arguments.veripb)
    if arguments.json:
        console.print(json.dumps(proven.to_dict()))
    else:
        console.print(summary.of_proof(proven, instance._sites, expected, console.warnings))
    for path in files:
        console.note(f"Wrote {path}")
    return Exit.SOLVED


def _compare(proven: Proven, expected: dict[str, Any], clients: list[Any]) -> None:
    """Values for each client are too many to print, so they are checked against the user's."""
    for name, default, fault in (
        ("weights", 1.0, "weighs client {!r} by {!r}, not by {!r}"),
        ("backup", 0, "gives client {!r} a backup of {:g}, not {:g}"),
        ("demand", 1.0, "gives client {!r} a demand of {!r}, not {!r}"),
    ):
        # Without outliers, a proof holds for any demand.
        if name not in expected or (name == "demand" and not proven.outliers):
            continue
        claims = getattr(proven, name) or [default] * len(clients)
        for client, claimed in zip(clients, claims, strict=True):
            meant = expected[name][client] if isinstance(expected[name], dict) else expected[name]
            if claimed != meant:
                raise CertificateError("the certificate " + fault.format(client, claimed, meant))


def _export(arguments: Namespace, console: Console) -> Exit:
    Outputs(arguments)
    reading = _read(arguments, console)
    p, name = _p(arguments, reading), arguments.formulation or "CP1"
    with console.live("writing"):
        model = pcenter.formulate(reading.instance, p, name, bounds=arguments.bounds)
        model.write(arguments.out)
    variables, constraints = model.num_variables, model.num_constraints
    if arguments.json:
        sizes = {"num_variables": variables, "num_constraints": constraints}
        console.print(json.dumps({"formulation": name.upper(), "p": p, **sizes}))
    else:
        size = f"{text.counted(variables, 'variable')}, {text.counted(constraints, 'constraint')}"
        console.print(f"{name.upper()} for p = {p}: {size}")
    console.note(f"Wrote {arguments.out}")
    return Exit.SOLVED


COMMANDS: dict[str, Callable[[Namespace, Console], Exit]] = {
    **dict.fromkeys(("solve", "sweep", "evaluate", "min-centers", "alternatives"), _answer),
    "verify": _verify,
    "export": _export,
}
