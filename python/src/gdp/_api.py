"""Runs models that are written in the .gdp language."""

import os
from collections.abc import Iterable, Mapping

from gdp._literal import literal
from gdp._process import Option, Request, ask, echo, option_texts
from gdp._result import Result

Model = str | os.PathLike[str]


def solve(
    model: Model,
    params: Mapping[str, object] | None = None,
    *,
    using: str = "",
    relax: bool = False,
    duals: bool = False,
    evaluate: Iterable[str] = (),
    tee: bool = False,
    **options: Option | None,
) -> Result:
    """Solve one model, as `gdp solve` does: a script up to its first solve, or a model file.

    Args:
        model: the text of a model, or the path of a file in any format that gdp reads.
        params: values that replace those of the model's params and sets.
        using: the method, such as "hull".
        relax: solve only the continuous relaxation.
        duals: also find the duals of the named constraints.
        evaluate: expressions to work out at the solution; each is then a key of the result.
        tee: print gdp's output as it comes.
        options: gdp's options, such as time_limit=60 or threads=1.

    Raises:
        ModelError: the model or its data has a fault.
        Interrupted: Ctrl-C stopped the solve.
    """
    return _ask(
        model, params, evaluate, options, Request(using=using, relax=relax, duals=duals), tee
    )


def run(
    model: Model,
    params: Mapping[str, object] | None = None,
    *,
    using: str = "",
    duals: bool = False,
    evaluate: Iterable[str] = (),
    tee: bool = False,
    **options: Option | None,
) -> Result:
    """Run a script with all its commands, as `gdp run` does, and return its last solve.

    The arguments are those of `solve`. The values are those at the script's end.
    """
    return _ask(
        model, params, evaluate, options, Request(using=using, script=True, duals=duals), tee
    )


def _ask(
    model: Model,
    params: Mapping[str, object] | None,
    evaluate: Iterable[str],
    options: Mapping[str, Option | None],
    request: Request,
    tee: bool,
) -> Result:
    if isinstance(model, str) and not _is_path(model):
        request["text"] = model
    else:
        request["path"] = os.fspath(model)
    request["set"] = {name: _param(name, value) for name, value in (params or {}).items()}
    request["options"] = option_texts(options)
    request["evaluate"] = [evaluate] if isinstance(evaluate, str) else list(evaluate)
    request["values"] = True
    return ask(request, echo if tee else None)


def _is_path(model: str) -> bool:
    """Tell a file's name from a model's text, which is never one word."""
    return "\n" not in model and (len(model.split()) == 1 or os.path.isfile(model))


def _param(name: str, value: object) -> str:
    try:
        return literal(value)
    except (TypeError, ValueError) as error:
        raise type(error)(f"param {name}: {error}") from None
