from ewdesk.actions.letters import outbox
from ewdesk.actions.letters.bulk import documents_of
from tests.billing.einvoices.spread import LEITWEG_ID, amount, change_partner
from tests.contracts.test_endings import give_notice, sold


def test_a_final_bill_brings_the_einmalzahlung_as_an_einvoice_of_its_own(werk):
    change_partner(werk, contract := sold(werk), leitweg_id=LEITWEG_ID)
    werk.pay(contract, 900)
    give_notice(werk, contract, "move", "2025-10-20")
    issued = werk.run(on="2025-12-02", estimate=True)
    [bill], [_, (payoff, _)] = issued.rows, documents_of(werk.office, issued.documents)
    assert werk.balance(contract) == bill.figures.gross + 480
    assert amount(outbox.xml_of(werk.office, payoff.id), "GrandTotalAmount") == 480
