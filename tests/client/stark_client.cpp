// The algorithm of Yusofsani & Kolesik, "Exact energy-eigenstates of the Coulomb-Stark Hamiltonian", for
// m = 0, in long double. Reads lines "F W n" on stdin and writes a CSV. The defaults are the paper's settings.
//
//   g++ -O2 -o stark_client stark_client.cpp
//   echo "0.025 -0.5 0" | ./stark_client --p-v 2 --o-u 50 --envelope-terms 40
#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <string>
#include <vector>

using real = long double;
using complex = std::complex<real>;
const real pi = std::acos(real(-1));

struct Settings {
    int o_v, o_u, envelope_terms;
    real p_v, p_u, u_1, u_2;
};

// One Taylor patch of the master function M(W, z, F | x), which can be moved outwards.
struct Patch {
    real W, z, F, centre = 0;
    std::vector<real> m;

    Patch(real W, real z, real F, int order) : W(W), z(z), F(F), m(order + 1) {
        m[0] = 1;
        for (int k = 1; k <= order; ++k) m[k] = (F / 4 * at(k - 3) - W / 2 * at(k - 2) - z * m[k - 1]) / (k * k);
    }
    real at(int k) const { return k < 0 ? 0 : m[k]; }
    real value(real x) const {
        real sum = 0, h = x - centre;
        for (int k = m.size() - 1; k >= 0; --k) sum = sum * h + m[k];
        return sum;
    }
    void move_to(real a) {
        real f = 0, p = 0, h = a - centre;
        for (int k = m.size() - 1; k >= 0; --k) p = p * h + f, f = f * h + m[k];
        const real g0 = z + W * a / 2 - F * a * a / 4, g1 = W / 2 - F * a / 2, g2 = -F / 4;
        centre = a, m[0] = f, m[1] = p;
        for (int k = 2; k < int(m.size()); ++k) {
            const real scale = -1 / (a * (k * (k - 1)));
            m[k] = (g2 * at(k - 4) + g1 * at(k - 3) + g0 * m[k - 2] + (k - 1) * (k - 1) * m[k - 1]) * scale;
        }
    }
    // M(x), for x that does not decrease from call to call.
    real continue_to(real x, real size) {
        while (x > centre + size) move_to(centre + size);
        return value(x);
    }
    // The integral of M^2 from the centre to x, term by term.
    real square_integral(real x) const {
        const int order = m.size() - 1;
        real sum = 0, h = x - centre;
        for (int k = 2 * order; k >= 0; --k) {
            real coefficient = 0;
            for (int j = std::max(0, k - order); j <= std::min(k, order); ++j) coefficient += m[j] * m[k - j];
            sum = sum * h + coefficient / (k + 1);
        }
        return sum * h;
    }
};

// A point so far past the last turning point that V has fallen by e^22, the root of long double's precision.
real far_point(double W, double z, double F) {
    const double discriminant = W * W + 4 * F * z;
    double v = discriminant > 0 ? std::max(0.0, (W + std::sqrt(discriminant)) / F) : std::max(0.0, W / F);
    v = std::ceil(v);
    for (double action = 0; action < 22; v += 1)
        action += std::sqrt(std::max(0.0, F * (v + 0.5) / 4 - W / 2 - z / (v + 0.5)));
    return v;
}

int count_zeros(real W, real z, real F, const Settings& s) {
    Patch patch(W, z, F, s.o_v);
    const real far = far_point(W, z, F);
    int zeros = 0;
    for (real v = 0.25 / (1 + std::abs(z)); v < far;) {
        v = std::min(far, v + std::min(v, 2 / std::sqrt(std::abs(W) / 2 + std::abs(z) / v + F)));
        zeros += (patch.continue_to(v, s.p_v) < 0) != (zeros % 2);
    }
    return zeros;
}

// Bisection: on the number of zeros until the bracket holds one eigenvalue, then on the sign of M far out.
real separation_constant(real F, real W, int n, const Settings& s) {
    real low = -1, high = 1;
    int below, above;
    while ((below = count_zeros(W, low, F, s)) > n) if ((low *= 2) < -1e4) return NAN;
    while ((above = count_zeros(W, high, F, s)) <= n) if ((high *= 2) > 1e4) return NAN;
    real far = far_point(W, high, F);
    for (int step = 0; step < 100; ++step) {
        const real z = (low + high) / 2;
        if (z == low || z == high) break;
        if (below < n || above > n + 1 || high - low > 0.05) {
            const int zeros = count_zeros(W, z, F, s);
            if (zeros > n) high = z, above = zeros;
            else low = z, below = zeros;
            far = far_point(W, high, F);
        } else {
            const bool negative = Patch(W, z, F, s.o_v).continue_to(far, s.p_v) < 0;
            (negative == (n % 2) ? low : high) = z;
        }
    }
    return (low + high) / 2;
}

real v_amplitude(real F, real W, real z, const Settings& s) {
    Patch patch(W, z, F, s.o_v);
    const real far = far_point(W, z, F);
    real norm = 0;
    for (; patch.centre + s.p_v < far; patch.move_to(patch.centre + s.p_v))
        norm += patch.square_integral(patch.centre + s.p_v);
    return 1 / std::sqrt(norm + patch.square_integral(far));
}

// Bi + i Ai at alpha (u/2 + W/F), which must be large and negative (DLMF 9.7.9 and 9.7.11).
complex carrier(real F, real W, real u) {
    const real x = std::cbrt(2 * F) * (u / 2 + W / F), zeta = 2 * x * std::sqrt(x) / 3;
    complex sum = 1, term = 1;
    for (int k = 1; k < 2 * zeta && std::abs(term) > 1e-21L; ++k)
        sum += term *= complex(0, -real((6 * k - 5) * (6 * k - 1)) / (72 * k * zeta));
    return sum * std::exp(complex(0, zeta + pi / 4)) / std::sqrt(pi * std::sqrt(x));
}

// H = sum of h_k u^(-(k+1)/2). The paper prints h_0 to h_3; the others follow from its equation for H and
// from the series, sum of l_j u^(-(j-1)/2), of the carrier's logarithmic derivative.
complex envelope(real F, real W, real z, real u, int terms) {
    std::vector<complex> l(terms), h(terms);
    l[0] = complex(0, std::sqrt(F) / 2), h[0] = 1;
    for (int k = 1; k < terms; ++k) {
        complex riccati = k == 2 ? W / 2 : 0, rest = z * h[k - 1];
        if (k >= 3) riccati -= real(k - 4) / 2 * l[k - 3], rest += real((k - 2) * (k - 2)) / 4 * h[k - 3];
        for (int j = 1; j < k; ++j) riccati += l[j] * l[k - j], rest -= real(k - j) * l[j] * h[k - j];
        l[k] = -riccati / (real(2) * l[0]), h[k] = rest / (real(k) * l[0]);
    }
    complex sum = 0;
    for (int k = terms - 1; k >= 0; --k) sum = (sum + h[k]) / std::sqrt(u);
    return sum;
}

// The two-point join, M(u_i) = Re(w_i e^(i delta)) / u0, solved for e^(i delta) / u0.
complex join(real F, real W, real z, const Settings& s) {
    Patch patch(W, z, -F, s.o_u);
    const real M_1 = patch.continue_to(s.u_1, s.p_u), M_2 = patch.continue_to(s.u_2, s.p_u);
    const real N_U = std::sqrt(pi) * std::cbrt(std::sqrt(F) / 2);
    const complex w_1 = carrier(F, W, s.u_1) * envelope(F, W, z, s.u_1, s.envelope_terms) / N_U;
    const complex w_2 = carrier(F, W, s.u_2) * envelope(F, W, z, s.u_2, s.envelope_terms) / N_U;
    const real determinant = w_1.imag() * w_2.real() - w_1.real() * w_2.imag();
    return complex(M_2 * w_1.imag() - M_1 * w_2.imag(), M_2 * w_1.real() - M_1 * w_2.real()) / determinant;
}

[[noreturn]] void refuse(const std::string& message) {
    std::fprintf(stderr, "stark_client: %s\n", message.c_str());
    std::exit(2);
}

Settings read_settings(int argc, char** argv) {
    std::map<std::string, real> flags = {{"--o-v", 100}, {"--p-v", 20},  {"--o-u", 25},          {"--p-u", 1},
                                         {"--u1", 2900}, {"--u2", 2910}, {"--envelope-terms", 4}};
    for (int i = 1; i < argc; i += 2) {
        if (!flags.count(argv[i])) refuse("the flags are --o-v --p-v --o-u --p-u --u1 --u2 --envelope-terms");
        const real value = i + 1 < argc ? std::strtold(argv[i + 1], nullptr) : 0;
        if (!(value >= 0.01L && value <= 1e6L)) refuse(std::string(argv[i]) + " needs a number from 0.01 to 1e6");
        flags[argv[i]] = value;
    }
    const Settings s = {int(flags["--o-v"]), int(flags["--o-u"]), int(flags["--envelope-terms"]),
                        flags["--p-v"],      flags["--p-u"],      flags["--u1"], flags["--u2"]};
    if (std::min({s.o_v, s.o_u, s.envelope_terms}) < 1 || std::max(s.o_v, s.o_u) > 10000 || s.u_1 >= s.u_2)
        refuse("orders run from 1 to 10000, the envelope needs a term, and u1 must be below u2");
    return s;
}

int main(int argc, char** argv) {
    const Settings s = read_settings(argc, argv);
    char F_text[100], W_text[100];
    int n, fields;
    std::puts("F,W,n,z_v,v0,u0,delta");
    while ((fields = std::scanf("%99s %99s %d", F_text, W_text, &n)) != EOF) {
        char *F_end, *W_end;
        if (fields != 3) refuse("each line must be: F W n");
        const real F = std::strtold(F_text, &F_end), W = std::strtold(W_text, &W_end);
        if (*F_end || *W_end || !(F > 0) || !std::isfinite(F + W) || n < 0)
            refuse("F and W must be decimals, with F > 0 and n >= 0");
        const real z_v = separation_constant(F, W, n, s);
        const real v0 = std::isnan(z_v) ? z_v : v_amplitude(F, W, z_v, s);
        const complex joined = join(F, W, 1 - z_v, s);
        std::printf("%s,%s,%d,%.21Lg,%.21Lg,%.21Lg,%.21Lg\n", F_text, W_text, n, z_v, v0, 1 / std::abs(joined),
                    std::arg(joined));
    }
}
