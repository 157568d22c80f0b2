"""M at x = 1000 by heyoka.py. Arguments: the digits, then M and M′ at x = 1."""

import sys
import time

if __name__ == "__main__":
    import heyoka as hy

    bits = (int(sys.argv[1]) + 5) * 3322 // 1000
    M, dM = hy.make_vars("M", "dM")
    x = hy.time
    began = time.process_time()
    integrator = hy.taylor_adaptive(
        [(M, dM), (dM, -(400 * dM + (200 - 100 * x + x * x) * M) / (400 * x))],
        [hy.real(text, bits) for text in sys.argv[2:]],
        time=hy.real(1, bits),
        fp_type=hy.real,
        prec=bits,
    )
    compiled = time.process_time()
    integrator.propagate_until(hy.real(1000, bits))
    print(compiled - began, time.process_time() - compiled, integrator.state[0])
