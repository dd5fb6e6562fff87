"""A project's settings."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from formats.errors import InputError
from training.settings import DEFAULT_ENCODER, Settings

Share = Annotated[float, Field(ge=0, le=1)]
Short = Annotated[str, Field(max_length=200)]
FieldName = Literal["component", "maintenance_type", "measure"]


class CatalogueCode(BaseModel):
    """SAP's code group and code, or Maximo's failure class and problem code."""

    model_config = ConfigDict(extra="forbid")

    group: Short
    code: Short


class ProjectSettings(BaseModel):
    model_config = ConfigDict(extra="forbid")

    review: list[Literal["maintenance_type", "measure", "failure"]] = Field(
        default=[], description="What has to be sure, besides the component, for a report to be accepted."
    )
    order_types: dict[Short, Short] = Field(default={}, description="The maintenance type of each order or work type.")
    catalogue: dict[FieldName, dict[Short, CatalogueCode]] = Field(
        default={}, description="By field, your code for each of ours."
    )
    audit_share: Share = Field(default=0.05, description="The share of all reports that a person labels first, blind.")
    second_share: Share = Field(default=0, description="The share of decisions that a second labeller repeats, blind.")
    queue_order: Literal["informative", "random"] = Field(
        default="informative", description="Of reports that arrive later."
    )
    retrain_after: int | None = Field(default=None, ge=1, le=10**6, description="Retrain after so many decisions.")
    precision: float = Field(
        default=0.9, ge=0.5, lt=1, description="The share of accepted answers that has to be right."
    )
    backend: Literal["linear", "transformer", "ensemble", "auto"] = "linear"
    encoder: Short = DEFAULT_ENCODER
    level: int | None = Field(default=None, ge=1, le=20)
    top: int | None = Field(default=None, ge=1, le=1000)
    seed: int = Field(default=0, ge=0, lt=2**31)

    def training(self) -> Settings:
        return Settings(**self.model_dump(include=set(Settings.__dataclass_fields__)))

    def changed(self, values: dict[str, Any]) -> "ProjectSettings":
        try:
            return ProjectSettings.model_validate(self.model_dump() | values)
        except ValidationError as error:
            problems = [f"{'.'.join(map(str, entry['loc']))}: {entry['msg']}." for entry in error.errors()]
            raise InputError.listing(
                f"The settings are {', '.join(ProjectSettings.model_fields)}. Correct", problems
            ) from None
