"""Records complex functions at extreme arguments in `extremes.txt.gz`, for `extremes.rs`.

Run it with NumPy and mpmath. Where a part is zero, infinite or NaN the value is NumPy's, which
follows C99. Elsewhere it is mpmath's, at enough digits for the smallest float beside the largest.
"""

import gzip
import itertools
from pathlib import Path

import mpmath
import numpy as np

SIZES = [0.0, 5e-324, 1e-200, 1e-9, 0.6, 0.8, 1.0, 3.0, 25.0, 710.2, 1400.0, 1e170, 1.7e308]
PARTS = [sign * size for size in [*SIZES, np.inf] for sign in (1, -1)] + [np.nan]
C99 = ["sqrt", "exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh"]
C99 += ["asin", "acos", "atan", "asinh", "acosh", "atanh"]
#: These are checked at finite arguments only.
OTHERS = ["expm1", "log1p", "log10", "sign", "reciprocal"]


def exact(name: str, z: complex) -> complex:
    function = {"reciprocal": lambda z: 1 / z}.get(name) or getattr(mpmath, name)
    # Past this an exponential is zero or infinite whatever it multiplies, and mpmath is slow.
    if name in ("exp", "expm1", "sinh", "cosh", "tanh"):
        z = complex(np.clip(z.real, -2000, 2000), z.imag)
    elif name in ("sin", "cos", "tan"):
        z = complex(z.real, np.clip(z.imag, -2000, 2000))
    result = function(mpmath.mpc(z))
    return complex(float(result.real), float(result.imag))


def main() -> None:
    mpmath.mp.dps = 1000
    lines = []
    for name, re, im in itertools.product(C99 + OTHERS, PARTS, PARTS):
        z = complex(re, im)
        if re and im and np.isfinite(z):
            result = exact(name, z)
        elif name in C99:
            with np.errstate(all="ignore"):
                result = complex(getattr(np, name)(z))
        else:
            continue
        lines.append(f"{name} {z.real!r} {z.imag!r} {result.real!r} {result.imag!r}\n")
    path = Path(__file__).with_name("extremes.txt.gz")
    path.write_bytes(gzip.compress("".join(lines).encode(), mtime=0))


if __name__ == "__main__":
    main()
