"""Prints, as JSON, statsmodels' standard errors and residual tests for a structural model.

Standard input has the series Y, a seasonal Period or 0, the variances Params in
statsmodels' order, and the Lags of the Ljung-Box test.
"""

import json
import sys

import numpy as np
from statsmodels.tsa.statespace.structural import UnobservedComponents


def main() -> None:
    question = json.load(sys.stdin)
    model = UnobservedComponents(
        np.array(question["Y"]), "llevel", seasonal=question["Period"] or None, use_exact_diffuse=True
    )
    model.ssm.tolerance = 0  # no steady-state shortcut
    result = model.smooth(question["Params"], cov_type="approx")
    ljung_box = result.test_serial_correlation("ljungbox", lags=question["Lags"])[0]
    json.dump(
        {
            "Classical": result.bse.tolist(),
            "Sandwich": model.smooth(question["Params"], cov_type="robust_approx").bse.tolist(),
            "LjungBox": ljung_box[:, -1].tolist(),
            "JarqueBera": result.test_normality("jarquebera")[0].tolist(),
            "VarianceRatio": result.test_heteroskedasticity("breakvar")[0].tolist(),
        },
        sys.stdout,
    )


if __name__ == "__main__":
    main()
