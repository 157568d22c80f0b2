"""A module for each kind of case, with `draw(dice)`. It may bring its own `faults_of(case, enter)`."""
