"""The kind `moments`."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, partial
from itertools import islice, product
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from betaline.arrays import Array
from betaline.errors import InputError, located, suggest
from betaline.inputs.checks import check_input
from betaline.inputs.distributions import Distribution
from betaline.inputs.joint import Joint
from betaline.inputs.marginals import Marginal
from betaline.inputs.units import Unit, describe, parse_unit
from betaline.inputs.variables import Variable, mean_of, unit_of
from betaline.models.model import Model
from betaline.models.response_surface import ResponseSurface
from betaline.models.solid_beam_fire import SolidBeamFire
from betaline.models.union import AnyModel
from betaline.physics.polynomials import fit
from betaline.results import Contour, Curve, Notice, distinct
from betaline.schema import Schema
from betaline.steps import Steps, run_part
from betaline.studies.statistics.batches import batched
from betaline.studies.statistics.case import Case, Conclusion, Effort, Fitted
from betaline.studies.statistics.curves import density_curve, runs_curve, sweep_curves
from betaline.studies.statistics.doubts import series_notices, slip_notices
from betaline.studies.statistics.results import OutputMoments
from betaline.studies.statistics.subject import Subject
from betaline.studies.statistics.surrogate import Runner, SurfacePlan
from betaline.studies.statistics.variation import (
    affine,
    at_time,
    changed,
    constant,
    time_input,
    with_cov,
    with_marginal,
)
from betaline.studies.study import StudyResult, VariableStudy

MAX_POINTS = 2000
MAX_SECONDS = 3600.0
# A model slower than this, in s for one point, is replaced by a polynomial.
_SLOW = 2e-3
# Seconds for each route: at the request's own point, and shared among the points of `series`.
_OWN_SECONDS, _SERIES_SECONDS = 1.0, 2.0
_DEFAULT_TIMES = 61


class OutputLimit(Schema):
    """An output and its admissible value."""

    output: str
    """The name of one of the model's outputs, or `g`."""
    admissible: Variable | None = None
    """The most that the output may be: a distribution or a value; SI unless it has a unit."""


class MomentsResult(OutputMoments, StudyResult):
    """A response's four moments by three routes, and its indices against an admissible value."""

    kind: Literal["moments"] = "moments"
    """The kind of analysis."""
    other_outputs: list[OutputMoments]
    """The same for each of the request's `other_outputs`."""
    evaluations: int
    """How often the model itself was evaluated. A polynomial fitted to it is not counted."""
    curves: dict[str, Curve]
    """Moments and indices against time and the input's scatter, densities, and the fit."""
    contours: dict[str, Contour]
    """The model's fields over a cross-section, with every variable at its mean."""


class MomentsStudy(VariableStudy):
    """Mean, standard deviation, skewness and kurtosis of a model's output by Monte Carlo,
    integration and perturbation, with Cornell's index and the relative-entropy index."""

    ASSUMPTIONS: ClassVar[tuple[str, ...]] = (
        "The admissible value is independent of the response.",
        "Kurtosis is the excess over a normal distribution's 3.",
        "Perturbation gives the moments of the Taylor series about the means, to tenth order.",
        "The entropy index is sign(μ_R − μ_E)·2√D, with D the Bhattacharyya distance. It exceeds "
        "Cornell's index in size, without bound as one standard deviation goes to zero.",
        "Neither index gives a probability of failure: Φ(−β) is not pf.",
    )

    kind: Literal["moments"]
    """The kind of analysis."""
    model: AnyModel
    """The structure."""
    output: str | None = None
    """The name of one of the model's outputs, or `g`. By default its principal output."""
    admissible: Variable | None = None
    """The most that the output may be: a distribution or a value; SI unless it has a unit."""
    other_outputs: list[OutputLimit] = Field(default_factory=list, max_length=10)
    """Further outputs of the same runs, such as stress beside deflection."""
    times: list[float] | None = Field(None, max_length=500)
    """Also give everything at these values of the model's `time`, in s. By default those of a
    `solid_beam_fire` or of a `response_surface`'s table; an empty list for none."""
    covs: list[Annotated[float, Field(ge=0, le=2)]] = Field(default_factory=list, max_length=50)
    """Also give everything at these coefficients of variation of `cov_variable`, at each time."""
    cov_variable: str | None = None
    """The variable whose scatter `covs` sets, in its own unit. Needed if several are random."""
    samples: int | None = Field(None, ge=100, le=10**9)
    """Monte Carlo samples at each point. By default up to a million; fewer for a slow model, and
    at the points of `series`."""
    surface: SurfacePlan | None = None
    """Work on a polynomial through a few runs of the model. A slow model always is, such as
    `solid_beam_fire`."""

    @cached_property
    def _limits(self) -> dict[str, OutputLimit]:
        """By pointer."""
        first = OutputLimit(output=self.output or self.model.PRINCIPAL, admissible=self.admissible)
        return {"": first} | {f"/other_outputs/{i}": o for i, o in enumerate(self.other_outputs)}

    @cached_property
    def _outputs(self) -> list[str]:
        return [limit.output for limit in self._limits.values()]

    @cached_property
    def _model(self) -> Model:
        """Without a limit state that no output needs, for its variables would count as inputs."""
        if "g" in self._outputs:
            return self.model
        if isinstance(self.model, ResponseSurface):
            return changed(self.model, g=None, limit=None)
        if isinstance(self.model, SolidBeamFire):
            return changed(self.model, g=None, limit_deflection=None)
        return changed(self.model, g=None)

    @cached_property
    def _joint(self) -> Joint:
        return self.joint.using(self._model.uses(self.joint.mean_scope()))

    @cached_property
    def _own_time(self) -> float | None:
        scope, given = self._joint.mean_scope(), time_input(self._model)
        if given is not None:
            return None if scope.uses(given) & set(self._joint.names) else scope.scalar(given)
        tabulated = (
            self._model.runs(scope).times if isinstance(self._model, ResponseSurface) else None
        )
        return None if tabulated is None else float(tabulated[-1])

    @cached_property
    def _times(self) -> list[float]:
        scope, model = self._joint.mean_scope(), self._model
        if self.times is not None or self._own_time is None:
            return sorted(set(self.times or ()))
        if isinstance(model, SolidBeamFire) and model.g is None and self._own_time:
            return model.report_times(scope)
        if isinstance(model, ResponseSurface) and (times := model.runs(scope).times) is not None:
            rows = np.linspace(0, len(times) - 1, _DEFAULT_TIMES).round().astype(int)
            return [*times[np.unique(rows)].tolist()]
        return []

    @cached_property
    def _points(self) -> list[tuple[float | None, float | None]]:
        """Each cov and time of `series`."""
        covs: Sequence[float | None] = sorted(set(self.covs))
        times: Sequence[float | None] = self._times
        return [*product(covs or [None], times or [self._own_time])] if covs or times else []

    @cached_property
    def _varied(self) -> str:
        name = self.cov_variable or (self._joint.names[0] if self._joint.dimension == 1 else None)
        if name is None or name not in self._joint.names:
            hint = suggest(name or "", self._joint.names)
            raise InputError(f"Name a random variable of the model. {hint}", "/cov_variable")
        return name

    @cached_property
    def _marginals(self) -> dict[float, Marginal]:
        """Of the varied variable, by cov."""
        marginals = {}
        for index, cov in enumerate(self.covs):
            distribution = self.variables[self._varied]
            assert isinstance(distribution, Distribution)
            with located(f"/covs/{index}"):
                marginals[cov] = with_cov(distribution, cov)
        return marginals

    @cached_property
    def _plan(self) -> SurfacePlan | None:
        return self.surface or (SurfacePlan() if self._model.cost() > _SLOW else None)

    @cached_property
    def _runner(self) -> Runner:
        times = list(dict.fromkeys([self._own_time, *self._times]))
        return Runner(self._model, self._joint, self._outputs, times)

    def _design(self, plan: SurfacePlan) -> Array:
        others = {self._varied: [*self._marginals.values()]} if self.covs else {}
        joint = self._joint
        return plan.design([[joint.marginals[n], *others.get(n, [])] for n in joint.names])

    def _unit(self, output: str) -> str | None:
        """None where the output's dimension is not known."""
        if output == "g" or (
            isinstance(self.model, ResponseSurface) and not self.model.states_unit
        ):
            return None
        return self.model.outputs()[output].unit

    def _effort(self, in_series: bool) -> Effort:
        dimension = self._joint.dimension
        cost = 2e-8 * dimension**3 if self._plan else self._model.cost()
        shared = min(_SERIES_SECONDS / max(len(self._points), 1), _OWN_SECONDS / 10)
        return Effort(dimension, cost, shared if in_series else _OWN_SECONDS, self.samples)

    def check(self) -> None:
        super().check()
        for pointer, limit in self._limits.items():
            with located(pointer):
                self._check_output(limit)
        if len(set(self._outputs)) < len(self._outputs):
            raise InputError("An output is repeated. Give each once.", "/other_outputs")
        if not self._joint.dimension:
            raise InputError(
                "The model uses no random variable, so its output has no scatter. Give a variable "
                "a distribution, or use the kind `response`.",
                "/model",
            )
        if self.cov_variable is not None and not self.covs:
            raise InputError("`cov_variable` needs `covs`.", "/covs")
        if self.times:
            self._check_times(self.times)
        for marginal in self._marginals.values():
            with located("/covs"):
                with_marginal(self._joint, self._varied, marginal)
        self._check_size()

    def _check_output(self, limit: OutputLimit) -> None:
        with located("/output"):
            self.model.require(limit.output)
        own = self._unit(limit.output)
        given = None if limit.admissible is None else unit_of(limit.admissible)
        if given and own is not None and given.dimension != parse_unit(own).dimension:
            raise InputError(
                f"Wrong dimension: {limit.output!r} is {describe(parse_unit(own).dimension)}, but "
                f"this is {describe(given.dimension)}.",
                "/admissible/unit",
            )

    def _check_times(self, times: list[float]) -> None:
        if "time" not in type(self.model).model_fields:
            raise InputError("This model has no `time` to vary.", "/times")
        for time in {min(times), max(times)}:
            model, joint = at_time(self._model, self._joint, time)
            try:
                if given := time_input(model):
                    check_input(given, joint, joint.mean_scope())
                model.check(joint.mean_scope())
            except InputError as error:
                pointer = f"/times/{times.index(time)}"
                raise InputError(error.errors[0].detail, pointer) from None

    def _check_size(self) -> None:
        if (points := len(self._points) * len(self._outputs)) > MAX_POINTS:
            raise InputError(
                f"Times, covs and outputs make {points} points, past the limit of {MAX_POINTS}.",
                "/times",
            )
        seconds = points * sum(self._effort(True).route_seconds)
        seconds += len(self._outputs) * sum(self._effort(False).route_seconds)
        if self._plan:
            if isinstance(self.model, ResponseSurface):
                raise InputError("This model is a polynomial already.", "/surface")
            with located("/surface"):
                design = self._design(self._plan)
                fit(design, design[:, :1], self._plan.degree)
        if seconds > MAX_SECONDS:
            raise InputError(
                f"This would take about {seconds:.0f} s of computing, past the limit of "
                f"{MAX_SECONDS:.0f} s. Give fewer `samples`, `times` or `covs`, or use `surface`."
            )

    def _subject(
        self, output: str, time: float | None, cov: float | None, fitted: Fitted | None
    ) -> Subject:
        model, joint = self._model, self._joint
        if cov is not None:
            joint = with_marginal(joint, self._varied, self._marginals[cov])
        if fitted:

            def on_surface(values: Mapping[str, Array], size: int) -> Array:
                known: dict[str, Array | float] = {**joint.constants, **values}
                columns = [np.broadcast_to(known[name], size) for name in fitted.names]
                return fitted.polynomial.continued(np.array(columns).T)

            return Subject(joint, on_surface)
        model, joint = at_time(model, joint, None if time == self._own_time else time)
        joint = joint.using(model.uses(joint.mean_scope()))
        return Subject(
            joint, lambda x, size: model.evaluate(joint.scope_of(x, size), {output})[output]
        )

    def _cases(
        self, limit: OutputLimit, fits: Mapping[tuple[str, float | None], Fitted]
    ) -> Iterator[Case]:
        """The request's own point, then those of `series`."""
        output, admissible = limit.output, _in_si(limit.admissible)
        efforts = self._effort(False), self._effort(True)
        for index, (cov, time) in enumerate([(None, self._own_time), *self._points]):
            fitted = fits.get((output, time))
            subject = partial(self._subject, output, time, cov, fitted)
            if isinstance(self._model, ResponseSurface) and output == "response":
                fitted = self._tabulated(time)
            unit = self._unit(output) or ""
            # One stream for all points, so that sampling noise does not ripple the curves.
            yield Case(
                subject, efforts[index > 0], self.stream, unit, admissible, fitted, time, cov
            )

    def _tabulated(self, time: float | None) -> Fitted:
        model, joint = at_time(self._model, self._joint, time)
        assert isinstance(model, ResponseSurface)
        scope = joint.mean_scope()
        return Fitted(model.polynomial(scope), list(model.columns), model.runs(scope).points)

    def steps(self) -> Steps[MomentsResult]:
        fits: dict[tuple[str, float | None], Fitted] = {}
        curves: dict[str, Curve] = {}
        if self._plan:
            design = self._design(self._plan)
            fits, tables, at_means = yield from self._runner.fitted(design, self._plan.degree)
            for index, output in enumerate(self._outputs):
                fitted, unit = fits[output, self._own_time], self._unit(output) or ""
                curves |= runs_curve(output, unit, fitted, tables[:, index, 0], self._joint)
        else:
            at_means = yield from run_part(self._runner.at_means, 0.05)

        cases = [list(self._cases(limit, fits)) for limit in self._limits.values()]
        tasks = [case.tasks() for own in cases for case in own]
        outputs = iter((yield from batched([task for own in tasks for task in own])))
        counts = iter(map(len, tasks))
        found = [[c.conclude([*islice(outputs, next(counts))]) for c in own] for own in cases]

        reports, warnings = [], list(at_means.notices)
        for limit, (own, *series) in zip(self._limits.values(), found, strict=True):
            if own.failure:
                raise own.failure
            reports.append(report := self._report(limit, own, series))
            curves |= sweep_curves(report, self._declared_cov)
            if own.densities is not None:
                curves |= density_curve(report.output, report.unit, own.densities)
            prefix = f"For {limit.output}: " if self.other_outputs else ""
            notices = slip_notices(report) + own.notices
            warnings += [
                n if n.code == "extrapolation" else Notice(code=n.code, message=prefix + n.message)
                for n in notices
                if n not in at_means.notices
            ]
        named = zip(self._outputs, found, strict=True)
        warnings += series_notices([(n, c.point, c.notices) for n, own in named for c in own[1:]])
        if isinstance(self._model, ResponseSurface) and self._outputs != ["response"]:
            warnings += self._model.spread_notices(self._joint)
        spent = sum(conclusion.evaluations for own in found for conclusion in own)
        return MomentsResult(
            **dict(reports[0]),
            other_outputs=reports[1:],
            evaluations=len(design) + 1 if self._plan else spent,
            curves=curves | at_means.curves,
            contours=at_means.contours,
            warnings=distinct(warnings),
        )

    @property
    def _declared_cov(self) -> float | None:
        marginal = self._joint.marginals[self._varied] if self.covs else None
        return marginal.std / abs(marginal.mean or 1) if marginal else None

    def _report(
        self, limit: OutputLimit, own: Conclusion, series: list[Conclusion]
    ) -> OutputMoments:
        admissible = _in_si(limit.admissible)
        return OutputMoments(
            **dict(own.point),
            output=limit.output,
            unit=self._unit(limit.output) or "",
            admissible_mean=admissible and admissible.mean,
            admissible_std=admissible and admissible.std,
            series=[conclusion.point for conclusion in series],
        )


def _in_si(admissible: Any) -> Marginal | None:
    if admissible is None:
        return None
    unit = unit_of(admissible) or Unit()
    random = isinstance(admissible, Distribution)
    marginal = admissible.marginal if random else constant(mean_of(admissible))
    return affine(marginal, unit.factor, unit.offset)
