"""A program to hunt in: z_v to first order in F, with the fault named by its argument."""

import os
import signal
import sys
import time

if __name__ == "__main__":
    fault = sys.argv[1]
    rows = []
    for line in sys.stdin:
        F, W, n = map(float, line.split())
        z_v = (-2 * W) ** 0.5 * (n + 0.5) + F * (6 * n * n + 6 * n + 2) / (-8 * W)
        if n >= 1 and W > -0.47:
            if fault == "crash":
                os.kill(os.getpid(), signal.SIGKILL)
            if fault == "hang":
                time.sleep(60)
            if fault == "missing":
                continue
            z_v = {"wrong": z_v + 1, "nan": "nan", "rubbish": "oops"}.get(fault, z_v)
        rows.append(f"{F:g},{W:g},{n:g},{z_v}" if fault == "rounded" else f"{','.join(line.split())},{z_v}")
    print("F,W,n,z_v", *(rows[::-1] if fault == "reversed" else rows), sep="\n")
    sys.exit(fault == "status")
