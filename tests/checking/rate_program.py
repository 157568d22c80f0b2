"""The leading weak-field law for the rate (Landau's, for the ground state), with a named habit."""

import math
import sys


def rate(F, n_v, n_u, m):
    N, mu = n_v + n_u + abs(m) + 1, abs(m)
    power = (4 / (F * N**3)) ** (2 * n_u + mu + 1) / (N**3 * math.factorial(n_u) * math.factorial(n_u + mu))
    return math.exp(math.log(power) + 3 * (n_v - n_u) - 2 / (3 * F * N**3))


if __name__ == "__main__":
    habit, lines = sys.argv[1], [line.split() for line in sys.stdin]
    print("F,rate" if habit == "ground" else "F,n_v,n_u,m,Gamma")
    for F, *labels in lines[::-1] if habit == "shuffled" else lines:
        n_v, n_u, m = map(int, labels)
        if habit == "ground":
            print(F, rate(float(F), 0, 0, 0) * 4.1341373e16, sep=",")
        else:
            Gamma = rate(float(F), n_v, n_u, 0 if habit == "without-m" else m)
            Gamma = 0 if habit == "float" and Gamma < 1e-45 else Gamma
            print(f"{float(F):.6g}" if habit == "shuffled" else F, *labels, Gamma, sep=",")
