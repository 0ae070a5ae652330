"""Taking in MSCONS messages and load curves. What cannot be used is held, and the rest goes in."""

import hashlib
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path

import msgspec

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, report, silently
from ewdesk.actions.base.table_import import Imported
from ewdesk.actions.metering.curves.inbox import Inbox
from ewdesk.actions.metering.curves.message_readings import enter_figure, is_superfluous, meter_of
from ewdesk.actions.metering.reading_import import meter_for
from ewdesk.domain.base import german
from ewdesk.domain.base.identifiers import compact
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.base.quarter_hours import named
from ewdesk.domain.customers.contracts import Contract, Location
from ewdesk.domain.customers.curves import Quarters, Transmission, figure, merge
from ewdesk.domain.customers.meters import Meter, Reading
from ewdesk.formats.base.files import read_bytes
from ewdesk.formats.metering.curves import read_curves
from ewdesk.formats.metering.edifact import is_edifact
from ewdesk.formats.metering.mscons import MELO_LENGTH, MeterChannel, OtherKind, read_mscons
from ewdesk.formats.metering.mscons import Message as Message
from ewdesk.store.base.books import Books
from ewdesk.store.customers.curves import Period, curve_months, hull
from ewdesk.store.customers.supplies import meter_sites

QUARTERS_A_YEAR = 365 * 96
UNUSUAL = Decimal("3.5")  # times more or less than is expected


def is_mscons(path: Path) -> bool:
    """Whether this is an MSCONS file, or a folder, which counts as a heap of them."""
    return path.is_dir() or is_edifact(read_bytes(path))


def open_mscons(path: Path, progress: Progress = silently) -> list[Message]:
    """A file, or all of a folder's MSCONS files. The messages come in the order of their dates."""
    try:
        files = sorted(p for p in path.iterdir() if p.is_file()) if path.is_dir() else [path]
    except OSError:
        raise Refused(f"Der Ordner „{path}“ lässt sich nicht lesen. Bitte prüfen.") from None
    messages: list[Message] = []
    for done, file in enumerate(files):
        report(progress, done, len(files))
        if is_edifact(data := read_bytes(file)):
            try:
                messages += read_mscons(data)
            except Refused as refusal:
                if not (isinstance(refusal, OtherKind) and path.is_dir()):
                    raise Refused(f"{file.name}: {refusal}") from None
                messages.append(Message(reference=file.name, void="ist keine MSCONS-Nachricht"))
    if not messages:
        raise Refused(f"„{path.name}“ enthält keine MSCONS-Nachricht. Bitte die Auswahl prüfen.")
    return sorted(messages, key=lambda message: message.sent)


def open_curves(office: Office, path: Path, contract_id: int | None = None) -> list[Message]:
    """A table that names no location or meter is that of the contract."""
    if is_mscons(path):
        return open_mscons(path)
    channels = read_curves(read_bytes(path))
    for channel in (c for c in channels if not (c.location or c.meter)):
        if contract_id is None or len(channels) > 1:
            raise Refused(
                "Die Tabelle sagt nicht zu jedem Wert, wem er gehört. Bitte eine Spalte „MaLo-ID“ "
                "oder „Zählernummer“ füllen, oder die Datei beim Vertrag einlesen (--contract)."
            )
        with office.reading() as books:
            site = books.get(Contract, contract_id).location_id
            channel.location, channel.by_contract = books.get(Location, site).malo, True
    return [Message(reference=path.name, channels=channels)]


def import_messages(
    office: Office,
    messages: Sequence[Message],
    trial: bool = False,
    progress: Progress = silently,
    correct: bool = False,
) -> Imported:
    """Import and count values. With `correct`, they replace unbilled ones that differ."""
    with office.transaction("Messwerte eingelesen", trial=trial) as books:
        run = _Import(books, messages, correct)
        for done, message in enumerate(messages):
            report(progress, done, len(messages))
            run.take(message)
        run.inbox.save()
    run.result.warnings = list(dict.fromkeys(run.result.warnings))
    run.result.held = list(dict.fromkeys(run.result.held))
    return run.result


def _period(channel: MeterChannel) -> Period:
    if channel.curve:
        return channel.curve.period
    days = [day for f in channel.figures for day in (f.start, f.end) if day] or [date.max]
    return min(days), max(days)


def _digest(channel: MeterChannel) -> str:
    """A digest of a message's content, since senders use a reference more than once."""
    curve = channel.curve and (
        channel.curve.first,
        bytes(channel.curve.values),
        channel.curve.quality,
    )
    content = channel.meter, channel.obis, channel.figures, curve
    return hashlib.sha256(msgspec.msgpack.encode(content)).hexdigest()[:16]


class _Import:
    def __init__(self, books: Books, messages: Sequence[Message], correct: bool) -> None:
        self.books, self.correct, self.result = books, correct, Imported()
        self._curved: set[int] = set()
        channels = [channel for message in messages for channel in message.channels]
        tied = books.find_in(Meter, "configuration", {c.configuration for c in channels} - {""})
        numbers = {meter.configuration: meter.number for meter in tied}
        for channel in channels:
            channel.meter = channel.meter or numbers.get(channel.configuration, "")
        names = {compact(c.location) for c in channels} | {compact(m.location) for m in messages}
        names.discard("")
        self.locations = {site.melo: site.id for site in books.find_in(Location, "melo", names)}
        self.locations |= {site.malo: site.id for site in books.find_in(Location, "malo", names)}
        self.meters = meter_sites(books, {compact(c.meter) for c in channels if c.meter})
        references = (m.reference if m.cancels is None else m.cancels for m in messages)
        known = books.find_in(Transmission, "reference", references)
        cancelled = {message.cancels for message in messages}
        periods = [(t.location_id, (t.start, t.end)) for t in known if t.reference in cancelled]
        for channel in channels:
            sites = [meter.location_id for meter in self.meters.get(compact(channel.meter), ())]
            sites += filter(None, [self.locations.get(compact(channel.location))])
            periods += ((site, _period(channel)) for site in sites)
        self.inbox = Inbox(books, hull(periods), known)

    def take(self, message: Message) -> None:
        if message.void:
            self.result.warnings.append(
                f"„{message.reference}“ {message.void} und wurde übergangen."
            )
            return
        if message.cancels is not None:
            self._cancel(message, message.cancels)
        for channel in message.channels:
            site = 0
            try:
                if not channel.register:
                    text = f"„{channel.obis[:20]}“ ist kein Strombezug und wurde übergangen."
                    self.result.warnings.append(text)
                    continue
                site = self._site(channel)
                self._take_channel(message, channel, site)
            except Refused as refusal:
                self._hold(message, str(refusal), site)

    def _hold(self, message: Message, text: str, site: int = 0) -> None:
        contract = self.inbox.supplies(site)[-1].contract.number if site else ""
        source = f"Nachricht {message.reference}: " if message.sender else ""
        self.result.held.append(Problem(source + text, contract=contract))

    def _site(self, channel: MeterChannel) -> int:
        """A Messlokation that comes with a known meter is noted for later messages."""
        name, number = compact(channel.location), compact(channel.meter)
        site = self.locations.get(name)
        if channel.configuration and not (number or site):
            raise Refused(
                f"Die Konfigurations-ID {channel.configuration[:40]} gehört noch zu keinem Zähler. "
                "Bitte beim Kunden unter Stammdaten › Zählerdaten eintragen und neu einlesen."
            )
        if number and (channel.figures or site is None):
            meter = meter_for(number, self.meters.get(number, []), _period(channel)[1])
            if site not in (None, meter.location_id):
                raise Refused(f"Der Zähler {number} gehört nicht zu {name}. Bitte klären.")
            if site is None and len(name) == MELO_LENGTH:
                location = self.books.get(Location, meter.location_id)
                self.books.change(location, melo=location.melo or name)
                self.locations[name] = meter.location_id
            site = meter.location_id
        if site is None or not self.inbox.supplies(site):
            raise Refused(
                f"Die Lokation {name[:40]} ist unbekannt. Bitte Markt- und Messlokation der "
                "Lieferstelle prüfen."
            )
        return site

    def _take_channel(self, message: Message, channel: MeterChannel, site: int) -> None:
        if channel.fault:
            raise Refused(channel.fault)
        start, end = _period(channel)
        record = Transmission(
            sender=message.sender,
            reference=message.reference,
            digest=_digest(channel),
            day=self.books.today,
            location_id=site,
            start=start,
            end=end,
        )
        same = self.inbox.same_as(record)
        standing = [known for known in same if not known.cancelled]
        if same and not standing and message.sender and not self.correct:
            raise Refused(
                "Sie wurde storniert. Soll sie doch gelten, lesen Sie sie mit „Ersetzen“ "
                "(--replace) ein."
            )
        if channel.curve:
            self._note_loss(channel, site, start, end)
            self._compare(channel.curve, site)
            self._take_curve(message, record, channel.curve, channel.register, standing)
        for each in channel.figures:
            meter = meter_of(self.inbox.supplies(site)[-1], channel, each.end)
            if is_superfluous(channel, meter, message):
                continue
            try:
                entered = enter_figure(
                    self.inbox, record, meter, channel=channel, figure=each, correct=self.correct
                )
            except Refused as refusal:
                self._hold(message, str(refusal), site)
                continue
            if isinstance(entered, Reading) and entered.finding:
                self._hold(message, entered.finding, site)
            elif entered:
                self.result.imported += 1
            else:
                self.result.duplicates += 1

    def _note_loss(self, channel: MeterChannel, site: int, start: date, end: date) -> None:
        """A Marktlokation's curve has the transformer's loss in it, a meter's has not."""
        supply = self.inbox.supplies(site)[-1]
        meter = supply.meter_on(end) or supply.meter_on(start)
        if not (meter and meter.loss) or channel.by_contract:
            return
        included = compact(channel.location) == supply.location.malo
        if included != self.inbox.sites.meters[meter.id].loss_in_curve:
            unbilled = supply.contract.first_unbilled, self.books.today
            if curve_months(self.books, {site: unbilled}).get(site) or site in self._curved:
                raise Refused(
                    "Bisher kam dieser Lastgang für die andere Lokation, und nur der einer "
                    "Marktlokation enthält den Trafoverlust. Bitte wie bisher anfordern."
                )
            self.inbox.change_meter(meter, loss_in_curve=included)
        self._curved.add(site)

    def _compare(self, curve: Quarters, site: int) -> None:
        """Warn of a wrong unit or a stranger's curve."""
        supply, rules = self.inbox.supplies(site)[-1], self.books.rules
        kwh, yearly = figure(sum(curve.values)), sum(supply.expected_kwh(rules).values())
        expected = Decimal(round(yearly * curve.present / QUARTERS_A_YEAR))
        if curve.present >= 96 and expected and not expected / UNUSUAL < kwh < expected * UNUSUAL:
            self.result.warnings.append(
                f"{supply.contract.number}: Der Lastgang ergibt {german.kwh(kwh)}, erwartet sind "
                f"etwa {german.kwh(expected)}. Bitte Einheit und Kunden prüfen."
            )

    def _take_curve(
        self,
        message: Message,
        record: Transmission,
        curve: Quarters,
        register: str,
        earlier: Sequence[Transmission],
    ) -> None:
        if register != "1.8.0":
            raise Refused(
                "Der Lastgang gilt nur für ein Zählwerk. Bitte den ganzen Bezug anfordern (1.29.0)."
            )
        inbox, site = self.inbox, record.location_id
        stored = inbox.curves.get(site, record.start, record.end)
        repeated = [Quarters.unpacked(known.start, known.before) for known in earlier]
        merged = merge(stored, curve, inbox.billed(site), self.correct, repeated)
        if merged.new:
            inbox.curves.put(site, stored)
        if any(map(merged.before.touches, curve.span)):
            inbox.note(record, before=merged.before.packed())
        self.result.imported += merged.new
        self.result.duplicates += merged.known
        for quarters, text in (
            (merged.billed, "ist schon anders abgerechnet. Bitte zuerst die Rechnung stornieren."),
            (
                merged.differing,
                "ist schon anders erfasst. Mit „Ersetzen“ (--replace) gilt der neue.",
            ),
        ):
            if quarters:
                count = german.count(len(quarters), "Viertelstunde", "Viertelstunden")
                self._hold(
                    message,
                    f"Der Verbrauch für {count} ab dem {named(quarters[0])}, {text}",
                    record.location_id,
                )

    def _cancel(self, message: Message, reference: str) -> None:
        site = self.locations.get(compact(message.location))
        known = self.inbox.by_reference(message.sender, reference)
        meant = [record for record in known if site in (None, record.location_id)]
        if not meant:
            text = (
                f"Sie storniert die Nachricht {reference[:40]}, die nicht eingelesen ist. Liegt "
                "diese noch vor, lesen Sie bitte beide nacheinander ein."
            )
            self._hold(message, text)
        elif all(record.cancelled for record in meant):
            self.result.duplicates += 1
        for record in reversed([record for record in meant if not record.cancelled]):
            try:
                self.inbox.take_back(record)
                self.result.warnings.append(f"Die Nachricht {reference} ist zurückgenommen.")
            except Refused as refusal:
                self._hold(message, str(refusal), record.location_id)
