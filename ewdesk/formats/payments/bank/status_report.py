"""pain.002: the bank's report on one of our SEPA files."""

from ewdesk.domain.base.problems import Refused
from ewdesk.domain.payments.bank import Reject, Statement
from ewdesk.formats.payments.bank.elements import Element, Fields

_REJECTED = "RJCT"


def read_status_report(report: Element) -> Statement:
    head = Fields(report, apart=("TxInfAndSts",))
    overall = head.first("OrgnlPmtInfAndSts/PmtInfSts", "OrgnlGrpInfAndSts/GrpSts")
    payments = [Fields(element) for element in head.parts["TxInfAndSts"]]
    rejects = tuple(
        Reject(each.first("OrgnlEndToEndId"), each.first("StsRsnInf/Rsn/Cd"))
        for each in payments
        if (each.first("TxSts") or overall or _REJECTED) == _REJECTED
    )
    if overall == _REJECTED and not rejects:
        raise Refused(
            f"Die Bank hat den ganzen Lauf {head.first('OrgnlGrpInfAndSts/OrgnlMsgId')[:40]} "
            "abgewiesen. Bitte unter Zahlungen › Läufe zurückziehen und neu erstellen."
        )
    return Statement(format="pain.002", rejects=rejects)
