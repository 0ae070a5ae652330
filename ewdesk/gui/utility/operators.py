"""The fields for a grid operator and a metering operator."""

from ewdesk.domain.base import identifiers
from ewdesk.domain.utility.utility import Operator
from ewdesk.gui.base.fields import Code, Condition, Text, Values
from ewdesk.gui.base.form import Item, Pair


def operator_fields(
    grid: Operator, metering: Operator, when: Condition | None = None
) -> list[Item]:
    check = identifiers.market_code_fault
    return [
        Pair(
            label,
            Text(f"{key}_name", label, operator.name),
            Code(
                f"{key}_code",
                "Codenummer",
                operator.code,
                hint="Codenummer",
                check=check,
                width=130,
            ),
            when=when,
        )
        for key, label, operator in (
            ("grid", "Netzbetreiber", grid),
            ("metering", "Messstellenbetreiber", metering),
        )
    ]


def operators_from(values: Values) -> Values:
    return {
        f"{key}_operator": Operator(values[f"{key}_name"] or "", values[f"{key}_code"] or "")
        for key in ("grid", "metering")
    }
