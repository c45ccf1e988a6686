"""The statsmodels side of the benchmark: reads one JSON request a line, and answers each with a line."""

import json
import sys
import time
import warnings
from typing import Any, Callable

import numpy as np
import statsmodels  # type: ignore
from statsmodels.tsa.statespace.structural import UnobservedComponents  # type: ignore

NAMES = {
    "sigma2.irregular": "noise.var",
    "sigma2.trend": "trend.var",
    "sigma2.seasonal": "seasonal.var",
    "sigma2.ar": "ar.var",
    "ar.L1": "ar.a1",
    "ar.L2": "ar.a2",
}


def build(request: dict[str, Any]) -> Any:
    return UnobservedComponents(
        np.array(request["Y"]),
        "smooth trend",
        seasonal=request["Period"],
        autoregressive=request["AR"] or None,
        use_exact_diffuse=True,
    )


def prepare(request: dict[str, Any]) -> tuple[Callable[[], Any], dict[str, Any]]:
    """Returns the work to time, with the peer as it comes, and its values without the steady-state shortcut."""
    model, exact = build(request), build(request)
    exact.ssm.tolerance = 0
    params = np.array([request["Params"][NAMES[name]] for name in model.param_names])
    works: dict[str, Callable[[], Any]] = {
        "likelihood": lambda: model.loglike(params),
        "derivatives": lambda: (model.hessian(params), model.score_obs(params)),
        "climb": lambda: model.fit(params, disp=False),
        "search": lambda: model.fit(disp=False),
    }
    work = works[request["Work"]]
    answer = {"Version": statsmodels.__version__, "LogLik": exact.loglike(params)}
    if request["Work"] in ("climb", "search"):
        answer["Reached"] = exact.loglike(work().params)
    return work, answer


def main() -> None:
    warnings.simplefilter("ignore")
    work: Callable[[], Any] = list
    for line in sys.stdin:
        request = json.loads(line)
        if "Calls" in request:
            start = time.perf_counter()
            for _ in range(request["Calls"]):
                work()
            answer = {"Seconds": time.perf_counter() - start}
        else:
            work, answer = prepare(request)
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main()
