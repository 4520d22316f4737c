"""A coordinator's resources, and what each kind may bid."""

from typing import Annotated, Final, Literal, TypeAlias

from pydantic import Field, model_validator

from sandbox.caiso.registry.terms import Curve, Dollars, Megawatts, Name, Price, Terms, check_steps
from sandbox.world.settings import StrictModel

Kind: TypeAlias = Literal[
    "generator", "pumped_storage", "load", "participating_load", "import", "export"
]
HeatRate: TypeAlias = Annotated[float, Field(strict=True, ge=0, le=50)]

_TYPES: Final = {
    "generator": ("GEN", "GEN"),
    "pumped_storage": ("GEN", "PUMP"),
    "load": ("LOAD", "NPL"),
    "participating_load": ("LOAD", "PL"),
    "import": ("ITIE", "ITIE_I"),
    "export": ("ITIE", "ITIE_E"),
}
_LONGEST_ORDINARY_START_MINUTES: Final = 18 * 60
_GENERATOR_FIELDS: Final = ("min_mw", "configurations", "follows", "rmr", "start_minutes")


class Unit(StrictModel):
    """What bids and is committed: a resource, or one configuration of a multi-stage generator."""

    name: Name
    min_mw: Megawatts = 0
    max_mw: Annotated[Megawatts, Field(gt=0)]
    heat_rate: HeatRate = Field(default=0, description="MMBtu of gas for each MWh")
    variable_cost: Price = Field(default=0, description="$/MWh besides fuel")
    startup_cost: Dollars = 0
    bid: Terms = Field(default_factory=Terms, description="Holds wherever no other is put")

    @model_validator(mode="after")
    def _has_room(self) -> "Unit":
        if self.min_mw >= self.max_mw:
            raise ValueError(f"min_mw is {self.min_mw:g}; it must be below max_mw, {self.max_mw:g}")
        return self


class Resource(Unit):
    coordinator: Name
    kind: Kind = "generator"
    node: Name | None = Field(default=None, description="By default its name and _NODE")
    bus: Name | None = Field(default=None, description="Places a node that `nodes` does not list")
    markup: Annotated[float, Field(strict=True, gt=0, le=20)] = Field(
        default=1, description="With no energy curve, it bids its cost times this"
    )
    follows: Literal["solar", "wind"] | None = None
    pump_mw: Megawatts = 0
    start_minutes: Annotated[int, Field(ge=0, le=10_000)] = 0
    configurations: tuple[Unit, ...] = Field(default=(), max_length=10)
    default_bid_type: Literal["COST", "LMP", "NEGOTIATED"] = "COST"
    negotiated_curve: Curve = ()
    rmr: bool = False
    substitutes: tuple[Name, ...] = Field(default=(), max_length=3)
    metered_subsystem: bool = False
    energy_type: Literal["FIRM", "NFIRM", "DYN", "WHL", "UNT_CNTG"] = "FIRM"

    @property
    def location(self) -> str:
        return self.node or f"{self.name}_NODE"

    @property
    def units(self) -> tuple[Unit, ...]:
        return self.configurations or (self,)

    @property
    def resource_type(self) -> str:
        return _TYPES[self.kind][0]

    @property
    def sub_type(self) -> str:
        return _TYPES[self.kind][1]

    @property
    def generates(self) -> bool:
        return self.resource_type == "GEN"

    @property
    def is_intertie(self) -> bool:
        return self.resource_type == "ITIE"

    @property
    def sells(self) -> bool:
        return self.generates or self.kind == "import"

    @property
    def starts_slowly(self) -> bool:
        """Too slowly for the day-ahead market, so it is called two days ahead or not at all."""
        return self.start_minutes > _LONGEST_ORDINARY_START_MINUTES

    def unit(self, name: str) -> Unit:
        return next(unit for unit in self.units if unit.name == name)

    @model_validator(mode="after")
    def _fits_its_kind(self) -> "Resource":
        for field in _GENERATOR_FIELDS:
            if getattr(self, field) and self.kind != "generator":
                raise ValueError(f"{field} is for a generator, and {self.name} is a {self.kind}")
        if bool(self.pump_mw) != (self.kind == "pumped_storage"):
            raise ValueError("pump_mw must be above 0 for pumped_storage, and for nothing else")
        if bool(self.negotiated_curve) != (self.default_bid_type == "NEGOTIATED"):
            raise ValueError("negotiated_curve and the default_bid_type NEGOTIATED go together")
        if self.substitutes and not self.rmr:
            raise ValueError("substitutes are for an rmr unit")
        if self.follows and (self.min_mw or self.configurations):
            raise ValueError(f"a generator that follows the {self.follows} has no minimum")
        if self.starts_slowly and not self.units[0].min_mw:
            raise ValueError("a generator with an extremely long start needs a min_mw above 0")
        for unit in self.configurations:
            if not unit.min_mw or unit.max_mw > self.max_mw:
                raise ValueError(
                    f"{unit.name} needs a min_mw above 0, and a max_mw of at most {self.max_mw:g}"
                )
        if self.configurations and self.bid != Terms():
            raise ValueError("a multi-stage generator's bid belongs in each configuration")
        check_steps("negotiated_curve", self.negotiated_curve, sells=True)
        for unit in self.units:
            self.check_terms(unit, unit.bid)
        return self

    def check_terms(self, unit: Unit, terms: Terms) -> None:
        """Raises ValueError for what this resource cannot bid."""
        allowed = {
            "startup_cost": (
                unit.min_mw and not self.starts_slowly,
                "a generator with a min_mw above 0 that starts within 18 hours",
            ),
            "min_load_cost": (unit.min_mw, "a generator with a min_mw above 0"),
            "services": (self.generates, "a generator or pumped storage"),
            "ruc_price": (self.generates, "a generator or pumped storage"),
            "pump_price": (self.pump_mw, "pumped storage"),
            "load_following_mw": (
                self.generates and self.metered_subsystem,
                "a generator in a metered subsystem",
            ),
        }
        for field, (may, who) in allowed.items():
            if getattr(terms, field) is not None and not may:
                raise ValueError(f"{field} is for {who}, which {unit.name} is not")
        check_steps("energy", terms.energy or (), sells=self.sells)
        quantities = [("energy", mw) for mw, _ in terms.energy or ()]
        if terms.self_schedule_mw:
            quantities.append(("self_schedule_mw", terms.self_schedule_mw))
        for field, mw in quantities:
            if not unit.min_mw <= mw <= unit.max_mw:
                raise ValueError(
                    f"{field} has {mw:g} MW; {unit.name} runs from {unit.min_mw:g} "
                    f"to {unit.max_mw:g} MW"
                )
        room = unit.max_mw - unit.min_mw
        offered = {f"services.{name}": bid.mw for name, bid in (terms.services or {}).items()}
        for field, mw in {**offered, "load_following_mw": terms.load_following_mw or 0}.items():
            if mw > room:
                raise ValueError(f"{field} has {mw:g} MW; {unit.name} can move by {room:g} MW")
