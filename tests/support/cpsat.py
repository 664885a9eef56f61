"""Small random models of CP-SAT, and their fronts from its own list of all solutions."""

import itertools
import random

from ortools.sat.python import cp_model


class Drawn:
    """Each public method adds one constraint of its kind."""

    def __init__(self, seed, kinds=None):
        self.rng, self.model = random.Random(seed), cp_model.CpModel()
        rng, model = self.rng, self.model
        self.x = [model.new_int_var(-rng.randrange(2), rng.randint(2, 4), "x") for _ in range(3)]
        holes = cp_model.Domain.from_values(rng.sample(range(5), 3))
        self.x.append(model.new_int_var_from_domain(holes, ""))
        self.b = [model.new_bool_var(f"b{k}") for k in range(3)]
        for kind in kinds or rng.sample(KINDS, rng.randint(1, 2)):
            getattr(self, kind)()
        terms = [*self.x, *self.b, ~self.b[0]]
        self.objectives = [sum(rng.randint(-9, 9) * v for v in terms) for _ in range(2)]

    def front(self):
        found, objectives = set(), self.objectives

        class Listener(cp_model.CpSolverSolutionCallback):
            def on_solution_callback(self):
                found.add(tuple(map(self.value, objectives)))

        solver = cp_model.CpSolver()
        solver.parameters.enumerate_all_solutions, solver.parameters.num_workers = True, 1
        solver.parameters.cp_model_presolve = False
        assert solver.solve(self.model, Listener()) in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
        front = []
        for point in sorted(found):
            front += [point] * (not front or point[1] < front[-1][1])
        return front

    def _literals(self, least=1, most=3):
        chosen = self.rng.sample(self.b, self.rng.randint(least, most))
        return [self.rng.choice([b, ~b]) for b in chosen]

    def _affine(self, count):
        rng = self.rng
        return [rng.choice([x, x, x + 1, 3 - x, 2 * x, 2]) for x in rng.sample(self.x, count)]

    def _intervals(self, count, optional=0.4):
        made = []
        for start in self.rng.sample(self.x, count):
            size = self.rng.choice([0, 1, 1, 2, 2, 3, self.rng.choice(self.x) + 1])
            end = self.model.new_int_var(-2, 8, "end")
            if self.rng.random() < optional:
                self.model.add(end == start + size)
                (present,) = self._literals(1, 1)
                made.append(self.model.new_optional_interval_var(start, size, end, present, ""))
            else:
                made.append(self.model.new_interval_var(start, size, end, ""))
        return made

    def _arcs(self, loops):
        arcs = [
            (i, j, self.model.new_bool_var(""))
            for i, j in itertools.product(range(4), repeat=2)
            if (
                self.rng.random() < loops if i == j else j == (i + 1) % 4 or self.rng.random() < 0.8
            )
        ]
        self.b += [taken for _, _, taken in arcs]
        return arcs

    def linear(self):
        total, side = sum(self._affine(2)) + self.x[0], self.rng.randint(1, 7)
        row = self.rng.choice([total <= side, total == side, total != side, total > side])
        self.model.add(row).only_enforce_if(self._literals(0, 2))

    def logic(self):
        model = self.model
        add = self.rng.choice([model.add_bool_or, model.add_bool_and])
        add(self._literals()).only_enforce_if(self._literals(0, 2))
        self.rng.choice([model.add_at_most_one, model.add_exactly_one, model.add_bool_xor])(
            self._literals(2)
        )

    def all_different(self):
        self.model.add_all_different([*self._affine(3), self.rng.choice([1, 9 * self.x[0] + 1])])

    def table(self):
        rows = [[self.rng.randrange(4) for _ in range(2)] for _ in range(6)]
        add = self.rng.choice(["add_allowed_assignments", "add_forbidden_assignments"])
        getattr(self.model, add)(self._affine(2), rows)

    def element(self):
        entries = self.rng.choice([[3, 0, 2, 2], self._affine(3)])
        self.model.add_element(self.x[0], entries, self.x[1] + 1)

    def inverse(self):
        self.model.add_inverse(self.x[:3], [self.model.new_int_var(0, 2, "") for _ in range(3)])

    def automaton(self):
        moves = [(s, v, self.rng.randrange(3)) for s in range(3) for v in range(3)]
        self.model.add_automaton(self.x[:3], 0, [1, 2], moves)

    def extremum(self):
        target, *rest = self._affine(3)
        if self.rng.random() < 0.3:
            self.model.add_abs_equality(target, rest[0] - rest[1] + self.b[0])
        else:
            self.rng.choice([self.model.add_max_equality, self.model.add_min_equality])(
                target, rest
            )

    def product(self):
        factors = [*self._affine(2), *self.b[: self.rng.randrange(2)]]
        self.model.add_multiplication_equality(self.x[0], factors)

    def division(self):
        add = self.rng.choice([self.model.add_division_equality, self.model.add_modulo_equality])
        add(self.x[0], 2 * self.x[1] + 3, self.rng.choice([2, self.x[2] + 2]))

    def no_overlap(self):
        self.model.add_no_overlap(self._intervals(3))

    def no_overlap_2d(self):
        # With optional boxes, CP-SAT lists fewer solutions than it accepts.
        self.model.add_no_overlap_2d(self._intervals(2, 0), self._intervals(2, 0))

    def cumulative(self):
        demands = [self.rng.choice([0, 1, 2, 2, self.x[3]]) for _ in range(3)]
        capacity = self.rng.choice([2, 3, self.x[0] + 1])
        self.model.add_cumulative(self._intervals(3), demands, capacity)

    def circuit(self):
        self.model.add_circuit(self._arcs(self.rng.choice([0, 0.5, 1])))

    def routes(self):
        self.model.add_multiple_circuit(self._arcs(0))


KINDS = [name for name in vars(Drawn) if not name.startswith("_") and name != "front"]
