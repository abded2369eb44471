"""The kind `seismic_fragility`."""

from functools import partial
from itertools import chain
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from betaline.arrays import Array
from betaline.errors import InputError
from betaline.inputs.scope import Scope
from betaline.readers.hazard_curve import MAX_LEVEL_G, HazardCurve
from betaline.results import Curve, Notice, Number, Result, distinct
from betaline.schema import Schema
from betaline.steps import Steps, run_part, run_parts
from betaline.studies.seismic import verdict
from betaline.studies.seismic.fit import Counts
from betaline.studies.seismic.hazard import AnyHazardCurve, Exceedances, check_intensity
from betaline.studies.seismic.oscillators import (
    PERIODS,
    EquivalentOscillator,
    Idealisation,
    PushoverEnd,
    SeismicOscillator,
)
from betaline.studies.seismic.pushovers import AnyPushover, PushedBuilding
from betaline.studies.seismic.records import AnyRecords, Shaken, Suite
from betaline.studies.study import Study, StudyResult

MAX_STRIPES = 200
_CHOSEN_STRIPES = 10

Level = Annotated[float, Field(ge=1e-6, le=MAX_LEVEL_G)]


class GivenStripe(Schema):
    """The outcome of one level's analyses, made elsewhere."""

    level_g: Level
    """The level to which the records were scaled, in g."""
    failures: int = Field(ge=0)
    """How many records caused collapse."""
    records: int = Field(ge=1, le=10**7)
    """How many were run."""

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.failures > self.records:
            raise InputError("There are more `failures` than `records`.", "/failures")
        return self


class Stripe(Result):
    """The outcome at one level."""

    level_g: float
    """The level, in g."""
    failures: int
    """How many records caused collapse."""
    records: int
    """How many were run."""


class ShakenRecord(Result):
    """One record, and what it did."""

    name: str
    """The title in its header, or else its place in the request."""
    pga_g: float
    """Its peak ground acceleration before scaling, in g."""
    sa_g: float
    """Its 5 % damped pseudo-acceleration at `intensity_period` before scaling, in g."""
    peak_displacements: list[float]
    """The oscillator's largest displacement in each stripe, in m."""


class SeismicFragilityResult(StudyResult):
    """The probability of collapse against the level of shaking, as a lognormal curve."""

    kind: Literal["seismic_fragility"] = "seismic_fragility"
    """The kind of analysis."""
    median_g: Number
    """The level at which half the records cause collapse, in g; null if no curve fits."""
    median_interval_g: verdict.Interval | None
    """A 95 % interval on the median. Where the counts jump from none to all, it is the two levels
    that bracket the median, with null for a side that no stripe closes."""
    dispersion: Number
    """The standard deviation of the logarithm of the level at collapse; null with the median."""
    dispersion_interval: verdict.Interval | None
    """A 95 % interval on the dispersion."""
    annual_rate: Number
    """The rate of collapse, in 1/year; null without a hazard curve or a fitted fragility."""
    annual_rate_interval: verdict.Interval | None
    """A 95 % interval on the rate from the fit alone, with the hazard curve taken as exact. With
    a null dispersion, it spans all that the counts allow for dispersions up to 1."""
    intensity_period: float | None
    """The period of the spectral acceleration that levels are of, in s; 0 for PGA."""
    stripes: list[Stripe]
    """The counts, by rising level."""
    oscillator: EquivalentOscillator | None
    """The oscillator; null for counts from elsewhere."""
    pushover: PushoverEnd | None
    """How the pushover of a `building` ended; null for any other structure."""
    records: list[ShakenRecord]
    """The records in the request's order; empty for counts from elsewhere."""
    curves: dict[str, Curve]
    """Those of `fragility`, `hazard` and `pushover` that apply."""

    def counts(self) -> Counts:
        return _counts(self.stripes, self.records, self.oscillator)


def _counts(
    stripes: list[Stripe], records: list[ShakenRecord], oscillator: EquivalentOscillator | None
) -> Counts:
    levels, failures, runs = np.array([(s.level_g, s.failures, s.records) for s in stripes]).T
    peaks = np.array([record.peak_displacements for record in records])
    outcomes = peaks >= oscillator.ultimate_displacement if oscillator else None
    return Counts(levels, failures, runs, outcomes)


class SeismicFragilityStudy(Study):
    """Collapse in an earthquake, by multiple-stripe analysis, and its annual rate at a site."""

    ASSUMPTIONS: ClassVar[tuple[str, ...]] = (
        "With records, the structure is one elastic-perfectly plastic oscillator, with no "
        "degradation or P-δ. A pushover curve is idealised by EN 1998-1:2004 annex B.",
        "Each record is scaled to each level by its 5 % damped pseudo-acceleration, and collapse "
        "is a peak displacement that reaches the ultimate one.",
        "The fragility is lognormal, fitted by binomial maximum likelihood. It holds the scatter "
        "between records, and no uncertainty in the structure.",
        "Earthquakes are a Poisson process, and the hazard curve is interpolated log-log.",
    )

    kind: Literal["seismic_fragility"]
    """The kind of analysis."""
    oscillator: SeismicOscillator | None = None
    """The structure as an oscillator. Give one of `oscillator`, `pushover` and `stripes`."""
    pushover: AnyPushover | None = None
    """The structure as a pushover curve, or as a `building` to push."""
    stripes: list[GivenStripe] | None = Field(None, min_length=1, max_length=MAX_STRIPES)
    """Counts of collapse from analyses made elsewhere."""
    records: AnyRecords | None = None
    """A list of `ground_motion` datasets, or `{"type": "artificial"}`."""
    levels_g: list[Level] | None = Field(None, min_length=1, max_length=MAX_STRIPES)
    """The levels to scale the records to, in g. By default, ten that span their collapses."""
    intensity_period: float | None = Field(None, ge=0, le=PERIODS[1])
    """The period of the spectral acceleration that levels are of, in s; 0 for PGA. Records are
    scaled at the oscillator's own period by default."""
    hazard: AnyHazardCurve | None = None
    """The site's hazard curve in the same measure, for the annual rate."""

    def check(self) -> None:
        if sum(given is not None for given in (self.oscillator, self.pushover, self.stripes)) != 1:
            raise InputError("Give one of `oscillator`, `pushover` and `stripes`.")
        if self.stripes and (self.records or self.levels_g):
            name = "records" if self.records else "levels_g"
            raise InputError(f"`stripes` are counted already, so leave `{name}` out.", f"/{name}")
        if not self.stripes and not self.records:
            raise InputError("Give the `records` that shake the structure.", "/records")
        if self.records and 0 < (self.intensity_period or 0) < PERIODS[0]:
            raise InputError(f"Give 0 for PGA, or at least {PERIODS[0]} s.", "/intensity_period")
        if self.levels_g and len(set(self.levels_g)) < len(self.levels_g):
            raise InputError("A level is repeated. Give each once.", "/levels_g")
        super().check()
        if self.hazard:
            self.check_hazard(self.hazard.data)

    def check_hazard(self, curve: HazardCurve) -> None:
        """Refuse a curve in another measure, as far as that shows before the analysis."""
        given = self.oscillator or self.pushover
        quick = not isinstance(given, PushedBuilding)
        structure = given.idealised(self._scope) if given and quick else None
        self._intensity_notices(curve, self._period(structure))

    @property
    def _scope(self) -> Scope:
        return self.declared().mean_scope()

    def _period(self, structure: Idealisation | None) -> float | None:
        if self.intensity_period is None and structure:
            return structure.oscillator.period
        return self.intensity_period

    def _intensity_notices(self, curve: HazardCurve, period: float | None) -> list[Notice]:
        own = curve.intensity.period if curve.intensity else None
        advice = f", or scale the records in its measure with `intensity_period`: {own or 0:g}"
        return check_intensity(curve, period, advice if self.records else "")

    def steps(self) -> Steps[SeismicFragilityResult]:
        given = self.oscillator or self.pushover
        if given is None or self.records is None:
            return (yield from run_part(partial(self._result, self._merged(), [], None, []), 0.99))
        structure = yield from run_part(partial(given.idealised, self._scope), 0.05)
        oscillator, period = structure.oscillator, self._period(structure) or 0.0
        if self.hazard:
            self._intensity_notices(self.hazard.data, period)
        suite = Suite(self.records, self.stream)

        def shake(levels: Array, share: float) -> Steps[list[Shaken]]:
            groups = suite.groups(len(levels), oscillator.period)
            parts = [partial(suite.shake, group, oscillator, period, levels) for group in groups]
            return list(chain.from_iterable((yield from run_parts(parts, share))))

        levels = np.sort(self.levels_g or [])
        if not self.levels_g:
            ladder = _ladder(oscillator)
            levels = _spanning(ladder, (yield from shake(ladder, 0.7)), oscillator)
        shaken = yield from shake(levels, 0.9)
        failures = sum(one.peaks >= oscillator.ultimate_displacement for one in shaken)
        stripes = [
            Stripe(level_g=level, failures=count, records=len(shaken))
            for level, count in zip(levels, np.asarray(failures).tolist(), strict=True)
        ]
        notices = structure.warnings + suite.notices(shaken)
        return (yield from run_part(partial(self._result, stripes, shaken, structure, notices)))

    def _merged(self) -> list[Stripe]:
        """The given stripes in order, with those at one level added up."""
        given = self.stripes or []
        return [
            Stripe(
                level_g=level,
                failures=sum(stripe.failures for stripe in given if stripe.level_g == level),
                records=sum(stripe.records for stripe in given if stripe.level_g == level),
            )
            for level in sorted({stripe.level_g for stripe in given})
        ]

    def _result(
        self,
        stripes: list[Stripe],
        shaken: list[Shaken],
        structure: Idealisation | None,
        notices: list[Notice],
    ) -> SeismicFragilityResult:
        oscillator, period = structure.oscillator if structure else None, self._period(structure)
        records = [
            ShakenRecord(
                name=one.name, pga_g=one.pga_g, sa_g=one.sa_g, peak_displacements=one.peaks.tolist()
            )
            for one in shaken
        ]
        counts = _counts(stripes, records, oscillator)
        fit = counts.fit()
        notices = verdict.fit_notices(counts, fit) + notices
        curves = {"fragility": verdict.fragility_curve(counts, fit.best)} if fit.best else {}
        rate = rate_interval = None
        if self.hazard:
            rate, rate_interval, doubts = verdict.annual_rate(fit, self.hazard.data)
            notices += doubts + self._intensity_notices(self.hazard.data, period)
            curves["hazard"] = Exceedances(self.hazard.data).drawn()
        edge = fit.plausible if fit.best else None
        bracket = counts.bracket if counts.jumps else None
        with np.errstate(over="ignore"):  # a nearly flat fit has its median at infinity
            median = np.exp(fit.best.log_medians[0]) if fit.best else None
            medians = verdict.span(np.exp(edge.log_medians)) if edge else bracket
        return SeismicFragilityResult(
            median_g=median,
            median_interval_g=medians,
            dispersion=fit.best.dispersions[0] if fit.best else None,
            dispersion_interval=verdict.span(edge.dispersions) if edge else None,
            annual_rate=rate,
            annual_rate_interval=rate_interval,
            intensity_period=period,
            stripes=stripes,
            oscillator=oscillator,
            pushover=structure.end if structure else None,
            records=records,
            curves=curves | (structure.curves if structure else {}),
            warnings=distinct(notices),
        )


def _ladder(oscillator: EquivalentOscillator) -> Array:
    """Coarse levels from far below yield to far above collapse, whatever their measure."""
    lowest = oscillator.elastic_level(oscillator.yield_displacement) / 30
    return np.geomspace(
        lowest, 100 * oscillator.elastic_level(oscillator.ultimate_displacement), 48
    )


def _spanning(ladder: Array, shaken: list[Shaken], oscillator: EquivalentOscillator) -> Array:
    """Levels from where the strongest record is survived to where the weakest is not."""
    failed = np.array([one.peaks >= oscillator.ultimate_displacement for one in shaken])
    low = max(int(failed.any(axis=0).argmax()) - 1, 0)
    high = int(failed.all(axis=0).argmax()) or len(ladder) - 1
    levels = np.geomspace(ladder[low], ladder[high], _CHOSEN_STRIPES)
    return np.unique([float(f"{level:.3g}") for level in levels])
