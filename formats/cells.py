"""The text of a typed value, as the same table would hold it in CSV."""

import json
import math
from datetime import date, datetime, time, timedelta
from decimal import Decimal


def cell_text(value: object) -> str:
    match value:
        case str():
            return value
        case None:
            return ""
        case bool():
            return "true" if value else "false"
        case float():
            if value.is_integer() and abs(value) < 1e21:
                return str(int(value))
            return f"{value:.15g}" if math.isfinite(value) else ""  # Excel's precision, which hides 0.1 + 0.2
        case Decimal():
            return f"{value:f}"
        case datetime():
            return value.isoformat().removesuffix("T00:00:00")
        case date() | time():
            return value.isoformat()
        case timedelta():
            minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
            return f"{'-' * (value.days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
        case bytes():
            return value.decode("utf-8", "replace")
        case list() | dict():
            return json.dumps(value, ensure_ascii=False, default=cell_text) if value else ""
    return str(value)
