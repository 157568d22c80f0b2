"""The random choices that every kind of case shares."""

import math
import random
from fractions import Fraction

from stark_ref.quantities import kind_of


class Dice(random.Random):
    def chance(self, probability):
        return self.random() < probability

    def weighted(self, weights):
        return self.choices(list(weights), list(weights.values()))[0]

    def spread(self, low, high):
        """Uniform in the logarithm."""
        return math.exp(self.uniform(math.log(low), math.log(high)))

    def sign(self):
        return self.choice((-1, 1))

    def spelt(self, number):
        """An exact number near this one: a short decimal, a double, or a fraction of long integers."""
        style = self.weighted({"decimal": 6, "double": 3, "long": 1})
        if style == "decimal":
            return Fraction(f"{number:.{self.randint(1, 4)}e}")
        return Fraction(number) * (1 + Fraction(style == "long", self.getrandbits(150) + 2**60))

    def digits(self, weights):
        return round(self.spread(*self.weighted(weights)))

    def labels(self, N):
        """n_v, n_u and m, with the three extreme states of the shell more likely."""
        if self.chance(0.35):
            parts = self.sample((N - 1, 0, 0), 3)
        else:
            a, b = sorted(self.randint(0, N - 1) for _ in range(2))
            parts = [a, b - a, N - 1 - b]
        return parts[0], parts[1], self.sign() * parts[2]

    def further_values(self, inputs, probability):
        """Each, by chance, of the declared values that a record with these inputs has only when asked."""
        kind = kind_of(inputs)
        proved = (value.name for value in kind.values if value.compute and not value.is_estimated)
        names = (name for name in proved if name not in kind.usual(inputs))
        return [name for name in names if self.chance(probability)]
