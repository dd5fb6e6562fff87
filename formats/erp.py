"""SAP PM and Maximo payloads to reports. The shapes come from third-party clients, not from a live system."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from formats.errors import InputError
from formats.html_text import plain_text

Entity = dict[str, Any]
_ODATA_DATE = re.compile(r"/Date\((-?\d{1,15})(?:[+-]\d+)?\)/")
_NOTIFICATION_TEXTS = {"NotificationText", "MaintNotificationLongText", "to_Item"}
_ORDER_FIELDS = {"MaintenanceOrderDesc", "to_MaintenanceOrderLongText", "MaintenanceOrderType"}


@dataclass
class ErpReport:
    id: str
    text: str
    turbine: str | None
    date: str | None
    order_type: str | None
    metadata: dict[str, str]


def sap_reports(payload: Any) -> list[ErpReport]:
    """OData V2 notifications and orders: one in `d`, a list in `d.results`, or either without its wrapping."""
    body = payload.get("d", payload) if isinstance(payload, dict) else payload
    return _convert(_collection(body, "results"), _sap_report)


def maximo_reports(payload: Any) -> list[ErpReport]:
    """`mxapiwodetail` records, lean or not: a list in `member`, a bare list, or one record."""
    return _convert(_collection(_lean(payload), "member"), _maximo_report)


def _convert(entities: list[Any], convert: Callable[[Entity], ErpReport]) -> list[ErpReport]:
    reports, problems = [], []
    for number, entity in enumerate(entities, 1):
        try:
            if not isinstance(entity, dict):
                raise InputError("it is no JSON object.")
            reports.append(convert(entity))
        except InputError as error:
            problems.append(f"record {number}: {error}")
    if problems:
        raise InputError.listing("Nothing was stored, because some records cannot be read", problems)
    return reports


def _is_order(entity: Entity) -> bool:
    """Each kind may name the other, so their own fields tell them apart. Their number ranges are separate."""
    if not _first(entity, "MaintenanceOrder") or entity.keys() & _NOTIFICATION_TEXTS:
        return False
    return bool(entity.keys() & _ORDER_FIELDS)


def _sap_report(entity: Entity) -> ErpReport:
    if not _is_order(entity) and (number := _first(entity, "MaintenanceNotification")):
        kind = "notification"
        items = _entities(entity.get("to_Item"))
        texts = [_first(entity, "NotificationText"), _first(entity, "MaintNotificationLongText")]
        texts += [_first(item, "MaintNotifItemText") for item in items]
    elif number := _first(entity, "MaintenanceOrder"):
        kind = "order"
        long_texts = _entities(entity.get("to_MaintenanceOrderLongText"))
        texts = [
            _first(entity, "MaintenanceOrderDesc"),
            *(_first(text, "MaintenanceOrderLongText") for text in long_texts),
        ]
    else:
        raise InputError("it has no MaintenanceNotification or MaintenanceOrder. Add the key to $select.")
    kept = ("MaintenanceNotification", "MaintenanceOrder", "NotificationType", "MaintenanceOrderType")
    places = ("FunctionalLocation", "TechnicalObject", "Equipment")
    return ErpReport(
        number,
        _join(texts),
        _first(entity, *places),
        _date(_first(entity, "MalfunctionStartDate", "MaintOrdBasicStartDate", "CreationDate")),
        _first(entity, "MaintenanceOrderType", "NotificationType"),
        {"kind": kind} | _present(entity, kept + places),
    )


def _maximo_report(entity: Entity) -> ErpReport:
    entity = _lean(entity)
    if not (number := _first(entity, "wonum")):
        raise InputError("it has no wonum. Add wonum and siteid to oslc.select.")
    if isinstance(entity.get("location"), dict | list):
        entity["location"] = next((_first(_lean(place), "location") for place in _entities(entity["location"])), None)
    site = _first(entity, "siteid")
    return ErpReport(
        f"{site}/{number}" if site else number,
        _join([_first(entity, "description"), plain_text(_first(entity, "description_longdescription") or "")]),
        _first(entity, "location", "assetnum"),
        _date(_first(entity, "actstart", "actfinish", "reportdate")),
        _first(entity, "worktype"),
        _present(entity, ("siteid", "wonum", "assetnum", "location", "worktype", "actstart", "actfinish")),
    )


def _lean(entity: Any) -> Any:
    return {key.rpartition(":")[2]: value for key, value in entity.items()} if isinstance(entity, dict) else entity


def _collection(value: Any, key: str) -> list[Any]:
    value = value.get(key, value) if isinstance(value, dict) else value
    return value if isinstance(value, list) else [value]


def _entities(value: Any) -> list[Entity]:
    return [entity for entity in _collection(value, "results") if isinstance(entity, dict)]


def _first(entity: Entity, *keys: str) -> str | None:
    values = (str(entity[key]).strip() for key in keys if type(entity.get(key)) in (str, int))
    return next(filter(None, values), None)


def _present(entity: Entity, keys: Iterable[str]) -> dict[str, str]:
    return {key: value for key in keys if (value := _first(entity, key))}


def _join(texts: Iterable[str | None]) -> str:
    """A long text often opens with the short one, cut at 40 characters."""
    kept: list[str] = []
    for text in dict.fromkeys(filter(None, texts)):
        if kept and text.startswith(kept[-1]):
            kept.pop()
        kept.append(text)
    return "\n".join(kept)


def _date(written: str | None) -> str | None:
    """A date that cannot be read is left out: it is no reason to lose the report."""
    try:
        if match := _ODATA_DATE.fullmatch(written or ""):
            return (datetime(1970, 1, 1) + timedelta(milliseconds=int(match[1]))).date().isoformat()
        return datetime.fromisoformat(written or "").date().isoformat()
    except (ValueError, OverflowError):
        return None
