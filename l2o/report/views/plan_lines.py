"""A plan's costs, savings and risks, as labelled lines."""

from dataclasses import dataclass

from l2o.core.model.dimensions import BY_SIZE
from l2o.core.model.plan import Plan
from l2o.formats.reading.tables import History
from l2o.operations.analysis.risk import Alternative, Current, Risk
from l2o.operations.analysis.solving import is_cut_short
from l2o.operations.analysis.structure import Utilisation
from l2o.report.text import ENDINGS, booking_text, counted, money, percent
from l2o.report.views.inputs import measure_names, only_added_up, places_text, without_load_space

# A vehicle that is fuller than this in some limit was stopped by that limit, and not by shapes.
FULL = 0.85


@dataclass(frozen=True)
class PlanLines:
    history: History
    plan: Plan
    currency: str

    def of_costs(self, risk: Risk) -> dict[str, str]:
        plan = self.plan
        lines = {"Expected cost": f"{self._each_period(plan.expected_cost or 0)} = {self._parts()}"}
        if plan.expected_co2 is not None:
            lines["CO2"] = f"{plan.expected_co2:,.1f} kg a {self._period}, by your factors"
        if risk.current:
            lines["Against today"] = self._against_today(risk.current)
        return lines | {"Saving": self._saving(risk)} | self._quality()

    def of_packed_days(self) -> dict[str, str]:
        cost = self._money(self.plan.expected_cost or 0)
        booked = self._money(self.plan.booking_cost or 0)
        return {
            "Cost": f"{cost}, of which {booked} is for booked {self._vehicles}",
            **self._consignments(),
            **self._quality(),
        }

    def _consignments(self) -> dict[str, str]:
        if not self.history.instance.origin.consignment_price:
            return {}
        joint = [each for day in self.plan.scenarios or () for each in day.consignments]
        if not joint:
            return {}
        items = sum(copies for each in joint for _, copies in each)
        return {"Joined": f"{items:,} items are sent in {counted(len(joint), 'joint consignment')}"}

    def of_risks(self, risk: Risk) -> dict[str, str]:
        periods = f"{self._period}s"
        spot = "never"
        if risk.spot_day_share:
            share = percent(risk.spot_day_share)
            spot = f"on {share} of {periods} (spot {self._vehicles} are hired on the day)"
        lines = {
            "Spot needed": spot,
            f"Busy {periods}": (
                f"95% of {periods} cost {self._money(risk.cost_p95)} or less. The worst, "
                f"{risk.worst_day}, costs {self._money(risk.worst_day_cost)}"
            ),
            **self._fills(risk),
        }
        if risk.overflow_day_share:
            lines["Tariff"] = (
                f"{percent(risk.overflow_item_share)} of the items are sent by tariff, on "
                f"{percent(risk.overflow_day_share)} of {periods}"
            )
        lines |= self._consignments()
        lines["Unserved"] = f"nothing stays behind in {self._all_periods}"
        if risk.days_not_served:
            lines["Unserved"] = (
                f"items stay behind on {risk.days_not_served} of {self._all_periods}"
            )
        if risk.cost_interval:
            low, high = risk.cost_interval
            lines["Long-run cost"] = (
                f"{self._money(low)} to {self._each_period(high)} (95% confidence, if the future "
                f"is like these {periods})"
            )
        return lines

    @property
    def _period(self) -> str:
        return self.history.period

    @property
    def _has_shapes(self) -> bool:
        return self.history.instance.has_shapes

    @property
    def _all_periods(self) -> str:
        return counted(len(self.history.instance.scenarios), self._period)

    @property
    def _vehicles(self) -> str:
        return f"{self.history.instance.origin.bin}s"

    def _money(self, value: float) -> str:
        return money(value, self.currency)

    def _each_period(self, value: float) -> str:
        return f"{self._money(value)} a {self._period}"

    def _parts(self) -> str:
        plan = self.plan
        parts = {
            f"for booked {self._vehicles}": plan.booking_cost,
            "in day rates": plan.expected_use_cost,
            f"for spot {self._vehicles}": plan.expected_spot_cost,
            "by tariff": plan.expected_overflow_cost,
            "for lost capacity": plan.expected_loss_cost or None,
            "for unserved items": plan.expected_unserved_cost or None,
        }
        return " + ".join(
            f"{self._money(cost)} {name}" for name, cost in parts.items() if cost is not None
        )

    def _places(self) -> str:
        lacking = without_load_space(self.history.instance)
        if self.plan.scenarios is not None and lacking:
            loads = [load for day in self.plan.scenarios for load in day.bins]
            used = {load.offer for load in loads}
            lacking = [name for name in lacking if name in used]
            if lacking and not any(load.places for load in loads):
                return f"no piece has a place. {only_added_up(lacking)}"
        if lacking:
            return f"only pieces in a vehicle with a load space have one. {only_added_up(lacking)}"
        return places_text(self.history.instance)

    def _quality(self) -> dict[str, str]:
        plan = self.plan
        verdict = f"at most {percent(plan.gap or 0)} from optimal"
        if plan.status == "optimal":
            verdict = "proven optimal"
        rivals = "no booking costs"
        if plan.method in ("evaluate", "pack"):
            rivals = "no loads for this booking cost"
        ending = ENDINGS.get(plan.stopped_by or "", "").removeprefix(", ")
        bound = self._money(plan.lower_bound or 0)
        lines = {"Quality": f"{verdict}: {rivals} less than {bound}"}
        if self._has_shapes:
            if plan.status != "optimal":
                lines["Quality"] = (
                    f"the best found: {rivals} less than {bound}, so at most "
                    f"{percent(plan.gap or 0)} more could be saved"
                )
            lines["Places"] = self._places()
        if ending:
            lines["Quality"] += f" ({ending})"
        return lines

    def _against_today(self, today: Current) -> str:
        name = booking_text(today.booked)
        if today.expected_cost is None and self._has_shapes:
            return self._without_places(today, name)
        if today.expected_cost is None:
            return f"{name} cannot serve {today.days_not_served} of the {self._all_periods}"
        if self._is_too_early_to_tell(today.saving, today):
            return self._unfinished_saving(today.least_saving, name)
        if today.saving is None:
            return f"saves {self._saving_range(today, today.least_saving, name)}"
        difference = abs(today.saving)
        in_all = difference * len(self.history.instance.scenarios)
        return (
            f"{'saves' if today.saving >= 0 else 'costs a further'} "
            f"{self._each_period(difference)} ({percent(difference / (today.expected_cost or 1))})"
            f", or {self._money(in_all)} over these {self._all_periods}, against {name}, which "
            f"costs {self._each_period(today.expected_cost)}"
        )

    def _saving(self, risk: Risk) -> str:
        has_minimum = any(offer.fewest for offer in self.history.instance.offers)
        name = "booking only the contract's minimum" if has_minimum else "booking nothing"
        baseline = risk.booking_nothing
        if baseline is None:
            unknown = f"not known: the run ended before it had priced {name}"
            return self._with_least_saving(unknown, risk.least_saving)
        if baseline.expected_cost is None and self._has_shapes:
            return self._without_places(baseline, name)
        if baseline.expected_cost is None:
            return (
                f"{name} is not possible: even with spot {self._vehicles}, it cannot serve "
                f"{baseline.days_not_served} of the {self._all_periods}"
            )
        if self._is_too_early_to_tell(risk.saving, baseline):
            return self._unfinished_saving(risk.least_saving, name)
        if risk.saving is None:
            return self._saving_range(baseline, risk.least_saving, name)
        share = percent(risk.saving / baseline.expected_cost if baseline.expected_cost else 0)
        return (
            f"{self._each_period(risk.saving)} ({share}) against {name}, which costs "
            f"{self._each_period(baseline.expected_cost)}"
        )

    def _without_places(self, other: Alternative, name: str) -> str:
        """That pieces cannot be placed is seldom proven."""
        days = f"{other.days_not_served} of the {self._all_periods}"
        return f"with {name}, no way was found to load {days}"

    def _is_too_early_to_tell(self, saving: float | None, other: Alternative) -> bool:
        """The cost of an unfinished plan may yet fall, so it gets no range and no loss."""
        if self._has_shapes:  # such savings are hardly ever proven
            saving = (other.expected_cost or 0) - (self.plan.expected_cost or 0)
        return is_cut_short(self.plan) and (saving is None or saving < 0)

    def _unfinished_saving(self, least: float | None, name: str) -> str:
        unknown = f"not known against {name}, since the search did not finish"
        return self._with_least_saving(unknown, least)

    def _with_least_saving(self, text: str, least: float | None) -> str:
        if least is None or least <= 0:
            return text
        return f"{text}. The saving is at least {self._each_period(least)}"

    def _saving_range(self, other: Alternative, least: float | None, name: str) -> str:
        """Against a booking whose loads are not proven to be its cheapest."""
        high, low = other.expected_cost, other.lower_bound
        assert high is not None and low is not None and least is not None
        if self._has_shapes:
            saving = least + high - low
            text = (
                f"about {self._each_period(saving)} ({percent(saving / high)}) against {name}, "
                f"for which the best loads found cost {self._each_period(high)}"
            )
            return self._with_least_saving(text, least)
        return (
            f"between {self._money(least)} and {self._each_period(least + high - low)} against "
            f"{name}, whose exact cost is not proven ({self._money(low)} to {self._money(high)})"
        )

    def _fills(self, risk: Risk) -> dict[str, str]:
        measures = measure_names(self.history.instance)
        lines = {
            f"Fill by {measures[name]}": self._fill(fill)
            for name, fill in risk.fills.items()
            if name == BY_SIZE.name or fill != Utilisation(None, None)
        }
        binding = risk.fills[risk.binding_limit]
        if self._has_shapes and (binding.booked or binding.spot or 0) < FULL:
            lines["Limit"] = f"shapes leave gaps, so {self._vehicles} can be full well below 100%"
        elif len(lines) > 1:
            lines["Limit"] = f"{self._vehicles} fill up by {measures[risk.binding_limit]} first"
        return lines

    def _fill(self, fill: Utilisation) -> str:
        shares = {"booked": fill.booked, "spot": fill.spot}
        shown = [
            f"{stage} {self._vehicles} are {percent(share)} full"
            for stage, share in shares.items()
            if share is not None
        ]
        return ", ".join(shown) or f"no {self._vehicles} are used"
