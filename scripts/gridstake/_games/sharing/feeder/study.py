"""The keys that give the feeder, and who is on it."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from gridstake._core.sections import Section, distinct, mistake
from gridstake._series.sources import Source

BUILT_IN = "case33"


def _real(source: Source) -> Source:
    if source.synthetic:
        raise ValueError(f"there is no example of this table. Name a file, or use `feeder: {BUILT_IN}`.")
    return source


_File = Annotated[Source, AfterValidator(_real)]


class FeederFiles(Section):
    """A radial feeder: two tables, or one MATPOWER case."""

    buses: _File | None = Field(None, description="Columns bus, slack, p_kw, q_kvar, base_kv, and perhaps cap_kvar.")
    branches: _File | None = Field(
        None, description="Columns from_bus, to_bus, r_ohm, x_ohm, and perhaps closed and max_a."
    )
    matpower: _File | None = Field(None, description="A MATPOWER case file, which is parsed and never run.")

    @model_validator(mode="after")
    def _check_form(self) -> Self:
        if (self.buses is None, self.branches is None) != (self.matpower is not None,) * 2:
            raise ValueError("give both `buses` and `branches`, or else `matpower` alone.")
        return self


class Prosumer(Section):
    bus: str = Field(description="A bus of the feeder.")
    max_kw: float | None = Field(None, ge=0, description="The most PV that its roofs hold, in kW. Unset: no limit.")

    @model_validator(mode="before")
    @classmethod
    def _bare_bus(cls, given: Any) -> Any:
        return {"bus": given} if isinstance(given, int | str) and not isinstance(given, bool) else given

    @classmethod
    def __get_pydantic_json_schema__(cls, core: Any, handler: Any) -> dict[str, Any]:
        return {"anyOf": [handler(core), {"type": "string"}]}


def _each_once(prosumers: tuple[Prosumer, ...]) -> tuple[Prosumer, ...]:
    distinct([prosumer.bus for prosumer in prosumers])
    return prosumers


def _feeder_form(given: object) -> str:
    return "<name>" if isinstance(given, str) else "<files>"


def _prosumers_form(given: object) -> str:
    return "<name>" if isinstance(given, str) else "<files>" if isinstance(given, dict | Source) else "<list>"


def _weights_form(given: object) -> str:
    if isinstance(given, Source) or (isinstance(given, dict) and "files" in given):
        return "<files>"
    return "<name>" if isinstance(given, str) else "<buses>" if isinstance(given, dict) else "<number>"


class Community(Section):
    """The feeder, and who is on it."""

    feeder: Annotated[
        Annotated[Literal["case33"], Tag("<name>")] | Annotated[FeederFiles, Tag("<files>")],
        Discriminator(_feeder_form),
    ] = Field("case33", description="`case33`, the built-in 33-node feeder of Baran and Wu; or your own files.")
    slack_pu: float | None = Field(
        None, ge=0.8, le=1.2, description="The substation's voltage, per unit. Unset: a MATPOWER case's own, or 1."
    )
    prosumers: Annotated[
        Annotated[Literal["published"], Tag("<name>")]
        | Annotated[tuple[Prosumer, ...], AfterValidator(_each_once), Tag("<list>")]
        | Annotated[_File, Tag("<files>")],
        Discriminator(_prosumers_form),
    ] = Field(
        "published",
        description=(
            "The coalition's buses: a list of buses or of `{bus, max_kw}`, a table with those columns, or "
            "`published` for the ten of the 33-node study."
        ),
    )
    weights: Annotated[
        Annotated[Literal["published", "random"], Tag("<name>")]
        | Annotated[float, Tag("<number>")]
        | Annotated[dict[str, float], Tag("<buses>")]
        | Annotated[_File, Tag("<files>")],
        Discriminator(_weights_form),
    ] = Field(
        "published",
        description=(
            "How much each consumer cares about emissions: one number for all, `{bus: weight}`, a table with those "
            "two columns, `random` for seeded draws from -10 to 10, or `published` for the 33-node study's."
        ),
    )

    @model_validator(mode="after")
    def _check_published(self) -> Self:
        for key, example in (("prosumers", "[5, 14, {bus: 19, max_kw: 300}]"), ("weights", "random")):
            if self.feeder != BUILT_IN and getattr(self, key) == "published" and key not in self.model_fields_set:
                raise mistake("feeder", f"your own feeder needs its own `{key}`. Add, for example, `{key}: {example}`.")
        return self
