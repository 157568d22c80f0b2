"""A program to hunt in: z_v to first order in F, with the fault named by its argument."""

import os
import signal
import sys
import time

if __name__ == "__main__":
    fault = sys.argv[1]
    rows, warnings = [], []
    for line in sys.stdin:
        F, W, n, *m = map(float, line.split())
        mu = abs(m[0]) if m and fault != "without-m" else 0
        z_v = (-2 * W) ** 0.5 * (n + (mu + 1) / 2)
        z_v += F * (6 * n * (n + mu + 1) + (mu + 1) * (mu + 2)) / (-8 * W)
        if n >= 1 and W > -0.47:
            if fault == "crash":
                os.kill(os.getpid(), signal.SIGKILL)
            if fault == "hang":
                time.sleep(60)
            if fault == "warning":
                warnings.append("no convergence")
            if fault == "missing":
                continue
            z_v = {"wrong": z_v + 1, "nan": "nan", "rubbish": "oops"}.get(fault, z_v)
        rows.append(f"{F:g},{W:g},{n:g},{z_v}" if fault == "rounded" else f"{','.join(line.split())},{z_v}")
    header = "F,W,n,m,z_v" if m and fault != "rounded" else "F,W,n,z_v"
    print(header, *(rows[::-1] if fault == "reversed" else rows), *warnings, sep="\n")
    sys.exit(fault == "status")
