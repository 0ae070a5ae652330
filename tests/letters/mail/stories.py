from ewdesk.actions.letters import outbox
from ewdesk.actions.letters.mail import mail_queue
from ewdesk.actions.payments import account_statement
from ewdesk.domain.letters.documents import Tray
from tests.billing.einvoices.spread import change_partner


def by_mail(werk, address="erika@example.org", **facts):
    contract = werk.contract(**facts)
    change_partner(werk, contract, email=address, by_mail=True)
    return contract


def letter(werk, contract):
    return account_statement.print_statement(werk.office, contract.id, werk.office.today)


def letters(werk, *names):
    return [letter(werk, by_mail(werk, f"{name}@example.org")) for name in names]


def states(werk):
    """Oldest first."""
    return [row.mail.state for row in reversed(mail_queue.list_mails(werk.office, only_open=False))]


def to_print(werk):
    return [
        document.kind for document, _ in reversed(outbox.list_documents(werk.office, Tray.WAITING))
    ]
