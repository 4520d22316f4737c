import re
from decimal import Decimal
from pathlib import Path

import pytest

from sandbox.world.registry import RegistryError, load_fixture, read_registry

DOCS = Path(__file__).parents[2] / "docs"
DEFAULT = load_fixture("default").registry
CLEAN = "name,kind,point,max_mw\nPEÑA_1,battery,N1,1250.5\nW2,wind,N2,80\n"


def read(data, media_type="application/x-www-form-urlencoded"):
    data = data.encode() if isinstance(data, str) else data
    return read_registry(data, source="fleet", media_type=media_type, base=DEFAULT)


def test_the_examples_in_the_docs_load():
    registry = load_fixture(str(DOCS / "example-fleet.csv")).registry
    assert registry.resources["MESA_CT2"].max_mw == Decimal("120.5")
    assert registry.points["MESA_GAS"].zone == "HOUSTON"
    page = (DOCS / "registry.md").read_text(encoding="utf-8")
    assert (DOCS / "example-fleet.csv").read_text() in page
    examples = re.findall(r"```(?:csv|json)\n(.*?)```", page, re.DOTALL)
    assert len(examples) > 1 and all(read(example) != DEFAULT for example in examples)


def test_a_fixture_file_passes_on_settings_and_listeners(tmp_path):
    [example] = re.findall(r"```toml\n(.*?)```", (DOCS / "registry.md").read_text("utf-8"), re.S)
    (tmp_path / "mine.toml").write_text(example)
    fixture = load_fixture(str(tmp_path / "mine.toml"))
    assert fixture.settings == {"seed": 7}
    assert fixture.listeners == {"QMESA": {"primary": "http://localhost:9000/notify"}}
    assert fixture.registry.resources["MESA_BESS1"].participant == "QMESA"
    assert "QALPHA" in fixture.registry.participants


def test_a_fixture_that_cannot_be_used_says_why(tmp_path):
    with pytest.raises(RegistryError, match=r"pjm6: cannot be read .*\(default, pjm5\)"):
        load_fixture("pjm6")
    (tmp_path / "bad.toml").write_text("settings = 1\nlisteners = { Q = 'url' }")
    with pytest.raises(RegistryError, match=r"settings: must be a table\n.*listeners: must hold"):
        load_fixture(str(tmp_path / "bad.toml"))


SAME_FLEET = {
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "a row of dashes": CLEAN.replace("\nW2", "\n---,,-,-\nW2"),
    "decomposed accents": CLEAN.replace("Ñ", "N\u0303"),
    "german": "sep=;\n" + CLEAN.replace(",", ";").replace("1250.5", "1.250,5"),
    "french": CLEAN.replace(",", ";").replace("1250.5", "1\u202f250,5"),
    "grouped": CLEAN.replace("1250.5", '"1,250.5 MW"'),
    "units in cells": CLEAN.replace("1250.5", "1.2505 GW").replace("80", '"80,000 kW"'),
    "units in the heading": "name,kind,point,Size (kW)\nPEÑA_1,ESR,N1,1250500\nW2,WGR,N2,8e4",
    "units in a row": "name,kind,point,max\n,,,GW\nPEÑA_1,ESR,N1,1.2505\nW2,WGR,N2,0.08",
    "report": "Our fleet, 2026\n\n,Resource Name,Notes,TYPE,Settlement Point,HSL (MW)\n"
    ',PEÑA_1 ,"two\nlines",BESS,N1,1250.5\n,,,,,\n,W2,,Wind,N2,80\n,Total,,,,1330.5\nAs of May\n',
    "toml": '# Ours\n[resources."PEÑA_1"]\nkind = "battery"\npoint = "N1"\nmax_mw = 1250.5\n'
    '[resources.W2]\nkind = "wind"\npoint = "N2"\nmax_mw = 80',
    "json": '\ufeff[{"name": "PEÑA_1", "kind": "battery", "point": "N1", "max_mw": "1250.5"},'
    '{"Name": "W2", "kind": "wind", "settlementPoint": "N2", "maxMW": 80}]',
}


@pytest.mark.parametrize("form", SAME_FLEET)
def test_files_as_people_save_them_read_like_clean_ones(form):
    assert read(SAME_FLEET[form]) == read(CLEAN)


def test_other_cells_settle_what_a_comma_means():
    sheet = "name;kind;min;max\nA;ct;{};1,250"
    assert read(sheet.format("0,5")).resources["A"].max_mw == Decimal("1.25")
    assert read(sheet.format("0.5")).resources["A"].max_mw == 1250


def test_a_sheet_may_list_participants_or_points():
    sheet = 'QSE,DUNS,Credit limit,Load ratio share\nTOTAL,01-234-5678,"$1,000,000",5%'
    qse = read(sheet).participants["TOTAL"]
    assert (qse.duns, qse.credit_limit, qse.load_ratio_share) == ("012345678", 1e6, Decimal("0.05"))
    assert read("Settlement Point,Load Zone\nN1,LZ_CPS").points["N1"].buses == {"SAN_ANTONIO": 1}


def test_a_cell_may_list_services():
    registry = read("qse,name,kind,mw,services\nTOTAL,A,ct,5,Reg Up; non-spin")
    assert registry.resources["A"].services == {"Reg-Up", "Non-Spin"}


@pytest.mark.parametrize(
    ("data", "media_type", "message"),
    [
        (" \n", None, "fleet: is empty"),
        (b"PK\x03\x04", None, "is a workbook or an archive; save the sheet as CSV"),
        (b"abc\x00\x81", None, "is not text"),
        ('{"a": 1,}', None, "is not valid JSON: "),
        ('{"a": 1, "a": 2}', None, "the key 'a' appears twice"),
        ("[" * 100_000, "application/json", "is nested too deeply"),
        ('"/etc/fleet.csv"', "application/json; charset=utf-8", "must be an object"),
        ("a = ", None, "is not valid TOML: "),
        (CLEAN, "application/toml", "is not valid TOML: "),
        ("fleet.csv", None, "has no row of CSV headings"),
        ("kind,mw\nct,5", None, "line 1, name: no column has this heading"),
        ("name,kind,mw\n", None, "has no rows under the headings on line 1"),
        ("name,kind,mw,hsl\nA,ct,1,2", None, "line 1, max_mw: 'mw' and 'hsl' both give it"),
        ("name,kind,mw,particpant\nA,ct,1,Q", None, "did you mean participant?"),
        ("name,kind,mw\nA,ct,1,5", None, "line 2: has more cells than headings"),
        ('name,kind,mw,notes\nA,ct,1,"open\nB,ct,1,', None, "line 2: a quote is never closed"),
        ("name;kind;mw\nA;ct;1,250", None, "line 2, max_mw (mw): '1,250' could be 1.25 or 1250"),
        ("name,kind,MW\n\nA,ct,ten", None, "fleet, line 3, max_mw (MW): 'ten' is not a number"),
        ("name,kind,mw\nA,ct,5 MWh", None, "'5 MWh' has a unit that does not fit"),
        ("name,kind,mw\n#REF!,ct,5", None, "line 2, name: '#REF!' is a formula's error"),
        ("name,kind,mw\nA,ct,5\nA,ct,6", None, "line 3, name: A is already in line 2"),
        ("name,kind,mw,qse\nA,ct,5,q\nB,ct,6,Q", None, "line 3, participant (qse): Q and q differ"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_file_that_cannot_be_read_says_why(data, media_type, message):
    with pytest.raises(RegistryError) as raised:
        read(data, media_type)
    assert message in str(raised.value)
