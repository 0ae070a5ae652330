"""Smart meters on the command line."""

import json

from ewdesk.cli.main import main
from tests.metering.curves.files import curve, energy_charts, smart
from tests.support.werk import malo

DAY = "2025-10-26", "2025-10-26"


def test_from_the_files_to_a_bill_whose_table_reads_back(werk, capsys):
    def run(*words):
        status = main(["--db", werk.address, "--date", "2025-11-03", "--json", *map(str, words)])
        return status, json.loads(capsys.readouterr().out)

    for _ in range(2):
        smart(werk, DAY[0])
    values, prices = (
        werk.file("a.edi", curve(malo(1), *DAY)),
        werk.file("a.json", energy_charts(*DAY)),
    )
    assert run("inspect", values) == (0, {"kind": "mscons", "values": 100, "sum": "10.0"})
    assert run("inspect", prices) == (0, {"kind": "prices", "values": 100, "sum": "10000"})
    assert run("import", "readings", values)[1]["imported"] == 100
    assert run("import", "prices", values)[0] == 1
    assert run("import", "prices", prices)[1]["imported"] == 100
    status, answer = run("bill", "--until", DAY[1], "--out", werk.folder / "post")
    assert (status, answer["held"][0]["contract"]) == (3, "V0002")
    (table,) = (werk.folder / "post").glob("*.csv")
    assert "--contract" in run("import", "curve", table)[1]["problems"][0]["reason"]
    assert run("import", "curve", table, "--contract", "V0002")[1]["imported"] == 100
    assert (
        run("bill", "--until", DAY[1])[1]["invoices"][0]["net"]
        == answer["invoices"][0]["net"]
        == "4.00"
    )
    assert run("check")[0] == 0
