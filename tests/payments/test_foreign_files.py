"""What banks do to an entry between two files, and how they refuse a debit."""

import re
from decimal import Decimal

import pytest
from msgspec.structs import replace

from ewdesk.actions.utility import settings
from ewdesk.domain.base import identifiers
from ewdesk.domain.base.problems import Refused
from tests.payments.bank import OWN, camt054
from tests.support.bank_files import Entry, camt053, collective, returned, tag, transfer
from tests.support.werk import IBAN, day


def download(*entries, reference="", on="2026-01-16", account=OWN):
    """A file without balances."""
    text = re.sub("<Bal>.*?</Bal>", "", camt053(account, entries, day=day(on)).decode())
    return text.replace("<BkTxCd/>", tag("AcctSvcrRef", reference) + "<BkTxCd/>").encode()


@pytest.mark.parametrize(
    ("references", "text", "on", "paid", "waiting"),
    [
        (("B1", "B1"), "Abschlag V0001", "2026-01-19", 80, 0),
        (("", ""), "Strom V0001 Januar", "2026-01-16", 80, 0),
        (("B1", "B2"), "Strom V0001", "2026-01-16", 160, 0),
        (("", ""), "Abschlag V0001", "2026-01-16", 80, 1),
        (("", ""), "Strom V0001", "2026-01-19", 80, 1),
        (("", ""), "Strom V0001", "2026-01-26", 160, 0),
    ],
)
def test_a_second_download(bank, *, references, text, on, paid, waiting):
    contract = bank.customer(0)
    bank.read(download(transfer(80, text="Strom V0001", iban=IBAN), reference=references[0]))
    bank.read(download(transfer(80, text=text, iban=IBAN), reference=references[1], on=on), on)
    assert (bank.balances(contract), len(bank.waiting)) == ([-paid], waiting)


@pytest.mark.parametrize("sum_first", [True, False])
def test_a_sum_of_one_return_and_its_part(bank, werk, sum_first):
    contract = bank.customer(mandate=True)
    bank.debit()
    whole = Entry(Decimal(-83), "", kind="Retourenbelastung")
    part = returned(80, charges=3, mandate=werk.supply(contract).mandate.reference)
    files = [download(collective(80, 1), whole), camt054([part])]
    for data in files if sum_first else files[::-1]:
        bank.read(data)
    assert (bank.balances(contract), bank.waiting) == ([83], [])


def status_report(*end_to_end, overall="PART"):
    reason = tag("TxSts", "RJCT") + tag("StsRsnInf/Rsn/Cd", "TECH")
    payments = "".join(tag("TxInfAndSts", tag("OrgnlEndToEndId", e) + reason) for e in end_to_end)
    body = tag("OrgnlGrpInfAndSts/OrgnlMsgId", "LS1") + tag(
        "OrgnlPmtInfAndSts", tag("PmtInfSts", overall) + payments
    )
    return tag("Document/CstmrPmtStsRpt", body).encode()


def test_a_run_is_credited_less_what_the_status_report_rejects(bank):
    contracts = [bank.customer(amount, mandate=True) for amount in (80, 50)]
    bank.debit()
    report = status_report(bank.payments[1].end_to_end)
    assert [bank.read(report, "2026-01-14").rejected for _ in range(2)] == [1, 0]
    bank.statement(collective(80, 1))
    assert (bank.balances(*contracts), bank.waiting, bank.run.confirmed) == ([0, 50], [], True)
    with pytest.raises(Refused, match="ganzen Lauf"):
        bank.read(status_report(overall="RJCT"))


def test_comdirect(bank):
    contract = bank.customer(0)
    lines = (
        '"Buchungstag";"Wertstellung (Valuta)";"Vorgang";"Buchungstext";"Umsatz in EUR";',
        '"offen";"--";"Übertrag / Überweisung";"Auftraggeber: Max Buchungstext: V0001";"5,00";',
        '"15.01.2026";"15.01.2026";"Übertrag / Überweisung";"Auftraggeber: Erika Mustermann '
        'Buchungstext: Strom V0001 Ref. 4Z2C/17";"80,00";',
    )
    (item,) = bank.read("\n".join(lines).encode("cp1252")).items
    assert (item.detail.name, item.detail.text, bank.balances(contract)) == (
        "Erika Mustermann",
        "Strom V0001",
        [-80],
    )


def test_a_new_name_is_told_to_the_payer_s_bank_once(bank, werk):
    bank.customer(mandate=True)
    bank.debit()
    utility = werk.office.rules().utility
    settings.save_utility(werk.office, replace(utility, name="Seewerke GmbH"))
    told = []
    for due, on in (("2026-02-16", "2026-02-10"), ("2026-03-16", "2026-03-10")):
        bank.debit(due, on)
        told += [re.findall(r"<OrgnlCdtrSchmeId>\s*<Nm>(.*?)<", bank.file.read_text())]
    assert told == [[utility.name], []]


def test_transfers_go_to_the_account_holder_s_name(werk):
    settings.save_utility(
        werk.office,
        replace(werk.office.rules().utility, account_holder="Gemeindekasse Musterstadt"),
    )
    assert "Empfänger Gemeindekasse Musterstadt" in werk.text(werk.bill(werk.contract(), 3000))


@pytest.mark.parametrize(
    ("bban", "said"),
    [
        ("370400440532013000", ""),
        ("370400440532013100", "Kontonummer"),
        ("999999990532013000", "Bankleitzahl"),
    ],
)
def test_an_iban_with_the_right_check_digits_may_still_be_wrong(bban, said):
    doubt = identifiers.account_doubt(f"DE{98 - int(f'{bban}131400') % 97:02}{bban}")
    assert said in doubt if said else doubt == ""
