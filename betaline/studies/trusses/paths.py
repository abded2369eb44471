"""The likeliest ways for a truss to fall, each as a point in standard normal space.

A path is a list of bars that are overloaded one after another. Its design point is the nearest
point at which they all are. If the truss falls there, the path is a failure mode. If not, it is
extended by the bars that its losses have put at risk. A longer path lies farther out, so paths far
beyond the nearest mode are given up.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from betaline.arrays import Array, Indices, Mask
from betaline.methods.modes import nearest_within
from betaline.methods.search import FARTHEST
from betaline.studies.trusses.collapse import NEVER, Bars
from betaline.studies.trusses.layout import PROPERTIES
from betaline.studies.trusses.population import Population

_DEEPEST = 16
_WIDEST, _NARROWEST = 400, 60  # paths followed at each depth
_SECONDS_A_STEP = 0.1  # sets the width between those two
# A path whose squared distance is this much above the nearest mode's is 1e4 times less likely.
_BEYOND = 18.0
_BRANCHES = 4
_STEP = 0.02
_NUMBERS = 2**19  # held at once in one array of points
_STIFFENING = [PROPERTIES.index(name) for name in ("area", "youngs_modulus", "k_E")]
_STRENGTH = [PROPERTIES.index(name) for name in ("area", "yield_stress", "k_y")]
_BUCKLING = [PROPERTIES.index(name) for name in ("youngs_modulus", "k_E", "inertia")]


@dataclass(frozen=True)
class Paths:
    """Paths of one length: a row for each, and a column for each of its overloads."""

    u: Array
    bars: Indices
    senses: Array  # 1 for tension, -1 for compression
    instants: Indices
    gone: Mask  # by path, overload and bar: what had been lost before

    def __len__(self) -> int:
        return len(self.u)

    def __getitem__(self, some: Indices | Mask | slice) -> "Paths":
        return Paths(*(values[some] for values in vars(self).values()))

    @staticmethod
    def joined(pieces: list["Paths"]) -> "Paths":
        return Paths(*map(np.concatenate, zip(*(vars(p).values() for p in pieces), strict=True)))

    @property
    def squares(self) -> Array:
        return np.asarray(np.einsum("ij,ij->i", self.u, self.u))

    def then(self, bars: Indices, senses: Array, instants: Indices, lost_at: Indices) -> "Paths":
        """Each with one more overload. `lost_at` has a row for each path."""
        added = (bars, senses, instants, lost_at <= instants[:, None])
        had = (self.bars, self.senses, self.instants, self.gone)
        pairs = zip(had, added, strict=True)
        return Paths(self.u, *(np.concatenate([a, b[:, None]], axis=1) for a, b in pairs))

    def distinct(self) -> "Paths":
        """Nearest first, without those that repeat another's bars at nearly its point."""
        kept: dict[frozenset[int], list[int]] = {}
        order = []
        for path in np.argsort(self.squares, kind="stable"):
            alike = kept.setdefault(frozenset(self.bars[path].tolist()), [])
            if not (np.linalg.norm(self.u[alike] - self.u[path], axis=1) < 0.7).any():
                alike.append(path)
                order.append(path)
        return self[np.array(order, dtype=np.intp)]


@dataclass(frozen=True)
class Found:
    failures: Array  # rows of design points at which the truss falls
    waypoints: Array  # those at which it stands
    abandoned: float  # the distance of the nearest path that was left for lack of time


class PathSearch:
    def __init__(self, population: Population, times: Array) -> None:
        self.population, self.times, self.truss = population, times, population.truss
        self.bound = FARTHEST**2
        self.abandoned = np.inf
        self.failures: list[Array] = []
        self.waypoints: list[Array] = []

    def run(self) -> Found:
        paths = self._first_overloads()
        for depth in range(1, _DEEPEST + 1):
            standing = self._sort_out(self._settle(paths))
            others = self._sort_out(self._settle(self._other_weaknesses(paths)))
            standing = Paths.joined([standing, others]).distinct()
            standing = standing[standing.squares < self.bound]
            self.waypoints.append(standing.u[:_WIDEST].astype(np.float32))
            if not len(standing) or (depth == _DEEPEST and self._abandon(standing)):
                break
            paths = self._next_overloads(self._narrowed(standing, self._width(depth)))
        failures, waypoints = np.vstack(self.failures), np.vstack(self.waypoints)
        failures, waypoints = (x[(x * x).sum(axis=1) < self.bound] for x in (failures, waypoints))
        return Found(failures, waypoints, self.abandoned)

    def _width(self, depth: int) -> int:
        population = self.population
        step = depth * (1 + population.joint.dimension) * population.cost(self.times[-1:])
        return int(np.clip(_SECONDS_A_STEP / step, _NARROWEST, _WIDEST))

    def _abandon(self, paths: Paths) -> bool:
        self.abandoned = min(self.abandoned, float(np.sqrt(paths.squares.min(initial=np.inf))))
        return True

    def _narrowed(self, paths: Paths, width: int) -> Paths:
        order = np.argsort(paths.squares, kind="stable")
        self._abandon(paths[order[width:]])
        return paths[order[:width]]

    def _chunks(self, paths: Paths) -> Iterator[Paths]:
        numbers = max(paths.u.shape[1], 8 * len(self.truss.ends)) * paths.bars.shape[1]
        size = max(1, _NUMBERS // numbers)
        return (paths[start : start + size] for start in range(0, max(len(paths), 1), size))

    def _sort_out(self, paths: Paths) -> Paths:
        """Keep as failures those at whose points the truss falls, and give the others."""
        paths = paths[paths.squares < self.bound].distinct()
        falls = np.zeros(0, dtype=bool)
        for some in self._chunks(paths) if len(paths) else ():
            specimens = self.population.specimens(_just_beyond(some.u), self.times)[0]
            falls = np.append(falls, specimens.burn().fatal >= 0)
        self.failures.append(paths.u[falls].astype(np.float32))
        # Each further overload makes a corner, which holds less probability than its distance says.
        slack = _BEYOND + 3 * (paths.bars.shape[1] - 1)
        self.bound = min(self.bound, paths.squares[falls].min(initial=np.inf) + slack)
        return paths[~falls]

    def _first_overloads(self) -> Paths:
        """Every bar in either sense from the origin, and a few from each outpost."""
        origin = np.zeros((self.population.dimension, 1))
        lost_at = self.population.specimens(origin, self.times)[0].burn().lost_at
        starts = np.hstack([origin, self._outposts()])
        specimens, defined = self.population.specimens(starts, self.times)
        none = np.zeros((starts.shape[1], 0), dtype=np.intp)
        empty = Paths(starts.T, none, none * 1.0, none, np.zeros((*none.shape, len(lost_at)), bool))
        pieces = []
        for sense in (1, -1):
            usage, when, signs = specimens.peak_usage(lost_at, sense)
            worse = (usage > usage[:, :1] + 0.02) & (usage > 0) & defined
            chosen = _best(np.where(worse, usage, -np.inf), 2 * _BRANCHES)
            chosen[:, 0] = usage[:, 0] > -np.inf
            bar, start = np.nonzero(chosen)
            pieces.append(empty[start].then(bar, signs[bar, start], when[bar, start], lost_at.T))
        return Paths.joined(pieces)

    def _outposts(self) -> Array:
        """Starts, in columns, for modes that no slope at the origin points to.

        Steel keeps its strength to 400 °C, and a discrete variable has no slope at all.
        """
        joint = self.population.joint
        axes, starts, steps = np.eye(joint.dimension), [], []
        for axis, name in zip(axes, joint.names, strict=True):
            if joint.marginals[name].discrete:
                scores = np.arange(0, 7, 0.1)
                steps.append([0 * axis])
                for side in (1, -1):
                    changes = np.diff(joint.marginals[name].from_normal(side * scores)) != 0
                    steps[-1] += [side * (z + 0.1) * axis for z in scores[1:][changes][-6:]]
            else:
                starts += [z * axis for z in (-5, -2.5, 2.5, 5)]
        starts += [step for options in steps for step in options[1:]]
        for first, second in ((a, b) for i, a in enumerate(steps[:6]) for b in steps[:i]):
            starts += [a + b for a, b in product(first[1:], second[1:])]
        outposts = np.zeros((self.population.dimension, len(starts)))
        if starts:
            outposts[: joint.dimension] = joint.independent(np.array(starts)).T
        if self.population.heats_at_random:
            probes = joint.scope(np.vstack([0 * axes[:1], _STEP * axes]))
            with np.errstate(all="ignore"):
                hot = self.population.temperatures(probes, self.times[-1:])[0]
            slopes = np.nan_to_num(hot[:, 1:] - hot[:, :1])
            slopes = slopes[slopes.any(axis=1)]
            hotter = np.unique(
                np.round(slopes / np.linalg.norm(slopes, axis=1)[:, None], 1), axis=0
            )
            hotter = np.pad(hotter[:8].T, ((0, len(outposts) - joint.dimension), (0, 0)))
            outposts = np.hstack([outposts, 3 * hotter, 6 * hotter])
        return outposts

    def _other_weaknesses(self, paths: Paths) -> Paths:
        """The same paths, started with one normal factor of the last bar near zero.

        Each factor can ruin a bar alone, and the search from the mean finds only one such way.
        """
        population, pieces = self.population, [paths[:0]]
        widest = population.covs[:-2].max()
        for index in _STRENGTH + _BUCKLING if population.study.distribution == "normal" else ():
            cov = population.covs[index]
            if cov and (0.8 / cov) ** 2 < self.bound and cov**-2 < widest**-2 + _BEYOND:
                others = paths.u.copy()
                others[np.arange(len(paths)), population.rows[index, paths.bars[:, -1]]] = (
                    -0.8 / cov
                )
                started = replace(paths, u=others)
                pieces.append(started[started.squares < self.bound])
        return Paths.joined(pieces)

    def _next_overloads(self, paths: Paths) -> Paths:
        pieces = []
        for some in self._chunks(paths):
            specimens = self.population.specimens(_just_beyond(some.u), self.times)[0]
            lost_at = specimens.burn().lost_at
            forced = np.zeros(lost_at.shape, dtype=bool)
            forced[some.bars.T, np.arange(len(some))] = True
            usage, when, signs = specimens.peak_usage(lost_at)
            usage[forced | (lost_at < NEVER)] = -np.inf
            spared = np.where(forced, NEVER, lost_at)
            loaded = usage > 1.03 * specimens.peak_usage(spared)[0]
            vital = np.column_stack([
                self.truss.vital(lost < NEVER) & ~self.truss.vital(other < NEVER)
                for lost, other in zip(lost_at.T, spared.T, strict=True)
            ])  # fmt: skip
            chosen = _best(np.where(loaded, usage, -np.inf), _BRANCHES) | _best(usage, 1)
            chosen |= _best(np.where(vital, usage, -np.inf), 2 * _BRANCHES)
            bar, path = np.nonzero(chosen)
            pieces.append(some[path].then(bar, signs[bar, path], when[bar, path], lost_at.T[path]))
        return Paths.joined(pieces)

    def _settle(self, paths: Paths) -> Paths:
        """Move each path to its design point by repeated linearisation."""
        done, declared = [paths[:0]], self.population.joint.dimension
        for iteration in range(25):
            if not len(paths):
                break
            targets = np.vstack([self._targets(some) for some in self._chunks(paths)])
            moves = targets - paths.u
            lengths = np.linalg.norm(moves, axis=1, keepdims=True)
            # Full steps zigzag where the surface is curved.
            moves *= np.minimum(1.0 if iteration < 3 else 0.6, 4 / np.maximum(lengths, 1e-9))
            u = self._inside(paths.u, paths.u + moves)
            settled = np.linalg.norm(u - paths.u, axis=1) < _STEP
            paths = replace(paths, u=np.where(settled[:, None], self._inside(u, targets), u))
            done.append(paths[settled & (lengths[:, 0] < 1)])
            paths = paths[~settled & (paths.squares < (np.sqrt(self.bound) + 2) ** 2)]
            if iteration == 2 + bool(declared):
                paths = self._narrowed(paths.distinct(), 3 * self._width(paths.bars.shape[1]))
        return Paths.joined([*done, paths])

    def _inside(self, before: Array, after: Array) -> Array:
        """The step, cut short of where a normal factor vanishes or an input leaves its domain."""
        population, declared = self.population, self.population.joint.dimension
        if population.study.distribution == "normal":
            with np.errstate(divide="ignore"):
                zeros = -1 / population.row_covs[:-1]
            zeros[population.rows[-1][population.rows[-1] >= 0]] = -np.inf  # a force may reverse
            after = np.maximum(after, 0.2 * before + 0.8 * zeros)
        for _ in range(8 if declared else 0):
            outside = ~population.admitted(population.joint.scope(after[:, :declared]))
            if not outside.any():
                break
            after[outside, :declared] = (after + before)[outside, :declared] / 2
        return after

    def _targets(self, paths: Paths) -> Array:
        """The design points, were each overload linear."""
        count, depth = paths.bars.shape
        u = np.repeat(paths.u, depth, axis=0).T.copy()
        overloads = (paths.bars.ravel(), paths.senses.ravel(), paths.instants.ravel())
        margins, slopes = self._linearised(u, *overloads, paths.gone.reshape(count * depth, -1).T)
        lengths = np.linalg.norm(slopes, axis=0)
        flat = ~(lengths > 0)
        normals = np.where(flat, 0, -slopes / np.where(flat, 1, lengths))
        distances = margins / np.where(flat, 1, lengths) + (normals * u).sum(axis=0) + _STEP
        distances = np.where(flat, 0, np.clip(distances, -1e3, 1e3)).reshape(count, depth)
        normals = normals.T.reshape(count, depth, -1)
        targets = nearest_within(normals, distances)
        # A declared variable with no slope stays at its outpost.
        declared = self.population.joint.dimension
        idle = ~normals[:, :, :declared].any(axis=1)
        targets[:, :declared][idle] = paths.u[:, :declared][idle]
        return targets

    def _margins(
        self, u: Array, bars: Indices, senses: Array, instants: Indices, gone: Mask
    ) -> tuple[Array, Bars, Bars, Array]:
        """Capacity less force for each column's bar, then that bar, all bars and their forces."""
        specimens, defined = self.population.specimens(u, self.times)
        state, columns = specimens.at(instants), np.arange(len(bars))
        forces = self.truss.forces(state.stiffness * ~gone, state.loads, state.growth)
        arrays = list(vars(state).values())[:-1]
        own = Bars(*(x[bars, columns % x.shape[1]][None, :] for x in arrays), loads=state.loads)  # type: ignore[misc]
        margins = own.capacities(senses[None, :] < 0) - senses * own.effect * forces[bars, columns]
        return np.where(defined, margins[0], np.nan), own, state, forces

    def _linearised(
        self, u: Array, bars: Indices, senses: Array, instants: Indices, gone: Mask
    ) -> tuple[Array, Array]:
        population, columns = self.population, np.arange(len(bars))
        margins, own, state, forces = self._margins(u, bars, senses, instants, gone)
        pressed, pull = senses[None, :] < 0, senses * own.effect[0]
        # By reciprocity, one solution with the bar lengthened gives its force's slope by the
        # stiffness of every bar.
        lengthened, stiffness = np.zeros(gone.shape), state.stiffness * ~gone
        lengthened[bars, columns] = 1
        answer = self.truss.forces(stiffness, np.zeros((self.truss.size, 1)), lengthened)
        by_stiffness = pull * forces * answer / state.stiffness
        by_own = own.capacities(pressed)[0] * own.elasticities(pressed)[:, 0]
        logs = np.zeros((len(u) + 1, len(bars)))
        for index, rows in enumerate(population.rows[:-1]):
            logs[rows[bars], columns] += by_own[index]
            if index in _STIFFENING and rows[0] != rows[-1]:
                logs[rows] += by_stiffness
            elif index in _STIFFENING:
                logs[rows[0]] += by_stiffness.sum(axis=0)
        slopes = logs * population.log_slopes(u)
        effect = population.rows[-1, bars]
        normal = population.study.distribution == "normal"
        rate = (
            population.covs[-1]
            if normal
            else own.effect[0] * np.sqrt(np.log1p(population.covs[-1] ** 2))
        )
        slopes[effect, columns] = -senses * forces[bars, columns] * rate
        for axis in range(population.joint.dimension):
            # Away from the origin, so that an outpost's step does not cross back over a jump.
            shifted, step = u.copy(), np.where(u[axis] < 0, -_STEP, _STEP)
            shifted[axis] += step
            slopes[axis] = (
                self._margins(shifted, bars, senses, instants, gone)[0] - margins
            ) / step
        return np.nan_to_num(margins), np.nan_to_num(slopes[:-1])


def _just_beyond(u: Array) -> Array:
    """Rows of design points as columns a little farther out, where the overloads are sure."""
    return np.ascontiguousarray(1.005 * u.T)


def _best(scores: Array, count: int) -> Mask:
    """In each column, the `count` highest scores that are finite."""
    chosen = np.zeros(scores.shape, dtype=bool)
    np.put_along_axis(chosen, np.argsort(-scores, axis=0, kind="stable")[:count], True, axis=0)
    return np.asarray(chosen & (scores > -np.inf))
